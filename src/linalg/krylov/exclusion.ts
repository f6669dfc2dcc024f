import { type Complex, complex, minus, modulus } from '../complex';
import { EPSILON } from '../dense/matrix';
import type { Transform } from './operator';

/** The chance that a start vector is so nearly blind to one given mode that a run wrongly excludes it. */
export const MISS_CHANCE = 1e-6;

/** Rounding in the operator moves its eigenvalues by about this much of its norm. */
const BLUR = 16 * EPSILON;

/** The polynomial p with v = p(Op) v₀, for unit vectors v and v₀. Its variable is θ / unit. */
export interface ArnoldiPolynomial {
  roots: readonly Complex[];
  /** The leading coefficient is exp(−logNorms). */
  logNorms: number;
  unit: number;
  norm: number;
  dimension: number;
}

/** What shows a part of the plane to be empty, but for the modes that were locked before. */
export interface Excluding {
  transform: Transform;
  /** Positive where a disc holds no mode. */
  margin(centre: Complex, radius: number): number;
}

/**
 * The part of the plane that one Krylov run shows to be empty. If θ is an eigenvalue with unit left eigenvector w,
 * then |p(θ)|·|wᴴv₀| = |wᴴv| ≤ 1. A random v₀ has |wᴴv₀| > δ/√n except with a chance of about δ, so no eigenvalue lies
 * where |p| > √n/δ. This needs no Ritz value to have converged, and holds however far from normal the operator is.
 */
export class Exclusion implements Excluding {
  private readonly re: Float64Array;
  private readonly im: Float64Array;
  private readonly unit: number;
  private readonly blur: number;
  private readonly level: number;

  constructor(
    readonly transform: Transform,
    { roots, logNorms, unit, norm, dimension }: ArnoldiPolynomial,
  ) {
    this.re = Float64Array.from(roots, ({ re }) => re - transform.offset / unit);
    this.im = Float64Array.from(roots, ({ im }) => im);
    this.unit = unit;
    this.blur = (BLUR * norm) / unit;
    this.level = logNorms + Math.log(Math.sqrt(dimension) / MISS_CHANCE);
  }

  /** A lower bound on log(|p|·δ/√n) over a disc of the λ plane. Where it is positive, the disc holds no mode. */
  margin(centre: Complex, radius: number): number {
    const { pole, weight } = this.transform;
    if (!pole) return this.marginOfImage(centre, radius);
    const gap = minus(centre, pole);
    const length = modulus(gap);
    if (length === radius) return radius === 0 ? Infinity : -Infinity;
    // The image of a disc about the pole is the outside of a circle, which a negative radius stands for.
    const factor = weight / (length - radius) / (length + radius);
    const imageRadius = Math.sign(length - radius) * radius * Math.abs(factor);
    return this.marginOfImage(complex(factor * gap.re, -factor * gap.im), imageRadius);
  }

  /** The same for all points at least `radius` from the pole, infinity included. */
  marginBeyond(radius: number): number {
    return this.marginOfImage(complex(0), Math.abs(this.transform.weight) / radius);
  }

  private marginOfImage(centre: Complex, radius: number): number {
    const { re, im, unit, blur } = this;
    const x = centre.re / unit;
    const y = centre.im / unit;
    const reach = radius / unit;
    let sum = -this.level;
    let product = 1;
    for (let i = 0; i < re.length; i++) {
      const away = Math.sqrt((x - re[i]) ** 2 + (y - im[i]) ** 2);
      const nearest = (reach < 0 ? -reach - away : away - reach) - blur;
      if (!(nearest > 0)) return -Infinity;
      product *= nearest;
      if (product > 1e-100 && product < 1e100) continue;
      sum += Math.log(product);
      product = 1;
    }
    return sum + Math.log(product);
  }
}
