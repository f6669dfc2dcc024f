import { bytes, multiplyAdd, multiplySubtract, sumLanes } from '../simd';

export function dot(n: i32, x: usize, y: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (; n >= 4; n -= 4, x += 32, y += 32) {
    even = multiplyAdd(v128.load(x), v128.load(y), even);
    odd = multiplyAdd(v128.load(x, 16), v128.load(y, 16), odd);
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; n > 0; n--, x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** y += alpha·x */
export function axpy(n: i32, alpha: f64, x: usize, y: usize): void {
  const factor = f64x2.splat(alpha);
  for (; n >= 2; n -= 2, x += 16, y += 16) v128.store(y, multiplyAdd(factor, v128.load(x), v128.load(y)));
  if (n > 0) store<f64>(y, load<f64>(y) + alpha * load<f64>(x));
}

/** x *= alpha; zero clears x whatever it held. */
export function scaleVector(n: i32, alpha: f64, x: usize): void {
  if (alpha === 1 || n <= 0) return;
  if (alpha === 0) return memory.fill(x, 0, bytes(n));
  const factor = f64x2.splat(alpha);
  for (; n >= 2; n -= 2, x += 16) v128.store(x, f64x2.mul(factor, v128.load(x)));
  if (n > 0) store<f64>(x, alpha * load<f64>(x));
}

/** The largest |xᵢ|, or NaN if there is one. */
export function maxAbs(n: i32, x: usize): f64 {
  let largest = f64x2.splat(0);
  let ordered = i64x2.splat(-1);
  for (; n >= 2; n -= 2, x += 16) {
    const pair = v128.load(x);
    largest = f64x2.pmax(largest, f64x2.abs(pair));
    ordered = v128.and(ordered, f64x2.eq(pair, pair));
  }
  if (!i64x2.all_true(ordered)) return NaN;
  return max(max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1)), n > 0 ? abs(load<f64>(x)) : 0);
}

/** The Euclidean length. The plain sum of squares serves unless it overflowed or lost digits to underflow. */
export function norm2(n: i32, x: usize): f64 {
  const squares = dot(n, x, x);
  if (squares > 1e-280 && squares < 1e300) return sqrt(squares);
  const largest = maxAbs(n, x);
  if (largest === 0 || !isFinite(largest)) return largest;
  let sum: f64 = 0;
  for (; n > 0; n--, x += 8) {
    const ratio = load<f64>(x) / largest;
    sum += ratio * ratio;
  }
  return largest * sqrt(sum);
}

/** (x, y) ← (c·x + s·y, c·y − s·x) for vectors whose entries lie `stride` apart. */
export function rotate(n: i32, x: usize, y: usize, stride: i32, c: f64, s: f64): void {
  if (stride === 1) {
    const cosine = f64x2.splat(c);
    const sine = f64x2.splat(s);
    for (; n >= 2; n -= 2, x += 16, y += 16) {
      const u = v128.load(x);
      const v = v128.load(y);
      v128.store(x, multiplyAdd(sine, v, f64x2.mul(cosine, u)));
      v128.store(y, multiplySubtract(sine, u, f64x2.mul(cosine, v)));
    }
  }
  for (const step = bytes(stride); n > 0; n--, x += step, y += step) {
    const u = load<f64>(x);
    const v = load<f64>(y);
    store<f64>(x, c * u + s * v);
    store<f64>(y, c * v - s * u);
  }
}

export function swapVectors(n: i32, x: usize, y: usize, stride: i32): void {
  for (const step = bytes(stride); n > 0; n--, x += step, y += step) {
    const kept = load<f64>(x);
    store<f64>(x, load<f64>(y));
    store<f64>(y, kept);
  }
}

/** Copies the m×n block A to B. */
export function copyBlock(m: i32, n: i32, A: usize, lda: i32, B: usize, ldb: i32): void {
  for (; n > 0; n--, A += bytes(lda), B += bytes(ldb)) memory.copy(B, A, bytes(m));
}
