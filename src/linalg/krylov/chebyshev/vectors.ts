import { type Dense, zeros } from '../../dense/matrix';
import type { Random } from '../../random';
import { Block } from '../../wasm/block';
import { tuning } from '../../wasm/tuning';
import type { Workspace } from '../../wasm/workspace';

/** The sparse kernel takes so many vectors at once: a cache line of each state. */
export const BLOCK_WIDTH = 8;

export const paddedWidth = (count: number): number => BLOCK_WIDTH * Math.ceil(count / BLOCK_WIDTH);

/** Fixed, so that sums do not depend on the number of threads. */
const BANDS = 8;

/** How many tasks share a loop over n states, and the states of each. */
export function bandsOf(n: number, work: number): [tasks: number, rows: number] {
  const rows = work < tuning.parallelWork ? n : Math.ceil(n / BANDS);
  return [Math.ceil(n / rows), rows];
}

/** A block of vectors in a workspace, interleaved: the entries of one state are adjacent. */
export class Vectors {
  readonly address: number;
  private used = 0;
  private cleared = 0;

  /** All zero. The width may grow up to `capacity`, and memory that it never reaches stays untouched. */
  constructor(
    readonly workspace: Workspace,
    readonly n: number,
    width: number,
    capacity = width,
  ) {
    this.address = workspace.allocate(8 * n * capacity);
    this.width = width;
  }

  get width(): number {
    return this.used;
  }

  /** Kernels multiply what they overwrite by zero, so it must be finite. */
  set width(width: number) {
    const { n, cleared } = this;
    if (width > cleared) this.workspace.kernels.scaleVector(n * (width - cleared), 0, this.address + 8 * n * cleared);
    [this.used, this.cleared] = [width, Math.max(cleared, width)];
  }

  static from(workspace: Workspace, n: number, columns: readonly Float64Array[], width = columns.length): Vectors {
    const vectors = new Vectors(workspace, n, width);
    columns.forEach((x, j) => vectors.setColumn(j, x));
    return vectors;
  }

  setColumn(j: number, x: Float64Array): void {
    const { data, n, width } = this;
    for (let i = 0; i < n; i++) data[i * width + j] = x[i];
  }

  /** Multiplies the entries of each state by its factor. */
  scaleStates(factors: Float64Array): void {
    const { data, n, width } = this;
    for (let i = 0; i < n; i++) for (let j = 0; j < width; j++) data[i * width + j] *= factors[i];
  }

  /** Fills the columns from `first` on, uniformly from (−½, ½). */
  randomize(first: number, random: Random): void {
    const { data, n, width } = this;
    for (let i = 0; i < n; i++) for (let j = first; j < width; j++) data[i * width + j] = random() - 0.5;
  }

  /** A copy of some columns. */
  columns(first: number, count: number): Dense {
    const { data, n, width } = this;
    const copy = zeros(n, count);
    for (let i = 0; i < n; i++) for (let j = 0; j < count; j++) copy.data[i + j * n] = data[i * width + first + j];
    return copy;
  }

  /** thisᵀ·Y */
  inner(Y: Vectors): Dense {
    const { workspace, n, width } = this;
    const G = zeros(width, Y.width);
    const size = G.data.length;
    if (size === 0) return G;
    const [tasks, rows] = bandsOf(n, n * size);
    workspace.scoped(() => {
      const shares = workspace.doubles(size * tasks);
      workspace.parallel('blockInnerTask', tasks, rows, n, this.address, width, Y.address, Y.width, shares.byteOffset);
      for (let k = 0; k < shares.length; k++) G.data[k % size] += shares[k];
    });
    return G;
  }

  /** this ← alpha·X·Z + beta·this, for another block X. It takes the width of Z. */
  setCombination(X: Vectors, Z: Dense, alpha = 1, beta = 0): void {
    const { workspace } = this;
    this.width = Z.cols;
    workspace.scoped(() => this.transposed.setProduct('TN', Block.from(workspace, Z), X.transposed, alpha, beta));
  }

  /** this ← this + alpha·X */
  add(X: Vectors, alpha: number): void {
    const { n, width } = this;
    const [tasks, rows] = bandsOf(n, 4 * n * width);
    this.workspace.parallel('blockAddTask', tasks, rows, n, width, alpha, X.address, this.address);
  }

  /** Takes out the part in the span of the orthonormal Q. */
  deflate(Q: Vectors): void {
    if (Q.width > 0) this.setCombination(Q, Q.inner(this), -1, 1);
  }

  private get data(): Float64Array {
    return this.workspace.doublesAt(this.address, this.n * this.width);
  }

  private get transposed(): Block {
    return Block.at(this.workspace, this.address, this.width, this.n);
  }
}
