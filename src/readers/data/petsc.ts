import type { StoredMatrix } from '../../contract/engine';
import { Refusal } from '../../contract/findings';
import { transpose } from '../../linalg/dense/matrix';
import type { DataValue } from '../variables';
import { decodeNumbers, section } from './binary';
import { type Allowance, damaged, isCount, unlessTooLarge } from './bounds';
import { denseValue, sparseValue } from './values';

/** MAT_FILE_CLASSID and VEC_FILE_CLASSID, and what stands for the count of entries in a dense matrix. */
const CLASSES = { matrix: 1211216, vector: 1211214 };
const DENSE = -1;
export const LONGEST_PETSC_HEADER = 32;

export type PetscHeader = Omit<StoredMatrix, 'path'>;

const integerAt = (bytes: Buffer, width: 4 | 8, index: number): number =>
  decodeNumbers(section(bytes, index * width, width), `i${width}`, 1, false)[0];

/** A build with 64-bit indices writes every integer so, the first included. */
export function petscIndexBytes(bytes: Buffer): 4 | 8 | undefined {
  return ([4, 8] as const).find(
    (width) => bytes.length >= width && Object.values(CLASSES).includes(integerAt(bytes, width, 0)),
  );
}

/** The format does not say what its numbers are or how many objects follow, so the size of the file must. */
export function petscHeader(bytes: Buffer, indexBytes: 4 | 8, fileBytes: number): PetscHeader {
  const field = (index: number): number => integerAt(bytes, indexBytes, index);
  const isVector = field(0) === CLASSES.vector;
  const [rows, cols, entries] = isVector ? [field(1), 1, DENSE] : [field(1), field(2), field(3)];
  if (!isCount(rows) || !isCount(cols) || !(entries === DENSE || isCount(entries)))
    throw damaged(`a matrix cannot be ${rows}×${cols} with ${entries} entries`);
  const offset = (isVector ? 2 : 4) * indexBytes;
  const count = entries === DENSE ? rows * cols : entries;
  const valueBytes = fileBytes - offset - (entries === DENSE ? 0 : (rows + entries) * indexBytes);
  if (valueBytes === 8 * count) return { rows, cols, entries: entries === DENSE ? null : entries, indexBytes, offset };
  const advice = 'Write one real matrix in double precision to each file.';
  if (valueBytes === 16 * count) throw new Refusal('unsupported', `The file seems to hold complex numbers. ${advice}`);
  if (valueBytes > 8 * count)
    throw new Refusal('unsupported', `The file goes on after its first ${rows}×${cols} matrix. ${advice}`);
  if (valueBytes === 4 * count)
    throw new Refusal('unsupported', `The file is in single precision, or cut short. ${advice}`);
  throw damaged('it ends in the middle of its data');
}

/** A matrix or a vector in PETSc's binary format. */
export function parsePetsc(bytes: Buffer, indexBytes: 4 | 8, allowance: Allowance): DataValue {
  const { rows, cols, entries, offset } = petscHeader(bytes, indexBytes, bytes.length);
  const integers = (first: number, count: number): Float64Array =>
    decodeNumbers(bytes.subarray(offset + first * indexBytes), `i${indexBytes}`, count, false);
  const values = (count: number): Float64Array =>
    decodeNumbers(bytes.subarray(bytes.length - 8 * count), 'f8', count, false);
  return unlessTooLarge(() => {
    if (entries === null) {
      allowance.dense(rows, cols);
      return denseValue(rows, cols, { re: transpose({ rows: cols, cols: rows, data: values(rows * cols) }).data });
    }
    allowance.sparse(rows, cols, entries);
    const lengths = integers(0, rows);
    if (!lengths.every(isCount) || lengths.reduce((sum, length) => sum + length, 0) !== entries)
      throw damaged(`the lengths of its rows do not add up to its ${entries} entries`);
    const [i, j] = [new Int32Array(entries), integers(rows, entries)];
    for (let row = 0, start = 0; row < rows; start += lengths[row++]) i.fill(row, start, start + lengths[row]);
    if (j.some((column, k) => k > 0 && i[k] === i[k - 1] && column <= j[k - 1]))
      throw damaged('the columns of a row are not in rising order');
    return sparseValue(rows, cols, i, j, { re: values(entries) });
  });
}
