import { Refusal } from '../contract/findings';
import { type AnyMatrix, type Sparse, sparseTranspose } from '../linalg/sparse/matrix';

/** MAT_FILE_CLASSID */
const MATRIX_CLASS = 1211216;
const LARGEST_INDEX = 2 ** 31 - 1;

const integers = (values: ArrayLike<number>): Buffer => Buffer.from(Int32Array.from(values).buffer).swap32();

export function petscHeader({ rows, cols }: Pick<AnyMatrix, 'rows' | 'cols'>, entries: number): Buffer {
  if (entries <= LARGEST_INDEX) return integers([MATRIX_CLASS, rows, cols, entries]);
  throw new Refusal('limit-exceeded', `${entries} entries are too many for PETSc's 32-bit format. Write a .npy file.`);
}

/** PETSc's sparse binary format, which is big-endian and goes by rows. MatLoad takes it for a matrix of any type. */
export function petscFile(M: Sparse): Uint8Array {
  const { colStart: starts, rowIndex: columns, values } = sparseTranspose(M);
  const lengths = starts.subarray(1).map((end, i) => end - starts[i]);
  const entries = Buffer.from(values.slice().buffer).swap64();
  return new Uint8Array(Buffer.concat([petscHeader(M, values.length), integers(lengths), integers(columns), entries]));
}
