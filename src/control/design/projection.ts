import { columnNorms, scaleColumns } from '../../linalg/any-matrix';
import { inverse } from '../../linalg/dense/lu';
import { block, type Dense, EPSILON, identity, transpose } from '../../linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { qr } from '../../linalg/dense/qr';
import { toDense } from '../../linalg/sparse/matrix';
import { once } from '../common/once';
import type { Pair } from '../common/pair';
import type { Subspace } from '../common/subspace';
import type { ModeTable } from '../modes/table';
import type { Frame } from '../subspace/frame';
import { ProjectedVerifier } from '../verify/projected';
import { storedVerifier } from '../verify/stored';
import type { Verifier } from '../verify/verifier';

/** What rounding in a product with the subspace leaves of an input that does not act on it. */
const INPUT_NOISE = 1e3 * EPSILON;

/** The small pair that a method sees, whose states are `forward` times those of the subspace. */
export interface SmallProblem {
  pair: Pair;
  forward: Dense;
  /** A right inverse of `forward`. */
  back: Dense;
}

/** The selected modes as a small plant, and the way from its gain back to the user's. */
export class Projection {
  readonly frame: Frame;
  readonly subspace: Subspace;
  /** The selected subspace in the table's basis. Absent when every mode is selected, and the plant is used as it is. */
  readonly V?: Dense;
  readonly balanced: SmallProblem;
  /** The lift is K = K̃ Wᵀ. */
  private readonly W: Dense;
  readonly verifier: () => Verifier;

  constructor(table: ModeTable, indices: readonly number[]) {
    const frame = (this.frame = table.frame);
    const k = indices.length;
    if (k === frame.A.rows && !frame.E) {
      this.subspace = { Q: identity(k), Y: identity(k), S: toDense(frame.A), X: identity(k) };
    } else {
      const part = table.part(indices);
      this.V = part.V;
      this.subspace = table.subspaceOf(part);
    }
    const { Q, Y, S } = this.subspace;
    const B = transposeMultiply(Y, frame.B);
    // An input that leaves only rounding in the subspace would be taken for a real one, with a vast gain.
    const [whole, projected] = [columnNorms(frame.B), columnNorms(B)];
    const strongest = Math.max(...projected.map((norm, j) => norm && norm / whole[j]));
    const isReal = projected.map((norm, j) => Number(norm > INPUT_NOISE * strongest * whole[j]));
    this.balanced = {
      pair: { A: S, B: scaleColumns(B, isReal), discrete: frame.plant.discrete },
      forward: identity(k),
      back: identity(k),
    };
    this.W = frame.weightsToUser(Q);
    const isSelected = new Set(indices);
    const kept = [...table.values.filter((_, i) => !isSelected.has(i)), ...table.bystanders];
    const { standIn } = frame.plant;
    this.verifier = once(() =>
      standIn
        ? storedVerifier(standIn, frame.normOfA, this.subspace, kept)
        : new ProjectedVerifier(frame, table.search, this.subspace, kept),
    );
  }

  /** The problem without a left subspace that no input reaches, given in the table's basis. */
  without(table: ModeTable, stuck: Dense): SmallProblem {
    if (stuck.cols === 0) return this.balanced;
    const inSubspace = this.V ? transposeMultiply(this.V, stuck) : multiply(table.basis.Q, stuck);
    const k = inSubspace.rows;
    const rest = block(qr(inSubspace, { full: true }).Q, 0, stuck.cols, k, k - stuck.cols);
    return changed(this.balanced, transpose(rest), rest);
  }

  /** The same problem in states that are orthonormal in the user's units, where norms mean what the user expects. */
  inUserUnits(problem: SmallProblem): SmallProblem {
    if (this.frame.spread === 1 && this.subspace.slowModes === undefined) return problem;
    const { R } = qr(multiplyTranspose(this.W, problem.forward));
    return changed(problem, transpose(inverse(R)), transpose(R));
  }

  /** The user's states that the small problem's unit vectors stand for. */
  states(problem: SmallProblem): Dense {
    if (!this.V) return this.frame.statesToUser(problem.back);
    const { Q, R } = qr(multiplyTranspose(this.W, problem.forward));
    return multiplyTranspose(Q, inverse(R));
  }

  lift({ forward }: SmallProblem, K: Dense): Dense {
    return multiplyTranspose(multiply(K, forward), this.W);
  }
}

const latest = new WeakMap<ModeTable, { key: string; projection: Projection }>();

/** The last projection of a table is kept, so that new targets for the same modes cost little. */
export function project(table: ModeTable, indices: readonly number[]): Projection {
  const [key, last] = [indices.join(), latest.get(table)];
  const projection = last?.key === key ? last.projection : new Projection(table, indices);
  latest.set(table, { key, projection });
  return projection;
}

function changed({ pair, forward, back }: SmallProblem, T: Dense, inverseOfT: Dense): SmallProblem {
  return {
    pair: { ...pair, A: multiply(T, multiply(pair.A, inverseOfT)), B: multiply(T, pair.B) },
    forward: multiply(T, forward),
    back: multiply(back, inverseOfT),
  };
}
