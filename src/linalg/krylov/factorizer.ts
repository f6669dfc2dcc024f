import { scaleRows } from '../any-matrix';
import { type Complex, distance } from '../complex';
import { type ComplexDense, type Dense, largestMagnitude, zeros } from '../dense/matrix';
import { type Analysis, type Factors, analyzePencil } from '../sparse/pencil';
import type { SearchPencil } from './scaling';

export type Activity = (task: 'ordering' | 'factoring', fraction: number) => void;

/**
 * Factors A − σE of a scaled pencil, with one ordering for all shifts. Factors last until another shift is asked for
 * or the synchronous job ends, so a provider that is kept for later requests holds none.
 */
export class Factorizer {
  listener: Activity | undefined;
  private analysis: Analysis | undefined;
  private factors: Factors | undefined;

  constructor(private readonly pencil: SearchPencil) {}

  get lastShift(): Complex | undefined {
    return this.factors?.shift;
  }

  get isOrdered(): boolean {
    return this.analysis !== undefined;
  }

  cost(isComplex: boolean): { bytes: number; flops: number } {
    return this.analyzed().estimate(isComplex);
  }

  at(shift: Complex): Factors {
    if (this.factors && distance(this.factors.shift, shift) === 0) return this.factors;
    this.release();
    queueMicrotask(() => this.release());
    return (this.factors = this.analyzed().factor(shift, { progress: (done) => this.listener?.('factoring', done) }));
  }

  /** (A − σE)⁻¹ B for the pencil as it was before scaling. */
  solveUnscaled(shift: Complex, B: ComplexDense, refine: boolean): ComplexDense {
    const { left, right } = this.pencil;
    const factors = this.at(shift);
    const options = { refine, rough: !refine };
    const unscaled = (X: Dense): Dense => scaleRows(X, right);
    if (shift.im === 0 && largestMagnitude(B.im.data) === 0) {
      return { re: unscaled(factors.solve(scaleRows(B.re, left), options)), im: zeros(B.im.rows, B.im.cols) };
    }
    const { re, im } = factors.solveComplex({ re: scaleRows(B.re, left), im: scaleRows(B.im, left) }, options);
    return { re: unscaled(re), im: unscaled(im) };
  }

  private analyzed(): Analysis {
    const { A, E, secondOrder } = this.pencil;
    return (this.analysis ??=
      secondOrder ?? analyzePencil(A, E, { progress: (done) => this.listener?.('ordering', done) }));
  }

  private release(): void {
    this.factors?.release();
    this.factors = undefined;
  }
}
