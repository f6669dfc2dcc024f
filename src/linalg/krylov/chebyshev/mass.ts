import { EPSILON, frobeniusNorm, subtract } from '../../dense/matrix';
import { scaleRows } from '../../any-matrix';
import type { Random } from '../../random';
import { reciprocals } from '../../scaling/units';
import { diagonalOf, type Sparse, sparseIdentity, sparseProduct } from '../../sparse/matrix';
import type { Workspace } from '../../wasm/workspace';
import { outerRitzValues } from './outer-values';
import { SparseRows } from './sparse-rows';
import { BLOCK_WIDTH, Vectors } from './vectors';

/** Holds the eigenvalues of D⁻¹E, for the diagonal D of a mass matrix E. It depends on the elements, not on the mesh. */
export interface MassInterval {
  low: number;
  high: number;
}

/** Trilinear elements have 27. Far beyond that, E is no mass matrix, and its solves would cost more than any factors. */
const MOST_CONDITION = 400;
/** Ritz values lie inside the spectrum. Each trial widens their interval by these factors. */
const WIDENING = { low: 0.8, high: 1.03, trials: 4 };
const SOLVED = 200 * EPSILON;

/** The steps of Chebyshev's iteration that solve with E to rounding. */
export const massSteps = ({ low, high }: MassInterval): number =>
  Math.ceil(Math.log(2 / EPSILON) / Math.acosh((high + low) / (high - low)));

/** Solves with a mass matrix by Chebyshev's iteration on Jacobi's splitting. Its fixed length makes it a linear operator. */
export class MassSolver {
  private readonly jacobi: SparseRows;
  private readonly inverseDiagonal: SparseRows;
  private readonly scratch: Vectors[];

  constructor(
    workspace: Workspace,
    E: Sparse,
    isTransposed: boolean,
    private readonly interval: MassInterval,
    capacity: number,
  ) {
    const weights = diagonalOf(E).map((mass) => 2 / (interval.low + interval.high) / mass);
    this.jacobi = new SparseRows(workspace, E, isTransposed).map((e, i, j) => Number(i === j) - weights[i] * e);
    this.inverseDiagonal = new SparseRows(workspace, { ...sparseIdentity(E.rows), values: weights }, true);
    this.scratch = [0, 1, 2].map(() => new Vectors(workspace, E.rows, 0, capacity));
  }

  /** The result lasts until the next solve. */
  solve(F: Vectors): Vectors {
    const { low, high } = this.interval;
    const [first, ...iterates] = this.scratch;
    let [X, previous] = iterates;
    this.inverseDiagonal.update(1, F, 0, F, 0, first);
    this.inverseDiagonal.update(1, F, 0, F, 0, X);
    const radius = (high - low) / (high + low);
    for (let step = 1, omega = 2; step < massSteps(this.interval); step++) {
      omega = 1 / (1 - (radius * radius * omega) / 4);
      this.jacobi.update(omega, X, omega, first, step === 1 ? 0 : 1 - omega, previous);
      [X, previous] = [previous, X];
    }
    return X;
  }
}

/** Null unless the iteration solves with E to rounding, as random right-hand sides show. */
export function massInterval(E: Sparse, workspace: Workspace, random: Random): MassInterval | null {
  const weights = reciprocals(diagonalOf(E));
  if (!weights.every(Number.isFinite)) return null;
  const ritz = outerRitzValues(workspace, E.rows, (x) => scaleRows(sparseProduct(E, x), weights), random);
  const values = ritz.map(({ value }) => value.re);
  let [low, high] = [Math.min(...values), Math.max(...values)];
  for (let trial = 0; trial < WIDENING.trials; trial++) {
    [low, high] = [low * WIDENING.low, high * WIDENING.high];
    if (!(high < MOST_CONDITION * low)) break;
    const isSolved = workspace.scoped(() => {
      const F = new Vectors(workspace, E.rows, BLOCK_WIDTH);
      F.randomize(0, random);
      const X = new MassSolver(workspace, E, false, { low, high }, F.width).solve(F);
      const [given, solution] = [F, X].map((V) => V.columns(0, F.width));
      return frobeniusNorm(subtract(sparseProduct(E, solution), given)) <= SOLVED * frobeniusNorm(given);
    });
    if (isSolved) return { low, high };
  }
  return null;
}
