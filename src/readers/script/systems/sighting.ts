import type { Role } from '../../../contract/plant';
import type { Call } from '../evaluator/call';
import type { Machine } from '../evaluator/machine';
import { type Provenance, provenanceOf } from '../evaluator/provenance';
import type { Scope } from '../evaluator/store';
import { Blocked, glance, known, type Model, type ModelRole, type Unknown, type Value } from '../evaluator/values';
import { unsupported } from '../library/effort';
import type { Numeric } from '../library/sparse';
import { asColumn, asRow, ordered } from '../library/tensor';
import type { Span } from '../syntax/text';

/** An argument of a design call, with the value that it has at that moment. */
export interface Operand {
  value: Numeric | Unknown;
  origin: Provenance;
}

export type Operands = Partial<Record<Role, Operand>>;

/** What a call says of a system. */
export interface Evidence {
  kind: 'place' | 'lqr' | 'model';
  operands: Operands;
  observer?: boolean;
  /** 0 for continuous time; absent if the call works in either. */
  sampleTime?: number;
  /** Why the weights are not taken. */
  caveat?: string;
  /** How the call's result is the gain: as it is, transposed, or as the first of several. */
  givesGain?: 'plain' | 'transposed' | 'first';
}

export interface Sighting extends Evidence {
  name: string;
  /** In the file that is being read. */
  at: Span;
  scope: Scope;
  /** The calls that led here; a later pass through the same ones is not another system. */
  route: Span[];
  /** It is made by a script or module that the file runs. */
  borrowed: boolean;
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

/** A one-dimensional array is a column as B, and a row as anything else. */
export function fixed(machine: Machine, role: Role, value: Value, origin: Provenance): Operand {
  return operand(machine, origin, () => {
    const array = machine.rules.numeric(known(value));
    if (array.kind === 'tensor' && role !== 'poles') ordered(array);
    if (array.kind === 'sparse' || array.rank !== 1 || machine.byValue) return array;
    return role === 'B' ? asColumn(array, 2) : asRow(array, 2);
  });
}

export function originOf(call: Call, position: number, keyword?: string): Provenance {
  const node = call.actual(position, keyword)?.node;
  return node ? provenanceOf(call.machine.scope, node) : { label: call.at, use: call.at };
}

export function argument(call: Call, role: Role, position: number, keyword: string = role): Operand | undefined {
  const actual = call.actual(position, keyword);
  if (!actual) return undefined;
  const origin = originOf(call, position, keyword);
  // Julia's I is widened to its size later, as a single number is.
  const value = actual.value.kind === 'scaling' ? actual.value.factor : actual.value;
  return fixed(call.machine, role, value, origin);
}

export function operandsOfModel(machine: Machine, { parts, origins }: Model, whole: Provenance): Operands {
  const roles = Object.keys(parts) as ModelRole[];
  return Object.fromEntries(
    roles.flatMap((role) => {
      const origin = {
        ...(origins[role] ?? { ...whole, field: role }),
        use: whole.use,
        passedAt: whole.passedAt,
        transposes: undefined,
      };
      return parts[role] ? [[role, fixed(machine, role, parts[role], origin)]] : [];
    }),
  );
}

export const isModel = (value: Value | undefined): boolean =>
  /^(model|transfer)$/.test(value ? glance(value).kind : '');

/** The parts of the model at that position, which are unknown if it is. */
export function modelArgument(call: Call, position: number): Pick<Evidence, 'operands' | 'sampleTime'> {
  const { machine } = call;
  const [model, origin] = [glance(call.raw(position, 'sys')), originOf(call, position, 'sys')];
  if (model.kind === 'model')
    return { operands: operandsOfModel(machine, model, origin), sampleTime: model.sampleTime };
  const part = operand(
    machine,
    origin,
    () => (known(model), unsupported(`${call.name} of anything but a state-space model`)),
  );
  return { operands: { A: part, B: part, C: part } };
}

/** Records a system, and returns what stands for the call's result. */
export function sight(call: Call, evidence: Evidence): Unknown {
  const { machine, name } = call;
  const route = [call.at, ...machine.frame.callers.flatMap(({ entry }) => entry?.at ?? [])];
  // A helper that is handed the plant speaks for its caller.
  const passedAt = evidence.operands.A?.origin.passedAt;
  const start = passedAt ? Math.max(0, route.indexOf(passedAt)) : 0;
  const at = route.slice(start).find(({ unit }) => !unit.place.neighbour) ?? call.at;
  const isRepeat = machine.sightings.some(
    (seen) => seen.route.length === route.length && seen.route.every((step, k) => step === route[k]),
  );
  if (!isRepeat) {
    const { scope } = machine.frame.callers[route.indexOf(at)] ?? machine.frame;
    machine.sightings.push({
      ...evidence,
      givesGain: at === call.at ? evidence.givesGain : undefined,
      name,
      at,
      scope,
      route,
      borrowed: machine.frame.callers.some(({ entry }) => entry && !entry.closure),
    });
  }
  const advice = 'Insert the gain as numbers to use it here.';
  return machine.unknown(call.at, `it depends on the result of ${name}`, { gain: true, harmless: true, advice });
}
