import type { Dense } from '../linalg/dense/matrix';

const bytesOf = (array: Float64Array | Uint32Array): Buffer =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength);

/** A copy that owns its memory: a view of Node's buffer pool would take the whole pool to another process. */
const joined = (parts: Buffer[]): Uint8Array => new Uint8Array(Buffer.concat(parts));

const MAT_TYPE = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14 };
const DOUBLE_CLASS = 6;

function matElement(type: number, body: Buffer): Buffer {
  return Buffer.concat([bytesOf(Uint32Array.of(type, body.length)), body, Buffer.alloc(-body.length & 7)]);
}

function matVariable(name: string, { rows, cols, data }: Dense): Buffer {
  const parts = [
    matElement(MAT_TYPE.uint32, bytesOf(Uint32Array.of(DOUBLE_CLASS, 0))),
    matElement(MAT_TYPE.int32, bytesOf(Uint32Array.of(rows, cols))),
    matElement(MAT_TYPE.int8, Buffer.from(name, 'latin1')),
    matElement(MAT_TYPE.double, bytesOf(data)),
  ];
  return matElement(MAT_TYPE.matrix, Buffer.concat(parts));
}

/** Level 5 without compression, which every version of MATLAB, Octave and SciPy opens. */
export function matFileOf(variables: Record<string, Dense>): Uint8Array {
  const header = Buffer.from(`${'MATLAB 5.0 MAT-file, written by Polewright'.padEnd(124)}\0\x01IM`, 'latin1');
  return joined([header, ...Object.entries(variables).map(([name, M]) => matVariable(name, M))]);
}

export const matFile = (M: Dense, name: string): Uint8Array => matFileOf({ [name]: M });

/** Version 1.0, whose header is padded to 128 bytes. */
export function npyHeader({ rows, cols }: Pick<Dense, 'rows' | 'cols'>): Buffer {
  const description = `{'descr': '<f8', 'fortran_order': True, 'shape': (${rows}, ${cols}), }`.padEnd(117) + '\n';
  const header = `\x93NUMPY\x01\0${String.fromCharCode(description.length)}\0${description}`;
  return Buffer.from(header, 'latin1');
}

export const npyFile = (M: Dense): Uint8Array => joined([npyHeader(M), bytesOf(M.data)]);
