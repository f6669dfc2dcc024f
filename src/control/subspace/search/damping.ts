import { EPSILON, largestMagnitude } from '../../../linalg/dense/matrix';
import { rowSums } from '../../../linalg/scaling/units';
import { isPositiveDefinite, isSemidefinite } from '../../../linalg/second-order/definite';
import { ASSEMBLY_ROUNDINGS, combined, type Quadratic } from '../../../linalg/second-order/quadratic';
import type { SecondOrder } from '../../../linalg/second-order/structure';
import { columnIndices, diagonalOf, type Sparse } from '../../../linalg/sparse/matrix';
import { dot } from '../../../linalg/vector';

/** A lower bound is sought by trial, each this much weaker than the last, and costs a factorization each time. */
const LADDER = { ratio: 16, steps: 5 };

/** xᴴDx ≥ a·xᴴMx + b·xᴴKx for every x, with b ≥ 0. */
export interface DampingBound {
  a: number;
  b: number;
}

/** A positive lower bound on the eigenvalues of a symmetric M whose diagonal is near 1, or 0 if none is found. */
export function leastMass({ quadratic, analysis }: SecondOrder): number {
  const { M, isSymmetric } = quadratic;
  const [diagonal, sums] = [diagonalOf(M), rowSums(M)];
  const byDiscs = diagonal.reduce((least, entry, i) => Math.min(least, 2 * entry - sums[i]), Infinity);
  if (byDiscs > 0 || diagonal.some((entry) => entry <= 0)) return Math.max(0, byDiscs);
  const cols = columnIndices(M);
  for (let step = 2; step <= LADDER.steps + 1; step++) {
    const mass = LADDER.ratio ** -step;
    const lowered = { ...M, values: M.values.map((value, k) => (M.rowIndex[k] === cols[k] ? value - mass : value)) };
    if (isSymmetric ? analysis.isPositiveDefinite(lowered) : isPositiveDefinite(lowered)) return mass;
  }
  return 0;
}

/** Whether assembling a matrix with this diagonal could leave these entries. */
function isRounding({ cols, colStart, rowIndex, values }: Sparse, diagonal: Float64Array): boolean {
  for (let j = 0; j < cols; j++) {
    const allowed = ASSEMBLY_ROUNDINGS * EPSILON * Math.sqrt(Math.abs(diagonal[j]));
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      if (Math.abs(values[k]) > allowed * Math.sqrt(Math.abs(diagonal[rowIndex[k]]))) return false;
    }
  }
  return true;
}

/** α and β, where D = αM + βK to rounding. */
function rayleighDamping({ M, D, K }: Quadratic): DampingBound | null {
  const quadratic = { M, D, K };
  const mass = dot(M.values, M.values);
  const along = dot(M.values, K.values) / mass;
  const across = combined(quadratic, -along, 0, 1).values;
  let [a, b] = [0, 0];
  // The second pass fits what rounding left of the first.
  for (let pass = 0; pass < 2; pass++) {
    const left = combined(quadratic, -a, 1, -b).values;
    const more = dot(left, across) / dot(across, across) || 0;
    [a, b] = [a + dot(left, M.values) / mass - more * along, b + more];
  }
  const sizes = diagonalOf(combined(quadratic, Math.abs(a), 0, Math.abs(b)));
  if (!isRounding(combined(quadratic, -a, 1, -b), sizes)) return null;
  const largest = Math.max(...[M, K].map((term) => largestMagnitude(diagonalOf(term))));
  return b >= 0 || -b * largest <= ASSEMBLY_ROUNDINGS * EPSILON * Math.abs(a) ? { a, b: Math.max(0, b) } : null;
}

/** The best a that trials find for this b, or null. */
function boundWith({ quadratic, analysis, rates }: SecondOrder, b: number, mass: number): DampingBound | null {
  const rest = combined(quadratic, 0, 1, -b);
  const [own, masses] = [diagonalOf(rest), diagonalOf(quadratic.M)];
  const most = own.reduce(
    (least, entry, i) => (masses[i] > 0 || entry < 0 ? Math.min(least, entry / masses[i]) : least),
    Infinity,
  );
  if (!Number.isFinite(most)) return null;
  const isDiagonal = (term: Sparse, diagonal: Float64Array): boolean =>
    rowSums(term).every((sum, i) => sum === Math.abs(diagonal[i]));
  if (isDiagonal(rest, own) && isDiagonal(quadratic.M, masses)) return { a: most, b };
  const holds = (a: number): boolean =>
    mass > 0
      ? analysis.isPositiveDefinite(combined(quadratic, -a, 1, -b))
      : isSemidefinite(combined(quadratic, -a, 1, -b), 1);
  const steps = Array.from({ length: LADDER.steps }, (_, step) => LADDER.ratio ** step);
  if (isSemidefinite(rest, 1)) return { a: most > 0 ? (steps.map((step) => most / 2 / step).find(holds) ?? 0) : 0, b };
  if (mass === 0) return null;
  const worst = -rates.damping / mass;
  const a = steps.map((step) => (2 * worst * step ** 2) / steps[LADDER.steps - 1] ** 2).find(holds);
  return a === undefined ? null : { a, b };
}

/** Lower bounds on the damping of a symmetric quadratic whose mass is at least `mass`. */
export function dampingBounds(secondOrder: SecondOrder, mass: number): DampingBound[] {
  const { quadratic } = secondOrder;
  const rayleigh = rayleighDamping(quadratic);
  if (rayleigh) return [rayleigh];
  const [dampers, springs] = [diagonalOf(quadratic.D), diagonalOf(quadratic.K)];
  const ratio = dampers.reduce(
    (least, entry, i) => (springs[i] > 0 ? Math.min(least, entry / springs[i]) : least),
    Infinity,
  );
  const plain = boundWith(secondOrder, 0, mass);
  const proportional = (plain?.a ?? 0) <= 0 && ratio > 0 && ratio < Infinity && boundWith(secondOrder, ratio / 2, mass);
  return [plain, proportional].filter((bound): bound is DampingBound => Boolean(bound));
}
