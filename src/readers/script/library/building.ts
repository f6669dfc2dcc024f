import { mismatch, Unevaluable } from './effort';
import { combine } from './elementwise';
import { assemble, banded, compressed, forEachEntry, type Numeric, sparseEntry, sparseKron } from './sparse';
import {
  blank,
  converted,
  numberOf,
  countOf,
  type ElementType,
  matrixShape,
  ordered,
  realDense,
  rearranged,
  type Shape,
  tabulate,
  type Tensor,
  widerType,
} from './tensor';

export function filled(shape: Shape, value: number, type?: ElementType): Tensor {
  const result = blank(shape, type);
  if (value !== 0) result.re.fill(value);
  return result;
}

export function eye(rows: number, cols = rows, offset = 0): Tensor {
  const result = blank(matrixShape(rows, cols));
  for (let j = Math.max(0, offset); j < cols && j - offset < rows; j++) result.re[j - offset + j * rows] = 1;
  return result;
}

export function progression(start: number, step: number, count: number, type?: ElementType): Tensor {
  return tabulate({ rows: 1, cols: Math.max(0, count), rank: 1 }, (_, j) => start + j * step, type);
}

/** start:step:stop, which takes the end if rounding alone would miss it. */
export function inclusiveRange(start: number, step: number, stop: number, type?: ElementType): Tensor {
  const slack = (3 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(stop))) / Math.abs(step);
  return progression(start, step, step === 0 ? 0 : Math.floor((stop - start) / step + slack) + 1, type);
}

export function linspace(start: number, stop: number, count: number): Tensor {
  const result = progression(start, count > 1 ? (stop - start) / (count - 1) : 0, count);
  if (count > 1) result.re[count - 1] = stop;
  return result;
}

/** Parts that do not fit together; `part` counts from 0, so that the finding can point at it. */
export class Misfit extends Unevaluable {
  constructor(
    reason: string,
    readonly part: number,
  ) {
    super(reason, 'size-mismatch');
  }
}

