import { type Dense, oneNorm, vectorNorm } from './dense/matrix';
import { multiply, transposeMultiply } from './dense/product';
import {
  type AnyMatrix,
  diagonalOf,
  isSparse,
  sparseProduct,
  sparseTransposeProduct,
  withValues,
} from './sparse/matrix';

/** A X, where a missing A is the identity. */
export function apply(A: AnyMatrix | undefined, X: Dense): Dense {
  if (!A) return X;
  return isSparse(A) ? sparseProduct(A, X) : multiply(A, X);
}

/** Aᵀ X, where a missing A is the identity. */
export function applyTransposed(A: AnyMatrix | undefined, X: Dense): Dense {
  if (!A) return X;
  return isSparse(A) ? sparseTransposeProduct(A, X) : transposeMultiply(A, X);
}

function magnitudes(x: Float64Array): Float64Array {
  const sizes = new Float64Array(x.length);
  for (let k = 0; k < x.length; k++) sizes[k] = Math.abs(x[k]);
  return sizes;
}

export const absoluteDense = ({ rows, cols, data }: Dense): Dense => ({ rows, cols, data: magnitudes(data) });

export function absolute(A: AnyMatrix): AnyMatrix {
  return isSparse(A) ? withValues(A, magnitudes(A.values)) : absoluteDense(A);
}

export const anyDiagonal = (A: AnyMatrix): Float64Array =>
  isSparse(A) ? diagonalOf(A) : new Float64Array(A.rows).map((_, i) => A.data[i * (A.rows + 1)]);

/** The largest absolute column sum. */
export function columnSumNorm(A: AnyMatrix): number {
  if (!isSparse(A)) return oneNorm(A);
  let norm = 0;
  for (let j = 0; j < A.cols; j++) {
    let sum = 0;
    for (let k = A.colStart[j]; k < A.colStart[j + 1]; k++) sum += Math.abs(A.values[k]);
    norm = Math.max(norm, sum);
  }
  return norm;
}

export function columnNorms(A: Dense): number[] {
  return Array.from({ length: A.cols }, (_, j) => vectorNorm(A.data.subarray(j * A.rows, (j + 1) * A.rows)));
}

/** diag(factors) · A */
export function scaleRows({ rows, cols, data }: Dense, factors: ArrayLike<number>): Dense {
  const scaled = new Float64Array(data.length);
  for (let k = 0, i = 0; k < data.length; k++, i = i + 1 === rows ? 0 : i + 1) scaled[k] = data[k] * factors[i];
  return { rows, cols, data: scaled };
}

/** A · diag(factors) */
export function scaleColumns({ rows, cols, data }: Dense, factors: ArrayLike<number>): Dense {
  const scaled = new Float64Array(data.length);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) scaled[i + j * rows] = data[i + j * rows] * factors[j];
  return { rows, cols, data: scaled };
}
