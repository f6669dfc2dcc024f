import { Refusal } from '../../contract/findings';
import { absoluteDense, columnNorms, scaleColumns, scaleRows } from '../../linalg/any-matrix';
import { nearestPowerOfTwo } from '../../linalg/dense/checks';
import { factorLu } from '../../linalg/dense/lu';
import { at, block, type Dense, EPSILON, fromBlocks, identity, oneNorm, transpose } from '../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../linalg/dense/product';
import { pivotedQr, qr } from '../../linalg/dense/qr';
import type { Subspace } from './provider';

const reciprocals = (norms: number[]): number[] => norms.map((norm) => 1 / nearestPowerOfTwo(norm || 1));

/** Powers of two that bring rows and columns to like size, so that units do not pass for rank. */
function equilibrate(M: Dense): { scaled: Dense; rows: number[]; cols: number[] } {
  const rows = reciprocals(columnNorms(transpose(M)));
  const cols = reciprocals(columnNorms(scaleRows(M, rows)));
  return { scaled: scaleColumns(scaleRows(M, rows), cols), rows, cols };
}

/** Orthonormal bases of the directions that E keeps and of those that it annihilates. */
function splitStates(E: Dense): { dynamic: Dense; algebraic: Dense } {
  const n = E.rows;
  const { scaled, cols } = equilibrate(E);
  const { Q, R } = pivotedQr(transpose(scaled), { full: true });
  let rank = 0;
  while (rank < n && Math.abs(at(R, rank, rank)) > 16 * n * EPSILON) rank++;
  if (rank === n) return { dynamic: identity(n), algebraic: block(Q, 0, 0, n, 0) };
  const basis = qr(scaleRows(block(Q, 0, rank, n, n - rank), cols), { full: true }).Q;
  return { dynamic: block(basis, 0, n - rank, n, rank), algebraic: block(basis, 0, 0, n, n - rank) };
}

/**
 * The subspace of all finite modes of a dense pencil of index 0 or 1, which turns it into a plant without E.
 * With V spanning the null space of E, Yᵀ is the first rows of [E Q, A V]⁻¹; that inverse exists just for those indices.
 */
export function finiteSubspace(A: Dense, E: Dense): Subspace {
  const { dynamic: Q, algebraic } = splitStates(E);
  const constraints = multiply(A, algebraic);
  const { scaled, rows, cols } = equilibrate(fromBlocks([[multiply(E, Q), constraints]]));
  const factors = factorLu(scaled);
  const inverse = factors.singular ? null : factors.inverse();
  // Rounding leaves up to ε|A||V| where A V should vanish, and equilibration must not promote that to an equation.
  const noise = scaleColumns(scaleRows(multiply(absoluteDense(A), absoluteDense(algebraic)), rows), cols.slice(Q.cols));
  const condition = inverse ? Math.max(oneNorm(scaled), oneNorm(noise)) * oneNorm(inverse) : Infinity;
  if (!inverse || !(condition < 1e-2 / EPSILON)) {
    throw new Refusal(
      'unsupported',
      'E is singular and the algebraic equations do not fix the algebraic states: the index is above 1, or the pencil is singular. Reduce the index first, for example by differentiating the constraints.',
      { role: 'E' },
    );
  }
  if (Q.cols === 0) throw new Refusal('unsupported', 'E is zero, so the plant has no dynamics.', { role: 'E' });
  const Y = transpose(scaleColumns(scaleRows(block(inverse, 0, 0, Q.cols, A.rows), cols), rows));
  return { Q, Y, S: multiply(transposeMultiply(Y, A), Q) };
}
