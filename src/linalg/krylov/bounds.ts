import type { Complex } from '../complex';
import type { Sparse } from '../sparse/matrix';
import { mirrorEntries } from './symmetrise';

/** A rectangle in the upper half of the complex plane. */
export interface Box {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

export const intersect = (a: Box, b: Box): Box => ({
  left: Math.max(a.left, b.left),
  right: Math.min(a.right, b.right),
  bottom: Math.max(a.bottom, b.bottom),
  top: Math.min(a.top, b.top),
});

export const distanceToBox = ({ left, right, bottom, top }: Box, { re, im }: Complex): number =>
  Math.hypot(Math.max(left - re, 0, re - right), Math.max(bottom - im, 0, im - top));

function aroundDiscs(centres: Float64Array, widths: Float64Array, heights = widths): Box {
  let [left, right, top] = [Infinity, -Infinity, 0];
  for (let i = 0; i < centres.length; i++) {
    left = Math.min(left, centres[i] - widths[i]);
    right = Math.max(right, centres[i] + widths[i]);
    top = Math.max(top, heights[i]);
  }
  return { left, right, bottom: 0, top };
}

export function diagonalOf({ cols, colStart, rowIndex, values }: Sparse): Float64Array {
  const entries = new Float64Array(cols);
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) if (rowIndex[k] === j) entries[j] = values[k];
  }
  return entries;
}

/** The radii of Gershgorin's discs, by rows and by columns, for entries of these sizes in the places of A's. */
function radii({ cols, colStart, rowIndex }: Sparse, sizes: Float64Array): [Float64Array, Float64Array] {
  const byRow = new Float64Array(cols);
  const byColumn = new Float64Array(cols);
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      if (rowIndex[k] === j) continue;
      byRow[rowIndex[k]] += Math.abs(sizes[k]);
      byColumn[j] += Math.abs(sizes[k]);
    }
  }
  return [byRow, byColumn];
}

/** Holds every eigenvalue of A or its conjugate, to rounding: Gershgorin's discs, by rows and by columns. */
export function discBox(A: Sparse): Box {
  const centres = diagonalOf(A);
  const [byRow, byColumn] = radii(A, A.values);
  return intersect(aroundDiscs(centres, byRow), aroundDiscs(centres, byColumn));
}

/** The same, within the discs of the symmetric and the skew part, which bound the numerical range. */
export function spectrumBox(A: Sparse): Box {
  const mirrors = mirrorEntries(A);
  const radiiOfPart = (sign: number): Float64Array => {
    // An entry counts in its row and its column, and so does its mirror image where that is stored.
    const shares = A.values.map((value, k) => (value + sign * mirrors[k]) / (mirrors[k] === 0 ? 2 : 4));
    const [byRow, byColumn] = radii(A, shares);
    return byRow.map((radius, i) => radius + byColumn[i]);
  };
  return intersect(discBox(A), aroundDiscs(diagonalOf(A), radiiOfPart(1), radiiOfPart(-1)));
}
