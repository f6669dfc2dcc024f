import type { Finding } from '../../../contract/findings';
import type { Labels } from '../../../contract/labels';
import type { ObserverForm } from '../../../contract/options';
import { type Role, ROLES } from '../../../contract/plant';
import type { Call } from '../evaluator/call';
import type { Machine } from '../evaluator/machine';
import { type Provenance, provenanceOf } from '../evaluator/provenance';
import type { Scope } from '../evaluator/store';
import { Blocked, glance, known, type Model, type ModelRole, type Unknown, type Value } from '../evaluator/values';
import { compressed, type Numeric } from '../library/sparse';
import { asColumn, asRow, ordered, sameEntries, sameTensor, type Tensor } from '../library/tensor';
import type { Span } from '../syntax/text';
import type { FunctionDefinition } from '../syntax/tree';

/** An argument of a design call, with the value that it has at that moment. */
export interface Operand {
  value: Numeric | Unknown;
  origin: Provenance;
  /** What was passed, where the call makes `value` of that. */
  argument?: Numeric | Unknown;
}

export type Operands = Partial<Record<Role, Operand>>;

/** 0 in continuous time, the step or UNSTATED in discrete time, or why it is not known which. */
export type TimeDomain = number | Unknown;

/**
 * One result of a design call: its gain (a predictor's, for an observer), a filter's gain, the Riccati solution, the
 * covariance after a measurement, the closed-loop poles, or something that is not evaluated.
 */
export type Output = 'K' | 'M' | 'X' | 'Z' | 'poles' | '_';

/** What a call says of a system. */
export interface Evidence {
  kind: 'place' | 'lqr' | 'model';
  operands: Operands;
  labels?: Labels;
  observer?: boolean;
  form?: ObserverForm;
  /** Absent if the call works in either. */
  sampleTime?: TimeDomain;
  /** Why the targets or weights are not taken, as a clause after "because". */
  caveat?: string;
  /** What the user should know of this reading. */
  notes?: Omit<Finding, 'range'>[];
  /** What the call returns, in order. */
  returns?: readonly Output[];
  /** The modes whose real part, or modulus, is below this stay where they are. */
  keeps?: { kind: 're' | 'abs'; below: number };
  /** It was handed the plant shifted by this margin, and `operands` have the plant itself. 0 where they could not. */
  margin?: number;
  /** Given fewer targets than modes, the call moves those that its Schur form happens to list last. */
  movesAny?: boolean;
  /** How many states the call adds, and the plant with them once a time domain that is not known has been stated. */
  integrators?: { count: number; inDomain(sampleTime: number): Operands };
  /** A function of the file's own, which its name and parameters suggest to be a design, and the arrays that it returned. */
  helper?: { definition: FunctionDefinition; skipped: number; results: (Tensor | Unknown)[] };
}

export interface CallRecord extends Evidence {
  name: string;
  /** In the file that is being read. */
  at: Span;
  scope: Scope;
  /** The calls that led here; a later pass through the same ones is not another system. */
  route: Span[];
  /** It is made by a script or module that the file runs. */
  borrowed: boolean;
  /** The call is made again with other values, or may be: on a later pass of a loop, or by another caller. */
  varies?: boolean;
  /** The call was written on the transposes of this observer's plant. */
  dual?: boolean;
  /** The reading that was not taken, where the file leaves it open whether the call designs an observer. */
  otherReading?: CallRecord;
  /** The gain that the helper returned, as a controller's for the call's own arguments. */
  ownGain?: Tensor;
  /** Where there is no call, but a formula of the file's own: the gain as its variable, which is `at`, holds it. */
  writtenGain?: Tensor;
}

export function operand(machine: Machine, origin: Provenance, compute: () => Numeric): Operand {
  try {
    return { origin, value: compute() };
  } catch (fault) {
    return { origin, value: machine.passOn(machine.causeOf(fault, origin.use ?? origin.label)) };
  }
}

export function numericOf({ value }: Operand): Numeric {
  if (value.kind === 'unknown') throw new Blocked(value);
  return value;
}

