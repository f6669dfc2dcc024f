import { TRANSFORMS } from '../../contract/engine';
import { Refusal, type Remedy } from '../../contract/findings';
import { counted, formatComplex } from '../../contract/format';
import { LIMITS, withWayOut } from '../../contract/limits';
import { METHODS } from '../../contract/methods';
import { type DesignOptions, SUBSPACES } from '../../contract/options';
import type { Plant, Role } from '../../contract/plant';
import { complex, type Complex, conjugate, distance, modulus } from '../../linalg/complex';
import { type AnyMatrix, columnIndices, isSparse } from '../../linalg/sparse/matrix';

/** An imaginary part of fifty roundings is what a script's arithmetic leaves of zero. */
const NEARLY_REAL = 1e-14;
/** Two targets that agree to this relative distance are each other's conjugates. */
const CONJUGATE_TOLERANCE = 1e-10;

/** A number that is written into a call is no name. */
export function nameOf({ names }: Pick<Plant, 'names'>, role: Role): string {
  const name = names?.[role];
  return name !== undefined && Number.isNaN(Number(name)) ? name : role;
}

type Size = Pick<AnyMatrix, 'rows' | 'cols'>;
const shapeOf = ({ rows, cols }: Size): string => `${rows}×${cols}`;

function requireFinite(plant: Pick<Plant, 'names'>, role: Role, M: AnyMatrix): void {
  const entries = isSparse(M) ? M.values : M.data;
  for (let k = 0; k < entries.length; k++) {
    if (Number.isFinite(entries[k])) continue;
    const [row, col] = isSparse(M) ? [M.rowIndex[k], columnIndices(M)[k]] : [k % M.rows, Math.floor(k / M.rows)];
    const message = `${nameOf(plant, role)} has ${entries[k]} in row ${row + 1}, column ${col + 1}. Every entry must be a finite number.`;
    throw new Refusal('not-finite', message, { role });
  }
}

/** Refuses M unless it is rows × cols; `reason` says where that shape comes from. */
export function requireSize(
  plant: Pick<Plant, 'names'>,
  role: Role,
  M: Size,
  [rows, cols]: [number, number],
  reason: string,
): void {
  if (M.rows !== rows || M.cols !== cols) {
    const hint = M.rows === cols && M.cols === rows ? ' Its transpose would fit.' : '';
    const message = `${nameOf(plant, role)} is ${shapeOf(M)}, but ${reason}, so it must be ${rows}×${cols}.${hint}`;
    throw new Refusal('size-mismatch', message, { role });
  }
}

/** The same, and its entries must be finite. */
export function requireShape(
  plant: Pick<Plant, 'names'>,
  role: Role,
  M: AnyMatrix,
  shape: [number, number],
  reason: string,
): void {
  requireSize(plant, role, M, shape, reason);
  requireFinite(plant, role, M);
}

export function validatePlant(plant: Plant): void {
  const { A, B, C, E } = plant;
  const n = A.rows;
  if (n !== A.cols || n === 0) {
    const message = `${nameOf(plant, 'A')} is ${shapeOf(A)}, but a state matrix is square and not empty.`;
    throw new Refusal('size-mismatch', message, { role: 'A' });
  }
  if (n > LIMITS.sparseStates) {
    throw new Refusal('limit-exceeded', withWayOut(`The plant has ${n} states; the limit is ${LIMITS.sparseStates}.`), {
      role: 'A',
    });
  }
  requireFinite(plant, 'A', A);
  const states = `${nameOf(plant, 'A')} has ${counted(n, 'state')}`;
  if (B) requireShape(plant, 'B', B, [n, B.rows !== n && B.cols === n ? B.rows : B.cols], states);
  if (C) requireShape(plant, 'C', C, [C.cols !== n && C.rows === n ? C.cols : C.rows, n], states);
  if (E) requireShape(plant, 'E', E, [n, n], states);
}

/**
 * With a target for every state there is no room for the conjugate. It then takes the place of another lone target, which
 * is likely a slip of the pen, or of the nearest real one. If there is neither, the lone target can only be real.
 */
