import { modulus } from '../../complex';
import { type Dense, subtract } from '../../dense/matrix';
import type { Random } from '../../random';
import { sparseProduct, sparseTransposeProduct } from '../../sparse/matrix';
import type { Workspace } from '../../wasm/workspace';
import type { SearchPencil } from '../scaling';
import { type MassInterval, MassSolver } from './mass';
import { outerRitzValues } from './outer-values';
import { SparseRows } from './sparse-rows';
import { BLOCK_WIDTH, Vectors } from './vectors';

/** A pencil whose E, if it has one, is solved with by iteration. */
export interface ProductPencil extends SearchPencil {
  mass: MassInterval | null;
}

/** AᵀE⁻ᵀ, whose eigenvectors are q = Eᵀy for the left ones y, or E⁻¹A, whose eigenvectors are the right ones. */
export class BlockOperator {
  private readonly matrix: SparseRows;
  private readonly mass: MassSolver | null;
  private readonly image: Vectors | null;

  /** Allocates in the workspace, for blocks of up to `capacity` vectors. */
  constructor(
    private readonly workspace: Workspace,
    { A, E, mass, isSymmetric }: ProductPencil,
    side: 'left' | 'right',
    capacity: number,
  ) {
    const isTransposed = side === 'left' || isSymmetric;
    this.matrix = new SparseRows(workspace, A, isTransposed);
    this.mass = E && mass && new MassSolver(workspace, E, isTransposed, mass, capacity);
    this.image = this.mass && side === 'right' ? new Vectors(workspace, A.rows, 0, capacity) : null;
  }

  /** Y ← alpha·Op·X + beta·X + gamma·Y */
  update(alpha: number, X: Vectors, beta: number, gamma: number, Y: Vectors): void {
    const { matrix, image } = this;
    if (!image) return matrix.update(alpha, this.overMass(X), beta, X, gamma, Y);
    matrix.update(1, X, 0, X, 0, image);
    matrix.update(0, X, beta, X, gamma, Y);
    Y.add(this.overMass(image), alpha);
  }

  /** E⁻ᵀX on the left side, and E⁻¹X on the right. It lasts until the operator's next use. */
  overMass(X: Vectors): Vectors {
    return this.mass?.solve(X) ?? X;
  }

  /** The same for one vector outside the workspace. */
  vectorOverMass(x: Dense): Dense {
    const { workspace, mass } = this;
    if (!mass) return x;
    return workspace.scoped(() => mass.solve(Vectors.from(workspace, x.rows, [x.data], BLOCK_WIDTH)).columns(0, 1));
  }
}

/** About where the modes lie. It only steers a filter: no claim rests on it. */
export interface Extent {
  left: number;
  right: number;
  /** The height of the numerical range. A polynomial that is large anywhere in there can be large on the operator. */
  top: number;
}

/** The skew part has its spectrum on a line, and its end is needed to a tenth only. */
const SKEW_STEPS = 8;

export function extentOf(pencil: ProductPencil, workspace: Workspace, random: Random): Extent {
  const { A, box, isSymmetric } = pencil;
  return workspace.scoped(() => {
    const operator = pencil.E && new BlockOperator(workspace, pencil, 'left', BLOCK_WIDTH);
    const ritzValuesOf = (product: (y: Dense) => Dense, steps?: number): ReturnType<typeof outerRitzValues> =>
      outerRitzValues(workspace, A.rows, (x) => product(operator?.vectorOverMass(x) ?? x), random, steps);
    const ritz = ritzValuesOf((y) => sparseTransposeProduct(A, y));
    const skew = isSymmetric
      ? []
      : ritzValuesOf((y) => subtract(sparseTransposeProduct(A, y), sparseProduct(A, y)), SKEW_STEPS);
    return {
      left: Math.max(box?.left ?? -Infinity, Math.min(...ritz.map(({ value, residual }) => value.re - residual))),
      right: Math.min(box?.right ?? Infinity, Math.max(...ritz.map(({ value, residual }) => value.re + residual))),
      top: Math.max(0, ...skew.map(({ value }) => modulus(value) / 2)),
    };
  });
}
