import type { Complex } from '../complex';
import {
  type Dense,
  EPSILON,
  at,
  block,
  column,
  fromFunction,
  identity,
  put,
  putBlock,
  subtract,
} from '../dense/matrix';
import { reorderSchur } from '../dense/reorder';
import { schur, schurEigenvalues } from '../dense/schur';
import {
  type Block,
  type Direction,
  asColumn,
  blockOf,
  combination,
  directionOf,
  image,
  joinColumns,
  lengthOf,
} from './directions';
import type { PencilOperator } from './operator';
import { withConjugates } from './projection';
import type { ScaledPencil } from './scaling';

/** Vectors with a larger relative residual were spoilt by their shift, and are better found again from another. */
const ACCEPTED_RESIDUAL = 1e-11;
/** Residual corrections with the factors at hand: at most so many, and from so many roundings on. */
const SMOOTHING = { steps: 3, from: 30 };

/** Where the pairs of a Schur form start. Rounding can turn a double real mode into a pair, which does not count. */
function pairStarts(T: Dense, rounding: number): boolean[] {
  const coupling = (j: number): number => Math.max(Math.abs(at(T, j + 1, j)), Math.abs(at(T, j, j + 1)));
  return Array.from({ length: T.rows }, (_, j) => j + 1 < T.rows && at(T, j + 1, j) !== 0 && coupling(j) > rounding);
}

/** The modes locked so far: Aᵀ Y = Q T with Q = Eᵀ Y orthonormal and T in real Schur form. It only ever grows. */
export class PartialSchur {
  readonly directions: Direction[] = [];
  modes: Complex[] = [];
  private T = identity(0);

  constructor(private readonly pencil: ScaledPencil) {}

  /** Adds the modes of some converged Schur vectors of an operator, if they do extend the invariant subspace. */
  lock(operator: PencilOperator, X: Dense): void {
    const { A, E, norm } = this.pencil;
    const known = this.directions.length;
    const span = [...this.directions];
    const W = operator.leftVectors(X);
    const start = blockOf(
      this.pencil,
      span,
      Array.from({ length: W.cols }, (_, j) => column(W, j)),
    );
    if (!start) return;
    const { directions: added, images } = this.smoothed(start, operator);
    const H = fromFunction(W.cols, W.cols, (i, j) => images[j].coordinates[known + i]);
    const { T: own, Z } = schur(H);
    const isPaired = pairStarts(own, 8 * EPSILON * norm);
    for (let j = 0; j < W.cols; j++) span.push(directionOf(E, combination(added, column(Z, j))));

    const T = fromFunction(span.length, span.length, (i, j) => (i < known && j < known ? at(this.T, i, j) : 0));
    for (let j = known; j < span.length; j++) {
      const { y } = span[j];
      const { coordinates, residual } = image(A, span.slice(0, j + (isPaired[j - known] ? 2 : 1)), y);
      const size = norm * lengthOf(y) + Math.hypot(...coordinates);
      if (!(lengthOf(residual) <= ACCEPTED_RESIDUAL * size)) return;
      coordinates.forEach((value, i) => put(T, i, j, value));
    }
    // Recomputed, a pair's block would be a rounding away from its standard form.
    isPaired.forEach((paired, j) => paired && putBlock(T, known + j, known + j, block(own, j, j, 2, 2)));
    this.directions.push(...span.slice(known));
    this.T = T;
    this.modes = schurEigenvalues(T);
  }

  /** Schur vectors y of some modes alone, and those modes in their order. Either member of a pair brings the other. */
  select(positions: readonly number[]): { vectors: Float64Array[]; modes: Complex[] } {
    const marked = withConjugates(this.modes, new Set(positions));
    const form = { T: this.T, Z: identity(this.T.rows), eigenvalues: this.modes };
    const { Z, eigenvalues } = reorderSchur(form, marked);
    const modes = eigenvalues.slice(0, marked.filter(Boolean).length);
    return { vectors: modes.map((_, j) => combination(this.directions, column(Z, j))), modes };
  }

  /** Making nearly parallel vectors orthogonal magnifies their noise, and a stiff A magnifies it again. */
  private smoothed(start: Block, { stiffError }: PencilOperator): Block {
    const { pencil } = this;
    let best = start;
    const rounding = EPSILON * pencil.norm * Math.hypot(...best.directions.map(({ y }) => lengthOf(y)));
    for (let step = 0; stiffError && step < SMOOTHING.steps && best.residual > SMOOTHING.from * rounding; step++) {
      const errors = stiffError(
        joinColumns(
          pencil.A.rows,
          best.images.map(({ residual }) => residual),
        ),
      );
      const vectors = best.directions.map(({ y }, j) => subtract(asColumn(y), asColumn(column(errors, j))).data);
      const next = blockOf(pencil, this.directions, vectors);
      if (!next || !(next.residual < best.residual)) break;
      best = next;
    }
    return best;
  }
}
