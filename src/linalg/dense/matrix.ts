import { dot } from '../vector';

/** Column-major and plain data, so it crosses a process boundary as it is. Functions never change their arguments. */
export interface Dense {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
}

export interface ComplexDense {
  readonly re: Dense;
  readonly im: Dense;
}

export const EPSILON = Number.EPSILON;

export const zeros = (rows: number, cols: number): Dense => ({ rows, cols, data: new Float64Array(rows * cols) });
export const copy = (A: Dense): Dense => ({ rows: A.rows, cols: A.cols, data: A.data.slice() });
export const at = (A: Dense, i: number, j: number): number => A.data[i + j * A.rows];

export function put(A: Dense, i: number, j: number, value: number): void {
  A.data[i + j * A.rows] = value;
}

export function fromFunction(rows: number, cols: number, entry: (i: number, j: number) => number): Dense {
  const data = new Float64Array(rows * cols);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) data[i + j * rows] = entry(i, j);
  return { rows, cols, data };
}

export function diagonal(entries: ArrayLike<number>): Dense {
  const D = zeros(entries.length, entries.length);
  for (let i = 0; i < entries.length; i++) put(D, i, i, entries[i]);
  return D;
}

export const identity = (n: number): Dense => diagonal(new Float64Array(n).fill(1));

export function fromRows(rows: readonly (readonly number[])[]): Dense {
  return fromFunction(rows.length, rows[0]?.length ?? 0, (i, j) => rows[i][j]);
}

export function toRows(A: Dense): number[][] {
  return Array.from({ length: A.rows }, (_, i) => Array.from({ length: A.cols }, (_, j) => at(A, i, j)));
}

/** A view: writing to it changes A. */
export const column = (A: Dense, j: number): Float64Array => A.data.subarray(j * A.rows, (j + 1) * A.rows);

/** A copy of the rows × cols block whose first entry is (top, left). */
export function block(A: Dense, top: number, left: number, rows: number, cols: number): Dense {
  const part = zeros(rows, cols);
  for (let j = 0; j < cols; j++) part.data.set(column(A, left + j).subarray(top, top + rows), j * rows);
  return part;
}

export function putBlock(A: Dense, top: number, left: number, part: Dense): void {
  for (let j = 0; j < part.cols; j++) A.data.set(column(part, j), top + (left + j) * A.rows);
}

export function pickColumns(A: Dense, indices: readonly number[]): Dense {
  const picked = zeros(A.rows, indices.length);
  indices.forEach((j, position) => picked.data.set(column(A, j), position * A.rows));
  return picked;
}

/** Joins a grid of blocks, given as rows: `fromBlocks([[A, B], [C, D]])`. */
export function fromBlocks(grid: readonly (readonly Dense[])[]): Dense {
  const rows = grid.reduce((sum, row) => sum + row[0].rows, 0);
  const cols = grid[0].reduce((sum, part) => sum + part.cols, 0);
  const joined = zeros(rows, cols);
  let top = 0;
  for (const row of grid) {
    let left = 0;
    for (const part of row) {
      putBlock(joined, top, left, part);
      left += part.cols;
    }
    top += row[0].rows;
  }
  return joined;
}

export function transpose({ rows, cols, data }: Dense): Dense {
  const result = new Float64Array(data.length);
  const tile = 32;
  for (let top = 0; top < rows; top += tile) {
    const bottom = Math.min(rows, top + tile);
    for (let j = 0; j < cols; j++) for (let i = top; i < bottom; i++) result[j + i * cols] = data[i + j * rows];
  }
  return { rows: cols, cols: rows, data: result };
}

/** A + factor · B */
export function add(A: Dense, B: Dense, factor = 1): Dense {
  const sum = copy(A);
  for (let i = 0; i < sum.data.length; i++) sum.data[i] += factor * B.data[i];
  return sum;
}

export const subtract = (A: Dense, B: Dense): Dense => add(A, B, -1);

export function scale(A: Dense, factor: number): Dense {
  const scaled = copy(A);
  for (let i = 0; i < scaled.data.length; i++) scaled.data[i] *= factor;
  return scaled;
}

/** A + shift · I */
export function addDiagonal(A: Dense, shift: number): Dense {
  const sum = copy(A);
  for (let i = 0; i < Math.min(A.rows, A.cols); i++) sum.data[i * (A.rows + 1)] += shift;
  return sum;
}

export function largestMagnitude(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/** The Euclidean length, without overflow or underflow in the squares. */
export function vectorNorm(x: Float64Array): number {
  const squares = dot(x, x);
  return squares > 1e-280 && squares < 1e300 ? Math.sqrt(squares) : scaledNorm(x);
}

function scaledNorm(x: Float64Array): number {
  const largest = largestMagnitude(x);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

export const frobeniusNorm = (A: Dense): number => vectorNorm(A.data);

export function oneNorm({ rows, cols, data }: Dense): number {
  let norm = 0;
  for (let j = 0; j < cols; j++) {
    let sum = 0;
    for (let i = 0; i < rows; i++) sum += Math.abs(data[i + j * rows]);
    norm = Math.max(norm, sum);
  }
  return norm;
}