export function sameMatrix(a: Pick<Operand, 'value'> | undefined, b: Pick<Operand, 'value'> | undefined): boolean {
  const [A, B] = [a?.value, b?.value];
  if (A?.kind === 'tensor' && B?.kind === 'tensor') return sameTensor(A, B);
  if (A?.kind !== 'sparse' || B?.kind !== 'sparse') return false;
  const [S, T] = [compressed(A), compressed(B)];
  return sameEntries(S.colStart, T.colStart) && sameEntries(S.rowIndex, T.rowIndex) && sameEntries(S.values, T.values);
}

/** A one-dimensional array is a column as B or N, and a row as anything else. */
export function fixed(machine: Machine, role: Role, value: Value, origin: Provenance): Operand {
  return operand(machine, origin, () => {
    const array = machine.rules.numeric(known(value));
    if (array.kind === 'tensor' && role !== 'poles') ordered(array);
    if (array.kind === 'sparse' || array.rank !== 1 || machine.byValue) return array;
    return role === 'B' || role === 'N' ? asColumn(array, 2) : asRow(array, 2);
  });
}

/** The argument at a position, for a call that has no declared signature. */
export function argument(call: Call, role: Role, position: number, keyword?: string): Operand | undefined {
  const actual = call.actual(position, keyword);
  if (!actual) return undefined;
  const origin = actual.node ? provenanceOf(call.machine.scope, actual.node) : { label: call.at, use: call.at };
  return fixed(call.machine, role, actual.value.kind === 'scaling' ? actual.value.factor : actual.value, origin);
}

export function operandsOfModel(machine: Machine, { parts, origins }: Model, whole: Provenance): Operands {
  const roles = Object.keys(parts) as ModelRole[];
  return Object.fromEntries(
    roles.flatMap((role) => {
      const written = origins[role] ?? { ...whole, field: role, transposes: undefined };
      const origin = { ...written, use: whole.use, passedAt: whole.passedAt };
      return parts[role] ? [[role, fixed(machine, role, parts[role], origin)]] : [];
    }),
  );
}

export const isModel = (value: Value | undefined): boolean =>
  /^(model|transfer)$/.test(value ? glance(value).kind : '');

export const callersOf = ({ frame }: Machine): Span[] => frame.callers.flatMap(({ entry }) => entry?.at ?? []);

export const routeOf = ({ at, machine }: Call): Span[] => [at, ...callersOf(machine)];

export const sameRoute = (a: readonly Span[], b: readonly Span[]): boolean =>
  a.length === b.length && a.every((step, k) => step === b[k]);

/** What an earlier pass of a loop recorded for this call. */
export function earlierRecord(call: Call): CallRecord | undefined {
  const route = routeOf(call);
  return call.machine.records.find((seen) => sameRoute(seen.route, route));
}

export const sameProblem = (a: Evidence, b: Evidence): boolean =>
  ROLES.every((role) => (!a.operands[role] && !b.operands[role]) || sameMatrix(a.operands[role], b.operands[role]));

/** Records a system, and returns the record unless an earlier pass of a loop made it. */
export function recordCall(call: Call, evidence: Evidence): CallRecord | undefined {
  const { machine, name } = call;
  const earlier = earlierRecord(call);
  if (earlier) {
    earlier.varies ||= evidence.kind !== 'model' && !sameProblem(earlier, evidence);
    return undefined;
  }
  const route = routeOf(call);
  // A helper that is handed the plant speaks for its caller.
  const passedAt = evidence.operands.A?.origin.passedAt;
  const start = passedAt ? Math.max(0, route.indexOf(passedAt)) : 0;
  const at = route.slice(start).find(({ unit }) => !unit.place.neighbour) ?? call.at;
  const { scope } = machine.frame.callers[route.indexOf(at)] ?? machine.frame;
  const borrowed = machine.frame.callers.some(({ entry }) => entry && !entry.closure);
  const operands: Operands = Object.fromEntries(Object.entries(evidence.operands).filter(([, part]) => part));
  const record = { ...evidence, operands, name, at, scope, route, borrowed };
  machine.records.push(record);
  return record;
}
