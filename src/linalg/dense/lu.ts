import { SingularError } from '../errors';
import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { tuning } from '../wasm/tuning';
import { requireFit, requireSquare } from './checks';
import { block, type ComplexDense, type Dense, fromBlocks, scale } from './matrix';

export interface LuFactors {
  /** A pivot is exactly zero; solving then throws SingularError. */
  readonly singular: boolean;
  readonly logAbsDeterminant: number;
  readonly determinantSign: number;
  solve(B: Dense): Dense;
  solveTransposed(B: Dense): Dense;
  inverse(): Dense;
}

/** Factors that take the place of their matrix in a workspace, for a job that keeps its steps there. */
export class BlockLu {
  readonly singular: boolean = false;
  readonly logAbsDeterminant: number = 0;
  readonly determinantSign: number = 1;

  /** Step k exchanged rows k and pivots[k]. */
  constructor(
    readonly LU: Block,
    readonly pivots: Int32Array,
  ) {
    for (let k = 0; k < LU.rows; k++) {
      const pivot = LU.get(k, k);
      this.singular ||= pivot === 0;
      this.logAbsDeterminant += Math.log(Math.abs(pivot));
      if (pivot < 0 !== (pivots[k] !== k)) this.determinantSign *= -1;
    }
    if (this.singular) this.determinantSign = 0;
  }

  static overwriting(A: Block): BlockLu {
    const { workspace, address, rows: n, ld } = A;
    const pivots = workspace.integers(n);
    const width = tuning.luPanel;
    workspace.kernels.factorLuPanel(n, 0, Math.min(n, width), address, ld, pivots.byteOffset);
    for (let first = 0; first < n; first += width) {
      workspace.parallel('luStepTask', Math.ceil((n - first) / width), width, n, first, address, ld, pivots.byteOffset);
    }
    return new BlockLu(A, pivots.slice());
  }

  solve(B: Dense, transposed: boolean): Dense {
    const { workspace, address, rows: n, ld } = this.regular();
    requireFit(B.rows === n, 'A linear solve', this.LU, B);
    const X = Block.from(workspace, B);
    const order = workspace.integers(n);
    order.set(this.pivots);
    const width = tuning.luPanel;
    const tasks = Math.ceil(B.cols / width);
    workspace.parallel('luSolveTask', tasks, width, transposed, n, B.cols, address, ld, order.byteOffset, X.address);
    return X.toDense();
  }

  inverse(): Block {
    const { workspace, address, rows: n, ld } = this.regular();
    const X = Block.allocate(workspace, n, n);
    workspace.parallel('luInverseTask', Math.ceil(n / tuning.luPanel), tuning.luPanel, n, address, ld, X.address);
    for (let k = n - 1; k >= 0; k--) {
      const other = this.pivots[k];
      if (other !== k) workspace.kernels.swapVectors(n, X.addressOf(0, k), X.addressOf(0, other), 1);
    }
    return X;
  }

  private regular(): Block {
    const { rows } = this.LU;
    if (this.singular) throw new SingularError(`A ${rows}×${rows} matrix that had to be inverted is singular.`);
    return this.LU;
  }
}

function withFactors<Result>(A: Dense, shift: number, use: (factors: BlockLu) => Result): Result {
  requireSquare(A, 'An LU factorization');
  return withWorkspace(A.rows ** 3, (workspace) => use(BlockLu.overwriting(Block.from(workspace, A).shift(shift))));
}

/** P·A = L·U with partial pivoting. */
export function factorLu(A: Dense): LuFactors {
  return withFactors(A, 0, ({ LU, pivots, singular, logAbsDeterminant, determinantSign }) => {
    const kept = LU.toDense();
    const restored = (columns: number, use: (factors: BlockLu) => Dense): Dense =>
      withWorkspace(A.rows ** 2 * columns, (workspace) => use(new BlockLu(Block.from(workspace, kept), pivots)));
    return {
      singular,
      logAbsDeterminant,
      determinantSign,
      solve: (B) => restored(B.cols, (factors) => factors.solve(B, false)),
      solveTransposed: (B) => restored(B.cols, (factors) => factors.solve(B, true)),
      inverse: () => restored(A.rows, (factors) => factors.inverse().toDense()),
    };
  });
}

/** (A + shift·I)⁻¹ B */
export const solve = (A: Dense, B: Dense, shift = 0): Dense =>
  withFactors(A, shift, (factors) => factors.solve(B, false));
export const inverse = (A: Dense): Dense => withFactors(A, 0, (factors) => factors.inverse().toDense());

/** The real matrix of twice the size that acts on [re; im] as A acts on re + i·im. */
export function realForm({ re, im }: ComplexDense): Dense {
  return fromBlocks([
    [re, scale(im, -1)],
    [im, re],
  ]);
}

export function solveComplex(A: ComplexDense, B: ComplexDense): ComplexDense {
  const { rows, cols } = B.re;
  const X = solve(realForm(A), fromBlocks([[B.re], [B.im]]));
  return { re: block(X, 0, 0, rows, cols), im: block(X, rows, 0, rows, cols) };
}
