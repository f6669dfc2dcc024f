import { fromTriplets } from '../../linalg/sparse/matrix';
import { type MatrixValue, unsupported, type UnsupportedValue } from '../variables';
import { damaged } from './bounds';

/** The entries of a matrix in the file's order, with their imaginary parts where it is complex. */
export interface Entries {
  re: Float64Array;
  im?: Float64Array;
}

/** Entries that are stored by columns. */
export function denseValue(rows: number, cols: number, { re, im }: Entries): MatrixValue {
  return { kind: 'matrix', matrix: { rows, cols, data: re }, imaginary: im && { rows, cols, data: im } };
}

/** Indices count from 0 and are checked. Repeated entries are summed. */
export function sparseValue(
  rows: number,
  cols: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  { re, im }: Entries,
): MatrixValue {
  if (i.length !== re.length || j.length !== re.length)
    throw damaged('a sparse matrix has more indices or more values');
  for (let k = 0; k < re.length; k++) {
    if (i[k] >>> 0 === i[k] && j[k] >>> 0 === j[k] && i[k] < rows && j[k] < cols) continue;
    throw damaged(`a sparse ${rows}×${cols} matrix has an entry at (${i[k] + 1}, ${j[k] + 1})`);
  }
  return {
    kind: 'matrix',
    matrix: fromTriplets(rows, cols, i, j, re),
    imaginary: im && fromTriplets(rows, cols, i, j, im),
  };
}

/** From where each compressed column (or row) starts, the column (or row) of each entry. */
export function expandStarts(starts: Float64Array, groups: number, entries: number): Int32Array {
  const isOrdered = starts.every((start, k) => Number.isInteger(start) && start >= (starts[k - 1] ?? 0));
  if (starts.length !== groups + 1 || starts[0] !== 0 || starts[groups] !== entries || !isOrdered) {
    throw damaged('the index pointers of a sparse matrix do not match its entries');
  }
  const indices = new Int32Array(entries);
  for (let group = 0; group < groups; group++) indices.fill(group, starts[group], starts[group + 1]);
  return indices;
}

/** Real and imaginary parts that are stored in turn. */
export function deinterleave(pairs: Float64Array): Entries {
  const part = (offset: number): Float64Array =>
    new Float64Array(pairs.length / 2).map((_, k) => pairs[2 * k + offset]);
  return { re: part(0), im: part(1) };
}

export const elementCount = (shape: readonly number[]): number => shape.reduce((count, size) => count * size, 1);

/** Undefined for a shape that is a matrix, as it is when every further dimension is 1. */
export function manyDimensions(shape: readonly number[]): UnsupportedValue | undefined {
  if (shape.slice(2).every((size) => size === 1)) return undefined;
  return unsupported(`a ${shape.slice(0, 8).join('×')} array. Save one 2-D slice of it instead.`);
}

export function savedObject(className: string): UnsupportedValue {
  return unsupported(
    `a saved ${className.slice(0, 60)} object, which only the program that saved it can open. Save its matrices instead; ` +
      "for a model, [A, B, C, D, Ts] = ssdata(sys); save('-v7', 'plant.mat', 'A', 'B', 'C', 'D', 'Ts').",
  );
}

/** Longer cell and struct arrays are logs, not models. */
export const LONGEST_LIST = 10_000;

export const longList = (count: number): UnsupportedValue =>
  unsupported(`an array of ${count} cells or structs. Save the plant's matrices as variables of their own.`);
