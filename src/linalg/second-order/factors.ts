import type { Complex } from '../complex';
import { column, type ComplexDense, type Dense, vectorNorm, zeros } from '../dense/matrix';
import { writeAccurateProduct } from '../exact/compensated';
import { writeTransposeProduct } from '../sparse/matrix';
import type { Factors, ShiftedFactors, SolveOptions } from '../sparse/pencil';
import type { Planes } from '../sparse/residual';
import { addMultiple } from '../vector';
import { type Elimination, type Part, PLAIN, TRANSPOSED } from './elimination';

/** Each step gains as many digits as the factors have, which may be only one. */
const REFINEMENT_LIMIT = 12;
/** The error that a refined solve may keep. Modes and their vectors are about as accurate. */
const SOLVE_ERROR = 1e-12;

/** Solves are refined where rounding in the factors could move a mode by more than this share of itself. */
const TOLERABLE_ERROR = { usual: 1e-10, rough: 1e-8 };

/** Vectors of one length that every solve uses again: fresh memory costs more than the arithmetic on it. */
class Scratch {
  private readonly vectors: Float64Array[] = [];

  constructor(private readonly length: number) {}

  take(count: number): Planes {
    while (this.vectors.length < count) this.vectors.push(new Float64Array(this.length));
    return this.vectors.slice(0, count);
  }
}

/** Columns are solved so many at a time, which bounds the scratch memory. It is even, to keep complex ones whole. */
const PLANES_AT_ONCE = 8;

const planesOf = (parts: Dense[]): Planes =>
  Array.from({ length: parts.length * parts[0].cols }, (_, k) =>
    column(parts[k % parts.length], Math.floor(k / parts.length)),
  );

const sizeOf = (planes: Planes): number => Math.hypot(...planes.map(vectorNorm));

/** Solves with A − sE through the factors of s²M + sD + K, which has half the size and keeps its symmetry. */
export class SecondOrderFactors implements Factors {
  readonly inertia: Factors['inertia'];
  private readonly scratch: Record<'reduced' | 'residual' | 'correction' | 'single', Scratch>;

  /**
   * On a fine mesh, rounding in the factors moves the slow modes by up to the share `error` of themselves. Where that
   * matters, solves are corrected from residuals of 32 digits. With `transposed`, the factors stand for the transpose of the elimination's pencil.
   */
  constructor(
    private readonly elimination: Elimination,
    private readonly factors: ShiftedFactors,
    readonly shift: Complex,
    private readonly settings: { error: number; transposed: boolean },
  ) {
    const n = elimination.A.rows;
    const beyond = factors.inertia?.negative;
    this.inertia = beyond === undefined ? null : { positive: beyond, negative: n - beyond };
    const reduced = new Scratch(elimination.left.length);
    this.scratch = { reduced, residual: new Scratch(n), correction: new Scratch(n), single: new Scratch(n) };
  }

  solve(B: Dense, options: SolveOptions = {}): Dense {
    if (this.shift.im !== 0) throw new RangeError('A complex shift gives complex solutions: use solveComplex.');
    return this.solvePaired(B, options);
  }

  solveComplex(B: ComplexDense, options: SolveOptions = {}): ComplexDense {
    const [re, im] = this.solveParts([B.re, B.im], options);
    return { re, im };
  }

  solvePaired(B: Dense, options: SolveOptions = {}): Dense {
    return this.solveParts([B], options)[0];
  }

  release(): void {
    this.factors.release();
  }

  private solveParts(B: Dense[], options: SolveOptions): Dense[] {
    const X = B.map(({ rows, cols }) => zeros(rows, cols));
    this.solvePlanes(planesOf(B), planesOf(X), options);
    return X;
  }

  /** The planes are real columns, or the real and the imaginary part of each complex one in turn. */
  private solvePlanes(B: Planes, X: Planes, options: SolveOptions): void {
    const transposed = Boolean(options.transposed) !== this.settings.transposed;
    for (let first = 0; first < B.length; first += PLANES_AT_ONCE) {
      const [b, x] = [B, X].map((planes) => planes.slice(first, first + PLANES_AT_ONCE));
      this.substitute(b, x, transposed);
      if (options.refine || this.settings.error > TOLERABLE_ERROR[options.rough ? 'rough' : 'usual'])
        this.refine(b, x, transposed);
    }
  }

  private refine(B: Planes, X: Planes, transposed: boolean): void {
    const [residual, correction] = [this.scratch.residual.take(B.length), this.scratch.correction.take(B.length)];
    for (let step = 0, previous = 1; step < REFINEMENT_LIMIT; step++) {
      this.writeResidual(B, X, residual, transposed);
      this.substitute(residual, correction, transposed);
      const change = sizeOf(correction) / sizeOf(X);
      // Factors that are too rough to be refined show in the error bounds of the modes.
      if (!(change < previous)) return;
      X.forEach((x, k) => addMultiple(x, 1, correction[k]));
      if (change * (change / previous) <= SOLVE_ERROR) return;
      previous = change;
    }
  }

  private writeResidual(B: Planes, X: Planes, R: Planes, transposed: boolean): void {
    const { A, E } = transposed ? this.elimination : this.elimination.transposed();
    const { re, im } = this.shift;
    const hasSums = !this.elimination.isLumped;
    const [product, rest] = this.scratch.single.take(2);
    R.forEach((r, k) => {
      r.set(B[k]);
      writeAccurateProduct(A, X[k], product, rest);
      addMultiple(r, -1, product);
    });
    X.forEach((x, k) => {
      // With one entry in a column, nothing cancels.
      if (hasSums) writeAccurateProduct(E, x, product, rest);
      else writeTransposeProduct(E, x, product);
      addMultiple(R[k], re, product);
      if (im !== 0) addMultiple(R[k ^ 1], k % 2 === 0 ? im : -im, product);
    });
  }

  private substitute(B: Planes, X: Planes, transposed: boolean): void {
    const { elimination } = this;
    const { reduce, expand } = transposed ? TRANSPOSED : PLAIN;
    const [Z, [force]] = [this.scratch.reduced.take(B.length), this.scratch.single.take(1)];
    Z.forEach((z, k) => reduce(elimination, this.partOf(B, k), z, force));
    this.factors.solveInPlace(Z, transposed);
    X.forEach((x, k) => expand(elimination, this.partOf(Z, k), B[k], x));
  }

  private partOf(planes: Planes, k: number): Part {
    const { re, im } = this.shift;
    return { own: planes[k], other: planes[im === 0 ? k : k ^ 1], along: re, across: k % 2 === 0 ? -im : im };
  }
}