/** Blames the part that differs from most of the others. */
export function requireEqual(sizes: readonly number[], describe: (odd: number, usual: number) => string): void {
  if (sizes.every((size) => size === sizes[0])) return;
  const counts = new Map<number, number>();
  for (const size of sizes) counts.set(size, (counts.get(size) ?? 0) + 1);
  const [usual] = [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  const part = sizes.findIndex((size) => size !== usual);
  throw new Misfit(describe(sizes[part], usual), part);
}

/** Lays the parts one after another, moving down, across or both. */
function layOut(parts: readonly Numeric[], shape: Shape, down: boolean, across: boolean): Numeric {
  const visit = <Part extends { rows: number; cols: number }>(
    list: Part[],
    place: (part: Part, top: number, left: number) => void,
  ): void => {
    let [top, left] = [0, 0];
    for (const part of list) {
      place(part, top, left);
      if (down) top += part.rows;
      if (across) left += part.cols;
    }
  };
  const dense = parts.filter((part) => part.kind === 'tensor');
  if (dense.length < parts.length) {
    const stored = parts.map(compressed);
    const entries = stored.reduce((sum, { values }) => sum + values.length, 0);
    return assemble(shape.rows, shape.cols, entries, (put) =>
      visit(stored, (part, top, left) => forEachEntry(part, (i, j, value) => put(top + i, left + j, value))),
    );
  }
  const type = dense.reduce((widest, part) => widerType(widest, part.type), dense[0]?.type ?? 'double');
  const result = blank(
    shape,
    type,
    dense.some(({ im }) => im),
  );
  visit(dense, ({ rows, cols, re, im }, top, left) => {
    for (let j = 0, k = 0; j < cols; j++) {
      for (let i = 0, position = top + (left + j) * shape.rows; i < rows; i++, k++, position++) {
        result.re[position] = re[k];
        if (im && result.im) result.im[position] = im[k];
      }
    }
  });
  const unordered = dense.some((part) => part.unordered);
  if (unordered && shape.rows > 1 && shape.cols > 1) dense.forEach(ordered);
  return { ...result, unordered, sampleTime: dense.find((part) => part.sampleTime)?.sampleTime };
}

const total = (parts: readonly Numeric[], side: 'rows' | 'cols'): number =>
  parts.reduce((sum, part) => sum + part[side], 0);

export function joinAcross(parts: readonly Numeric[]): Numeric {
  requireEqual(
    parts.map(({ rows }) => rows),
    (odd, usual) => `this part has a height of ${odd}, but its neighbours have ${usual}`,
  );
  return layOut(parts, matrixShape(parts[0]?.rows ?? 0, total(parts, 'cols')), false, true);
}

export function joinDown(parts: readonly Numeric[]): Numeric {
  requireEqual(
    parts.map(({ cols }) => cols),
    (odd, usual) => `this row has a length of ${odd}, but the others have ${usual}`,
  );
  return layOut(parts, matrixShape(total(parts, 'rows'), parts[0]?.cols ?? 0), true, false);
}

export function blockDiagonal(parts: readonly Numeric[]): Numeric {
  return layOut(parts, matrixShape(total(parts, 'rows'), total(parts, 'cols')), true, true);
}

export function diagonalMatrix(vector: Numeric, offset = 0): Numeric {
  const n = countOf(vector) + Math.abs(offset);
  if (vector.kind === 'tensor') {
    return rearranged(ordered(vector), matrixShape(n, n), (i, j) => (j - i === offset ? Math.min(i, j) : -1));
  }
  const entry = (k: number): number => (vector.rows === 1 ? sparseEntry(vector, 0, k) : sparseEntry(vector, k, 0));
  return banded(n, n, [offset], (_, i, j) => entry(Math.min(i, j)));
}

/** As a column. */
export function diagonalOf(A: Numeric, offset = 0): Tensor {
  const [top, left] = [Math.max(0, -offset), Math.max(0, offset)];
  const shape = { rows: Math.max(0, Math.min(A.rows - top, A.cols - left)), cols: 1, rank: 1 };
  if (A.kind === 'sparse') return tabulate(shape, (k) => sparseEntry(A, top + k, left + k));
  return rearranged(A, shape, (k) => top + k + (left + k) * A.rows);
}

export function tiled(A: Tensor, down: number, across: number): Tensor {
  return rearranged(A, matrixShape(A.rows * down, A.cols * across), (i, j) => (i % A.rows) + (j % A.cols) * A.rows);
}

export function kron(A: Numeric, B: Numeric): Numeric {
  if (A.kind === 'sparse' || B.kind === 'sparse') return sparseKron(compressed(A), compressed(B));
  const shape = { rows: A.rows * B.rows, cols: A.cols * B.cols, rank: Math.max(A.rank, B.rank) };
  const stretched = rearranged(ordered(A), shape, (i, j) => Math.floor(i / B.rows) + Math.floor(j / B.cols) * A.rows);
  return { ...combine('*', stretched, tiled(ordered(B), A.rows, A.cols)), rank: shape.rank };
}

export const upperTriangle = (A: Tensor, offset = 0): Tensor =>
  rearranged(A, A, (i, j) => (j - i >= offset ? i + j * A.rows : -1));
export const lowerTriangle = (A: Tensor, offset = 0): Tensor =>
  rearranged(A, A, (i, j) => (j - i <= offset ? i + j * A.rows : -1));
export const flippedDown = (A: Tensor): Tensor => rearranged(A, A, (i, j) => A.rows - 1 - i + j * A.rows);
export const flippedAcross = (A: Tensor): Tensor => rearranged(A, A, (i, j) => i + (A.cols - 1 - j) * A.rows);

export function rolled(A: Tensor, down: number, across: number): Tensor {
  const wrap = (k: number, n: number): number => ((k % n) + n) % n;
  return rearranged(A, A, (i, j) => wrap(i - down, A.rows) + wrap(j - across, A.cols) * A.rows);
}

export function toeplitz(firstColumn: Tensor, firstRow = firstColumn): Tensor {
  const [down, across] = [realDense(firstColumn).data, realDense(firstRow).data];
  const type = widerType(firstColumn.type, firstRow.type);
  return tabulate(matrixShape(down.length, across.length), (i, j) => (i >= j ? down[i - j] : across[j - i]), type);
}

/** Repeats a single row or column to fill the shape. */
export function stretchedTo(A: Tensor, shape: Shape): Tensor {
  if ((A.rows !== 1 && A.rows !== shape.rows) || (A.cols !== 1 && A.cols !== shape.cols)) {
    mismatch(`${A.rows}×${A.cols} values do not fit ${shape.rows}×${shape.cols} places`);
  }
  return rearranged(A, shape, (i, j) => (i % A.rows) + (j % A.cols) * A.rows);
}

/** Above this size a diagonal or banded matrix is kept sparse, as Julia's own types keep it compact. */
export const COMPACT_ABOVE = 500;

export function scaledIdentity(factor: Tensor, n: number, sparse = n > COMPACT_ABOVE): Numeric {
  return sparse ? banded(n, n, [0], () => numberOf(factor)) : combine('*', converted(eye(n), 'int'), factor);
}
