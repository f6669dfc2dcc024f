import { absolute, apply, applyTransposed } from '../../linalg/any-matrix';
import { complex, type Complex, conjugate, distance, modulus, over, plus, times } from '../../linalg/complex';
import { at, column, type ComplexDense, type Dense, EPSILON, pickColumns, zeros } from '../../linalg/dense/matrix';
import { accurateTransposeProduct } from '../../linalg/exact/compensated';
import { type AnyMatrix, countNonzeros, isSparse } from '../../linalg/sparse/matrix';
import { dot } from '../../linalg/vector';
import { growth, pace } from '../common/stability';
import type { DrivenPlant } from '../plant/driven-plant';

/** Each entry of a plant may be off by this much of itself, all in the worst direction. */
export const ENTRY_ROUNDING = 4 * EPSILON;
/** First-order perturbation theory holds while a bound is this many times smaller than the gap to the next mode. */
export const SEPARATION = 4;
/** A value that may be off by more than this share is refined even where nothing depends on it. */
const SHARP = 1e-9;
/** Copies whose bounds are below this share of their speed are not defective to any degree that matters. */
const SEMISIMPLE = 0.05;
/** The entries that refinement may visit in all, which is about a second's work. */
const REFINEMENT_WORK = 2e8;
/** So many of the slowest modes have what their correction leaves measured, at the cost of a solve each. */
const MEASURED = 12;

/** Left and right eigenvectors in the user's coordinates. A pair has its real and imaginary parts in its two columns. */
export interface Eigenvectors {
  values: readonly Complex[];
  left: Dense;
  right: Dense;
}

/** (A − σE)⁻¹ F on the plant as given, for some σ within the `gap` beside the slowest mode. Null if that cannot be afforded. */
export type SlowSolve = (F: ComplexDense, gap: number) => ComplexDense | null;

export interface ModeBound {
  value: Complex;
  /** How far the value may be from a mode of the plant, or of one that differs by the rounding of its entries. */
  radius: number;
  /** The same across the stability boundary alone. Rounding a stiffness moves a lightly damped mode along it. */
  growthRadius: number;
  /** The part of those that is error of the computation. */
  error: number;
  /** Whether the mode is far enough from all others for `radius` to hold. */
  isSimple: boolean;
}

interface Vector {
  re: Float64Array;
  im?: Float64Array;
}

const vectorAt = (M: Dense, k: number, isPair: boolean): Vector => ({
  re: column(M, k),
  im: isPair ? column(M, k + 1) : undefined,
});

const inner = (a: Vector, b: Vector): Complex =>
  a.im && b.im
    ? complex(dot(a.re, b.re) - dot(a.im, b.im), dot(a.re, b.im) + dot(a.im, b.re))
    : complex(dot(a.re, b.re));

function writeModuli(target: Float64Array, { re, im }: Vector): Float64Array {
  for (let i = 0; i < re.length; i++) {
    const a = Math.abs(re[i]);
    const b = im ? Math.abs(im[i]) : 0;
    // The squares of entries in extreme units would overflow.
    const ratio = a > b ? b / a : b && a / b;
    target[i] = Math.max(a, b) * Math.sqrt(1 + ratio * ratio);
  }
  return target;
}

/** Overwrites Aᵀy with Aᵀy − λEᵀy. */
function toResidual(image: Vector, mass: Vector, { re, im }: Complex): Vector {
  for (let i = 0; i < image.re.length; i++) {
    image.re[i] -= re * mass.re[i] - (mass.im ? im * mass.im[i] : 0);
    if (image.im && mass.im) image.im[i] -= re * mass.im[i] + im * mass.re[i];
  }
  return image;
}

/** Σ |Re(factor · yᵢ mᵢⱼ xⱼ)|: what real changes of the entries can do in one direction of the plane. */
function directedSum(M: AnyMatrix | undefined, y: Vector, x: Vector, factor: Complex): number {
  const n = x.re.length;
  let sum = 0;
  for (let j = 0; j < n; j++) {
    const { re, im } = times(factor, complex(x.re[j], x.im?.[j]));
    const term = (i: number): number => Math.abs(y.re[i] * re - (y.im ? y.im[i] * im : 0));
    if (!M) sum += term(j);
    else if (isSparse(M))
      for (let k = M.colStart[j]; k < M.colStart[j + 1]; k++) sum += term(M.rowIndex[k]) * Math.abs(M.values[k]);
    else for (let i = 0; i < n; i++) sum += term(i) * Math.abs(at(M, i, j));
  }
  return sum;
}

