// Blocks of vectors are interleaved here: the `width` entries of one state are adjacent, so one entry of a sparse
// matrix serves them all. Each task takes a band of states.
import { gemm } from '../dense/product';
import { axpy } from '../dense/vector';
import { bytes, entry, multiplyAdd } from '../simd';

/** The last term of every row of a block product, for one pair of vectors. */
function finish(sum: v128, alpha: v128, beta: v128, w: usize, gamma: v128, y: usize): void {
  v128.store(y, multiplyAdd(alpha, sum, multiplyAdd(beta, v128.load(w), f64x2.mul(gamma, v128.load(y)))));
}

/** Eight vectors of a block whose states lie `stride` bytes apart, two entries of the matrix at a time. */
// prettier-ignore
function multiplyEight(
  rows: i32, stride: usize, starts: usize, indices: usize, values: usize,
  alpha: f64, X: usize, beta: f64, W: usize, gamma: f64, Y: usize,
): void {
  const a = f64x2.splat(alpha);
  const b = f64x2.splat(beta);
  const c = f64x2.splat(gamma);
  let index = indices + (load<usize>(starts) << 2);
  let value = values + (load<usize>(starts) << 3);
  for (; rows > 0; rows--, starts += 4, W += stride, Y += stride) {
    const end = indices + (load<usize>(starts, 4) << 2);
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (; index + 4 < end; index += 8, value += 16) {
      const p = v128.load64_splat(value);
      const q = v128.load64_splat(value, 8);
      const x = X + load<usize>(index) * stride;
      const z = X + load<usize>(index, 4) * stride;
      s0 = multiplyAdd(q, v128.load(z), multiplyAdd(p, v128.load(x), s0));
      s1 = multiplyAdd(q, v128.load(z, 16), multiplyAdd(p, v128.load(x, 16), s1));
      s2 = multiplyAdd(q, v128.load(z, 32), multiplyAdd(p, v128.load(x, 32), s2));
      s3 = multiplyAdd(q, v128.load(z, 48), multiplyAdd(p, v128.load(x, 48), s3));
    }
    if (index < end) {
      const p = v128.load64_splat(value);
      const x = X + load<usize>(index) * stride;
      s0 = multiplyAdd(p, v128.load(x), s0);
      s1 = multiplyAdd(p, v128.load(x, 16), s1);
      s2 = multiplyAdd(p, v128.load(x, 32), s2);
      s3 = multiplyAdd(p, v128.load(x, 48), s3);
      index += 4;
      value += 8;
    }
    finish(s0, a, b, W, c, Y);
    finish(s1, a, b, W + 16, c, Y + 16);
    finish(s2, a, b, W + 32, c, Y + 32);
    finish(s3, a, b, W + 48, c, Y + 48);
  }
}

/** Y ← α·M·X + β·W + γ·Y for M in compressed rows, and a width that is a multiple of 8. Y must not be X. */
// prettier-ignore
export function sparseBlockTask(
  task: i32, _thread: i32, bandRows: i32, n: i32, width: i32, starts: usize, indices: usize, values: usize,
  alpha: f64, X: usize, beta: f64, W: usize, gamma: f64, Y: usize,
): void {
  const top = task * bandRows;
  const rows = min(bandRows, n - top);
  for (let first = 0; first < width; first += 8) {
    multiplyEight(
      rows, bytes(width), starts + ((top as usize) << 2), indices, values,
      alpha, X + bytes(first), beta, entry(W, width, first, top), gamma, entry(Y, width, first, top),
    );
  }
}

/** Leaves this task's share of XᵀY in `shares`. */
// prettier-ignore
export function blockInnerTask(
  task: i32, _thread: i32, bandRows: i32, n: i32, X: usize, widthX: i32, Y: usize, widthY: i32, shares: usize,
): void {
  const top = task * bandRows;
  const share = entry(shares, widthX * widthY, 0, task);
  const x = entry(X, widthX, 0, top);
  const y = entry(Y, widthY, 0, top);
  gemm(false, true, widthX, widthY, min(bandRows, n - top), 1, x, widthX, y, widthY, 0, share, widthX);
}

/** Y += α·X */
// prettier-ignore
export function blockAddTask(
  task: i32, _thread: i32, bandRows: i32, n: i32, width: i32, alpha: f64, X: usize, Y: usize,
): void {
  const top = task * bandRows;
  axpy(min(bandRows, n - top) * width, alpha, entry(X, width, 0, top), entry(Y, width, 0, top));
}
