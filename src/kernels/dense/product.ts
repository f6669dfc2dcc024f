import { bytes, entry, multiplyAdd } from '../simd';
import { gemv, gemvTransposed } from './matrix-vector';
import { scratch, tileWidth } from './scratch';
import { scaleVector } from './vector';

// A tile of C, 4×5 or 4×4, stays in registers, a packed sliver of B in the first-level cache, and the packed block
// of A in the second.
const DEPTH = 256;
const BLOCK_ROWS = 96;
const BLOCK_COLS = 500;
const PACKED_A: usize = 256;
const PACKED_B: usize = PACKED_A + 8 * DEPTH * BLOCK_ROWS;

/** Packs `count` ≤ `width` lines, `lineStep` bytes apart, as `depth` groups of `width`, padded with zeros. */
function packSliver(width: i32, count: i32, depth: i32, from: usize, lineStep: usize, step: usize, to: usize): void {
  for (; depth > 0; depth--, from += step) {
    for (let i = 0; i < width; i++, to += 8) store<f64>(to, i < count ? load<f64>(from + lineStep * i) : 0);
  }
}

/** Interleaves four lines that are contiguous along the depth, into groups that lie `groupBytes` apart. */
function interleaveFour(depth: i32, from: usize, ld: usize, to: usize, groupBytes: usize): void {
  for (; depth >= 2; depth -= 2, from += 16, to += 2 * groupBytes) {
    const a = v128.load(from);
    const b = v128.load(from + ld);
    const c = v128.load(from + 2 * ld);
    const d = v128.load(from + 3 * ld);
    v128.store(to, f64x2.shuffle(a, b, 0, 2));
    v128.store(to, f64x2.shuffle(c, d, 0, 2), 16);
    v128.store(to + groupBytes, f64x2.shuffle(a, b, 1, 3));
    v128.store(to + groupBytes, f64x2.shuffle(c, d, 1, 3), 16);
  }
  if (depth > 0) packSliver(4, 4, 1, from, ld, 8, to);
}

function packA(transposed: bool, rows: i32, depth: i32, A: usize, ld: usize): void {
  const packed = scratch + PACKED_A;
  const whole = rows & ~3;
  const sliver = bytes(4 * depth);
  if (transposed) {
    for (let i = 0; i < whole; i += 4) interleaveFour(depth, A + ld * i, ld, packed + bytes(i * depth), 32);
  } else {
    for (let p = 0; p < depth; p++) {
      let to = packed + bytes(4 * p);
      for (let from = A + ld * p, i = 0; i < whole; i += 4, from += 32, to += sliver) {
        v128.store(to, v128.load(from));
        v128.store(to, v128.load(from, 16), 16);
      }
    }
  }
  if (whole === rows) return;
  const lineStep: usize = transposed ? ld : 8;
  packSliver(
    4,
    rows - whole,
    depth,
    A + lineStep * whole,
    lineStep,
    transposed ? 8 : ld,
    packed + bytes(whole * depth),
  );
}

function packB(transposed: bool, cols: i32, depth: i32, B: usize, ld: usize): void {
  const width = tileWidth;
  const group = bytes(width);
  const lineStep: usize = transposed ? 8 : ld;
  const step: usize = transposed ? ld : 8;
  for (let j = 0; j < cols; j += width) {
    const from = B + lineStep * j;
    const to = scratch + PACKED_B + bytes(j * depth);
    if (cols - j < width) {
      packSliver(width, cols - j, depth, from, lineStep, step, to);
      continue;
    }
    if (transposed) {
      for (let p = 0, x = from, y = to; p < depth; p++, x += ld, y += group) {
        v128.store(y, v128.load(x));
        v128.store(y, v128.load(x, 16), 16);
      }
    } else {
      interleaveFour(depth, from, ld, to, group);
    }
    if (width === 4) continue;
    for (let p = 0, x = from + 4 * lineStep, y = to; p < depth; p++, x += step, y += 40)
      store<f64>(y, load<f64>(x), 32);
  }
}

function addColumn(C: usize, alpha: v128, upper: v128, lower: v128): void {
  v128.store(C, multiplyAdd(alpha, upper, v128.load(C)));
  v128.store(C, multiplyAdd(alpha, lower, v128.load(C, 16)), 16);
}

/** Adds alpha·A·B to `tiles` tiles of C, one below the other, from packed slivers. */
function multiplyTilesOfWidth(
  width: i32,
  tiles: i32,
  depth: i32,
  alpha: f64,
  a: usize,
  B: usize,
  C: usize,
  ld: usize,
): void {
  const end = B + bytes(width * depth);
  for (; tiles > 0; tiles--, C += 32) {
    let u0 = f64x2.splat(0);
    let u1 = u0, u2 = u0, u3 = u0, u4 = u0, l0 = u0, l1 = u0, l2 = u0, l3 = u0, l4 = u0; // prettier-ignore
    let b = B;
    do {
      const upper = v128.load(a);
      const lower = v128.load(a, 16);
      let factor = v128.load64_splat(b);
      u0 = multiplyAdd(upper, factor, u0);
      l0 = multiplyAdd(lower, factor, l0);
      factor = v128.load64_splat(b, 8);
      u1 = multiplyAdd(upper, factor, u1);
      l1 = multiplyAdd(lower, factor, l1);
      factor = v128.load64_splat(b, 16);
      u2 = multiplyAdd(upper, factor, u2);
      l2 = multiplyAdd(lower, factor, l2);
      factor = v128.load64_splat(b, 24);
      u3 = multiplyAdd(upper, factor, u3);
      l3 = multiplyAdd(lower, factor, l3);
      if (width === 5) {
        factor = v128.load64_splat(b, 32);
        u4 = multiplyAdd(upper, factor, u4);
        l4 = multiplyAdd(lower, factor, l4);
      }
      a += 32;
      b += bytes(width);
    } while (b !== end);
    const scale = f64x2.splat(alpha);
    inline.always(addColumn(C, scale, u0, l0));
    inline.always(addColumn(C + ld, scale, u1, l1));
    inline.always(addColumn(C + 2 * ld, scale, u2, l2));
    inline.always(addColumn(C + 3 * ld, scale, u3, l3));
    if (width === 5) inline.always(addColumn(C + 4 * ld, scale, u4, l4));
  }
}

