import { appendFileSync } from 'node:fs';
import type { Sparse } from '../../src/linalg/sparse/matrix';

const MAT_TYPE = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14 };
const SPARSE_CLASS = 5;

function element(type: number, { buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  const tag = Buffer.from(Uint32Array.of(type, byteLength).buffer);
  return Buffer.concat([tag, Buffer.from(buffer, byteOffset, byteLength), Buffer.alloc(-byteLength & 7)]);
}

/** Adds a sparse variable to a level 5 MAT file. */
export function appendSparse(path: string, name: string, { rows, cols, colStart, rowIndex, values }: Sparse): void {
  const parts = [
    element(MAT_TYPE.uint32, Uint32Array.of(SPARSE_CLASS, values.length)),
    element(MAT_TYPE.int32, Int32Array.of(rows, cols)),
    element(MAT_TYPE.int8, Buffer.from(name, 'latin1')),
    element(MAT_TYPE.int32, rowIndex),
    element(MAT_TYPE.int32, colStart),
    element(MAT_TYPE.double, values),
  ];
  appendFileSync(path, element(MAT_TYPE.matrix, Buffer.concat(parts)));
}