/** The distance to the nearest of the others that is further away than `beyond`. */
function gapTo(others: readonly Complex[], k: number, beyond: number): number {
  let gap = Infinity;
  for (let j = 0; j < others.length; j++) {
    if (j === k || Math.abs(others[j].re - others[k].re) >= gap) continue;
    const away = distance(others[j], others[k]);
    if (away >= beyond) gap = Math.min(gap, away);
  }
  return gap;
}

interface FirstOrder {
  k: number;
  /** yᵀEx */
  overlap: Complex;
  /** |r|ᵀ|x| and ε|y|ᵀ(|A| + |λ||E|)|x|, each over the overlap. */
  ofResidual: number;
  ofEntries: number;
}

function firstOrderBounds({ A, E }: DrivenPlant, { values, left, right }: Eigenvectors): FirstOrder[] {
  const upper = [...values.keys()].filter((k) => values[k].im >= 0);
  const [images, masses] = [applyTransposed(A, left), applyTransposed(E, left)];
  const sizesOfX = zeros(right.rows, upper.length);
  upper.forEach((k, j) => writeModuli(column(sizesOfX, j), vectorAt(right, k, values[k].im > 0)));
  const [throughA, throughE] = [apply(absolute(A), sizesOfX), E && apply(absolute(E), sizesOfX)];
  const scratch = new Float64Array(left.rows);
  return upper.map((k, j) => {
    const [y, x, image, mass] = [left, right, images, masses].map((M) => vectorAt(M, k, values[k].im > 0));
    const overlap = inner(mass, x);
    const residual = dot(writeModuli(scratch, toResidual(image, mass, values[k])), column(sizesOfX, j));
    writeModuli(scratch, y);
    const entries =
      dot(scratch, column(throughA, j)) + modulus(values[k]) * dot(scratch, column(throughE ?? sizesOfX, j));
    return {
      k,
      overlap,
      ofResidual: residual / modulus(overlap),
      ofEntries: (ENTRY_ROUNDING * entries) / modulus(overlap),
    };
  });
}

/** The two-sided Rayleigh quotient's correction rᵀx / yᵀEx, from residuals of 32 digits. */
function corrections(
  { A, E }: DrivenPlant,
  { values, left, right }: Eigenvectors,
  modes: readonly FirstOrder[],
): Complex[] {
  if (modes.length === 0) return [];
  const Y = pickColumns(
    left,
    modes.flatMap(({ k }) => (values[k].im > 0 ? [k, k + 1] : [k])),
  );
  const [images, masses] = [A, E].map((M) => (M ? accurateTransposeProduct(M, Y).high : Y));
  let position = 0;
  return modes.map(({ k, overlap }) => {
    const isPair = values[k].im > 0;
    const residual = toResidual(vectorAt(images, position, isPair), vectorAt(masses, position, isPair), values[k]);
    position += isPair ? 2 : 1;
    return over(inner(residual, vectorAt(right, k, isPair)), overlap);
  });
}

/**
 * What the Rayleigh quotient leaves: rᵀ(A − σE)⁻¹s / yᵀEx, for the left and right residuals r and s. An error of the
 * vectors along far faster modes counts by the speed of those, so it can be as large as the correction itself.
 */
function secondOrderError(
  { A, E }: DrivenPlant,
  { values, left, right }: Eigenvectors,
  { k, overlap }: FirstOrder,
  solve: (F: ComplexDense) => ComplexDense | null,
): number {
  const isPair = values[k].im > 0;
  const residualOf = (vectors: Dense, product: typeof apply): Vector => {
    const [image, mass] = [A, E].map((M) => product(M, pickColumns(vectors, isPair ? [k, k + 1] : [k])));
    return toResidual(vectorAt(image, 0, isPair), vectorAt(mass, 0, isPair), values[k]);
  };
  const [r, s] = [residualOf(left, applyTransposed), residualOf(right, apply)];
  const asColumn = (data: Float64Array = new Float64Array(A.rows)): Dense => ({ rows: A.rows, cols: 1, data });
  const z = solve({ re: asColumn(s.re), im: asColumn(s.im) });
  if (!z) return Infinity;
  return modulus(over(inner({ re: r.re, im: asColumn(r.im).data }, { re: z.re.data, im: z.im.data }), overlap));
}

