import type { Role } from '../../../contract/plant';
import type { Machine } from '../evaluator/machine';
import type { Scope } from '../evaluator/store';
import { compressed } from '../library/sparse';
import { complexEntries, sameEntries, sameTensor, UNSTATED } from '../library/tensor';
import { byPlace, excerpt } from '../syntax/text';
import { descendants, lastWord } from '../syntax/tree';
import { fixed, type Operand, type Operands, type Sighting } from './sighting';

export function sameMatrix(a: Operand | undefined, b: Operand | undefined): boolean {
  const [A, B] = [a?.value, b?.value];
  if (A?.kind === 'tensor' && B?.kind === 'tensor') return sameTensor(A, B);
  if (A?.kind !== 'sparse' || B?.kind !== 'sparse') return false;
  const [S, T] = [compressed(A), compressed(B)];
  return sameEntries(S.colStart, T.colStart) && sameEntries(S.rowIndex, T.rowIndex) && sameEntries(S.values, T.values);
}

const isKnown = (part: Operand | undefined): boolean => part !== undefined && part.value.kind !== 'unknown';

/** The roles without which there is no system. */
export const essentialRoles = ({ observer }: Pick<Sighting, 'observer'>): Role[] => ['A', observer ? 'C' : 'B', 'E'];

/**
 * A plant that was sampled by hand shows it twice: its targets lie inside the unit circle and not all in the left
 * half-plane, and A is near the identity or is called Ad. The targets alone could be a slip of the sign.
 */
function looksDiscrete({ A, poles }: Operands): boolean {
  if (poles?.value.kind !== 'tensor' || poles.value.re.length === 0 || A?.value.kind !== 'tensor') return false;
  const targets = complexEntries(poles.value);
  const isDeadbeat = targets.every(({ re, im }) => re === 0 && im === 0);
  const { rows, re } = A.value;
  let trace = 0;
  for (let k = 0; k < re.length; k += rows + 1) trace += re[k];
  const isSampled = Math.abs(trace / rows - 1) < 0.5 || /(A_?d|[Pp]hi|Φ)$/.test(excerpt(A.origin.label));
  return isSampled && targets.every((z) => Math.hypot(z.re, z.im) < 1) && (isDeadbeat || targets.some((z) => z.re > 0));
}

/** For a call that works in either time domain, or states no step: what the rest of the file says of the same A. */
export function sampleTimeFor(
  { operands: { A, poles }, sampleTime }: Pick<Sighting, 'operands' | 'sampleTime'>,
  all: readonly Sighting[],
): number {
  if (sampleTime !== undefined && sampleTime !== UNSTATED) return sampleTime;
  const stated = all.flatMap((other) =>
    other.sampleTime !== undefined && sameMatrix(other.operands.A, A) ? other.sampleTime : [],
  );
  const carried = A?.value.kind === 'tensor' ? A.value.sampleTime : undefined;
  const step = [carried, ...stated].find((each) => each !== undefined && each > 0);
  if (sampleTime === UNSTATED || (!stated.includes(0) && looksDiscrete({ A, poles }))) return step ?? UNSTATED;
  if (stated.includes(0) && !(carried && carried > 0)) return 0;
  return step ?? carried ?? stated[0] ?? 0;
}

/** Takes the B, C and D that a call lacks from other calls on the same A. */
function completed(sighting: Sighting, all: readonly Sighting[]): Sighting {
  const operands: Operands = { ...sighting.operands };
  for (const { operands: other } of all) {
    if (other === sighting.operands || !sameMatrix(other.A, operands.A)) continue;
    for (const role of ['B', 'C'] as const) if (!operands[role] && isKnown(other[role])) operands[role] = other[role];
    if (!operands.D && sameMatrix(other.B, operands.B) && sameMatrix(other.C, operands.C)) operands.D = other.D;
  }
  return { ...sighting, operands };
}

const MOST_SYSTEMS = 64;

/** Design calls first, in the order of the file; then each model that is not one of their plants, a closed loop or a mere gain. */
export function distinctSystems(sightings: readonly Sighting[]): Sighting[] {
  const inFile = ({ route }: Sighting): number => Number(route[0].unit.place.neighbour ?? false);
  const rank = (sighting: Sighting): number =>
    (sighting.kind === 'model' ? 2 + inFile(sighting) : 0) + (sighting.borrowed ? 4 : 0);
  const ordered = sightings.toSorted((a, b) => rank(a) - rank(b) || byPlace(a.at, b.at)).slice(0, 4 * MOST_SYSTEMS);
  // A model that states its outputs is a better source of them than an observability test.
  const donors = ordered.toSorted((a, b) => Number(!a.operands.D) - Number(!b.operands.D));
  const kept: Sighting[] = [];
  for (const each of ordered) {
    const sighting = { ...completed(each, donors), sampleTime: sampleTimeFor(each, ordered) };
    const { A, B, C } = sighting.operands;
    const isClosedLoop = [A, B].some((part) => part?.value.kind === 'unknown' && part.value.gain);
    const isSamePlant = (other: Sighting): boolean =>
      sameMatrix(other.operands.A, A) &&
      sameMatrix(other.operands[B ? 'B' : 'C'], B ?? C) &&
      (each.sampleTime === undefined || !other.sampleTime === !sighting.sampleTime) &&
      (!(other.operands.E ?? each.operands.E) ||
        each.sampleTime === undefined ||
        sameMatrix(other.operands.E, each.operands.E));
    const isSameCall = (other: Sighting): boolean =>
      other.at === each.at && other.observer === each.observer && isSamePlant(other);
    const isStaticGain = A?.value.kind === 'tensor' && A.value.re.length === 0;
    const isLeftOut =
      each.kind === 'model' ? isClosedLoop || isStaticGain || kept.some(isSamePlant) : kept.some(isSameCall);
    if (A && !isLeftOut) kept.push({ ...sighting, observer: each.observer && (each.kind !== 'model' || !B) });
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
