import type { Role } from '../../../contract/plant';
import type { Machine } from '../evaluator/machine';
import type { Scope } from '../evaluator/store';
import type { Pass } from '../pass';
import { byPlace } from '../syntax/text';
import { descendants, type Expression, lastWord } from '../syntax/tree';
import { withReadingChosen } from './duality';
import { gainInside } from './feedback-terms';
import { withHelpersChecked } from './helper-checks';
import { fixed, type Operand, type Operands, sameMatrix, sameProblem, sameRoute, type CallRecord } from './call-record';
import { encloses } from './kept-gains';
import { withoutShift } from './shifted-plant';
import { labelsFor } from './signal-names';
import { withTimeDomain } from './time-domain';

const isKnown = (part: Operand | undefined): boolean => part !== undefined && part.value.kind !== 'unknown';

/** The roles without which there is no system. */
export const essentialRoles = ({ observer }: Pick<CallRecord, 'observer'>): Role[] => ['A', observer ? 'C' : 'B', 'E'];

/** Takes the B, C and D that a call lacks from other calls on the same A. */
function completed(record: CallRecord, all: readonly CallRecord[]): CallRecord {
  const operands: Operands = { ...record.operands };
  for (const { operands: other } of all) {
    if (other === record.operands || !sameMatrix(other.A, operands.A)) continue;
    for (const role of ['B', 'C'] as const) if (!operands[role] && isKnown(other[role])) operands[role] = other[role];
    if (!operands.D && sameMatrix(other.B, operands.B) && sameMatrix(other.C, operands.C)) operands.D = other.D;
  }
  return { ...record, operands, labels: labelsFor({ ...record, operands }, all) };
}

const MOST_SYSTEMS = 64;

/** A model that is made of a designed gain. */
export const isClosedLoop = ({ kind, operands: { A, B } }: CallRecord): boolean =>
  kind === 'model' && [A, B].some((part) => part?.value.kind === 'unknown' && part.value.gain);

/** A model that is made of a gain of any kind, such as one that the file gives as numbers. */
function hasGainInside({ kind, scope, operands: { A }, at }: CallRecord): boolean {
  // The A of a sampled model has no formula but the call.
  return (
    kind === 'model' &&
    gainInside(scope, A?.origin.value ?? ('kind' in at ? (at as Expression) : undefined)) !== undefined
  );
}

/** A design in a helper stands where the helper is called, wherever that is defined. */
function byRoute(a: CallRecord, b: CallRecord): number {
  const [first, second] = [a, b].map(({ route, at }) => [
    ...route.filter(({ unit }) => !unit.place.neighbour).reverse(),
    at,
  ]);
  return first.map((call, k) => byPlace(call, second[k] ?? call)).find(Boolean) ?? 0;
}

/** Design calls first, in the order of the file; then each model that is not one of their plants, a closed loop or a mere gain. */
export function distinctSystems(pass: Pass): CallRecord[] {
  const { machine, layout, history } = pass;
  const inFile = ({ route }: CallRecord): number => Number(route[0].unit.place.neighbour ?? false);
  const rank = (record: CallRecord): number =>
    (record.kind === 'model' ? 2 + inFile(record) : 0) + (record.borrowed ? 4 : 0);
  const sorted = machine.records.toSorted((a, b) => rank(a) - rank(b) || byRoute(a, b));
  const written = withHelpersChecked(machine, sorted.slice(0, 4 * MOST_SYSTEMS)).map((each) =>
    withoutShift(pass, each),
  );
  const ordered = written.map((each) => withoutShift(pass, withReadingChosen(machine, each, written, layout)));
  // A model that states its outputs is a better source of them than an observability test.
  const donors = ordered.toSorted((a, b) => Number(!a.operands.D) - Number(!b.operands.D));
  const settled = (each: CallRecord): CallRecord => withTimeDomain(machine, completed(each, donors), ordered);
  /** Whether its gain is the one that the caller of its helper keeps. */
  const isReturned = ({ route, at }: CallRecord): boolean =>
    history.keptGains.some((gain) => sameRoute(gain.route, route) && encloses(gain.statement, at));
  const kept: CallRecord[] = [];
  for (const each of ordered) {
    const record = { ...settled(each), otherReading: each.otherReading && settled(each.otherReading) };
    const { A, B, C } = record.operands;
    const second = B && !each.dual ? 'B' : 'C';
    const isSamePlant = (other: CallRecord): boolean =>
      sameMatrix(other.operands.A, A) &&
      sameMatrix(other.operands[second], second === 'B' ? B : C) &&
      (each.sampleTime === undefined || !other.sampleTime === !record.sampleTime) &&
      (!(other.operands.E ?? each.operands.E) ||
        each.sampleTime === undefined ||
        sameMatrix(other.operands.E, each.operands.E));
    const isAtSamePlace = (other: CallRecord): boolean =>
      other.at === each.at && other.observer === each.observer && isSamePlant(other);
    // A helper may hold several designs for one plant.
    const isSameCall = (other: CallRecord): boolean =>
      isAtSamePlace(other) && (other.route[0] === each.route[0] || sameProblem(other, record));
    const isStaticGain = A?.value.kind === 'tensor' && A.value.re.length === 0;
    // Once a gain has been worked out, only the first pass still shows what was made of it.
    const closesLoop = isClosedLoop(each) || history.closedLoops.some((route) => sameRoute(route, each.route));
    const twin = kept.find(each.kind === 'model' ? isSamePlant : isSameCall);
    if (twin && each.kind !== 'model') twin.varies ||= !sameProblem(twin, record);
    const isLeftOut =
      twin !== undefined || (each.kind === 'model' && (closesLoop || isStaticGain || hasGainInside(each)));
    if (!A || isLeftOut) continue;
    const rival = isReturned(each) ? kept.findIndex((other) => isAtSamePlace(other) && !isReturned(other)) : -1;
    const system = { ...record, observer: each.observer && (each.kind !== 'model' || !B) };
    kept.splice(rival < 0 ? kept.length : rival, 0, system);
  }
  return kept.slice(0, MOST_SYSTEMS);
}

/** The variable `B` or `C` beside a plant's `A`, for a call that does not take it, if it fits and is not a `ctrb`. */
export function besideA(machine: Machine, scope: Scope, A: Operand, role: 'B' | 'C'): Operand | undefined {
  const cell = scope.find(role);
  const [origin, content] = [cell?.provenance, cell?.content];
  if (
    !origin ||
    !content ||
    A.value.kind === 'unknown' ||
    scope.find('A')?.provenance?.definition !== A.origin.definition
  )
    return undefined;
  if (origin.value?.kind === 'call' && /ctrb|obsv|stack|cat/.test(lastWord(origin.value.callee) ?? ''))
    return undefined;
  const part = fixed(machine, role, content, origin);
  const { value } = part;
  const n = A.value.rows;
  const fits =
    value.kind !== 'unknown' &&
    n > 1 &&
    (role === 'B' ? value.rows === n && value.cols <= n : value.cols === n && value.rows <= n);
  // [B, A*B] is a controllability matrix under the name C.
  const mentionsB =
    origin.value && [...descendants([origin.value])].some((node) => node.kind === 'name' && node.name === 'B');
  return fits && !mentionsB ? part : undefined;
}