/**
 * Bounds each mode by its own componentwise residual on the plant as given, weighed by its left and right vectors.
 * Where that leaves its stability or its digits in doubt, the value is refined. `moved` says how far each has been
 * corrected already, and `bystanders` are the other known modes.
 */
export function boundModes(
  plant: DrivenPlant,
  vectors: Eigenvectors,
  bystanders: readonly Complex[],
  moved: readonly number[],
  solve: SlowSolve,
): ModeBound[] {
  const { values, left, right } = vectors;
  const { A, E, discrete } = plant;
  const known = [...values, ...bystanders];
  const bounds: ModeBound[] = [];
  const record = (k: number, bound: ModeBound): void => {
    bounds[k] = bound;
    if (values[k].im > 0) bounds[k + 1] = { ...bound, value: conjugate(bound.value) };
  };
  const doubtful = firstOrderBounds(plant, vectors).filter(({ k, ofResidual, ofEntries }) => {
    const radius = ofResidual + ofEntries >= 0 ? ofResidual + ofEntries : Infinity;
    const isSimple = SEPARATION * radius < gapTo(known, k, 0);
    const speed = pace(values[k], discrete);
    const applies = isSimple || radius < SEMISIMPLE * speed;
    record(k, { value: values[k], radius, growthRadius: applies ? radius : Infinity, error: radius, isSimple });
    return applies && (radius >= Math.abs(growth(values[k], discrete)) || ofResidual > SHARP * speed);
  });

  const closeness = ({ k }: FirstOrder): number => Math.abs(growth(values[k], discrete)) / bounds[k].radius || 0;
  const afforded = Math.max(2, REFINEMENT_WORK / (countNonzeros(A) + (E ? countNonzeros(E) : 0) + A.rows));
  const refined = doubtful.sort((a, b) => closeness(a) - closeness(b)).slice(0, afforded);
  const speeds = refined.map(({ k }) => pace(values[k], discrete)).sort((a, b) => a - b);
  const fastestMeasured = speeds[Math.min(MEASURED, speeds.length) - 1];
  const slowestGap = Math.min(
    ...refined.map(({ k }) => (pace(values[k], discrete) > speeds[0] ? Infinity : gapTo(known, k, bounds[k].radius))),
  );
  corrections(plant, vectors, refined).forEach((correction, j) => {
    const { k, overlap, ofEntries } = refined[j];
    const { radius, isSimple } = bounds[k];
    const value = isSimple ? plus(values[k], correction) : values[k];
    // What a correction leaves is of second order. Among copies it is no correction, but the size of one.
    const gap = gapTo(known, k, isSimple ? 0 : SEPARATION * radius);
    const [change, speed] = [modulus(correction) + moved[k], pace(values[k], discrete)];
    let remainder = change * Math.min(1, (SEPARATION * radius) / gap);
    if (isSimple && speed <= fastestMeasured && change > Math.max(ofEntries, SHARP * speed)) {
      const measured = 2 * secondOrderError(plant, vectors, refined[j], (F) => solve(F, slowestGap));
      remainder = Math.max(remainder, measured < radius + change ? measured : radius + change);
    }
    const error = remainder + (isSimple ? 0 : SEPARATION * modulus(correction)) + ENTRY_ROUNDING * modulus(value);
    let across = ofEntries;
    if (value.im > 0 && error + ofEntries >= Math.abs(growth(value, discrete))) {
      const [y, x] = [left, right].map((M) => vectorAt(M, k, true));
      const outward = over(discrete ? over(complex(modulus(value)), value) : complex(1), overlap);
      across = ENTRY_ROUNDING * (directedSum(A, y, x, outward) + directedSum(E, y, x, times(outward, value)));
    }
    record(k, { value, radius: error + ofEntries, growthRadius: error + across, error, isSimple });
  });
  return bounds;
}
