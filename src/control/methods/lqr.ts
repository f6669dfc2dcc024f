import { Refusal } from '../../contract/findings';
import { counted, formatMode, formatNumber } from '../../contract/format';
import { factorLu } from '../../linalg/dense/lu';
import { at, type Dense, frobeniusNorm, fromFunction, identity, scale, transpose } from '../../linalg/dense/matrix';
import { ConvergenceError, SingularError } from '../../linalg/errors';
import { withMargin, withoutMargin } from './margin';
import { finiteGain, type MethodResult, type Pair } from './problem';
import {
  balanced,
  costOf,
  gainOf,
  newtonRefinement,
  type NewtonResult,
  type Regulator,
  schurSolution,
} from './riccati';
import { unreachedUnstableMode, unweightedBoundaryMode } from './riccati-obstacles';
import { checkedStateWeight, inputWeightFactor } from './weights';

export interface LqrOptions {
  Q: Dense;
  R: Dense;
  margin: number;
}

/** The stabilizing gain that minimizes the integral, or sum, of xᵀQx + uᵀRu for the plant shifted by the margin. */
export function lqrGain(pair: Pair, { Q, R, margin }: LqrOptions): MethodResult {
  const { A, B, discrete } = withMargin(pair, margin);
  const weight = checkedStateWeight(Q, A.rows);
  const inputFactor = factorLu(inputWeightFactor(R, B.cols));
  const { problem, units } = balanced({ A, B: transpose(inputFactor.solve(transpose(B))), Q: weight, discrete });

  const unweighted = unweightedBoundaryMode(problem);
  if (unweighted) {
    const mode = withoutMargin(unweighted, discrete, margin);
    throw new Refusal(
      'invalid-option',
      `Q puts no weight on the mode ${formatMode(mode)}, which lies on the stability boundary, so no stabilizing gain ` +
        'is optimal. Weight a state that shows it, or give a --margin.',
      { role: 'Q', mode },
    );
  }
  const solution = solveRegulator(problem);
  if (!solution) {
    const stuck = unreachedUnstableMode(problem);
    if (!stuck) {
      throw new ConvergenceError(
        'No stabilizing solution of the Riccati equation was found in double precision. A mode that is not stable is ' +
          'barely reached or barely weighted, or Q and R are too far apart in size.',
      );
    }
    const mode = withoutMargin(stuck, discrete, margin);
    const message = `The inputs do not reach the mode ${formatMode(mode)}, so the Riccati equation has no stabilizing solution.`;
    throw new Refusal('uncontrollable-mode', message, { role: 'B', mode });
  }
  const { K, residual, steps } = solution;
  const gain = inputFactor.solveTransposed(fromFunction(K.rows, K.cols, (i, j) => at(K, i, j) / units[j]));
  const note = `The Riccati equation was solved to a relative residual of ${formatNumber(residual, 2)}`;
  return { K: finiteGain(gain), notes: [steps > 0 ? `${note}, after ${counted(steps, 'Newton step')}.` : `${note}.`] };
}

function solveRegulator(problem: Regulator): NewtonResult | null {
  for (const start of [schurSolution, costOfMildGain]) {
    try {
      const X = start(problem);
      const solution = X && newtonRefinement(problem, X);
      if (solution) return solution;
    } catch (error) {
      // Modes too near the boundary to be told apart end one route, and the caller says so if both end.
      if (!(error instanceof SingularError || error instanceof ConvergenceError)) throw error;
    }
  }
  return null;
}

/**
 * Extreme weights can defeat the Schur method. Newton's method converges from the cost of any stabilizing gain, such as
 * that of weights in proportion to the plant.
 */
function costOfMildGain(problem: Regulator): Dense | null {
  const n = problem.A.rows;
  const boost = (frobeniusNorm(problem.A) || 1) / (frobeniusNorm(problem.B) || 1);
  const mild = { ...problem, B: scale(problem.B, boost), Q: scale(identity(n), 1 / n) };
  const X = schurSolution(mild);
  return X && costOf(problem, scale(gainOf(mild, X), boost));
}
