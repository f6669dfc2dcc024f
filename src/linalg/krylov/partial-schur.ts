import type { Complex } from '../complex';
import { type Dense, EPSILON, at, column, fromFunction, identity, put } from '../dense/matrix';
import { reorderSchur } from '../dense/reorder';
import { type SchurForm, schur, schurEigenvalues } from '../dense/schur';
import { type Direction, combination, directionOf, image, lengthOf, orthonormalize } from './directions';
import { withConjugates } from './projection';
import type { ScaledPencil } from './scaling';

/** Vectors with a larger relative residual were spoilt by their shift, and are better found again from another. */
const ACCEPTED_RESIDUAL = 1e-11;

/** Rounding can turn a double real mode into a pair. This makes it real again, where that is only rounding too. */
function withRealTwins({ T, Z }: SchurForm, rounding: number): { Z: Dense; isPaired: boolean[] } {
  const order = Array.from({ length: T.rows }, (_, j) => j);
  const isPaired = order.map((j) => j + 1 < T.rows && at(T, j + 1, j) !== 0);
  isPaired.forEach((paired, j) => {
    if (!paired) return;
    const [below, above] = [Math.abs(at(T, j + 1, j)), Math.abs(at(T, j, j + 1))];
    if (Math.min(below, above) > rounding) return;
    isPaired[j] = false;
    if (above < below) [order[j], order[j + 1]] = [j + 1, j];
  });
  return { Z: fromFunction(Z.rows, Z.cols, (i, j) => at(Z, i, order[j])), isPaired };
}

/** The modes locked so far: Aᵀ Y = Q T with Q = Eᵀ Y orthonormal and T in real Schur form. It only ever grows. */
export class PartialSchur {
  readonly directions: Direction[] = [];
  modes: Complex[] = [];
  private T = identity(0);

  constructor(private readonly pencil: ScaledPencil) {}

  /** Adds the columns of W, which it overwrites, if they extend the invariant subspace. Says whether they did. */
  lock(W: Dense): boolean {
    const { A, E, norm } = this.pencil;
    const known = this.directions.length;
    const span = [...this.directions];
    for (let j = 0; j < W.cols; j++) {
      const direction = orthonormalize(E, span, column(W, j));
      if (!direction) return false;
      span.push(direction);
    }
    const added = span.splice(known);
    const images = added.map(({ y }) => image(A, added, y).coordinates);
    const H = fromFunction(W.cols, W.cols, (i, j) => images[j][i]);
    const { Z, isPaired } = withRealTwins(schur(H), 8 * EPSILON * norm);
    for (let j = 0; j < W.cols; j++) span.push(directionOf(E, combination(added, column(Z, j))));

    const T = fromFunction(span.length, span.length, (i, j) => (i < known && j < known ? at(this.T, i, j) : 0));
    for (let j = known; j < span.length; j++) {
      const { y } = span[j];
      const { coordinates, residual } = image(A, span.slice(0, j + (isPaired[j - known] ? 2 : 1)), y);
      const size = norm * lengthOf(y) + Math.hypot(...coordinates);
      if (!(lengthOf(residual) <= ACCEPTED_RESIDUAL * size)) return false;
      coordinates.forEach((value, i) => put(T, i, j, value));
    }
    standardizePairs(T, known);
    this.directions.push(...span.slice(known));
    this.T = T;
    this.modes = schurEigenvalues(T);
    return true;
  }

  /** Schur vectors y of some modes alone, and those modes in their order. Either member of a pair brings the other. */
  select(positions: readonly number[]): { vectors: Float64Array[]; modes: Complex[] } {
    const marked = withConjugates(this.modes, new Set(positions));
    const form = { T: this.T, Z: identity(this.T.rows), eigenvalues: this.modes };
    const { Z, eigenvalues } = reorderSchur(form, marked);
    const modes = eigenvalues.slice(0, marked.filter(Boolean).length);
    return { vectors: modes.map((_, j) => combination(this.directions, column(Z, j))), modes };
  }
}

/** Recomputing a pair's block leaves its diagonal entries a rounding apart, where the Schur form has them equal. */
function standardizePairs(T: Dense, first: number): void {
  for (let j = first; j + 1 < T.rows; j++) {
    if (at(T, j + 1, j) === 0) continue;
    const mean = (at(T, j, j) + at(T, j + 1, j + 1)) / 2;
    put(T, j, j, mean);
    put(T, j + 1, j + 1, mean);
  }
}
