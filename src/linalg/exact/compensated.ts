import { compensatedTransposeProduct } from '../dense/compensated-product';
import { type Dense, zeros } from '../dense/matrix';
import { type AnyMatrix, isSparse } from '../sparse/matrix';

/** The unevaluated sum high + low, which carries about 32 digits. */
export interface Doubled {
  high: Dense;
  low: Dense;
}

/** 2²⁷ + 1 splits a double into two halves whose products are exact (Veltkamp). */
const SPLITTER = 134217729;

/** Aᵀ X as if computed in twice the precision: the rounding error of every product and sum is kept and added up. */
export function accurateTransposeProduct(A: AnyMatrix, X: Dense): Doubled {
  if (!isSparse(A)) return compensatedTransposeProduct(A, X);
  const { colStart, rowIndex, values } = A;
  const high = zeros(A.cols, X.cols);
  const low = zeros(A.cols, X.cols);
  for (let j = 0; j < A.cols; j++) {
    for (let c = 0; c < X.cols; c++) {
      const offset = c * X.rows;
      let sum = 0;
      let error = 0;
      for (let k = colStart[j]; k < colStart[j + 1]; k++) {
        const a = values[k];
        const x = X.data[offset + rowIndex[k]];
        const aHigh = SPLITTER * a - (SPLITTER * a - a);
        const xHigh = SPLITTER * x - (SPLITTER * x - x);
        const aLow = a - aHigh;
        const xLow = x - xHigh;
        const product = a * x;
        const next = sum + product;
        const absorbed = next - sum;
        const productError = aHigh * xHigh - product + aHigh * xLow + aLow * xHigh + aLow * xLow;
        error += productError + (sum - (next - absorbed) + (product - absorbed));
        sum = next;
      }
      high.data[j + c * A.cols] = sum + error;
      low.data[j + c * A.cols] = error - (sum + error - sum);
    }
  }
  return { high, low };
}
