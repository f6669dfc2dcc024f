import { anyDiagonal } from '../../linalg/any-matrix';
import { equilibrate } from '../../linalg/scaling/equilibrate';
import { rowSums } from '../../linalg/scaling/units';
import { isSemidefinite } from '../../linalg/second-order/definite';
import { at, type Dense } from '../../linalg/dense/matrix';
import {
  type AnyMatrix,
  toSparse,
  columnIndices,
  diagonalOf,
  fromTriplets,
  type Sparse,
  sparseIdentity,
  sparseTranspose,
} from '../../linalg/sparse/matrix';
import { symmetryOf } from '../../linalg/sparse/symmetry';

/** Taking a state as instantaneous changes the others' modes by about the ratio of their rates. */
const SEPARATION = 1e7;
/** A small plant may be given a target for every mode, so it keeps them all for longer. */
const SMALL = { states: 64, separation: 1e10 };
/** The other entries of a held state's row sum to less than this share of its penalty. */
const DOMINANCE = 0.5;

/** The states above the last gap of this ratio in the rates |aᵢᵢ/eᵢᵢ|, if they all decay. */
function fastestStates(rates: Float64Array, separation: number): number[] {
  const sizes = rates
    .filter((rate) => rate !== 0 && Number.isFinite(rate))
    .map(Math.abs)
    .sort();
  const least = sizes.findLast((size, k) => k > 0 && size > separation * sizes[k - 1]);
  if (least === undefined) return [];
  const states = [...rates.keys()].filter((i) => Number.isFinite(rates[i]) && Math.abs(rates[i]) >= least);
  return states.every((i) => rates[i] < 0) ? states : [];
}

function withoutRows(E: Sparse, isHeld: Uint8Array): Sparse {
  const isKept = (_: number, k: number): boolean => !isHeld[E.rowIndex[k]];
  return fromTriplets(
    E.rows,
    E.cols,
    E.rowIndex.filter(isKept),
    columnIndices(E).filter(isKept),
    E.values.filter(isKept),
  );
}

function isCoupledBothWays(A: Sparse, states: number[]): boolean {
  return [A, sparseTranspose(A)].every(({ colStart }) => states.every((j) => colStart[j + 1] - colStart[j] > 1));
}

/** Whether the masses of the held states are positive once the others have settled, so that their modes do decay. */
function hasPositiveMasses(E: Sparse, isHeld: Uint8Array): boolean {
  const isLumped = columnIndices(E).every((j, k) => j === E.rowIndex[k] || !isHeld[E.rowIndex[k]]);
  return isLumped || (symmetryOf(E) === 'values' && isSemidefinite(E, 1));
}

/**
 * Finite-element codes hold a boundary by a penalty such as 1e30 on the diagonal, beside which the other modes drown in
 * rounding. Such a state follows its equation at once, so that equation loses its derivatives (a singular perturbation).
 * Returns that E and the states, or null if there are none.
 */
export function withPenaltiesAlgebraic(given: AnyMatrix, mass?: AnyMatrix): { E: Sparse; held: number[] } | null {
  const isSmall = given.rows <= SMALL.states;
  const separation = isSmall ? SMALL.separation : SEPARATION;
  const masses = mass && anyDiagonal(mass);
  const rates = anyDiagonal(given).map((a, i) => a / (masses?.[i] ?? 1));
  const held = fastestStates(rates, separation);
  if (held.length === 0) return null;
  const A = toSparse(given);
  if (isSmall && !isCoupledBothWays(A, held)) return null;
  const isHeld = new Uint8Array(A.rows);
  for (const i of held) isHeld[i] = 1;
  const whole = mass ? toSparse(mass) : sparseIdentity(A.rows);
  if (!hasPositiveMasses(whole, isHeld)) return null;
  const E = withoutRows(whole, isHeld);

  // The diagonal alone may hide fast loops, so the whole rows must bear the separation out.
  const scaled = equilibrate({ A, E });
  const [forces, inertias, pivots] = [rowSums(scaled.A), rowSums(scaled.E ?? E), diagonalOf(scaled.A)];
  const slowestHeld = held.reduce((least, i) => Math.min(least, -rates[i]), Infinity);
  const isApart = forces.every((force, i) =>
    isHeld[i]
      ? force < (1 + DOMINANCE) * Math.abs(pivots[i])
      : inertias[i] === 0 || (force / inertias[i]) * (separation / 10) < slowestHeld,
  );
  return isApart ? { E, held } : null;
}

/** Whether BK could rival a penalty, as where an input sets a boundary value that the gain reads. Its mode may then grow. */
export function rivalsPenalty(A: AnyMatrix, B: Dense, K: Dense, held: readonly number[]): boolean {
  const penalties = anyDiagonal(A);
  const weights = Array.from({ length: K.rows }, (_, k) => held.reduce((sum, j) => sum + Math.abs(at(K, k, j)), 0));
  const feedback = (i: number): number => weights.reduce((sum, weight, k) => sum + Math.abs(at(B, i, k)) * weight, 0);
  return held.some((i) => feedback(i) > (1 - DOMINANCE) * Math.abs(penalties[i]));
}
