import { constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { Refusal } from '../../contract/findings';
import { LIMITS } from '../../contract/limits';
import { type Allowance, damaged } from './bounds';

const ARRAY_TYPES = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  f4: Float32Array,
  f8: Float64Array,
};

/** NumPy's codes: a letter for the kind, then the size in bytes. */
export type NumberType = keyof typeof ARRAY_TYPES;

export const isNumberType = (code: string): code is NumberType => Object.hasOwn(ARRAY_TYPES, code);
export const widthOf = (type: NumberType): number => ARRAY_TYPES[type].BYTES_PER_ELEMENT;
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A view of bytes that the file's own lengths say are there. */
export function section(bytes: Buffer, start: number, length: number): Buffer {
  if (!(start >= 0 && length >= 0 && start + length <= bytes.length))
    throw damaged('it ends in the middle of its data');
  return bytes.subarray(start, start + length);
}

/** The first `count` numbers, in memory of their own. Every machine that runs VS Code is little-endian. */
export function decodeNumbers(bytes: Buffer, type: NumberType, count: number, littleEndian: boolean): Float64Array {
  const width = widthOf(type);
  const own = section(bytes, 0, count * width);
  // A view saves the copy, but keeps all of its buffer alive.
  const isViewable =
    type === 'f8' && littleEndian && own.byteOffset % 8 === 0 && own.length > 0.9 * own.buffer.byteLength;
  if (isViewable) return new Float64Array(own.buffer, own.byteOffset, count);
  const { buffer } = new Uint8Array(own);
  if (!littleEndian && width > 1) Buffer.from(buffer)[`swap${(8 * width) as 16 | 32 | 64}`]();
  const stored = new ARRAY_TYPES[type](buffer);
  if (stored instanceof Float64Array) return stored;
  const numbers = new Float64Array(count);
  for (let k = 0; k < count; k++) numbers[k] = Number(stored[k]);
  return numbers;
}

/** Deflate packs no better than this, which exposes a false length before its memory is taken. */
const BEST_RATIO = 1032;

function unpacked(unpack: () => Buffer): Buffer {
  try {
    return unpack();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw damaged(
      `its compressed data ${code === 'ERR_BUFFER_TOO_LARGE' ? 'is longer than it says' : `fails: ${message}`}`,
    );
  }
}

/** Unpacks a stream whose length the file states, and not a byte more. */
export function inflate(
  packed: Buffer,
  length: number,
  wrapper: 'zlib' | 'raw' | 'gzip',
  allowance: Allowance,
): Buffer {
  allowance.unpack(length);
  if (length > BEST_RATIO * packed.length) throw damaged('its compressed data is shorter than it says');
  const unpack = { zlib: inflateSync, raw: inflateRawSync, gzip: gunzipSync }[wrapper];
  // One chunk for the whole result spares the copy that would join several.
  const chunkSize = Math.max(length + 1, constants.Z_MIN_CHUNK);
  return unpacked(() => unpack(packed, { maxOutputLength: Math.max(length, 1), chunkSize }));
}

/** The first bytes of a zlib stream, from no more than its first kilobyte. */
export function inflateStart(packed: Buffer): Buffer {
  return unpacked(() => inflateSync(packed.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH }));
}

export function gunzip(packed: Buffer, allowance: Allowance): Buffer {
  const length = section(packed, packed.length - 4, 4).readUInt32LE();
  if (length > BEST_RATIO * packed.length) throw damaged('its compressed data is cut short');
  if (length > LIMITS.fileBytes) {
    throw new Refusal('limit-exceeded', `The file unpacks to more than ${LIMITS.fileBytes / 2 ** 30} GiB.`);
  }
  return inflate(packed, length, 'gzip', allowance);
}
