import { Refusal } from '../../contract/findings';
import { counted, formatMode, formatNumber } from '../../contract/format';
import { type Complex, complex, modulus } from '../../linalg/complex';
import { balance } from '../../linalg/dense/balance';
import { cholesky } from '../../linalg/dense/cholesky';
import { factorLu } from '../../linalg/dense/lu';
import {
  at,
  block,
  column,
  copy,
  type Dense,
  EPSILON,
  frobeniusNorm,
  fromFunction,
  identity,
  scale,
  transpose,
  vectorNorm,
  zeros,
} from '../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../linalg/dense/product';
import { eigenvalues } from '../../linalg/dense/schur';
import { ConvergenceError } from '../../linalg/errors';
import { rescale } from '../../linalg/vector';
import { growth } from '../boundary';
import { staircase } from '../measures/staircase';
import { pencilSingularValue } from '../measures/uncontrollability';
import { withMargin } from './margin';
import { finiteGain, type MethodResult, type Pair } from './problem';
import { balanced, gainOf, newtonRefinement, type NewtonResult, type Regulator, schurSolution } from './riccati';
import { checkedStateWeight, inputWeightFactor } from './weights';

export interface LqrOptions {
  Q: Dense;
  R: Dense;
  margin: number;
}

const USABLE_RESIDUAL = 1e-8;

/** The stabilizing gain that minimizes the integral, or sum, of xᵀQx + uᵀRu for the plant shifted by the margin. */
export function lqrGain(pair: Pair, { Q, R, margin }: LqrOptions): MethodResult {
  const { A, B, discrete } = withMargin(pair, margin);
  const weight = checkedStateWeight(Q, A.rows);
  const inputFactor = factorLu(inputWeightFactor(R, B.cols));
  const { problem, units } = balanced({ A, B: transpose(inputFactor.solve(transpose(B))), Q: weight, discrete });
  const original = ({ re, im }: Complex): Complex =>
    discrete ? complex((1 - margin) * re, (1 - margin) * im) : complex(re - margin, im);

  const unweighted = unweightedBoundaryMode(problem);
  if (unweighted) {
    const mode = original(unweighted);
    throw new Refusal(
      'invalid-option',
      `Q puts no weight on the mode ${formatMode(mode)}, which lies on the stability boundary, so no stabilizing gain ` +
        'is optimal. Weight a state that shows it, or give a --margin.',
      { role: 'Q', mode },
    );
  }
  const solution = solveRegulator(problem);
  if (!solution) {
    const [stuck] = unreachedModes(problem).filter((z) => growth(z, discrete) >= -1e-8 * frobeniusNorm(problem.A));
    if (!stuck) {
      throw new ConvergenceError(
        'The Riccati equation has no stabilizing solution in double precision: a mode that is not stable is barely ' +
          'reached by the inputs, or lies near the boundary and has almost no weight in Q.',
      );
    }
    const mode = original(stuck);
    const message = `The inputs do not reach the mode ${formatMode(mode)}, so the Riccati equation has no stabilizing solution.`;
    throw new Refusal('uncontrollable-mode', message, { role: 'B', mode });
  }
  const { K, residual, steps } = solution;
  const gain = inputFactor.solveTransposed(fromFunction(K.rows, K.cols, (i, j) => at(K, i, j) / units[j]));
  const note = `The Riccati equation was solved to a relative residual of ${formatNumber(residual, 2)}`;
  return { K: finiteGain(gain), notes: [steps > 0 ? `${note}, after ${counted(steps, 'Newton step')}.` : `${note}.`] };
}

function solveRegulator(problem: Regulator): NewtonResult | null {
  const usable = (result: NewtonResult | null): NewtonResult | null =>
    result && result.residual <= USABLE_RESIDUAL ? result : null;
  const X = schurSolution(problem);
  const direct = X && usable(newtonRefinement(problem, X, gainOf(problem, X)));
  if (direct) return direct;
  // Extreme weights can defeat the Schur method. Newton's method converges from any stabilizing gain, such as that of
  // weights in proportion to the plant.
  const n = problem.A.rows;
  const boost = (frobeniusNorm(problem.A) || 1) / (frobeniusNorm(problem.B) || 1);
  const mild = { ...problem, B: scale(problem.B, boost), Q: scale(identity(n), 1 / n) };
  const mildX = schurSolution(mild);
  return mildX && usable(newtonRefinement(problem, zeros(n, n), scale(gainOf(mild, mildX), boost)));
}

/** The part of A that the columns of B do not reach, judged in the units that balance A. */
function unreachedPart(A: Dense, B: Dense): Dense {
  const n = A.rows;
  const { A: even, scale: units } = balance(A);
  const inputs = fromFunction(n, B.cols, (i, j) => at(B, i, j) / units[i]);
  for (let j = 0; j < B.cols; j++) rescale(column(inputs, j), 1 / (vectorNorm(column(inputs, j)) || 1));
  const rounding = 100 * n * EPSILON;
  const { dimension, Z } = staircase(even, inputs, {
    toleranceA: rounding * frobeniusNorm(even),
    toleranceB: rounding,
  });
  const rest = block(Z, 0, dimension, n, n - dimension);
  return transposeMultiply(rest, multiply(even, rest));
}

const unreachedModes = ({ A, B }: Pair): Complex[] => eigenvalues(unreachedPart(A, B));

/** A mode within rounding of the boundary that Q does not see. The Schur method would put it on one side or the other. */
function unweightedBoundaryMode({ A, Q, discrete }: Regulator): Complex | undefined {
  const n = A.rows;
  const shrunk = copy(Q);
  for (let i = 0; i < n; i++) column(shrunk, i)[i] *= 1 - 1e-10;
  if (cholesky(shrunk)) return undefined;
  const unseen = unreachedPart(transpose(A), Q);
  const rounding = 100 * EPSILON * frobeniusNorm(A);
  // Rounding scatters a defective mode far more than it changes the singular value at the nearest boundary point.
  return eigenvalues(unseen)
    .sort((a, b) => Math.abs(growth(a, discrete)) - Math.abs(growth(b, discrete)))
    .slice(0, 6)
    .filter((z) => !discrete || modulus(z) > 0)
    .map((z) => (discrete ? complex(z.re / modulus(z), z.im / modulus(z)) : complex(0, z.im)))
    .find((z) => pencilSingularValue(unseen, zeros(unseen.rows, 0), z) <= rounding);
}