/** Inlining makes the width a constant in each copy of the loop. */
function multiplyTiles(tiles: i32, depth: i32, alpha: f64, a: usize, B: usize, C: usize, ld: usize): void {
  if (tileWidth === 5) inline.always(multiplyTilesOfWidth(5, tiles, depth, alpha, a, B, C, ld));
  else inline.always(multiplyTilesOfWidth(4, tiles, depth, alpha, a, B, C, ld));
}

/** A partial tile goes through a whole one in scratch, so that it is rounded like any other. */
function multiplyEdge(rows: i32, cols: i32, depth: i32, alpha: f64, a: usize, b: usize, C: usize, ld: usize): void {
  for (let j = 0; j < 5; j++) {
    for (let i = 0; i < 4; i++) {
      store<f64>(entry(scratch, 4, i, j), i < rows && j < cols ? load<f64>(C + ld * j + bytes(i)) : 0);
    }
  }
  multiplyTiles(1, depth, alpha, a, b, scratch, 32);
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) store<f64>(C + ld * j + bytes(i), load<f64>(entry(scratch, 4, i, j)));
  }
}

function multiplyPacked(rows: i32, cols: i32, depth: i32, alpha: f64, C: usize, ld: usize): void {
  const a = scratch + PACKED_A;
  for (let j = 0; j < cols; j += tileWidth, C += ld * tileWidth) {
    const b = scratch + PACKED_B + bytes(j * depth);
    const whole = cols - j >= tileWidth ? rows & ~3 : 0;
    multiplyTiles(whole >> 2, depth, alpha, a, b, C, ld);
    for (let i = whole; i < rows; i += 4) {
      multiplyEdge(min(4, rows - i), min(tileWidth, cols - j), depth, alpha, a + bytes(i * depth), b, C + bytes(i), ld);
    }
  }
}

/** C ← alpha·op(A)·op(B) + beta·C, where C is m×n and the inner dimension is k. Runs on the calling thread. */
// prettier-ignore
export function gemm(
  transposeA: bool, transposeB: bool, m: i32, n: i32, k: i32,
  alpha: f64, A: usize, lda: i32, B: usize, ldb: i32, beta: f64, C: usize, ldc: i32,
): void {
  if (m <= 0) return;
  if (beta !== 1) for (let j = 0; j < n; j++) scaleVector(m, beta, entry(C, ldc, 0, j));
  if ((n < 4 || k < 3) && !transposeA) {
    // Packing would cost more than the product. Strips of rows keep A in the cache from one column to the next.
    for (let i = 0; i < m; i += 1024) {
      for (let j = 0; j < n; j++) {
        const x = transposeB ? B + bytes(j) : entry(B, ldb, 0, j);
        gemv(min(1024, m - i), k, alpha, A + bytes(i), lda, x, transposeB ? ldb : 1, entry(C, ldc, i, j));
      }
    }
    return;
  }
  if (n < 4 && !transposeB) {
    for (let p = 0; p < k; p += 1024) {
      for (let j = 0; j < n; j++) {
        gemvTransposed(min(1024, k - p), m, alpha, A + bytes(p), lda, entry(B, ldb, p, j), entry(C, ldc, 0, j));
      }
    }
    return;
  }
  for (let j = 0; j < n; j += BLOCK_COLS) {
    const cols = min(BLOCK_COLS, n - j);
    for (let p = 0; p < k; p += DEPTH) {
      const depth = min(DEPTH, k - p);
      packB(transposeB, cols, depth, transposeB ? entry(B, ldb, j, p) : entry(B, ldb, p, j), bytes(ldb));
      for (let i = 0; i < m; i += BLOCK_ROWS) {
        const rows = min(BLOCK_ROWS, m - i);
        packA(transposeA, rows, depth, transposeA ? entry(A, lda, p, i) : entry(A, lda, i, p), bytes(lda));
        multiplyPacked(rows, cols, depth, alpha, entry(C, ldc, i, j), bytes(ldc));
      }
    }
  }
}

/** One tileRows × tileCols tile of `gemm`, as a task of a parallel loop. */
// prettier-ignore
export function gemmTask(
  task: i32, thread: i32, tileRows: i32, tileCols: i32, transposeA: bool, transposeB: bool, m: i32, n: i32, k: i32,
  alpha: f64, A: usize, lda: i32, B: usize, ldb: i32, beta: f64, C: usize, ldc: i32,
): void {
  const down = (m + tileRows - 1) / tileRows;
  const i = (task % down) * tileRows;
  const j = (task / down) * tileCols;
  gemm(
    transposeA, transposeB, min(tileRows, m - i), min(tileCols, n - j), k,
    alpha, transposeA ? entry(A, lda, 0, i) : A + bytes(i), lda, transposeB ? B + bytes(j) : entry(B, ldb, 0, j), ldb,
    beta, entry(C, ldc, i, j), ldc,
  );
}
