import { formatNumber } from '../../contract/format';
import { type Complex, modulus } from '../../linalg/complex';
import { factorLu } from '../../linalg/dense/lu';
import {
  add,
  addDiagonal,
  at,
  block,
  type Dense,
  EPSILON,
  frobeniusNorm,
  identity,
  scale,
  subtract,
  transpose,
  zeros,
} from '../../linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { pivotedQr, qr } from '../../linalg/dense/qr';
import { schur } from '../../linalg/dense/schur';
import { solveSylvester } from '../../linalg/dense/sylvester';
import { ConvergenceError, SingularError } from '../../linalg/errors';
import { randomMatrix, seededRandom } from '../../linalg/random';

export type SignBoundary = { kind: 'half-plane'; rightOf: number } | { kind: 'outside'; radius: number };

export interface SignSplit {
  /** Orthonormal, with QᵀA = S Qᵀ. */
  Q: Dense;
  /** Lower quasi-triangular. */
  S: Dense;
  /** ‖QᵀA − S Qᵀ‖_F / ‖A‖_F */
  residual: number;
  iterations: number;
}

const MAX_ITERATIONS = 80;
const MAX_REFINEMENTS = 4;
/** A residual above the first is refined. One that stays above the second is no split. */
const GOOD_RESIDUAL = 1e-13;
const USABLE_RESIDUAL = 1e-10;
const OVERSAMPLING = 8;

/**
 * The left invariant subspace of the modes beyond a line or a circle, without computing any other mode (He and
 * Mehrmann, algorithm 1, steps 1 to 3): it is the range of I + sign(Aᵀ), for A shifted or Cayley-transformed.
 */
export function signSubspace(A: Dense, boundary: SignBoundary): SignSplit {
  const M = transpose(A);
  const { X, iterations } = matrixSign(toRightHalfPlane(M, boundary), boundary);
  let split = splitAt(M, rangeOfProjector(addDiagonal(X, 1)));
  for (let step = 0; step < MAX_REFINEMENTS && split.residual > GOOD_RESIDUAL; step++) {
    const refined = splitAt(M, newtonStep(M, split, boundary));
    if (!(refined.residual < split.residual)) break;
    split = refined;
  }
  const { T, Z, eigenvalues } = schur(split.T);
  if (!(split.residual <= USABLE_RESIDUAL) || !eigenvalues.every((z) => isBeyond(z, boundary))) {
    throw new ConvergenceError(
      `The sign function did not separate the modes at ${describe(boundary)} (residual ` +
        `${formatNumber(split.residual, 2)}): some lie too near it. Move the boundary, or use the subspace schur.`,
    );
  }
  return { Q: multiply(split.Q, Z), S: transpose(T), residual: split.residual, iterations };
}

const isBeyond = (z: Complex, boundary: SignBoundary): boolean =>
  boundary.kind === 'half-plane' ? z.re > boundary.rightOf : modulus(z) > boundary.radius;

const describe = (boundary: SignBoundary): string =>
  boundary.kind === 'half-plane' ? `Re = ${formatNumber(boundary.rightOf)}` : `|z| = ${formatNumber(boundary.radius)}`;

function invert(X: Dense, boundary: SignBoundary): { inverse: Dense; logAbsDeterminant: number } {
  const factors = factorLu(X);
  if (factors.singular) {
    throw new SingularError(
      `A mode lies on ${describe(boundary)}, where it has no sign. Move the boundary, or use the subspace schur.`,
    );
  }
  return { inverse: factors.inverse(), logAbsDeterminant: factors.logAbsDeterminant };
}

function toRightHalfPlane(M: Dense, boundary: SignBoundary): Dense {
  if (boundary.kind === 'half-plane') return addDiagonal(M, -boundary.rightOf);
  const { radius } = boundary;
  return addDiagonal(scale(invert(addDiagonal(M, radius), boundary).inverse, -2 * radius), 1);
}

/** Newton's iteration X ← (cX + (cX)⁻¹)/2, with c making |det cX| = 1 until convergence has set in. */
function matrixSign(start: Dense, boundary: SignBoundary): { X: Dense; iterations: number } {
  const n = start.rows;
  const X = start;
  let previous = Infinity;
  for (let iterations = 1; iterations <= MAX_ITERATIONS; iterations++) {
    const { inverse, logAbsDeterminant } = invert(X, boundary);
    const c = previous > 1e-2 ? Math.exp(-logAbsDeterminant / n) : 1;
    const change = averageInPlace(X.data, inverse.data, c);
    if (!Number.isFinite(change)) break;
    // The next change would be about the square of this one; one that stops halving is rounding.
    if (change * change <= EPSILON || (previous <= 1e-3 && change > previous / 2)) return { X, iterations };
    previous = change;
  }
  throw new ConvergenceError(
    `The sign function did not converge in ${MAX_ITERATIONS} Newton steps: modes lie on or very near ` +
      `${describe(boundary)}. Move the boundary, or use the subspace schur.`,
  );
}

/** x ← (c x + y / c) / 2. Returns the change from c x, relative to the result. */
function averageInPlace(x: Float64Array, y: Float64Array, c: number): number {
  let changes = 0;
  let sizes = 0;
  for (let i = 0; i < x.length; i++) {
    const scaled = c * x[i];
    x[i] = (scaled + y[i] / c) / 2;
    changes += (x[i] - scaled) * (x[i] - scaled);
    sizes += x[i] * x[i];
  }
  return sizes === 0 ? 1 : Math.sqrt(changes / sizes);
}

/** P is twice a projector, so its trace gives its rank k. Pivoting on k + 8 mixed columns costs n²k in place of n³. */
function rangeOfProjector(P: Dense): Dense {
  const n = P.rows;
  let trace = 0;
  for (let i = 0; i < n; i++) trace += at(P, i, i);
  const rank = Math.round(trace / 2);
  if (rank <= 0) return zeros(n, 0);
  if (rank >= n) return identity(n);
  const width = rank + OVERSAMPLING;
  const columns = width < n ? multiply(P, randomMatrix(n, width, seededRandom(1))) : P;
  return block(pivotedQr(columns).Q, 0, 0, n, rank);
}

/** M Q = Q T + defect */
interface Split {
  Q: Dense;
  T: Dense;
  defect: Dense;
  residual: number;
}

function splitAt(M: Dense, Q: Dense): Split {
  const image = multiply(M, Q);
  const T = transposeMultiply(Q, image);
  const defect = subtract(image, multiply(Q, T));
  return { Q, T, defect, residual: frobeniusNorm(defect) / (frobeniusNorm(M) || 1) };
}

/** Q + Y, where Y ⟂ Q solves (I − QQᵀ) M Y − Y T = −defect. */
function newtonStep(M: Dense, { Q, T, defect }: Split, boundary: SignBoundary): Dense {
  // On Q itself the operator gets an eigenvalue among the kept modes, away from those of T.
  const parked = boundary.kind === 'half-plane' ? boundary.rightOf - frobeniusNorm(M) / Math.sqrt(M.rows) : 0;
  const deflated = subtract(M, multiplyTranspose(Q, add(transposeMultiply(M, Q), Q, -parked)));
  return qr(subtract(Q, solveSylvester(deflated, scale(T, -1), defect))).Q;
}
