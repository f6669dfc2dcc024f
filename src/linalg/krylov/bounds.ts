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

function aroundDiscs(centres: Float64Array, radii: Float64Array, heights = radii): Box {
  let [left, right, top] = [Infinity, -Infinity, 0];
  for (let i = 0; i < centres.length; i++) {
    left = Math.min(left, centres[i] - radii[i]);
    right = Math.max(right, centres[i] + radii[i]);
    top = Math.max(top, heights[i]);
  }
  return { left, right, bottom: 0, top };
}

/**
 * Holds every eigenvalue of A or its conjugate, to rounding. It is the tightest of Gershgorin's discs by rows, by
 * columns, and for the symmetric and skew parts, which bound the numerical range.
 */
export function spectrumBox(A: Sparse): Box {
  const { cols: n, colStart, rowIndex, values } = A;
  const mirrors = mirrorEntries(A);
  const [centres, byRow, byColumn, symmetric, skew] = Array.from({ length: 5 }, () => new Float64Array(n));
  for (let j = 0; j < n; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      const i = rowIndex[k];
      if (i === j) {
        centres[j] = values[k];
        continue;
      }
      const size = Math.abs(values[k]);
      byRow[i] += size;
      byColumn[j] += size;
      symmetric[j] += Math.abs(values[k] + mirrors[k]) / 2;
      skew[j] += Math.abs(values[k] - mirrors[k]) / 2;
      if (mirrors[k] !== 0) continue;
      symmetric[i] += size / 2;
      skew[i] += size / 2;
    }
  }
  const discs = intersect(aroundDiscs(centres, byRow), aroundDiscs(centres, byColumn));
  return intersect(discs, aroundDiscs(centres, symmetric, skew));
}
