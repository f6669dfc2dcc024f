import type { Complex } from '../../complex';
import { EPSILON } from '../../dense/matrix';
import { type Excluding, MISS_CHANCE } from '../exclusion';
import { UNTRANSFORMED } from '../operator';
import { leastLogarithm, type Polynomial } from './polynomial';

/** A mode that fell this far behind the rest of the block may have been rounded out of it. */
const LOST = Math.log(1e4 * EPSILON);

/** One factor of a filter p, and log ‖p(Op) V₀‖₂ once it has been applied. */
export interface Stage {
  polynomial: Polynomial;
  logNorm: number;
}

/**
 * The part of the plane that filtering a random block V₀ shows to be empty. An eigenvalue λ with unit left eigenvector w
 * has |p(λ)|·‖wᴴV₀‖ ≤ ‖p(Op) V₀‖₂. The real or the imaginary part of w has a length of 1/√2 or more, so its product with a
 * vector that is uniform in the unit cube has a density of 2 at most (Ball's bound on the sections of a cube). All `width`
 * products are therefore below t with a chance of (4t)^width at most. The operator need not be normal.
 */
export class BlockExclusion implements Excluding {
  readonly transform = UNTRANSFORMED;
  private readonly logOverlap: number;

  /** Rounding moves the operator's eigenvalues by `blur`. */
  constructor(
    private readonly stages: readonly Stage[],
    width: number,
    private readonly blur: number,
  ) {
    this.logOverlap = Math.log(MISS_CHANCE) / width - Math.log(4);
  }

  margin(centre: Complex, radius: number): number {
    let [sum, margin] = [this.logOverlap, -Infinity];
    for (const { polynomial, logNorm } of this.stages) {
      sum += leastLogarithm(polynomial, centre, radius + this.blur);
      if (!(sum - logNorm > LOST)) break;
      margin = Math.max(margin, sum - logNorm);
    }
    return margin;
  }
}
