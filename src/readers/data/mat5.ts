import { type DataValue, unsupported, type Variables } from '../variables';
import { decodeNumbers, inflate, inflateStart, type NumberType, section, widthOf } from './binary';
import { type Allowance, damaged, isCount, unlessTooLarge } from './bounds';
import {
  denseValue,
  elementCount,
  expandStarts,
  LONGEST_LIST,
  longList,
  manyDimensions,
  savedObject,
  sparseValue,
} from './values';

const HEADER_BYTES = 128;
const ELEMENT = { matrix: 14, compressed: 15, utf8: 16 };
const CLASS = { cell: 1, struct: 2, object: 3, char: 4, sparse: 5, lastNumeric: 15, function: 16, opaque: 17 };
const FLAG = { logical: 0x200, complex: 0x800 };
const NUMBER_TYPES: Partial<Record<number, NumberType>> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
  // UTF-8, UTF-16 and UTF-32, as code units.
  16: 'u1',
  17: 'u2',
  18: 'u4',
};

interface Element {
  type: number;
  body: Buffer;
}

/** Walks a run of tagged data elements. */
class Elements {
  private offset = 0;

  constructor(
    private readonly bytes: Buffer,
    readonly littleEndian: boolean,
  ) {}

  get done(): boolean {
    return this.offset >= this.bytes.length;
  }

  word(offset: number): number {
    const bytes = section(this.bytes, offset, 4);
    return this.littleEndian ? bytes.readUInt32LE() : bytes.readUInt32BE();
  }

  next(): Element {
    const start = this.offset;
    const tag = this.word(start);
    this.offset += 8;
    // Up to four bytes of data share their tag's eight bytes.
    if (tag >>> 16) return { type: tag & 0xffff, body: section(section(this.bytes, start + 4, 4), 0, tag >>> 16) };
    const length = this.word(start + 4);
    this.offset += tag === ELEMENT.compressed ? length : 8 * Math.ceil(length / 8);
    return { type: tag, body: section(this.bytes, start + 8, length) };
  }

  /** The first `count` numbers of the next element, or else all, of which there may be `most`. */
  numbers(wanted: { count: number } | { most: number }, { type, body } = this.next()): Float64Array {
    const stored = NUMBER_TYPES[type];
    if (!stored) throw damaged(`an element of type ${type} stands where numbers should`);
    const held = Math.floor(body.length / widthOf(stored));
    if ('most' in wanted && held > wanted.most) throw damaged('an element is longer than its matrix needs');
    return decodeNumbers(body, stored, 'count' in wanted ? wanted.count : held, this.littleEndian);
  }

  exactly(count: number): Float64Array {
    const numbers = this.numbers({ most: count });
    if (numbers.length < count) throw damaged('a matrix has fewer entries than its size needs');
    return numbers;
  }

  name(): string {
    return this.next().body.toString('utf8', 0, 4096);
  }
}

function readSparse(parts: Elements, [rows, cols]: number[], flags: number, allowance: Allowance): DataValue {
  const rowIndices = parts.next();
  allowance.sparse(rows, cols, 0);
  const starts = parts.exactly(cols + 1);
  const count = starts[cols];
  allowance.sparse(rows, cols, count);
  const i = parts.numbers({ count }, rowIndices);
  // MATLAB tags the values of a logical matrix as doubles and then writes one byte for each.
  const re = flags & FLAG.logical ? new Float64Array(count).fill(1) : parts.numbers({ count });
  const im = flags & FLAG.complex ? parts.numbers({ count }) : undefined;
  return sparseValue(rows, cols, i, expandStarts(starts, cols, count), { re, im });
}

function readText(parts: Elements, [rows, cols]: number[]): DataValue {
  if (rows !== 1 || cols === 0 || cols > LONGEST_LIST) return { kind: 'text', text: '' };
  const element = parts.next();
  if (element.type === ELEMENT.utf8) return { kind: 'text', text: element.body.toString('utf8', 0, 4 * cols) };
  return { kind: 'text', text: String.fromCharCode(...parts.numbers({ most: 2 * cols }, element)) };
}

