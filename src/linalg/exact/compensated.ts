import { compensatedTransposeProduct } from '../dense/compensated-product';
import { column, type Dense, zeros } from '../dense/matrix';
import { type AnyMatrix, isSparse, type Sparse } from '../sparse/matrix';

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
  const [high, low] = [zeros(A.cols, X.cols), zeros(A.cols, X.cols)];
  for (let c = 0; c < X.cols; c++) writeAccurateProduct(A, column(X, c), column(high, c), column(low, c));
  return { high, low };
}

/** The same for one vector, into memory that exists. */
export function writeAccurateProduct(A: Sparse, vector: Float64Array, high: Float64Array, low: Float64Array): void {
  const { cols, colStart, rowIndex, values } = A;
  for (let j = 0, k = 0; j < cols; j++) {
    let sum = 0;
    let error = 0;
    for (const end = colStart[j + 1]; k < end; k++) {
      const a = values[k];
      const x = vector[rowIndex[k]];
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
    high[j] = sum + error;
    low[j] = error - (sum + error - sum);
  }
}
