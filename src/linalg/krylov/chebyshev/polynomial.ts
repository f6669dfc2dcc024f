import type { Complex } from '../../complex';
import type { BlockOperator } from './block-operator';
import type { Vectors } from './vectors';

/** The ends of the interval of a family of Chebyshev polynomials, which are the foci of the ellipses that they grow on. */
export interface Foci {
  left: number;
  right: number;
}

/**
 * (uᵈ + vᵈ) / (2 exp(d·level)) for the degree d, where u and v are z ± √(z² − e²), z is measured from the middle of the
 * foci, and e is half their distance. That is the Chebyshev polynomial, scaled to about ½ on the ellipse of that level.
 */
export interface Polynomial {
  foci: Foci;
  level: number;
  degree: number;
}

/** log |u|: the logarithm of the sum of the half axes of the ellipse through z, or its least value within `radius` of z. */
export function levelOf({ left, right }: Foci, { re, im }: Complex, radius = 0): number {
  const e = (right - left) / 2;
  const a = Math.max(e, (Math.hypot(re - left, im) + Math.hypot(re - right, im)) / 2 - radius);
  return Math.log(a + Math.sqrt(a - e) * Math.sqrt(a + e));
}

export const highestLevel = (foci: Foci, points: readonly Complex[]): number =>
  Math.max(...points.map((z) => levelOf(foci, z)));

export const lowestLevel = (foci: Foci, points: readonly Complex[]): number =>
  Math.min(...points.map((z) => levelOf(foci, z)));

/** A lower bound on log |p| over a disc. */
export function leastLogarithm({ foci, level, degree }: Polynomial, centre: Complex, radius: number): number {
  const ofU = levelOf(foci, centre, radius);
  const ofV = 2 * Math.log((foci.right - foci.left) / 2) - ofU;
  return ofV < ofU ? degree * (ofU - level) + Math.log(-Math.expm1(degree * (ofV - ofU)) / 2) : -Infinity;
}

/** How far each focus is tried inside its end of the damped points, as a share of their width. */
const INSETS = [0, ...Array.from({ length: 45 }, (_, k) => 2 ** (-1 - k / 2))];

/** The foci whose polynomials grow fastest at all of the `amplified` points against all of the `damped` ones. */
export function bestFoci(damped: readonly Complex[], amplified: readonly Complex[]): Foci {
  const [left, right] = [Math.min, Math.max].map((end) => end(...damped.map(({ re }) => re)));
  let best = { foci: { left, right }, rate: -Infinity };
  if (damped.every(({ im }) => im === 0)) return best.foci;
  for (const fromLeft of INSETS) {
    for (const fromRight of INSETS) {
      const foci = { left: left + fromLeft * (right - left), right: right - fromRight * (right - left) };
      const rate = lowestLevel(foci, amplified) - highestLevel(foci, damped);
      if (foci.left < foci.right && rate > best.rate) best = { foci, rate };
    }
  }
  return best.foci;
}

/** The three-term recurrence of those polynomials on a block, kept out of the span of some locked vectors. */
export class Recurrence {
  degree = 0;

  /** `current` is the block to start from, and `previous` is overwritten. The two trade places at each step. */
  constructor(
    private readonly operator: BlockOperator,
    private readonly family: Omit<Polynomial, 'degree'>,
    public current: Vectors,
    public previous: Vectors,
  ) {}

  step(): void {
    const { left, right } = this.family.foci;
    const scale = Math.exp(-this.family.level);
    const [alpha, gamma] = this.degree++ === 0 ? [scale, 0] : [2 * scale, -(((scale * (right - left)) / 2) ** 2)];
    this.operator.update(alpha, this.current, (-alpha * (left + right)) / 2, gamma, this.previous);
    [this.current, this.previous] = [this.previous, this.current];
  }

  /** The locked modes grow fastest of all. What is left of them must go before it costs the others their digits. */
  deflate(locked: Vectors): void {
    this.current.deflate(locked);
    this.previous.deflate(locked);
  }
}