function readStructs(parts: Elements, count: number, readNext: () => DataValue): DataValue {
  const [width] = parts.exactly(1);
  const { body } = parts.next();
  const fieldCount = width > 0 ? Math.floor(body.length / width) : 0;
  if (fieldCount > LONGEST_LIST) return longList(fieldCount);
  const names = Array.from(
    { length: fieldCount },
    (_, k) => body.toString('utf8', k * width, k * width + Math.min(width, 4096)).split('\0')[0],
  );
  const struct = (): DataValue => ({ kind: 'struct', fields: new Map(names.map((name) => [name, readNext()])) });
  return count === 1 || fieldCount === 0 ? struct() : { kind: 'list', items: Array.from({ length: count }, struct) };
}

function readContent(parts: Elements, flags: number, shape: number[], allowance: Allowance, depth: number): DataValue {
  const kind = flags & 0xff;
  const count = elementCount(shape);
  const readNext = (): DataValue => readArray(parts.next(), parts.littleEndian, allowance, depth + 1).value;
  if (kind === CLASS.cell || kind === CLASS.struct) {
    if (count > LONGEST_LIST) return longList(count);
    if (kind === CLASS.struct) return readStructs(parts, count, readNext);
    return { kind: 'list', items: Array.from({ length: count }, readNext) };
  }
  if (kind === CLASS.object) return savedObject(parts.name());
  if (kind === CLASS.function) return unsupported('a function handle. Save the matrix that it stands for instead.');
  if (kind === CLASS.char) return readText(parts, shape);
  if (kind === CLASS.sparse) return readSparse(parts, shape, flags, allowance);
  if (kind < CLASS.sparse || kind > CLASS.lastNumeric) throw damaged(`a variable has the unknown class ${kind}`);
  const tooMany = manyDimensions(shape);
  if (tooMany) return tooMany;
  allowance.dense(shape[0], shape[1]);
  const re = parts.exactly(count);
  return denseValue(shape[0], shape[1], { re, im: flags & FLAG.complex ? parts.exactly(count) : undefined });
}

function readArray(
  { type, body }: Element,
  littleEndian: boolean,
  allowance: Allowance,
  depth: number,
): { name: string; value: DataValue } {
  if (type !== ELEMENT.matrix) throw damaged(`an element of type ${type} stands where a variable should`);
  allowance.value(depth);
  if (body.length === 0) return { name: '', value: denseValue(0, 0, { re: new Float64Array() }) };
  const parts = new Elements(body, littleEndian);
  const [flags] = parts.exactly(2);
  if ((flags & 0xff) === CLASS.opaque) {
    const [name, , className] = [parts.name(), parts.name(), parts.name()];
    return { name, value: savedObject(className) };
  }
  const shape = [...parts.numbers({ most: 64 })];
  if (shape.length < 2 || !shape.every(isCount)) throw damaged(`a variable has the size ${shape.join('×')}`);
  const name = parts.name();
  return { name, value: unlessTooLarge(() => readContent(parts, flags, shape, allowance, depth)) };
}

function unpack(packed: Buffer, littleEndian: boolean, allowance: Allowance): Element {
  const tag = new Elements(inflateStart(packed), littleEndian);
  const unpacked = inflate(packed, 8 + 8 * Math.ceil(tag.word(4) / 8), 'zlib', allowance);
  // Octave overstates the length of an object, so the stream's own end counts.
  return { type: tag.word(0), body: unpacked.subarray(8) };
}

/** Levels 5 to 7, in either byte order. */
export function parseMat5(bytes: Buffer, allowance: Allowance): Variables {
  const littleEndian = bytes.toString('latin1', HEADER_BYTES - 2, HEADER_BYTES) === 'IM';
  const elements = new Elements(bytes.subarray(HEADER_BYTES), littleEndian);
  const variables: Variables = new Map();
  while (!elements.done) {
    const element = elements.next();
    const array = element.type === ELEMENT.compressed ? unpack(element.body, littleEndian, allowance) : element;
    const { name, value } = readArray(array, littleEndian, allowance, 0);
    // The variable without a name is MATLAB's private store for objects.
    if (name !== '') variables.set(name, value);
  }
  return variables;
}
