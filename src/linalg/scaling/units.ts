import { nearestPowerOfTwo } from '../dense/checks';
import { type Pencil, type Sparse, withValues } from '../sparse/matrix';

/** The diagonals of L and R in L A R and L E R, which have the modes of (A, E). */
export interface Units {
  left: Float64Array;
  right: Float64Array;
}

export const ones = (length: number): Float64Array => new Float64Array(length).fill(1);
export const reciprocals = (values: Float64Array): Float64Array => values.map((value) => 1 / value);
export const products = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value * b[i]);

/** Scaling by these is exact. */
export const powersOfTwo = (values: Float64Array): Float64Array => values.map(nearestPowerOfTwo);

/** The ratio of the largest unit to the smallest. */
export function spreadOf(units: Float64Array): number {
  let [least, largest] = [Infinity, 0];
  for (let i = 0; i < units.length; i++) {
    least = Math.min(least, units[i]);
    largest = Math.max(largest, units[i]);
  }
  return largest / least;
}

export function scaledSparse(A: Sparse, { left, right }: Units): Sparse {
  const { cols, colStart, rowIndex, values } = A;
  const scaled = withValues(A, new Float64Array(values.length));
  for (let j = 0, k = 0; j < cols; j++) {
    for (const end = colStart[j + 1]; k < end; k++) scaled.values[k] = values[k] * (left[rowIndex[k]] * right[j]);
  }
  return scaled;
}

/** Without E, the units must be a similarity. */
export function inUnits({ A, E }: Pencil, units: Units): Pencil & Units {
  return { A: scaledSparse(A, units), E: E && scaledSparse(E, units), left: units.left, right: units.right };
}

export function rowSums({ rows, rowIndex, values }: Sparse): Float64Array {
  const sums = new Float64Array(rows);
  for (let k = 0; k < values.length; k++) sums[rowIndex[k]] += Math.abs(values[k]);
  return sums;
}
