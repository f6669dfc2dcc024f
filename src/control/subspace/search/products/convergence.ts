import type { SchurValue } from '../../../../linalg/krylov/chebyshev/subspace-iteration';

/** Residuals in roundings of the fastest rate: the aim, and what will do once filters no longer halve them. */
const CONVERGED = { aim: 16, floor: 1e3 };
/** The logarithm of the gain that filters may promise in vain before a residual counts as made of rounding. */
const FRUITLESS_GAIN = 3.5;
/** The same before a goal counts as held back by modes that the ellipse has missed. */
const LAGGING_GAIN = 8;

export interface Judgement {
  /** So many of the first goals have converged. */
  converged: number;
  /** The largest residual over its tolerance. Infinite without goals. */
  excess: number;
  /** The logarithm of what a degree is expected to gain. */
  rate: number;
}

/** Follows the residuals of a block's goals from one filter to the next. */
export class Convergence {
  /** The logarithm of what each degree of the last filter has gained, or 0 if that is not known. */
  observedRate = 0;
  private last = { count: 0, worst: Infinity };
  private best = Infinity;
  private degree = 0;
  private promised = 0;

  constructor(private readonly rounding: number) {}

  get floor(): number {
    return CONVERGED.floor * this.rounding;
  }

  get isLagging(): boolean {
    return this.promised > LAGGING_GAIN;
  }

  noteFilter(degree: number, rate: number): void {
    this.degree = degree;
    this.promised += degree * Math.max(0, rate);
  }

  /** How many have converged from the first on. */
  countConverged(ritz: readonly SchurValue[], tolerance = CONVERGED.aim * this.rounding): number {
    const open = ritz.findIndex(({ residual }) => !(residual <= tolerance));
    return open < 0 ? ritz.length : open;
  }

  judge(goals: readonly SchurValue[], promisedRate: number): Judgement {
    const worst = Math.max(0, ...goals.map(({ residual }) => residual));
    const isSame = goals.length > 0 && goals.length === this.last.count;
    // An ellipse holds the last modes of the block too, which slow nothing down, so the true rate can be better.
    this.observedRate = isSame && this.degree > 0 ? Math.log(this.last.worst / worst) / this.degree : 0;
    if (!isSame || worst < this.best / 2) [this.best, this.promised] = [worst, 0];
    [this.last, this.degree] = [{ count: goals.length, worst }, 0];

    const tolerance = this.promised > FRUITLESS_GAIN ? this.floor : CONVERGED.aim * this.rounding;
    return {
      converged: this.countConverged(goals, tolerance),
      excess: goals.length > 0 ? worst / tolerance : Infinity,
      rate: Math.max(promisedRate, this.observedRate),
    };
  }
}
