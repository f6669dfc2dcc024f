import type { Dense } from '../dense/matrix';
import { parallelGemm } from './gemm';
import type { Workspace } from './workspace';

/** A column-major view of a matrix, or of part of one, in a workspace. */
export class Block {
  private constructor(
    readonly workspace: Workspace,
    readonly address: number,
    readonly rows: number,
    readonly cols: number,
    /** The distance between columns, in doubles. */
    readonly ld: number,
  ) {}

  /** Not cleared. */
  static allocate(workspace: Workspace, rows: number, cols: number): Block {
    return new Block(workspace, workspace.allocate(8 * rows * cols), rows, cols, rows);
  }

  /** A view of memory that is allocated already. */
  static at(workspace: Workspace, address: number, rows: number, cols: number): Block {
    return new Block(workspace, address, rows, cols, rows);
  }

  static zeros(workspace: Workspace, rows: number, cols: number): Block {
    const block = Block.allocate(workspace, rows, cols);
    workspace.kernels.scaleVector(rows * cols, 0, block.address);
    return block;
  }

  static identity(workspace: Workspace, rows: number, cols = rows): Block {
    const block = Block.zeros(workspace, rows, cols);
    for (let i = 0; i < Math.min(rows, cols); i++) block.set(i, i, 1);
    return block;
  }

  static from(workspace: Workspace, A: Dense): Block {
    const block = Block.allocate(workspace, A.rows, A.cols);
    workspace.heap.set(A.data, block.address / 8);
    return block;
  }

  addressOf(i: number, j: number): number {
    return this.address + 8 * (i + j * this.ld);
  }

  get(i: number, j: number): number {
    return this.workspace.heap[this.address / 8 + i + j * this.ld];
  }

  set(i: number, j: number, value: number): void {
    this.workspace.heap[this.address / 8 + i + j * this.ld] = value;
  }

  /** A view; by default it reaches the last row and column. */
  part(top: number, left: number, rows = this.rows - top, cols = this.cols - left): Block {
    return new Block(this.workspace, this.addressOf(top, left), rows, cols, this.ld);
  }

  assign(source: Block): this {
    this.workspace.kernels.copyBlock(this.rows, this.cols, source.address, source.ld, this.address, this.ld);
    return this;
  }

  /** this ← this + amount·I */
  shift(amount: number): this {
    for (let i = 0; i < this.rows; i++) this.set(i, i, this.get(i, i) + amount);
    return this;
  }

  /** The entries of a block whose columns are contiguous, without a copy. They last as long as the block. */
  view(): Dense {
    return { rows: this.rows, cols: this.cols, data: this.workspace.doublesAt(this.address, this.rows * this.cols) };
  }

  /** A copy whose columns are contiguous. */
  clone(): Block {
    return Block.allocate(this.workspace, this.rows, this.cols).assign(this);
  }

  /** this ← alpha·op(A)·op(B) + beta·this, where `form` marks the transposed factors with a T. */
  setProduct(form: 'NN' | 'TN' | 'NT' | 'TT', A: Block, B: Block, alpha = 1, beta = 0): this {
    const transposeA = form[0] === 'T';
    // prettier-ignore
    parallelGemm(
      this.workspace, transposeA, form[1] === 'T', this.rows, this.cols, transposeA ? A.rows : A.cols,
      alpha, A.address, A.ld, B.address, B.ld, beta, this.address, this.ld,
    );
    return this;
  }

  toDense(): Dense {
    const { rows, cols, ld } = this;
    const { heap } = this.workspace;
    const start = this.address / 8;
    if (ld === rows) return { rows, cols, data: heap.slice(start, start + rows * cols) };
    const data = new Float64Array(rows * cols);
    for (let j = 0; j < cols; j++) data.set(heap.subarray(start + j * ld, start + j * ld + rows), j * rows);
    return { rows, cols, data };
  }
}

/** op(A)·op(B) in newly allocated memory. */
export function product(form: 'NN' | 'TN' | 'NT' | 'TT', A: Block, B: Block): Block {
  const rows = form[0] === 'T' ? A.cols : A.rows;
  return Block.allocate(A.workspace, rows, form[1] === 'T' ? B.rows : B.cols).setProduct(form, A, B);
}
