import { type DataValue, unsupported, type Variables } from '../variables';
import { decodeNumbers, type NumberType, section, widthOf } from './binary';
import { type Allowance, damaged, unlessTooLarge } from './bounds';
import { denseValue, type Entries, sparseValue } from './values';

const PRECISIONS: NumberType[] = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const FORMS = ['full', 'text', 'sparse'] as const;
const HEADER_BYTES = 20;

interface Header {
  littleEndian: boolean;
  type: NumberType;
  form: (typeof FORMS)[number];
  rows: number;
  cols: number;
  isComplex: boolean;
  nameLength: number;
}

/** The decimal digits of the first word give the byte order, a zero, the precision and the form. */
function readHeader(bytes: Buffer): Header | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const littleEndian = bytes.readUInt32LE() < 1000;
  const [code, rows, cols, imaginary, nameLength] = decodeNumbers(bytes, 'u4', 5, littleEndian);
  const digits = code - (littleEndian ? 0 : 1000);
  const [type, form] = [PRECISIONS[Math.floor(digits / 10)], FORMS[digits % 10]];
  if (!type || !form || imaginary > 1 || nameLength < 1 || nameLength > 4096) return undefined;
  return { littleEndian, type, form, rows, cols, isComplex: imaginary === 1, nameLength };
}

/** Level 4 has no signature, so a plausible header has to do. */
export const isMat4 = (bytes: Buffer): boolean => readHeader(bytes) !== undefined;

/** A table with the columns i, j, real part and perhaps imaginary part, whose last row gives the size. */
function fromTable({ rows, cols }: Header, table: Float64Array, allowance: Allowance): DataValue {
  if (rows < 1 || (cols !== 3 && cols !== 4)) throw damaged(`a sparse matrix is stored as a ${rows}×${cols} table`);
  const column = (k: number): Float64Array => table.subarray(k * rows, (k + 1) * rows - 1);
  const [height, width] = [table[rows - 1], table[2 * rows - 1]];
  allowance.sparse(height, width, rows - 1);
  const [i, j] = [0, 1].map((k) => column(k).map((index) => index - 1));
  return sparseValue(height, width, i, j, { re: column(2), im: cols === 4 ? column(3) : undefined });
}

function readValue(header: Header, body: Buffer, allowance: Allowance): DataValue {
  const { type, form, rows, cols, isComplex, littleEndian } = header;
  if (form === 'text') return unsupported('text, not a matrix of numbers.');
  allowance.dense(rows, cols);
  const part = (k: number): Float64Array =>
    decodeNumbers(body.subarray(k * rows * cols * widthOf(type)), type, rows * cols, littleEndian);
  const entries: Entries = { re: part(0), im: isComplex ? part(1) : undefined };
  return form === 'sparse' ? fromTable(header, entries.re, allowance) : denseValue(rows, cols, entries);
}

export function parseMat4(bytes: Buffer, allowance: Allowance): Variables {
  const variables: Variables = new Map();
  for (let offset = 0; offset < bytes.length;) {
    const header = readHeader(bytes.subarray(offset));
    if (!header) throw damaged(`no variable starts at byte ${offset}`);
    allowance.value(0);
    const { type, rows, cols, isComplex, nameLength } = header;
    const [name] = section(bytes, offset + HEADER_BYTES, nameLength)
      .toString('latin1')
      .split('\0');
    offset += HEADER_BYTES + nameLength;
    const body = section(bytes, offset, rows * cols * widthOf(type) * (isComplex ? 2 : 1));
    offset += body.length;
    variables.set(
      name,
      unlessTooLarge(() => readValue(header, body, allowance)),
    );
  }
  return variables;
}
