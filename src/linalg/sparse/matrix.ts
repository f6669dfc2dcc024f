import { column, type Dense, zeros } from '../dense/matrix';

/** Compressed columns, as plain data. Row indices rise within a column and never repeat. */
export interface Sparse {
  readonly rows: number;
  readonly cols: number;
  readonly colStart: Int32Array;
  readonly rowIndex: Int32Array;
  readonly values: Float64Array;
}

/** E x' = A x. A null E is the identity. */
export interface Pencil {
  A: Sparse;
  E: Sparse | null;
}

export type AnyMatrix = Dense | Sparse;

export const isSparse = (A: AnyMatrix): A is Sparse => 'colStart' in A;

/** The same pattern. Unlike a spread, this gives V8 the one object shape that the loops are compiled for. */
export function withValues({ rows, cols, colStart, rowIndex }: Sparse, values: Float64Array): Sparse {
  return { rows, cols, colStart, rowIndex, values };
}

/** Groups entries by `major`, keeping their order within a group. */
function compress(
  rows: number,
  cols: number,
  minor: ArrayLike<number>,
  major: ArrayLike<number>,
  entries: ArrayLike<number>,
): Sparse {
  const colStart = new Int32Array(cols + 1);
  for (let k = 0; k < entries.length; k++) colStart[major[k] + 1]++;
  for (let j = 0; j < cols; j++) colStart[j + 1] += colStart[j];
  const next = colStart.slice(0, cols);
  const rowIndex = new Int32Array(entries.length);
  const values = new Float64Array(entries.length);
  for (let k = 0; k < entries.length; k++) {
    const position = next[major[k]]++;
    rowIndex[position] = minor[k];
    values[position] = entries[k];
  }
  return { rows, cols, colStart, rowIndex, values };
}

/** The column of each stored entry. */
export function columnIndices(A: Sparse): Int32Array {
  const indices = new Int32Array(A.values.length);
  for (let j = 0; j < A.cols; j++) indices.fill(j, A.colStart[j], A.colStart[j + 1]);
  return indices;
}

export const sparseTranspose = (A: Sparse): Sparse => compress(A.cols, A.rows, columnIndices(A), A.rowIndex, A.values);

/** Whether the entries come column after column, with rising rows and no zero, as most files store them. */
function isCanonical(i: ArrayLike<number>, j: ArrayLike<number>, entries: ArrayLike<number>): boolean {
  for (let k = 1; k < entries.length; k++) {
    if (entries[k] === 0 || j[k] < j[k - 1] || (j[k] === j[k - 1] && i[k] <= i[k - 1])) return false;
  }
  return entries[0] !== 0;
}

/** Indices count from 0 and must be in range. Repeated entries are summed, and zeros are dropped. */
export function fromTriplets(
  rows: number,
  cols: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  entries: ArrayLike<number>,
): Sparse {
  if (isCanonical(i, j, entries)) return compress(rows, cols, i, j, entries);
  const { colStart, rowIndex, values } = sparseTranspose(compress(cols, rows, j, i, entries));
  let kept = 0;
  for (let col = 0, k = 0; col < cols; col++) {
    const end = colStart[col + 1];
    while (k < end) {
      const row = rowIndex[k];
      let sum = 0;
      while (k < end && rowIndex[k] === row) sum += values[k++];
      if (sum === 0) continue;
      rowIndex[kept] = row;
      values[kept++] = sum;
    }
    colStart[col + 1] = kept;
  }
  if (kept === values.length) return { rows, cols, colStart, rowIndex, values };
  return { rows, cols, colStart, rowIndex: rowIndex.slice(0, kept), values: values.slice(0, kept) };
}

export function diagonalOf({ cols, colStart, rowIndex, values }: Sparse): Float64Array {
  const entries = new Float64Array(cols);
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) if (rowIndex[k] === j) entries[j] = values[k];
  }
  return entries;
}

export function sparseIdentity(n: number): Sparse {
  const colStart = new Int32Array(n + 1).map((_, j) => j);
  return { rows: n, cols: n, colStart, rowIndex: colStart.slice(0, n), values: new Float64Array(n).fill(1) };
}

export function toDense(A: AnyMatrix): Dense {
  if (!isSparse(A)) return A;
  const dense = zeros(A.rows, A.cols);
  for (let j = 0; j < A.cols; j++) {
    for (let k = A.colStart[j]; k < A.colStart[j + 1]; k++) dense.data[A.rowIndex[k] + j * A.rows] = A.values[k];
  }
  return dense;
}

export function countNonzeros(A: AnyMatrix): number {
  if (isSparse(A)) return A.values.length;
  let count = 0;
  for (let k = 0; k < A.data.length; k++) if (A.data[k] !== 0) count++;
  return count;
}

export function toSparse(A: AnyMatrix): Sparse {
  if (isSparse(A)) return A;
  const colStart = new Int32Array(A.cols + 1);
  const rowIndex = new Int32Array(countNonzeros(A));
  const values = new Float64Array(rowIndex.length);
  for (let j = 0, kept = 0; j < A.cols; j++) {
    for (let i = 0; i < A.rows; i++) {
      const value = A.data[i + j * A.rows];
      if (value === 0) continue;
      rowIndex[kept] = i;
      values[kept++] = value;
    }
    colStart[j + 1] = kept;
  }
  return { rows: A.rows, cols: A.cols, colStart, rowIndex, values };
}

function addProduct({ cols, colStart, rowIndex, values }: Sparse, x: Float64Array, y: Float64Array): void {
  for (let j = 0, k = 0; j < cols; j++) {
    const weight = x[j];
    for (const end = colStart[j + 1]; k < end; k++) y[rowIndex[k]] += values[k] * weight;
  }
}

/** y ← Aᵀx */
export function writeTransposeProduct(
  { cols, colStart, rowIndex, values }: Sparse,
  x: Float64Array,
  y: Float64Array,
): void {
  for (let j = 0, k = 0; j < cols; j++) {
    let sum = 0;
    for (const end = colStart[j + 1]; k < end; k++) sum += values[k] * x[rowIndex[k]];
    y[j] = sum;
  }
}

/** A X */
export function sparseProduct(A: Sparse, X: Dense): Dense {
  const Y = zeros(A.rows, X.cols);
  for (let c = 0; c < X.cols; c++) addProduct(A, column(X, c), column(Y, c));
  return Y;
}

/** Aᵀ X */
export function sparseTransposeProduct(A: Sparse, X: Dense): Dense {
  const Y = zeros(A.cols, X.cols);
  for (let c = 0; c < X.cols; c++) writeTransposeProduct(A, column(X, c), column(Y, c));
  return Y;
}
