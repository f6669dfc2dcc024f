import { CholeskyDecomposition } from 'ml-matrix';
import { requireSquare } from './checks';
import { at, type Dense } from './matrix';
import { fromMatrix, toMatrix } from './ml-matrix';

/** The lower triangular L with L·Lᵀ = A, or null if A is not positive definite. Reads the lower triangle. */
export function cholesky(A: Dense): Dense | null {
  requireSquare(A, 'A Cholesky factorization');
  if (A.rows === 0) return A;
  if (!A.data.every(Number.isFinite)) return null;
  const factors = new CholeskyDecomposition(toMatrix(A.rows, A.rows, (i, j) => at(A, Math.max(i, j), Math.min(i, j))));
  return factors.isPositiveDefinite() ? fromMatrix(factors.lowerTriangularMatrix) : null;
}
