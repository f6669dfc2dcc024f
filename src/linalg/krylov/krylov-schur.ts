import { type Complex, complex, modulus, times } from '../complex';
import { type ComplexDense, type Dense, EPSILON, putBlock, zeros } from '../dense/matrix';
import { ConvergenceError } from '../errors';
import type { Random } from '../random';
import type { Workspace } from '../wasm/workspace';
import { Basis } from './basis';
import { entryOf, putEntry } from './complex-schur';
import { Exclusion } from './exclusion';
import type { Operator } from './operator';
import { type RitzProblem, complexBlock, complexProjection, realProjection } from './projection';

export interface RitzValue {
  /** An approximate eigenvalue θ of the operator. */
  value: Complex;
  /** ‖Op x − θ x‖ for its unit vector x. */
  residual: number;
  index: number;
}

export interface KrylovSettings {
  /** The most vectors to hold. */
  capacity: number;
  /** An orthonormal basis of an invariant subspace that is known already, and is left out. */
  locked: readonly Float64Array[];
  random: Random;
  /** In place of a random start. The run then excludes nothing. */
  start?: Float64Array;
}

/**
 * Stewart's Krylov-Schur decomposition Op V = V H + v bᵀ, from a random start and orthogonal to the locked vectors.
 * The caller decides when to expand, what to keep and when to stop. One start vector sees one copy of a multiple
 * eigenvalue; lock it and start again to see the next.
 */
export class KrylovSchur {
  /** Applications of the operator so far. */
  steps = 0;
  /** The basis spans an invariant subspace, so every Ritz value is exact and the basis cannot grow. */
  isExhausted = false;
  /** The largest ‖Op v‖ seen, a lower estimate of the operator's norm. */
  norm = 0;

  private readonly basis: Basis;
  /** Holds each vector in turn while the operator is applied to it. */
  private readonly latest: Dense;
  private readonly capacity: number;
  private readonly room: number;
  /** H above bᵀ, in units of `unit` so that no square overflows. */
  private H: ComplexDense;
  private unit = 0;
  private projection: RitzProblem | undefined;
  /** v = p(Op) v₀, where p has these roots and the Ritz values, and the leading coefficient exp(−logNorms). */
  private readonly dropped: Complex[] = [];
  private logNorms = 0;

  /** Allocates in the workspace. At least one dimension must be left beside the locked vectors. */
  constructor(
    workspace: Workspace,
    private readonly operator: Operator,
    { capacity, locked, random, start: given }: KrylovSettings,
  ) {
    const { size, support, isComplex } = operator;
    const parts = isComplex ? 2 : 1;
    const dimension = support?.length ?? size;
    this.room = dimension - locked.length;
    this.capacity = Math.min(capacity, this.room);
    this.H = this.emptyProjection();
    this.basis = new Basis(workspace, size, parts, this.capacity + 1, locked);
    const start = (this.latest = zeros(size, parts));
    if (given) start.data.set(given);
    else for (let i = 0; i < dimension; i++) start.data[support ? support[i] : i] = random() - 0.5;
    this.basis.append(start);
  }

  get size(): number {
    return this.basis.size - 1;
  }

  get isFull(): boolean {
    return this.size === this.capacity;
  }

  /** Takes up to `count` Arnoldi steps, and returns the Ritz values. */
  expand(count: number): RitzValue[] {
    for (; count > 0 && !this.isFull && !this.isExhausted; count--) this.step();
    const { size } = this;
    const H = complexBlock(this.H, size, size);
    const { values, lastComponents } = (this.projection = this.operator.isComplex
      ? complexProjection(H)
      : realProjection(H.re));
    const tail = this.tail() * this.unit;
    return values.map((value, index) => ({
      value: times(value, complex(this.unit)),
      residual: tail * lastComponents[index],
      index,
    }));
  }

  /** ‖Op X − X T‖ for the Schur vectors X of some of the last Ritz values. It exceeds theirs where they are defective. */
  subspaceResidual(chosen: readonly RitzValue[]): number {
    const { Z } = this.part(chosen);
    const lastRow = Array.from({ length: Z.re.cols }, (_, j) => modulus(entryOf(Z, this.size - 1, j)));
    return this.tail() * this.unit * Math.hypot(...lastRow);
  }

  /** Shrinks the basis to the Schur vectors of some of the last Ritz values. */
  restart(kept: readonly RitzValue[]): void {
    const { T, Z, dropped } = this.part(kept);
    const tail = complex(this.tail());
    const count = Z.re.cols;
    this.H = this.emptyProjection();
    putBlock(this.H.re, 0, 0, T.re);
    putBlock(this.H.im, 0, 0, T.im);
    for (let j = 0; j < count; j++) putEntry(this.H, count, j, times(tail, entryOf(Z, this.size - 1, j)));
    this.basis.combine(Z);
    this.dropped.push(...dropped);
    this.projection = undefined;
  }

  /** A copy of the basis. A complex vector is two columns. */
  vectors(): Dense {
    return this.basis.vectors(0, this.size);
  }

  /** Where the steps up to the last `expand` show that no eigenvalue lies, but for the locked ones. */
  exclusion(): Exclusion {
    return new Exclusion(this.operator.transform, {
      roots: [...this.dropped, ...this.current().values],
      logNorms: this.logNorms,
      unit: this.unit,
      norm: this.norm,
      dimension: this.room,
    });
  }

  private step(): void {
    const j = this.size;
    const { coefficients, remainder, length } = this.basis.append(
      this.operator.apply(this.basis.vectors(j, 1, this.latest)),
    );
    if (!Number.isFinite(length)) throw new ConvergenceError('The Krylov iteration overflowed.');
    this.steps++;
    this.norm = Math.max(this.norm, length);
    this.unit ||= length || 1;
    this.isExhausted = remainder === 0 || this.size === this.room;
    const beta = this.isExhausted ? 0 : remainder / this.unit;
    coefficients.forEach(({ re, im }, i) => putEntry(this.H, i, j, complex(re / this.unit, im / this.unit)));
    putEntry(this.H, j + 1, j, complex(beta));
    this.logNorms += Math.log(beta || EPSILON * (this.norm / this.unit || 1));
  }

  /** After an Arnoldi step this is the only entry of b. */
  private tail(): number {
    return entryOf(this.H, this.size, this.size - 1).re;
  }

  private part(chosen: readonly RitzValue[]): ReturnType<RitzProblem['part']> {
    return this.current().part(new Set(chosen.map(({ index }) => index)));
  }

  private current(): RitzProblem {
    if (!this.projection) throw new Error('There are no Ritz values until the basis is expanded.');
    return this.projection;
  }

  private emptyProjection(): ComplexDense {
    return { re: zeros(this.capacity + 1, this.capacity), im: zeros(this.capacity + 1, this.capacity) };
  }
}
