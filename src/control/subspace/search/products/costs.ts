import type { Complex } from '../../../../linalg/complex';
import { rowSums } from '../../../../linalg/scaling/units';
import type { SearchPencil } from '../../../../linalg/krylov/scaling';
import { type LevelStructure, levelStructure } from '../../../../linalg/sparse/ordering/level-structure';
import { once } from '../../../common/once';
import type { SearchHistory } from '../history';
import type { SearchRule } from '../wanted';

/** Tests lower these so that small plants take the path of large ones. */
export const costTuning = {
  /** Work, about three seconds' worth, below which factors are kept for what they prove, whatever products would cost. */
  cheapFactors: 1e11,
  /** Products are chosen only if they promise to be so many times cheaper. */
  advantage: 2,
  /** Up to this size an ordering takes about a tenth of a second, and is not worth guessing at. */
  orderedStates: 30_000,
};

/** Factorizations and solves in a typical search. Without symmetry there are more shifts, and some are complex. */
const SEARCH = { symmetric: { factors: 2, solves: 60 }, general: { factors: 8, solves: 200 } };
/** Measured against the operations of a front: the time of one byte of a solve, and of one operation of a product. */
const SLOWNESS = { solve: 1.5, product: 2 };
/** Operations of a symmetric factorization for each cubed state of a middle level: 5 to 6 on cubes, 0.005 with hubs. */
const PER_CUBE = { mesh: 5, network: 0.003 };
/** The natural logarithm of the gain that the filters of a search need in all: to converge, to exclude, and to verify. */
const TOTAL_GAIN = 55;
/** The gap behind a few slow modes of a diffusion is about this times its rate, over the square of the graph's depth. */
const GAP = 33;
/** Steps of a solve with a mass matrix, between those of tetrahedra and of hexahedra, until it has been measured. */
const TYPICAL_MASS_STEPS = 60;
const TYPICAL_MODES = 4;
/** A point of `near` counts as being at the edge of the spectrum within so many gaps of the stability boundary. */
const EDGE_GAPS = 4;

/** The work of one product with a block, in the units of a factorization's operations. */
export function stepWork({ A, E }: SearchPencil, width: number, massSteps: number): number {
  const operations = (entries: number): number => 2 * entries + 6 * A.rows;
  return SLOWNESS.product * width * (operations(A.values.length) + (E ? massSteps * operations(E.values.length) : 0));
}

/** What a search would cost with factors and with products. All figures come from the entries, never from a clock. */
export class Costs {
  private readonly levels = once((): LevelStructure => levelStructure(this.history.pencil.A));

  /** A guess at the distance from the slowest modes to the next few, with E taken for the identity. */
  private readonly gap = once((): number => {
    const rates = rowSums(this.history.pencil.A);
    const typical = rates.reduce((sum, rate) => sum + rate, 0) / rates.length;
    return typical / (1 + this.levels().depth ** 2 / GAP);
  });

  constructor(private readonly history: SearchHistory) {}

  /** It takes an ordering. Infinite if the factors do not fit. */
  factorWork(): number {
    const { factorizer } = this.history;
    return this.history.factorsFit(false) ? this.searchWork(factorizer.cost(false)) : Infinity;
  }

  /** The same without an ordering, and on the low side. */
  roughFactorWork(): number {
    const { A, isSymmetric } = this.history.pencil;
    const { depth, separatorCubes } = this.levels();
    const flops = separatorCubes * PER_CUBE[depth ** 3 >= A.rows ? 'mesh' : 'network'] * (isSymmetric ? 1 : 2);
    return this.searchWork({ flops, bytes: 0 });
  }

  /** By the rate at which Chebyshev polynomials grow at the end of an ellipse around the spectrum. */
  productSteps(): number {
    const { norm, box } = this.history.pencil;
    const [a, b] = [norm / 2, (box?.top ?? 0) / 2];
    return (TOTAL_GAIN * a) / (Math.sqrt(b * b + 2 * a * this.gap()) - b);
  }

  /** Infinite for a rule that wants modes inside the spectrum, which no polynomial brings out. */
  productWork(rule: SearchRule, discrete: boolean, massSteps = TYPICAL_MASS_STEPS): number {
    const { pencil } = this.history;
    const depthOf = (z: Complex): number => (discrete ? 1 - Math.hypot(z.re, z.im) : -z.re) / this.gap();
    if (rule.kind === 'near' && rule.points.some((z) => depthOf(z) > EDGE_GAPS)) return Infinity;
    if (rule.kind === 'damping' && (discrete || !pencil.isSymmetric)) return Infinity;
    // A block twice as wide reaches modes that are 2^⅔ times as fast, so it takes 2^⅓ times fewer steps.
    const modes = Math.max(TYPICAL_MODES, rule.kind === 'rightmost' ? rule.count : 0);
    const steps = this.productSteps() * Math.cbrt(TYPICAL_MODES / modes);
    return steps * stepWork(pencil, 2 * modes, massSteps);
  }

  /** The work of factors, if products are the better buy. The plant is ordered only where that is cheap or in doubt. */
  workToBeat(productWork: () => number): number | null {
    const { cheapFactors, advantage, orderedStates } = costTuning;
    const isDear = (work: number): boolean => work > cheapFactors && work > advantage * productWork();
    const { pencil, factorizer } = this.history;
    const rough = pencil.A.rows > orderedStates && !factorizer.isOrdered ? this.roughFactorWork() : 0;
    if (isDear(rough)) return rough;
    const exact = this.factorWork();
    return isDear(exact) ? exact : null;
  }

  private searchWork({ flops, bytes }: { flops: number; bytes: number }): number {
    const { factors, solves } = SEARCH[this.history.pencil.isSymmetric ? 'symmetric' : 'general'];
    return factors * flops + SLOWNESS.solve * solves * bytes;
  }
}
