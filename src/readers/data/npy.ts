import { transpose } from '../../linalg/dense/matrix';
import { type DataValue, type MatrixValue, unsupported, type UnsupportedValue } from '../variables';
import { decodeNumbers, isNumberType, section } from './binary';
import { type Allowance, damaged, isCount, unlessTooLarge } from './bounds';
import { deinterleave, denseValue, elementCount, type Entries, manyDimensions } from './values';

const LONGEST_HEADER = 2 ** 16;

export interface NpyArray {
  /** The type's code without its byte order, such as `f8`; empty for a record type. */
  type: string;
  littleEndian: boolean;
  byColumns: boolean;
  shape: number[];
  body: Buffer;
}

export function openNpy(bytes: Buffer): NpyArray {
  const start = section(bytes, 0, 12);
  if (start.toString('latin1', 0, 6) !== '\x93NUMPY') throw damaged("an array does not start with NumPy's signature");
  const [offset, length] = start[6] === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  const header = section(bytes, offset, length).toString('latin1', 0, LONGEST_HEADER);
  const [, order, type = ''] = /['"]descr['"]: *['"]([<>|=]?)([^'"]*)/.exec(header) ?? [];
  const fortran = /['"]fortran_order['"]: *(True|False)/.exec(header);
  const sizes = /['"]shape['"]: *\(([\d, L]*)\)/.exec(header);
  const shape = sizes?.[1].match(/\d+/g)?.map(Number) ?? [];
  if (!fortran || !sizes || !shape.every(isCount)) throw damaged("an array's header does not give its order and shape");
  const body = bytes.subarray(offset + length);
  return { type, littleEndian: order !== '>', byColumns: fortran[1] === 'True', shape, body };
}

/** Undefined where the array does not hold numbers of a known type. */
export function npyEntries({ type, littleEndian, shape, body }: NpyArray): Entries | undefined {
  const count = elementCount(shape);
  if (type === 'c8' || type === 'c16') {
    return deinterleave(decodeNumbers(body, type === 'c8' ? 'f4' : 'f8', 2 * count, littleEndian));
  }
  const stored = type === 'b1' ? 'u1' : type;
  return isNumberType(stored) ? { re: decodeNumbers(body, stored, count, littleEndian) } : undefined;
}

/** Enough of an array of bytes or of Unicode to tell a keyword. */
export const npyKeyword = ({ body }: NpyArray): string => body.toString('latin1', 0, 64).replaceAll('\0', '');

export function notNumbers({ type }: NpyArray): UnsupportedValue {
  if (type.startsWith('O')) {
    return unsupported(
      'a pickled Python object, which cannot be opened without running code. Save a plain array instead, ' +
        'or a sparse matrix with scipy.sparse.save_npz.',
    );
  }
  return unsupported(`an array of ${type ? `the type ${type.slice(0, 20)}` : 'records'}. Save it as float64 instead.`);
}

/** Entries that are stored by rows. */
function fromRowOrder(rows: number, cols: number, { re, im }: Entries): MatrixValue {
  const byColumns = (data: Float64Array): Float64Array => transpose({ rows: cols, cols: rows, data }).data;
  return denseValue(rows, cols, { re: byColumns(re), im: im && byColumns(im) });
}

export function npyValue(array: NpyArray, allowance: Allowance): DataValue {
  const { shape, byColumns } = array;
  return unlessTooLarge(() => {
    const tooMany = manyDimensions(shape);
    if (tooMany) return tooMany;
    const [rows, cols] = shape.length < 2 ? [1, shape[0] ?? 1] : shape;
    allowance.dense(rows, cols);
    const entries = npyEntries(array);
    if (!entries) return notNumbers(array);
    if (shape.length < 2) return { ...denseValue(rows, cols, entries), vector: true };
    return (byColumns ? denseValue : fromRowOrder)(rows, cols, entries);
  });
}
