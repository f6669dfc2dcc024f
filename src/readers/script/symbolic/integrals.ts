import { Unevaluable } from '../library/effort';
import { isPiecewise } from './graph/folding';
import { substitute } from './graph/substitution';
import { constant, nodesOf, subtract, type Term, variablesOf } from './graph/terms';
import { antiderivative, isPolynomial } from './polynomials';

/** Lobatto's rule with five points on [−1, 1]. It has the ends, where a fast mode would hide from Gauss's points. */
const RULE = [
  [-1, 1 / 10],
  [-Math.sqrt(3 / 7), 49 / 90],
  [0, 32 / 45],
  [Math.sqrt(3 / 7), 49 / 90],
  [1, 1 / 10],
];
/** Halving the panels divides the error by 2⁸, so the finer of two sums that agree so far is exact to rounding. */
const AGREEMENT = 1e-12;
const [LEAST_PANELS, MOST_PANELS] = [2, 128];

function byQuadrature(terms: readonly Term[], x: Term, from: number, to: number): Term[] {
  const sumsOver = (panels: number): { sums: number[]; sizes: number[] } => {
    const [sums, sizes, half] = [terms.map(() => 0), terms.map(() => 0), (to - from) / panels / 2];
    for (let panel = 0; panel < panels; panel++) {
      for (const [place, weight] of RULE) {
        substitute(terms, new Map([[x, constant(from + half * (2 * panel + 1 + place))]])).forEach((term, k) => {
          const part = term.op === 'constant' ? half * weight * term.value : NaN;
          [sums[k], sizes[k]] = [sums[k] + part, sizes[k] + Math.abs(part)];
        });
      }
    }
    return { sums, sizes };
  };
  for (let [panels, coarse] = [2 * LEAST_PANELS, sumsOver(LEAST_PANELS).sums]; panels <= MOST_PANELS; panels *= 2) {
    const { sums, sizes } = sumsOver(panels);
    const scale = Math.max(...sizes);
    if (sums.every((sum, k) => Math.abs(sum - coarse[k]) <= AGREEMENT * scale))
      return sums.map((sum) => constant(sum, AGREEMENT * scale));
    coarse = sums;
  }
  throw new Unevaluable(`the integral does not settle on ${MOST_PANELS} panels`);
}

/** Between limits: exactly for a polynomial, and by quadrature for a smooth formula that holds no other variable. */
export function definiteIntegrals(terms: readonly Term[], x: Term, from: Term, to: Term): Term[] {
  const isNumerical =
    from.op === 'constant' &&
    to.op === 'constant' &&
    variablesOf(terms).every((term) => term === x) &&
    !nodesOf(terms).some(({ op }) => isPiecewise(op) || op === 'select');
  if (isNumerical && !terms.every((term) => isPolynomial(term, x))) return byQuadrature(terms, x, from.value, to.value);
  const [upper, lower] = [to, from].map((end) =>
    substitute(
      terms.map((term) => antiderivative(term, x)),
      new Map([[x, end]]),
    ),
  );
  return upper.map((term, k) => subtract(term, lower[k]));
}
