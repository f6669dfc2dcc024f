import type { Complex } from '../../complex';
import { at, type Dense, EPSILON, fromFunction, identity, scale } from '../../dense/matrix';
import { multiply, transposeMultiply } from '../../dense/product';
import { reorderSchur } from '../../dense/reorder';
import { schur, type SchurForm } from '../../dense/schur';
import { twoNorm } from '../../dense/svd';
import { symmetricEigen } from '../../dense/symmetric';
import { ConvergenceError } from '../../errors';
import type { Random } from '../../random';
import { BlockExclusion, type Stage } from './block-exclusion';
import type { BlockOperator } from './block-operator';
import { type Polynomial, Recurrence } from './polynomial';
import { Vectors } from './vectors';

/** A block whose Gram matrix has no smaller eigenvalue is orthonormal to rounding after one more round. */
const WELL_CONDITIONED = 0.2;
const MAX_ROUNDS = 6;
/** Steps between two calls of a filter's listener. */
const REPORT_STEPS = 25;

/** A Ritz value, with the residual of its Schur vector. */
export interface SchurValue {
  value: Complex;
  residual: number;
}

/** The Schur form with its values by falling merit. */
function sorted(start: SchurForm, merit: (value: Complex) => number): SchurForm {
  let form = start;
  for (let done = 0; done < form.T.rows; done += form.eigenvalues[done].im === 0 ? 1 : 2) {
    const merits = form.eigenvalues.map((value, k) => (k < done ? -Infinity : merit(value)));
    const best = merits.indexOf(Math.max(...merits), done);
    const leading = merits.map((_, k) => k < done || k === best);
    if (best > done) form = reorderSchur(form, leading);
  }
  return form;
}

/**
 * Subspace iteration with Chebyshev filters (Saad), on a block that starts at random and stays orthogonal to the locked
 * vectors. The caller chooses each filter, and takes turns at `filter`, `ritzValues` and `rotate`. A block sees as many
 * copies of a multiple eigenvalue as it has vectors.
 */
export class SubspaceIteration {
  /** Applications of the operator to the block so far. */
  steps = 0;
  private X: Vectors;
  private image: Vectors;
  private form: SchurForm | undefined;
  /** The filters so far have made X·R·exp(logScale) of the first block. */
  private R: Dense;
  private logScale = 0;
  private readonly stages: Stage[] = [];

  /** Allocates in the workspace of the locked vectors, which are an orthonormal basis of an invariant subspace. */
  constructor(
    public operator: BlockOperator,
    private readonly locked: Vectors,
    private readonly random: Random,
    { width, capacity }: { width: number; capacity: number },
  ) {
    [this.X, this.image] = [0, 1].map(() => new Vectors(locked.workspace, locked.n, width, capacity));
    this.X.randomize(0, random);
    this.R = identity(width);
    this.orthonormalize();
  }

  get width(): number {
    return this.X.width;
  }

  /** Adds random vectors. */
  widen(width: number): void {
    const before = this.width;
    const padding = fromFunction(before, width, (i, j) => Number(i === j));
    this.combine(padding);
    this.R = transposeMultiply(padding, this.R);
    this.X.randomize(before, this.random);
    this.orthonormalize();
  }

  /** Applies a polynomial, and takes out the locked vectors again after every `stride` steps. */
  filter(polynomial: Polynomial, stride: number, listener: () => void): void {
    const recurrence = new Recurrence(this.operator, polynomial, this.X, this.image);
    while (recurrence.degree < polynomial.degree) {
      if (recurrence.degree > 0 && recurrence.degree % stride === 0) recurrence.deflate(this.locked);
      recurrence.step();
      if (++this.steps % REPORT_STEPS === 0) listener();
    }
    [this.X, this.image] = [recurrence.current, recurrence.previous];
    this.orthonormalize();
    const norm = twoNorm(this.R);
    this.R = scale(this.R, 1 / norm);
    this.logScale += Math.log(norm);
    this.stages.push({ polynomial, logNorm: this.logScale });
  }

  ritzValues(): Complex[] {
    this.apply();
    this.form = schur(this.X.inner(this.image));
    return this.form.eigenvalues;
  }

  /** Makes the block the Schur vectors of the last Ritz values, by falling merit. */
  rotate(merit: (value: Complex) => number): SchurValue[] {
    if (!this.form) throw new Error('There are no Ritz values to rotate to.');
    const { T, Z, eigenvalues } = sorted(this.form, merit);
    this.form = undefined;
    this.combine(Z);
    this.R = transposeMultiply(Z, this.R);
    this.apply();
    this.image.setCombination(this.X, T, -1, 1);
    const squares = this.image.inner(this.image);
    const lengths = eigenvalues.map((_, j) => Math.sqrt(at(squares, j, j)));
    return eigenvalues.map((value, j) => ({ value, residual: Math.max(lengths[j], lengths[j + Math.sign(value.im)]) }));
  }

  /** A copy of the first vectors. With `overMass` they are left vectors y, and not q = Eᵀy. */
  vectors(count: number, overMass = false): Dense {
    return (overMass ? this.operator.overMass(this.X) : this.X).columns(0, count);
  }

  /** Where the filters so far show that no eigenvalue lies, but for the locked ones. */
  exclusion(blur: number): BlockExclusion {
    return new BlockExclusion([...this.stages], this.R.cols, blur);
  }

  private apply(): void {
    this.operator.update(1, this.X, 0, 0, this.image);
    this.image.deflate(this.locked);
    this.steps++;
  }

  private combine(Z: Dense): void {
    this.image.setCombination(this.X, Z);
    [this.X, this.image] = [this.image, this.X];
  }

  /** By the eigenvectors of the Gram matrix (Stathopoulos and Wu), which survives a block that has lost its rank. */
  private orthonormalize(): void {
    const { width } = this;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      this.X.deflate(this.locked);
      const G = this.X.inner(this.X);
      const lengths = Array.from({ length: width }, (_, j) => Math.sqrt(at(G, j, j)));
      if (!lengths.every((length) => length > 0 && length < Infinity)) break;
      const { values, vectors } = symmetricEigen(
        fromFunction(width, width, (i, j) => at(G, i, j) / lengths[i] / lengths[j]),
      );
      const sizes = values.map((value) => Math.sqrt(Math.max(value, width * EPSILON)));
      this.combine(fromFunction(width, width, (i, j) => at(vectors, i, j) / lengths[i] / sizes[j]));
      this.R = multiply(
        fromFunction(width, width, (i, j) => sizes[i] * at(vectors, j, i) * lengths[j]),
        this.R,
      );
      if (values[0] >= WELL_CONDITIONED) return;
    }
    throw new ConvergenceError(`the filtered vectors were not independent after ${MAX_ROUNDS} rounds`);
  }
}
