import { scaleRows } from '../any-matrix';
import { type Complex, distance } from '../complex';
import type { ComplexDense } from '../dense/matrix';
import { type PencilAnalysis, type ShiftedFactors, analyzePencil } from '../sparse/pencil';
import type { ScaledPencil } from './scaling';

/** Larger factors are left to the garbage collector once the current request is over. */
const KEPT_BYTES = 2 ** 27;

export type Activity = (task: 'ordering' | 'factoring', fraction: number) => void;

interface Held {
  analysis: PencilAnalysis;
  factors: ShiftedFactors | null;
}

/** Factors A − σE of a scaled pencil. It holds one shift at a time: asking for another ends the last one's factors. */
export class Factorizer {
  listener: Activity | undefined;
  /** A weak reference lasts to the end of the synchronous job that uses it, which is as long as a request runs. */
  private held: { deref(): Held | undefined } | undefined;
  private costs: ReturnType<PencilAnalysis['estimate']>[] | undefined;

  constructor(private readonly pencil: ScaledPencil) {}

  cost(isComplex: boolean): { bytes: number; flops: number } {
    this.costs ??= [false, true].map((kind) => this.current().analysis.estimate(kind));
    return this.costs[Number(isComplex)];
  }

  get lastShift(): Complex | undefined {
    return this.held?.deref()?.factors?.shift;
  }

  at(shift: Complex): ShiftedFactors {
    const held = this.current();
    if (held.factors && distance(held.factors.shift, shift) === 0) return held.factors;
    held.factors?.release();
    held.factors = null;
    return (held.factors = held.analysis.factor(shift, { progress: (done) => this.listener?.('factoring', done) }));
  }

  /** (A − σE)⁻¹ B for the pencil as it was before scaling. */
  solveUnscaled(shift: Complex, B: ComplexDense): ComplexDense {
    const { left, right } = this.pencil;
    const weighed = { re: scaleRows(B.re, left), im: scaleRows(B.im, left) };
    const { re, im } = this.at(shift).solveComplex(weighed, { refine: true });
    return { re: scaleRows(re, right), im: scaleRows(im, right) };
  }

  private current(): Held {
    const kept = this.held?.deref();
    if (kept) return kept;
    const { A, E } = this.pencil;
    const analysis = analyzePencil(A, E, { progress: (done) => this.listener?.('ordering', done) });
    const held = { analysis, factors: null };
    this.held = analysis.estimate(false).bytes > KEPT_BYTES ? new WeakRef(held) : { deref: () => held };
    return held;
  }
}
