import {
  columnIndices,
  countNonzeros,
  fromTriplets,
  type Sparse,
  sparseTranspose,
  toDense,
  toSparse,
} from '../../../linalg/sparse/matrix';
import { mismatch, reserveDense, reserveSparse, scriptError } from './effort';
import { fromDense, ordered, realDense, type Shape, type Tensor } from './tensor';

export interface SparseArray extends Shape {
  readonly kind: 'sparse';
  stored: Sparse;
  /** Entries assigned since `stored` was built, by column-major position, so that filling in a loop is linear. */
  edits?: Map<number, number>;
  /** One of SciPy's sparse arrays, for which `*` is entry by entry. */
  readonly arrayClass?: boolean;
  readonly mayBeInteger?: boolean;
}

export type Numeric = Tensor | SparseArray;

export function sparseArray(stored: Sparse): SparseArray {
  return { kind: 'sparse', rows: stored.rows, cols: stored.cols, rank: 2, stored };
}

export type Put = (i: number, j: number, value: number) => void;

/** Builds from at most `capacity` entries in any order; repeated ones are summed. */
export function assemble(rows: number, cols: number, capacity: number, fill: (put: Put) => void): SparseArray {
  reserveSparse(rows, cols, capacity);
  const [down, across, values] = [new Int32Array(capacity), new Int32Array(capacity), new Float64Array(capacity)];
  let count = 0;
  fill((i, j, value) => {
    if (!(i >= 0 && i < rows && j >= 0 && j < cols) || i % 1 !== 0 || j % 1 !== 0) {
      scriptError(`an index lies outside the ${rows}×${cols} matrix`);
    }
    down[count] = i;
    across[count] = j;
    values[count++] = value;
  });
  return sparseArray(fromTriplets(rows, cols, down, across, values.subarray(0, count)));
}

export function forEachEntry({ cols, colStart, rowIndex, values }: Sparse, visit: Put): void {
  for (let j = 0; j < cols; j++) for (let k = colStart[j]; k < colStart[j + 1]; k++) visit(rowIndex[k], j, values[k]);
}

export function compressed(A: Numeric): Sparse {
  if (A.kind === 'tensor') {
    const dense = realDense(ordered(A));
    reserveSparse(A.rows, A.cols, countNonzeros(dense));
    return toSparse(dense);
  }
  const { edits, stored, rows, cols } = A;
  if (!edits?.size) return stored;
  A.stored = assemble(rows, cols, stored.values.length + edits.size, (put) => {
    forEachEntry(stored, (i, j, value) => edits.has(i + j * rows) || put(i, j, value));
    edits.forEach((value, position) => put(position % rows, Math.floor(position / rows), value));
  }).stored;
  A.edits = undefined;
  return A.stored;
}

export function densified(A: Numeric): Tensor {
  if (A.kind === 'tensor') return A;
  reserveDense(A.rows, A.cols);
  return fromDense(toDense(compressed(A)));
}

