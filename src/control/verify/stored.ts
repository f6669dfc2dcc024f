import { formatNumber } from '../../contract/format';
import { absoluteDense } from '../../linalg/any-matrix';
import { type Complex, distance } from '../../linalg/complex';
import { add, block, type Dense, frobeniusNorm, fromRows } from '../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../linalg/dense/product';
import { eigenvalues } from '../../linalg/dense/schur';
import { ConvergenceError } from '../../linalg/errors';
import { alignedWith } from '../../linalg/matching';
import type { Subspace } from '../common/subspace';
import type { StandIn } from '../plant/stored-plant';
import { gapToKeptModes, UNCONFIRMED } from './projected';
import type { Verifier } from './verifier';
import { sampledPoles } from './whole';

/** Of ‖A‖ + ‖BK‖. The ranks lock no vector with a residual above a tenth of this. */
const CONFIRMED = 1e-9;

/**
 * The moved poles of a loop that stays on the ranks. They lift the gain and project A − BK on the plant as given. What
 * the bases leave changes the small matrix by the product of the two residuals, over the distance to the kept modes.
 */
export function storedVerifier(standIn: StandIn, norm: number, subspace: Subspace, kept: readonly Complex[]): Verifier {
  const [Y, X] = [subspace.Y, subspace.X].map((M) => absoluteDense(block(M, 0, 0, standIn.entries.rows, M.cols)));
  const entriesOfPlant = transposeMultiply(Y, multiply(standIn.entries, X));
  return {
    kind: 'projected',
    poles(K: Dense) {
      const { loop, residuals, feedbackNorm, coupling, entries } = standIn.closeLoop(K, subspace);
      const residual = Math.max(...residuals) / (norm + feedbackNorm);
      if (!(residual <= CONFIRMED))
        throw new ConvergenceError(
          `${UNCONFIRMED}: their residual on the plant is ${formatNumber(residual, 2)} of its norm.`,
        );
      const F = fromRows(loop);
      const { values, uncertainties } = sampledPoles(F, add(entriesOfPlant, fromRows(entries)), eigenvalues);
      const C = fromRows(coupling);
      // A pole that meets a kept mode moves by the square root of the coupling, and no further.
      const gap = Math.max(gapToKeptModes(values, kept), Math.sqrt(frobeniusNorm(C)));
      const corrected = eigenvalues(add(F, C, 1 / gap));
      const moves = alignedWith(values, corrected).map((z, k) => distance(z, values[k]));
      return { values, uncertainties: moves.map((move, k) => move + uncertainties[k]), drift: Math.max(...moves) };
    },
  };
}