function loneTarget(targets: readonly Complex[], lone: number, states: number): Refusal {
  const [z, partner] = [targets[lone], conjugate(targets[lone])];
  const refusal = (advice: string, remedy: Remedy): Refusal => {
    const message = `The target ${formatComplex(z)} has no conjugate. A real gain moves complex poles in pairs: ${advice}.`;
    return new Refusal('not-conjugate', message, { role: 'poles', mode: z, remedies: [remedy] });
  };
  if (targets.length < states) return refusal(`add ${formatComplex(partner)}`, { kind: 'add-conjugate', target: z });
  const copies = (w: Complex): number =>
    targets.filter((each) => distance(each, w) <= CONJUGATE_TOLERANCE * modulus(w)).length;
  const others = [...targets.keys()]
    .filter((k) => k !== lone)
    .sort((a, b) => distance(targets[a], partner) - distance(targets[b], partner));
  const index =
    others.find((k) => copies(targets[k]) > copies(conjugate(targets[k]))) ??
    others.find((k) => targets[k].im === 0) ??
    lone;
  const value = index === lone ? complex(z.re) : partner;
  const mended = { targets: targets.with(index, value), index, was: targets[index] };
  return refusal(`put ${formatComplex(value)} in place of ${formatComplex(targets[index])}`, {
    kind: 'add-conjugate',
    target: z,
    mended,
  });
}

/** The targets in their order, with each pair made exactly conjugate. */
export function validateTargets(poles: readonly Complex[], states: number): Complex[] {
  const bad = poles.findIndex(({ re, im }) => !Number.isFinite(re) || !Number.isFinite(im));
  if (bad >= 0) {
    const message = `Target ${bad + 1} is ${formatComplex(poles[bad])}. Every target must be a finite number.`;
    throw new Refusal('not-finite', message, { role: 'poles' });
  }
  const targets = poles.map((z) => (Math.abs(z.im) <= NEARLY_REAL * Math.abs(z.re) ? complex(z.re) : z));
  const paired = new Set<number>();
  targets.forEach((z, i) => {
    if (z.im === 0 || paired.has(i)) return;
    const partner = conjugate(z);
    const isPartner = (other: Complex, j: number): boolean =>
      j > i && !paired.has(j) && distance(other, partner) <= CONJUGATE_TOLERANCE * modulus(z);
    const j = targets.findIndex(isPartner);
    if (j < 0) throw loneTarget(targets, i, states);
    paired.add(j);
    targets[j] = partner;
  });
  if (targets.length > states) {
    const message = `There are ${targets.length} targets, but the plant has only ${counted(states, 'state')}. Remove ${targets.length - states}.`;
    throw new Refusal('size-mismatch', message, { role: 'poles' });
  }
  return targets;
}

export function validateOptions(options: DesignOptions, discrete: boolean): void {
  const { margin = 0, gainWeight = 0, threshold = 0, maxModes = 1, seed = 0, method, subspace, move } = options;
  const { ranks = 1, transform } = options;
  const rules: [boolean, string][] = [
    [Number.isInteger(ranks) && ranks > 0, 'The number of ranks must be a positive whole number.'],
    [
      [undefined, 'auto', ...TRANSFORMS].includes(transform),
      `The transform must be auto or one of ${TRANSFORMS.join(', ')}.`,
    ],
    [
      margin >= 0 && margin < (discrete ? 1 : Infinity),
      `The margin must be at least 0${discrete ? ' and below 1' : ''}.`,
    ],
    [gainWeight >= 0 && gainWeight <= 1, 'The gain weight must lie between 0 and 1.'],
    [threshold >= 0 && threshold < 1, 'The threshold must be at least 0 and below 1.'],
    [Number.isInteger(maxModes) && maxModes > 0, 'The limit on the number of modes must be a positive whole number.'],
    [Number.isInteger(seed), 'The seed must be a whole number.'],
    [[undefined, 'auto', ...METHODS].includes(method), `The method must be auto or one of ${METHODS.join(', ')}.`],
    [
      [undefined, 'auto', ...SUBSPACES].includes(subspace),
      `The subspace must be auto or one of ${SUBSPACES.join(', ')}.`,
    ],
    [
      move?.kind !== 'rightmost' || (Number.isInteger(move.count) && move.count >= 0),
      'rightmost needs a whole number.',
    ],
  ];
  const broken = rules.find(([holds]) => !holds);
  if (broken) throw new Refusal('invalid-option', broken[1]);
}
