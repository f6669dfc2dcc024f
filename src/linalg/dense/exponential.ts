import { ConvergenceError } from '../errors';
import { balance } from './balance';
import { solve } from './lu';
import { add, addDiagonal, type Dense, fromFunction, at, largestMagnitude, scale, subtract } from './matrix';
import { multiply } from './product';

const DEGREE = 13;
/** Up to this size, the Padé approximant of degree 13 has a backward error below the rounding unit (Higham, 2005). */
const REACH = 5.37;

const coefficients = [1];
for (let k = 1; k <= DEGREE; k++)
  coefficients.push((coefficients[k - 1] * (DEGREE - k + 1)) / (k * (2 * DEGREE - k + 1)));

/**
 * The larger of ‖|A|ᵏ‖^(1/k) for k = 5 and 6. It bounds the approximant's error as the norm does, but is far smaller
 * for a nearly triangular A, where needless squarings would cost digits (Al-Mohy and Higham).
 */
function effectiveSize(A: Dense): number {
  const magnitudes = { ...A, data: A.data.map(Math.abs) };
  let sums = fromFunction(1, A.rows, () => 1);
  let logNorm = 0;
  let size = 0;
  for (let k = 1; k <= 6; k++) {
    sums = multiply(sums, magnitudes);
    const growth = largestMagnitude(sums.data);
    if (growth === 0) break;
    sums = { ...sums, data: sums.data.map((sum) => sum / growth) };
    logNorm += Math.log(growth);
    if (k >= 5) size = Math.max(size, Math.exp(logNorm / k));
  }
  return size;
}

function pade(A: Dense): Dense {
  const A2 = multiply(A, A);
  const A4 = multiply(A2, A2);
  const A6 = multiply(A4, A2);
  const terms = (k: number): Dense =>
    add(add(scale(A2, coefficients[k]), A4, coefficients[k + 2]), A6, coefficients[k + 4]);
  const series = (k: number): Dense => addDiagonal(add(multiply(A6, terms(k + 8)), terms(k + 2)), coefficients[k]);
  const even = series(0);
  const odd = multiply(A, series(1));
  return solve(subtract(even, odd), add(even, odd));
}

/** e^A by balancing, scaling and squaring. Entries too large for doubles come back as Infinity or NaN. */
export function expm(A: Dense): Dense {
  const { A: balanced, scale: D } = balance(A);
  const size = effectiveSize(balanced);
  if (!Number.isFinite(size)) throw new ConvergenceError('The matrix exponential needs a matrix of finite norm.');
  const squarings = Math.max(0, Math.ceil(Math.log2(size / REACH)));
  let E = pade(scale(balanced, 2 ** -squarings));
  for (let step = 0; step < squarings; step++) E = multiply(E, E);
  return fromFunction(A.rows, A.rows, (i, j) => at(E, i, j) * (D[i] / D[j]));
}
