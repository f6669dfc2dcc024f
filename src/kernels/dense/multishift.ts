// A sweep chases a chain of small bulges through a window on the diagonal and records its reflectors. The rest of
// the matrix replays them strip by strip from the first-level cache. With 128-bit vectors that takes fewer cycles
// than multiplying by their accumulated product.
import { bytes, entry, get, multiplyAdd, multiplySubtract } from '../simd';
import { advanceBulge, introduceBulge, RECORD_BYTES, reflectFewColumns, reflectFewRows } from './bulge';
import { scratch } from './scratch';

const STRIP = 32;
const STRIP_BYTES: usize = 8 * STRIP;

/**
 * Moves `bulges` bulges, three rows apart, through the block of rows first…last while the leading one goes from row
 * `from` up to row `to`. Only rows and columns top…bottom are updated. `shifts` holds three numbers for each bulge,
 * as `introduceBulge` takes them. Returns the number of records.
 */
// prettier-ignore
export function chaseBulges(
  H: usize, ld: i32, first: i32, last: i32, top: i32, bottom: i32, from: i32, to: i32,
  bulges: i32, shifts: usize, records: usize,
): i32 {
  let count = 0;
  for (let leading = from; leading < to; leading++) {
    for (let bulge = 0, k = leading; bulge < bulges && k >= first; bulge++, k -= 3) {
      if (k >= last) continue;
      const record = records + RECORD_BYTES * count++;
      const order = min(3, last - k + 1);
      if (k > first) advanceBulge(record, order, H, ld, k);
      else introduceBulge(record, H, ld, k, get(shifts, 3, 0, bulge), get(shifts, 3, 1, bulge), get(shifts, 3, 2, bulge));
      store<usize>(record, STRIP_BYTES * (k - top), 40);
      reflectFewRows(record, order, bottom + 1 - k, entry(H, ld, k, k), ld);
      reflectFewColumns(record, order, min(k + 3, last) + 1 - top, entry(H, ld, top, k), ld);
    }
  }
  return count;
}

function replayOnStrip(records: usize, count: i32): void {
  for (const strip = scratch; count > 0; count--, records += RECORD_BYTES) {
    const v1 = v128.load64_splat(records);
    const v2 = v128.load64_splat(records, 8);
    const t0 = v128.load64_splat(records, 16);
    const t1 = v128.load64_splat(records, 24);
    const t2 = v128.load64_splat(records, 32);
    const x = strip + load<usize>(records, 40);
    for (let pair = x; pair < x + STRIP_BYTES; pair += 32) {
      const a = v128.load(pair);
      const b = v128.load(pair, STRIP_BYTES);
      const c = v128.load(pair, 2 * STRIP_BYTES);
      const sum = multiplyAdd(v2, c, multiplyAdd(v1, b, a));
      v128.store(pair, multiplySubtract(sum, t0, a));
      v128.store(pair, multiplySubtract(sum, t1, b), STRIP_BYTES);
      v128.store(pair, multiplySubtract(sum, t2, c), 2 * STRIP_BYTES);
      const d = v128.load(pair, 16);
      const e = v128.load(pair, 16 + STRIP_BYTES);
      const f = v128.load(pair, 16 + 2 * STRIP_BYTES);
      const next = multiplyAdd(v2, f, multiplyAdd(v1, e, d));
      v128.store(pair, multiplySubtract(next, t0, d), 16);
      v128.store(pair, multiplySubtract(next, t1, e), 16 + STRIP_BYTES);
      v128.store(pair, multiplySubtract(next, t2, f), 16 + 2 * STRIP_BYTES);
    }
  }
}

/** Replays from the right on `rows` ≤ STRIP rows of `width` columns. */
function replayOnRows(records: usize, count: i32, rows: i32, width: i32, A: usize, ld: usize): void {
  if (rows < STRIP) memory.fill(scratch, 0, STRIP_BYTES * width);
  for (let j = 0; j < width; j++) copyLine(rows, A + ld * j, scratch + STRIP_BYTES * j);
  replayOnStrip(records, count);
  for (let j = 0; j < width; j++) copyLine(rows, scratch + STRIP_BYTES * j, A + ld * j);
}

function copyLine(length: i32, from: usize, to: usize): void {
  for (; length >= 4; length -= 4, from += 32, to += 32) {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
  }
  for (; length > 0; length--, from += 8, to += 8) store<f64>(to, load<f64>(from));
}

/** B ← Aᵀ for an m×n block; the strides are in bytes. */
function copyTransposed(m: i32, n: i32, A: usize, lda: usize, B: usize, ldb: usize): void {
  for (; n >= 2; n -= 2, A += 2 * lda, B += 16) {
    let from = A;
    let to = B;
    for (let i = m; i >= 2; i -= 2, from += 16, to += 2 * ldb) {
      const left = v128.load(from);
      const right = v128.load(from + lda);
      v128.store(to, f64x2.shuffle(left, right, 0, 2));
      v128.store(to + ldb, f64x2.shuffle(left, right, 1, 3));
    }
    if (m & 1) {
      store<f64>(to, load<f64>(from));
      store<f64>(to, load<f64>(from + lda), 8);
    }
  }
  if (n > 0) for (let i = 0; i < m; i++) store<f64>(B + ldb * i, load<f64>(A + bytes(i)));
}

/** Replays from the left on `columns` ≤ STRIP columns of `width` rows. */
function replayOnColumns(records: usize, count: i32, columns: i32, width: i32, A: usize, ld: usize): void {
  if (columns < STRIP) memory.fill(scratch, 0, STRIP_BYTES * width);
  copyTransposed(width, columns, A, ld, scratch, STRIP_BYTES);
  replayOnStrip(records, count);
  copyTransposed(columns, width, scratch, STRIP_BYTES, A, ld);
}

/**
 * Replays a window's records on `share` strips out of all: those of the `right` columns beside the window, then of
 * the `above` rows over it, then of the `rowsOfZ` rows of the basis.
 */
// prettier-ignore
export function replayTask(
  task: i32, _thread: i32, share: i32, records: usize, count: i32, top: i32, width: i32,
  H: usize, ld: i32, right: i32, above: i32, Z: usize, rowsOfZ: i32,
): void {
  // The last reflector of a sweep has order 2, but reads one line beyond the window.
  memory.fill(scratch + STRIP_BYTES * width, 0, STRIP_BYTES);
  const step = bytes(ld);
  const startOfAbove = (right + STRIP - 1) & -STRIP;
  const startOfZ = startOfAbove + ((above + STRIP - 1) & -STRIP);
  for (let line = task * share * STRIP; line < (task + 1) * share * STRIP; line += STRIP) {
    if (line < startOfAbove) {
      replayOnColumns(records, count, min(STRIP, right - line), width, entry(H, ld, top, top + width + line), step);
    } else if (line < startOfZ) {
      const left = above - (line - startOfAbove);
      replayOnRows(records, count, min(STRIP, left), width, entry(H, ld, top - left, top), step);
    } else if (line - startOfZ < rowsOfZ) {
      const row = line - startOfZ;
      replayOnRows(records, count, min(STRIP, rowsOfZ - row), width, entry(Z, ld, row, top), step);
    }
  }
}
