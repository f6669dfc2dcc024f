import type { Sparse } from '../../sparse/matrix';
import type { Workspace } from '../../wasm/workspace';
import { bandsOf, type Vectors } from './vectors';

/** Y ← alpha·M·X + beta·W + gamma·Y */
export type Update = [alpha: number, X: Vectors, beta: number, W: Vectors, gamma: number, Y: Vectors];

/** A square sparse matrix, or its transpose, by compressed rows in a workspace. */
export class SparseRows {
  private readonly starts: Int32Array;
  private readonly indices: Int32Array;
  private readonly values: Float64Array;

  constructor(
    private readonly workspace: Workspace,
    { cols: n, colStart, rowIndex, values }: Sparse,
    isTransposed: boolean,
  ) {
    const starts = (this.starts = workspace.integers(n + 1));
    const indices = (this.indices = workspace.integers(values.length));
    const entries = (this.values = workspace.doubles(values.length));
    if (isTransposed) {
      starts.set(colStart);
      indices.set(rowIndex);
      entries.set(values);
      return;
    }
    for (let k = 0; k < values.length; k++) starts[rowIndex[k] + 1]++;
    for (let i = 0; i < n; i++) starts[i + 1] += starts[i];
    const next = starts.slice(0, n);
    for (let j = 0; j < n; j++) {
      for (let k = colStart[j]; k < colStart[j + 1]; k++) {
        const position = next[rowIndex[k]]++;
        indices[position] = j;
        entries[position] = values[k];
      }
    }
  }

  /** Replaces each entry by a function of itself and its place. */
  map(change: (value: number, i: number, j: number) => number): this {
    const { starts, indices, values } = this;
    for (let i = 0; i + 1 < starts.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) values[k] = change(values[k], i, indices[k]);
    }
    return this;
  }

  /** Y takes the width of X, and must be another block. */
  update(...[alpha, X, beta, W, gamma, Y]: Update): void {
    const { n, width } = X;
    Y.width = width;
    const [tasks, rows] = bandsOf(n, this.values.length * width);
    const matrix = [this.starts.byteOffset, this.indices.byteOffset, this.values.byteOffset] as const;
    const terms = [alpha, X.address, beta, W.address, gamma, Y.address] as const;
    this.workspace.parallel('sparseBlockTask', tasks, rows, n, width, ...matrix, ...terms);
  }
}
