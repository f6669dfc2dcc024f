import type { Dataset, Group, Reference } from 'h5wasm';
import { Refusal } from '../../contract/findings';
import { type DataValue, unsupported, type Variables } from '../variables';
import { type Allowance, damaged, unlessTooLarge } from './bounds';
import {
  denseValue,
  elementCount,
  type Entries,
  expandStarts,
  LONGEST_LIST,
  longList,
  manyDimensions,
  savedObject,
  sparseValue,
} from './values';

const HDF5_TYPE = { integer: 0, float: 1, compound: 6, reference: 7 };
const MOST_COMPLEX_ENTRIES = 2 ** 20;
const PLAIN_CLASS = /^(double|single|u?int\d+|logical|char|cell|struct|canonical empty|)$/;
/** In the library's own file system, which is in memory: a link in the file cannot reach the user's disk. */
const MOUNTED_NAME = '/model.mat';

const isDataset = (entity: unknown): entity is Dataset => (entity as Dataset | null)?.type === 'Dataset';
const isGroup = (entity: unknown): entity is Group => (entity as Group | null)?.type === 'Group';
const attribute = (entity: Dataset | Group, name: string): string => String(entity.attrs[name]?.value ?? '');

/** The library makes an array of each complex entry, and only poles have a use for them. */
function manyComplexEntries(dataset?: Dataset): DataValue | undefined {
  const isLong =
    dataset?.metadata.type === HDF5_TYPE.compound && elementCount(dataset.shape ?? []) > MOST_COMPLEX_ENTRIES;
  return isLong
    ? unsupported('a large complex array, and only real plants are supported. Save its real form.')
    : undefined;
}

function readEntries(dataset: Dataset): Entries {
  const { type } = dataset.metadata;
  if (elementCount(dataset.shape ?? [0]) === 0) return { re: new Float64Array() };
  if (type === HDF5_TYPE.compound) {
    const pairs = dataset.value as [number, number][];
    const part = (k: number): Float64Array => Float64Array.from(pairs, (pair) => Number(pair[k]));
    return { re: part(0), im: part(1) };
  }
  if (type !== HDF5_TYPE.integer && type !== HDF5_TYPE.float) throw damaged(`${dataset.path} does not hold numbers`);
  const stored = dataset.value as ArrayLike<number | bigint> | number | bigint;
  if (stored instanceof Float64Array) return { re: stored };
  if (typeof stored !== 'object') return { re: Float64Array.of(Number(stored)) };
  const re = new Float64Array(stored.length);
  for (let k = 0; k < re.length; k++) re[k] = Number(stored[k]);
  return { re };
}

function readSparse(group: Group, allowance: Allowance): DataValue {
  const members = group.keys();
  // A matrix of zeros has neither values nor row indices.
  const [starts, indices, values] = ['jc', 'ir', 'data'].map((name) => {
    const member = members.includes(name) ? group.get(name) : null;
    return isDataset(member) ? member : undefined;
  });
  const tooMany = manyComplexEntries(values);
  if (tooMany) return tooMany;
  const lengthOf = (member?: Dataset): number => elementCount(member?.shape ?? [0]);
  const entriesOf = (member?: Dataset): Entries => (member ? readEntries(member) : { re: new Float64Array() });
  const [rows, cols] = [Number(attribute(group, 'MATLAB_sparse')), lengthOf(starts) - 1];
  allowance.sparse(rows, cols, Math.max(lengthOf(values), lengthOf(indices)));
  const pointers = entriesOf(starts).re;
  const { re, im } = entriesOf(values);
  const count = Math.min(pointers[cols], re.length);
  const j = expandStarts(pointers, cols, count);
  const i = entriesOf(indices).re.subarray(0, count);
  return sparseValue(rows, cols, i, j, { re: re.subarray(0, count), im: im?.subarray(0, count) });
}

function readDataset(dataset: Dataset, className: string, allowance: Allowance, depth: number): DataValue {
  // HDF5 counts dimensions from the other end.
  const shape = [...(dataset.shape ?? [0, 0])].reverse();
  const [rows = 1, cols = 1] = shape;
  const count = elementCount(shape);
  if (dataset.metadata.type === HDF5_TYPE.reference) {
    if (count > LONGEST_LIST) return longList(count);
    const references = [dataset.value].flat() as Reference[];
    const targets = references.map((reference) => dataset.dereference(reference));
    return { kind: 'list', items: targets.map((target) => readEntity(target, allowance, depth + 1)) };
  }
  const tooMany = manyDimensions(shape) ?? manyComplexEntries(dataset);
  if (tooMany) return tooMany;
  allowance.dense(rows, cols);
  const entries = readEntries(dataset);
  if (attribute(dataset, 'MATLAB_empty') === '1') {
    // An empty array stores its size in place of its entries.
    const [height = 0, width = 0] = entries.re[0] * entries.re[1] === 0 ? entries.re : [];
    allowance.dense(height, width);
    return denseValue(height, width, { re: new Float64Array() });
  }
  if (entries.re.length !== count) throw damaged(`${dataset.path} has fewer entries than its size needs`);
  if (className !== 'char') return denseValue(rows, cols, entries);
  return { kind: 'text', text: rows === 1 && cols <= LONGEST_LIST ? String.fromCharCode(...entries.re) : '' };
}

function readFields(group: Group, allowance: Allowance, depth: number): Variables {
  const names = group.keys().filter((name) => !name.startsWith('#'));
  return new Map(names.map((name) => [name, readEntity(group.get(name), allowance, depth + 1)]));
}

function readEntity(entity: unknown, allowance: Allowance, depth: number): DataValue {
  allowance.value(depth);
  if (!(isDataset(entity) || isGroup(entity))) return unsupported('a link, not a matrix.');
  const className = attribute(entity, 'MATLAB_class');
  if (!PLAIN_CLASS.test(className)) return savedObject(className);
  return unlessTooLarge(() => {
    if (isDataset(entity)) return readDataset(entity, className, allowance, depth);
    if ('MATLAB_sparse' in entity.attrs) return readSparse(entity, allowance);
    return { kind: 'struct', fields: readFields(entity, allowance, depth) };
  });
}

/** MAT 7.3, which is HDF5 behind a MAT header. */
export async function parseMat73(bytes: Buffer, allowance: Allowance): Promise<Variables> {
  const { File, ready } = await import('h5wasm');
  const library = await ready;
  // By default the library prints its errors and carries on with whatever is in its buffers.
  library.activate_throwing_error_handler();
  library.FS.writeFile(MOUNTED_NAME, bytes, { canOwn: true } as object);
  try {
    const file = new File(MOUNTED_NAME, 'r');
    try {
      return readFields(file, allowance, 0);
    } finally {
      file.close();
    }
  } catch (error) {
    throw error instanceof Refusal ? error : damaged('the HDF5 library cannot read its contents');
  } finally {
    library.FS.unlink(MOUNTED_NAME);
  }
}