export function sparseEntry({ stored, edits, rows }: SparseArray, i: number, j: number): number {
  const edited = edits?.get(i + j * rows);
  if (edited !== undefined) return edited;
  for (let low = stored.colStart[j], high = stored.colStart[j + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (stored.rowIndex[middle] === i) return stored.values[middle];
    if (stored.rowIndex[middle] < i) low = middle + 1;
    else high = middle;
  }
  return 0;
}

export function transposedSparse(A: SparseArray): SparseArray {
  const stored = compressed(A);
  reserveSparse(A.cols, A.rows, stored.values.length);
  return { ...sparseArray(sparseTranspose(stored)), arrayClass: A.arrayClass };
}

/** Changes the stored entries; the others stay zero. */
export function mapStored(A: SparseArray, change: (value: number, i: number, j: number) => number): SparseArray {
  const stored = compressed(A);
  reserveSparse(A.rows, A.cols, stored.values.length);
  const values = new Float64Array(stored.values.length);
  let k = 0;
  forEachEntry(stored, (i, j, value) => (values[k++] = change(value, i, j)));
  if (!values.includes(0)) return sparseArray({ ...stored, values });
  return sparseArray(fromTriplets(A.rows, A.cols, stored.rowIndex, columnIndices(stored), values));
}

/** Builds column by column from at most `capacity` entries that come in order. */
function assembleInOrder(
  rows: number,
  cols: number,
  capacity: number,
  fill: (j: number, put: (i: number, value: number) => void) => void,
): SparseArray {
  reserveSparse(rows, cols, capacity);
  const [colStart, rowIndex, values] = [new Int32Array(cols + 1), new Int32Array(capacity), new Float64Array(capacity)];
  let count = 0;
  const put = (i: number, value: number): void => {
    if (value === 0) return;
    rowIndex[count] = i;
    values[count++] = value;
  };
  for (let j = 0; j < cols; j++) {
    fill(j, put);
    colStart[j + 1] = count;
  }
  if (count === capacity) return sparseArray({ rows, cols, colStart, rowIndex, values });
  return sparseArray({ rows, cols, colStart, rowIndex: rowIndex.slice(0, count), values: values.slice(0, count) });
}

/** A + sign · B */
export function sparseSum(A: Sparse, B: Sparse, sign: number): SparseArray {
  if (A.rows !== B.rows || A.cols !== B.cols) {
    mismatch(`the sizes ${A.rows}×${A.cols} and ${B.rows}×${B.cols} do not match`);
  }
  return assembleInOrder(A.rows, A.cols, A.values.length + B.values.length, (j, put) => {
    for (let a = A.colStart[j], b = B.colStart[j]; a < A.colStart[j + 1] || b < B.colStart[j + 1];) {
      const rowA = a < A.colStart[j + 1] ? A.rowIndex[a] : A.rows;
      const rowB = b < B.colStart[j + 1] ? B.rowIndex[b] : A.rows;
      put(Math.min(rowA, rowB), (rowA <= rowB ? A.values[a++] : 0) + (rowB <= rowA ? sign * B.values[b++] : 0));
    }
  });
}

export function sparseKron(A: Sparse, B: Sparse): SparseArray {
  return assembleInOrder(A.rows * B.rows, A.cols * B.cols, A.values.length * B.values.length, (j, put) => {
    const [colA, colB] = [Math.floor(j / B.cols), j % B.cols];
    for (let a = A.colStart[colA]; a < A.colStart[colA + 1]; a++) {
      for (let b = B.colStart[colB]; b < B.colStart[colB + 1]; b++) {
        put(A.rowIndex[a] * B.rows + B.rowIndex[b], A.values[a] * B.values[b]);
      }
    }
  });
}

export function sparseTimesSparse(A: Sparse, B: Sparse): SparseArray {
  const terms = B.rowIndex.reduce((sum, k) => sum + A.colStart[k + 1] - A.colStart[k], 0);
  return assemble(A.rows, B.cols, terms, (put) =>
    forEachEntry(B, (k, j, value) => {
      for (let a = A.colStart[k]; a < A.colStart[k + 1]; a++) put(A.rowIndex[a], j, A.values[a] * value);
    }),
  );
}

/** `entry` gives the value at (i, j) on the diagonal with that index in `offsets`. */
export function banded(
  rows: number,
  cols: number,
  offsets: ArrayLike<number>,
  entry: (diagonal: number, i: number, j: number) => number,
): SparseArray {
  return assemble(rows, cols, offsets.length * Math.min(rows, cols), (put) => {
    for (let d = 0; d < offsets.length; d++) {
      for (let j = Math.max(0, offsets[d]); j < cols && j - offsets[d] < rows; j++) {
        put(j - offsets[d], j, entry(d, j - offsets[d], j));
      }
    }
  });
}

/** From lists of rows, columns and values, of which any may be a single number. `first` is the lowest index. */
export function fromCoordinates(lists: [Tensor, Tensor, Tensor], first: number, size?: number[]): SparseArray {
  const [down, across, values] = lists.map((list) => realDense(ordered(list)).data);
  const lengths = [down.length, across.length, values.length];
  const count = lengths.find((length) => length !== 1) ?? 1;
  if (lengths.some((length) => length !== 1 && length !== count)) {
    mismatch(`the lists of rows, columns and values have ${lengths.join(', ')} entries`);
  }
  const [rows, cols] = size ?? [down, across].map((list) => list.reduce((a, b) => Math.max(a, b + 1 - first), 0));
  return assemble(rows, cols, count, (put) => {
    for (let k = 0; k < count; k++) {
      put(down[k % down.length] - first, across[k % across.length] - first, values[k % values.length]);
    }
  });
}
