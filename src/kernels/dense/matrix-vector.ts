import { bytes, multiplyAdd, sumLanes } from '../simd';
import { axpy, dot } from './vector';

/** y += alpha·A·x for an m×n matrix; the entries of x lie `strideX` apart. */
export function gemv(m: i32, n: i32, alpha: f64, A: usize, lda: i32, x: usize, strideX: i32, y: usize): void {
  const ld = bytes(lda);
  const step = bytes(strideX);
  const paired = bytes(m & ~1);
  for (; n >= 4; n -= 4, A += 4 * ld, x += 4 * step) {
    const x0 = alpha * load<f64>(x);
    const x1 = alpha * load<f64>(x + step);
    const x2 = alpha * load<f64>(x + 2 * step);
    const x3 = alpha * load<f64>(x + 3 * step);
    const p0 = f64x2.splat(x0);
    const p1 = f64x2.splat(x1);
    const p2 = f64x2.splat(x2);
    const p3 = f64x2.splat(x3);
    const A1 = A + ld;
    const A2 = A1 + ld;
    const A3 = A2 + ld;
    for (let i: usize = 0; i < paired; i += 16) {
      let sum = multiplyAdd(p0, v128.load(A + i), v128.load(y + i));
      sum = multiplyAdd(p1, v128.load(A1 + i), sum);
      sum = multiplyAdd(p2, v128.load(A2 + i), sum);
      v128.store(y + i, multiplyAdd(p3, v128.load(A3 + i), sum));
    }
    if (m & 1) {
      const i = paired;
      const sum = x0 * load<f64>(A + i) + x1 * load<f64>(A1 + i) + x2 * load<f64>(A2 + i) + x3 * load<f64>(A3 + i);
      store<f64>(y + i, load<f64>(y + i) + sum);
    }
  }
  for (; n > 0; n--, A += ld, x += step) axpy(m, alpha * load<f64>(x), A, y);
}

/** y += alpha·Aᵀ·x for an m×n matrix. */
export function gemvTransposed(m: i32, n: i32, alpha: f64, A: usize, lda: i32, x: usize, y: usize): void {
  const ld = bytes(lda);
  const paired = bytes(m & ~1);
  for (; n >= 4; n -= 4, A += 4 * ld, y += 32) {
    const A1 = A + ld;
    const A2 = A1 + ld;
    const A3 = A2 + ld;
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let i: usize = 0; i < paired; i += 16) {
      const pair = v128.load(x + i);
      s0 = multiplyAdd(pair, v128.load(A + i), s0);
      s1 = multiplyAdd(pair, v128.load(A1 + i), s1);
      s2 = multiplyAdd(pair, v128.load(A2 + i), s2);
      s3 = multiplyAdd(pair, v128.load(A3 + i), s3);
    }
    if (m & 1) {
      const last = v128.load64_zero(x + paired);
      s0 = multiplyAdd(last, v128.load64_zero(A + paired), s0);
      s1 = multiplyAdd(last, v128.load64_zero(A1 + paired), s1);
      s2 = multiplyAdd(last, v128.load64_zero(A2 + paired), s2);
      s3 = multiplyAdd(last, v128.load64_zero(A3 + paired), s3);
    }
    store<f64>(y, load<f64>(y) + alpha * sumLanes(s0));
    store<f64>(y, load<f64>(y, 8) + alpha * sumLanes(s1), 8);
    store<f64>(y, load<f64>(y, 16) + alpha * sumLanes(s2), 16);
    store<f64>(y, load<f64>(y, 24) + alpha * sumLanes(s3), 24);
  }
  for (; n > 0; n--, A += ld, y += 8) store<f64>(y, load<f64>(y) + alpha * dot(m, A, x));
}
