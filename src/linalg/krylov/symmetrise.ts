import { EPSILON } from '../dense/matrix';
import type { Sparse } from '../sparse/matrix';

/** Units further apart than this would overflow when they are squared. */
const WIDEST_UNIT = 2 ** 480;

export interface Mirroring {
  /** D, where D⁻¹AD has mirror entries of equal size along a spanning tree of the two-way couplings. */
  units: Float64Array;
  /** That matrix, where it is symmetric in every entry and not only along the tree. */
  symmetric: Sparse | null;
}

/** For each stored a_ij, the value of a_ji. */
export function mirrorEntries({ cols, colStart, rowIndex, values }: Sparse): Float64Array {
  const mirrors = new Float64Array(values.length);
  // The columns are taken in order, so each search goes on from where the last one stopped.
  const next = colStart.slice(0, cols);
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      const i = rowIndex[k];
      while (next[i] < colStart[i + 1] && rowIndex[next[i]] < j) next[i]++;
      if (next[i] < colStart[i + 1] && rowIndex[next[i]] === j) mirrors[k] = values[next[i]];
    }
  }
  return mirrors;
}

function treeUnits(A: Sparse, mirrors: Float64Array): { units: Float64Array; depth: Int32Array } | null {
  const { cols: n, colStart, rowIndex, values } = A;
  const units = new Float64Array(n);
  const depth = new Int32Array(n);
  const queue = new Int32Array(n);
  for (let root = 0, head = 0, tail = 0; root < n; root++) {
    if (units[root] !== 0) continue;
    units[root] = 1;
    queue[tail++] = root;
    while (head < tail) {
      const j = queue[head++];
      for (let k = colStart[j]; k < colStart[j + 1]; k++) {
        const i = rowIndex[k];
        if (units[i] !== 0 || mirrors[k] === 0 || values[k] === 0) continue;
        units[i] = units[j] * Math.sqrt(Math.abs(values[k] / mirrors[k]));
        if (!(units[i] < WIDEST_UNIT && units[i] > 1 / WIDEST_UNIT)) return null;
        depth[i] = depth[j] + 1;
        queue[tail++] = i;
      }
    }
  }
  return { units, depth };
}

function symmetricValues(A: Sparse, mirrors: Float64Array, units: Float64Array, depth: Int32Array): Sparse | null {
  const { cols, colStart, rowIndex } = A;
  const values = new Float64Array(mirrors.length);
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      const i = rowIndex[k];
      const ratio = units[j] / units[i];
      const mismatch = (A.values[k] * ratio * ratio) / mirrors[k] - 1;
      // Each step along the tree rounds the unit again.
      if (!(Math.abs(mismatch) <= 4 * EPSILON * (depth[i] + depth[j] + 2))) return null;
      const mean = Math.sqrt(Math.abs(A.values[k])) * Math.sqrt(Math.abs(mirrors[k]));
      values[k] = A.values[k] === mirrors[k] ? mirrors[k] : Math.sign(mirrors[k]) * mean;
    }
  }
  return { ...A, values };
}

/**
 * The diagonal similarity that takes out convection. It makes A symmetric exactly when mirror entries share their sign
 * and their ratios multiply to 1 around every cycle. Null where the units would leave the range of doubles.
 */
export function symmetrise(A: Sparse): Mirroring | null {
  const mirrors = mirrorEntries(A);
  const tree = treeUnits(A, mirrors);
  return tree && { units: tree.units, symmetric: symmetricValues(A, mirrors, tree.units, tree.depth) };
}
