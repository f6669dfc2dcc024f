import type { Complex } from '../../linalg/complex';
import { add, block, type Dense, frobeniusNorm, largestMagnitude, scale, transpose } from '../../linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { qr } from '../../linalg/dense/qr';
import { solveSylvester } from '../../linalg/dense/sylvester';
import { type Dyadic, exactProduct, exactSum, roundToDense, toDyadic } from '../../linalg/exact/dyadic';
import { placeInFixedPoint } from './fixed-point-placement';

/** Bits of precision that are tried in turn, until two give the same doubles. */
const PRECISIONS = [128, 192, 320, 640, 1280, 2560];
const NEWTON_LIMIT = 60;
/** The smallest residual, in bits, that a double-precision correction can still see. */
const FINEST_RESIDUAL = 700;

/** Newton's method on W A = S W, with exact residuals and corrections in doubles: each step adds about 40 bits. */
function subspaceRefiner(A: Dense, Q: Dense): (bits: number) => { W: Dyadic; S: Dyadic } | null {
  const rest = block(qr(Q, { full: true }).Q, 0, Q.cols, Q.rows, Q.rows - Q.cols);
  const [moved, kept, coupling] = [
    [Q, Q],
    [rest, rest],
    [rest, Q],
  ].map(([left, right]) => transposeMultiply(left, multiply(A, right)));
  const exactA = toDyadic(A);
  const norm = frobeniusNorm(A);
  let [W, S] = [toDyadic(transpose(Q)), toDyadic(moved)];
  let steps = 0;
  return (bits) => {
    for (; steps < NEWTON_LIMIT && bits <= FINEST_RESIDUAL; steps++) {
      const R = roundToDense(exactSum(exactProduct(W, exactA), exactProduct(S, W), -1n));
      const size = frobeniusNorm(R);
      if (size <= 2 ** -bits * norm) return { W, S };
      const turn = solveSylvester(scale(moved, -1), kept, scale(multiply(R, rest), -1));
      if (!(frobeniusNorm(turn) < 0.1)) break;
      W = exactSum(W, toDyadic(multiplyTranspose(turn, rest)));
      S = exactSum(S, toDyadic(add(multiply(R, Q), multiply(turn, coupling))));
    }
    return null;
  };
}

/**
 * The one gain that moves the modes of the left subspace Q of a single-input plant to the targets, correctly
 * rounded. Null if no two precisions agree, as for a pair that is not controllable.
 */
export function lastDigitGain(A: Dense, b: Dense, Q: Dense, targets: readonly Complex[]): Dense | null {
  const exactB = toDyadic(b);
  const refine = Q.cols < A.rows ? subspaceRefiner(A, Q) : undefined;
  const gainAt = (bits: number): Dyadic | null => {
    if (!refine) return placeInFixedPoint(toDyadic(A), exactB, targets, bits);
    const subspace = refine(bits);
    const gain = subspace && placeInFixedPoint(subspace.S, exactProduct(subspace.W, exactB), targets, bits);
    return subspace && gain && exactProduct(gain, subspace.W);
  };

  let previous: Dense | null = null;
  for (const bits of PRECISIONS) {
    const exact = gainAt(bits);
    const gain = exact && roundToDense(exact);
    if (gain && previous) {
      const earlier = previous.data;
      // An entry that is truly zero comes out as noise that shrinks as the precision grows.
      const negligible = 2 ** -70 * Math.max(largestMagnitude(gain.data), frobeniusNorm(A) / frobeniusNorm(b));
      const isNoise = (entry: number, k: number): boolean =>
        Math.max(Math.abs(entry), Math.abs(earlier[k])) < negligible &&
        Math.abs(entry - earlier[k]) >= 0.5 * Math.abs(entry);
      if (gain.data.every((entry, k) => entry === earlier[k] || isNoise(entry, k))) {
        return { ...gain, data: gain.data.map((entry, k) => (entry === earlier[k] ? entry : 0)) };
      }
    }
    previous = gain;
  }
  return null;
}
