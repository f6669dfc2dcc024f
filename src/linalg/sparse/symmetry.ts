import type { Sparse } from './matrix';

/** `values`: the matrix equals its transpose exactly. `pattern`: only the places of its entries do. */
export type Symmetry = 'values' | 'pattern' | 'none';

export function symmetryOf({ cols, colStart, rowIndex, values }: Sparse): Symmetry {
  // Going through the columns in order meets the mirror images in each other column in order too.
  const mirror = colStart.slice(0, cols);
  let equal = true;
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      const i = rowIndex[k];
      const image = mirror[i]++;
      if (image === colStart[i + 1] || rowIndex[image] !== j) return 'none';
      if (values[image] !== values[k]) equal = false;
    }
  }
  return equal ? 'values' : 'pattern';
}
