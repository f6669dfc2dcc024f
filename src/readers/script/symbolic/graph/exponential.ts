import { exponential } from '../../library/algebra';
import { matrixShape, tabulate } from '../../library/tensor';
import { constant, isValue, operation, type Term, undefinedTerm } from './terms';

/** The entries of the exponential of M, by columns. They wait until M is all numbers. */
export function matrixExponential(M: readonly Term[]): Term[] {
  if (!M.every(isValue)) {
    const whole = operation('exponential', M);
    return M.map((_, k) => operation('component', [whole], '', k));
  }
  const n = Math.sqrt(M.length);
  const values = M.map((term) => (term.op === 'constant' ? term.value : NaN));
  if (!values.every(Number.isFinite))
    return M.map(() => M.find(({ op }) => op === 'undefined') ?? undefinedTerm('the exponential is not finite'));
  const { re } = exponential(tabulate(matrixShape(n, n), (i, j) => values[i + j * n]));
  // Scaling and squaring is accurate to rounding times the norm of M, relative to the largest entry.
  const error = Number.EPSILON * (n + Math.hypot(...values)) * Math.hypot(...re);
  return Array.from(re, (x) => constant(x, error));
}
