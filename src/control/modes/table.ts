import { applyTransposed } from '../../linalg/any-matrix';
import { type Complex, distance } from '../../linalg/complex';
import { block, type Dense, EPSILON, frobeniusNorm, oneNorm, subtract, transpose } from '../../linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { reorderSchur } from '../../linalg/dense/reorder';
import { eigenvalues, schur } from '../../linalg/dense/schur';
import { alignedWith } from '../../linalg/matching';
import { gaussian, seededRandom } from '../../linalg/random';
import { toDense } from '../../linalg/sparse/matrix';
import { growth } from '../boundary';
import type { Frame } from '../frame';
import { finiteSubspace } from '../subspace/descriptor';
import type { ModeSearch, Subspace } from '../subspace/provider';
import { SMALL_PLANT } from '../subspace/schur';
import { type Cluster, resolveModes } from './clusters';

/** Some modes of a table: their subspace is the table's times V, and S is its own small matrix. */
export interface Part {
  V: Dense;
  S: Dense;
}

/** The modes of a plant for which there are vectors, with how well each is known. Indices are Schur positions. */
export class ModeTable {
  readonly basis: Subspace;
  /** The Schur form of basis.Sᵀ. */
  readonly form: ReturnType<typeof schur>;
  /** YᵀB */
  readonly inputs: Dense;
  /** ‖YᵀA − S Qᵀ‖ */
  readonly residual: number;
  readonly values: Complex[];
  readonly radii: number[];
  readonly clusters: Cluster[];
  readonly bystanders: Complex[];

  constructor(
    readonly frame: Frame,
    readonly search: ModeSearch,
  ) {
    const { Q, Y, S } = (this.basis = search.subspace(search.modes.map((_, index) => index)));
    this.form = schur(transpose(S));
    this.inputs = transposeMultiply(Y, frame.B);
    this.residual = frobeniusNorm(subtract(applyTransposed(frame.A, Y), multiplyTranspose(Q, S)));
    this.bystanders = search.bystanders ?? [];
    const modes = resolveModes(this.form, this.perturbedSpectra(), this.norm, frame.plant.discrete);
    ({ values: this.values, radii: this.radii, clusters: this.clusters } = modes);
  }

  get isWhole(): boolean {
    return this.basis.Q.cols === this.basis.Q.rows;
  }

  /** The scale against which rounding in the modes is measured. */
  get norm(): number {
    return this.frame.E ? Math.max(oneNorm(this.form.T), this.residual / EPSILON) : this.frame.normOfA;
  }

  /** A mode within rounding of the boundary is not stable. */
  isStable(index: number): boolean {
    return growth(this.values[index], this.frame.plant.discrete) < -this.radii[index];
  }

  part(indices: readonly number[]): Part {
    const leading = this.values.map(() => false);
    for (const index of indices) leading[index] = true;
    const { T, Z } = reorderSchur(this.form, leading);
    const k = indices.length;
    return { V: block(Z, 0, 0, Z.rows, k), S: transpose(block(T, 0, 0, k, k)) };
  }

  subspaceOf({ V, S }: Part): Subspace {
    const Q = multiply(this.basis.Q, V);
    return { Q, Y: this.frame.E ? multiply(this.basis.Y, V) : Q, S };
  }

  /** The distance from a cluster to the nearest other known mode; infinite if there is none. */
  gapAround({ members, centre }: Cluster): number {
    const others = [...this.values.filter((_, index) => !members.includes(index)), ...this.bystanders];
    return others.reduce((gap, z) => Math.min(gap, distance(z, centre)), Infinity);
  }

  /**
   * The eigenvalues again after perturbations a little larger than rounding. A small plant is perturbed entry by
   * entry, so that zeros stay zeros and the modes of a triangular A count as exact, however ill-conditioned.
   */
  private perturbedSpectra(): Complex[][] {
    const { T, eigenvalues: computed } = this.form;

    const { A, E, n } = this.frame.plant;
    const normwise = (4 * Math.max(this.residual, EPSILON * oneNorm(T))) / Math.sqrt(T.rows);
    const sample = (index: number): Dense => {
      // Samples come in opposite pairs, of which at least one turns the ring of a defective mode.
      const [random, sign] = [seededRandom(index >> 1), index % 2 === 0 ? 1 : -1];
      const disturbed = (M: Dense, size: (entry: number) => number): Dense => ({
        ...M,
        data: M.data.map((entry) => entry + sign * gaussian(random) * size(entry)),
      });
      if (!this.isWhole || n > SMALL_PLANT) return disturbed(T, () => normwise);
      const M = disturbed(toDense(A), (entry) => 32 * EPSILON * entry);
      return E ? finiteSubspace(M, toDense(E)).S : M;
    };
    return Array.from({ length: T.rows <= SMALL_PLANT ? 4 : 1 }, (_, index) =>
      alignedWith(computed, eigenvalues(sample(index))),
    );
  }
}
