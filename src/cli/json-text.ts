import type { AnyMatrix, Complex } from '../contract/values';
import { columnIndices, isSparse } from '../linalg/sparse/matrix';

const NUMBERS_PER_PIECE = 4096;

const isComplex = (value: object): value is Complex => 're' in value && 'im' in value;
const isMatrix = (value: object): value is AnyMatrix => 'cols' in value && ('data' in value || 'colStart' in value);

function* numberList(count: number, entry: (k: number) => number): Generator<string> {
  yield '[';
  for (let start = 0; start < count; start += NUMBERS_PER_PIECE) {
    const piece: number[] = [];
    for (let k = start; k < Math.min(count, start + NUMBERS_PER_PIECE); k++) piece.push(entry(k));
    yield (start > 0 ? ',' : '') + JSON.stringify(piece).slice(1, -1);
  }
  yield ']';
}

function* matrixText(M: AnyMatrix): Generator<string> {
  if (isSparse(M)) {
    yield `{"shape":[${M.rows},${M.cols}]`;
    for (const [key, list] of Object.entries({ i: M.rowIndex, j: columnIndices(M), v: M.values })) {
      yield `,"${key}":`;
      yield* numberList(list.length, (k) => list[k]);
    }
    yield '}';
    return;
  }
  yield '[';
  for (let i = 0; i < M.rows; i++) {
    if (i > 0) yield ',';
    yield* numberList(M.cols, (j) => M.data[i + j * M.rows]);
  }
  yield ']';
}

function* objectText(value: object, lineBreak: string): Generator<string> {
  let separator = '';
  yield '{';
  for (const [key, member] of Object.entries(value)) {
    if (member === undefined) continue;
    yield `${separator}${lineBreak && `${lineBreak}  `}"${key}":${lineBreak && ' '}`;
    yield* valueText(member);
    separator = ',';
  }
  yield `${lineBreak}}${lineBreak}`;
}

function* valueText(value: unknown): Generator<string> {
  if (typeof value === 'string') {
    // JSON leaves the upper control characters as they are, and a terminal obeys some of them.
    yield JSON.stringify(value).replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
  } else if (typeof value !== 'object' || value === null) yield JSON.stringify(value ?? null);
  else if (Array.isArray(value)) {
    yield '[';
    for (const [k, item] of value.entries()) {
      if (k > 0) yield ',';
      yield* valueText(item);
    }
    yield ']';
  } else if (isComplex(value)) yield JSON.stringify([value.re, value.im]);
  else yield* isMatrix(value) ? matrixText(value) : objectText(value, '');
}

/**
 * A document in pieces, since a large matrix is longer than a string can be. Each key has a line. A complex number
 * is `[re, im]`, a dense matrix its rows, a sparse one its triplets, and a number that is not finite null.
 */
export const jsonText = (document: object): Iterable<string> => objectText(document, '\n');
