import { Refusal } from '../../contract/findings';
import type { DataValue, Variables } from '../variables';
import { type Allowance, damaged, unlessTooLarge } from './bounds';
import { notNumbers, type NpyArray, npyEntries, npyKeyword, npyValue, openNpy } from './npy';
import { elementCount, expandStarts, sparseValue } from './values';
import { listZip } from './zip';

/** The row and column of each stored value. */
type Places = [Float64Array | Int32Array, Float64Array | Int32Array];

/** `data` holds one block after another, in rows of blocks. */
function blockPlaces(rows: number, data: NpyArray, starts: Float64Array, blockColumns: Float64Array): Places {
  const [blocks, height, width] = data.shape;
  if (data.shape.length !== 3 || !Number.isInteger(rows / height)) throw damaged('its blocks do not fit the matrix');
  const blockRows = expandStarts(starts, rows / height, blocks);
  const [i, j] = [0, 1].map(() => new Float64Array(elementCount(data.shape)));
  const strides = data.byColumns ? [1, blocks, blocks * height] : [height * width, width, 1];
  for (let k = 0; k < i.length; k++) {
    const [block, row, col] = strides.map((stride, axis) => Math.floor(k / stride) % data.shape[axis]);
    i[k] = blockRows[block] * height + row;
    j[k] = blockColumns[block] * width + col;
  }
  return [i, j];
}

/** Each row of `data` is a diagonal, indexed by column. Some of its places lie outside the matrix. */
function diagonalPlaces(data: NpyArray, offsets: Float64Array): Places {
  const [diagonals, length] = data.shape;
  if (data.shape.length !== 2 || offsets.length !== diagonals)
    throw damaged('its diagonals do not match their offsets');
  const j = new Float64Array(diagonals * length).map((_, k) =>
    data.byColumns ? Math.floor(k / diagonals) : k % length,
  );
  return [j.map((col, k) => col - offsets[data.byColumns ? k % diagonals : Math.floor(k / length)]), j];
}

/** What `scipy.sparse.save_npz` writes. */
function readSparse(arrays: Map<string, NpyArray>, format: string, data: NpyArray, allowance: Allowance): DataValue {
  const numbers = (name: string): Float64Array => {
    const array = arrays.get(name);
    if (array) allowance.sparse(0, 0, elementCount(array.shape) >>> 1);
    const entries = array && npyEntries(array);
    if (!entries) throw damaged(`its sparse matrix lacks the numbers of ${name}`);
    return entries.re;
  };
  const [rows, cols, ...more] = numbers('shape').subarray(0, 3);
  if (cols === undefined || more.length > 0) {
    throw new Refusal('unsupported', 'The sparse array does not have two dimensions. Reshape it before saving.');
  }
  const count = elementCount(data.shape);
  allowance.sparse(rows, cols, count);
  const entries = npyEntries(data);
  if (!entries) return notNumbers(data);
  const place = ([i, j]: Places): DataValue => sparseValue(rows, cols, i, j, entries);
  if (format === 'csr') return place([expandStarts(numbers('indptr'), rows, count), numbers('indices')]);
  if (format === 'csc') return place([numbers('indices'), expandStarts(numbers('indptr'), cols, count)]);
  if (format === 'coo') return place([numbers('row'), numbers('col')]);
  if (format === 'bsr') return place(blockPlaces(rows, data, numbers('indptr'), numbers('indices')));
  const [i, j] = diagonalPlaces(data, numbers('offsets'));
  const inside = (_: number, k: number): boolean => i[k] >= 0 && i[k] < rows && j[k] < cols;
  const kept = { re: entries.re.filter(inside), im: entries.im?.filter(inside) };
  return sparseValue(rows, cols, i.filter(inside), j.filter(inside), kept);
}

export function parseNpz(bytes: Buffer, name: string, allowance: Allowance): Variables {
  const members = listZip(bytes, allowance).filter((member) => member.name.endsWith('.npy'));
  if (members.length === 0) {
    throw new Refusal(
      'unsupported',
      'The file is a ZIP archive with no NumPy arrays. Save a spreadsheet as CSV, and a Simulink model as its matrices.',
    );
  }
  const arrays = new Map(members.map((member) => [member.name.slice(0, -'.npy'.length), openNpy(member.unpack())]));
  const [format, data] = [arrays.get('format'), arrays.get('data')];
  const keyword = format ? npyKeyword(format) : '';
  if (data && /^(csr|csc|coo|bsr|dia)$/.test(keyword)) {
    return new Map([[name, unlessTooLarge(() => readSparse(arrays, keyword, data, allowance))]]);
  }
  return new Map([...arrays].map(([key, array]) => [key, npyValue(array, allowance)]));
}
