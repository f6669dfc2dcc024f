// Inner products in twice the working precision (Ogita, Rump and Oishi). Relaxed multiply-add need not be fused, so
// the error of a product comes from splitting its factors.
import { bytes, entry, set, sumLanes } from '../simd';

function upperHalf(x: v128): v128 {
  const lifted = f64x2.mul(x, f64x2.splat(134217729)); // 2²⁷ + 1
  return f64x2.sub(lifted, f64x2.sub(lifted, x));
}

function productError(a: v128, b: v128, product: v128): v128 {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  const aLow = f64x2.sub(a, aHigh);
  const bLow = f64x2.sub(b, bHigh);
  const leading = f64x2.sub(f64x2.mul(aHigh, bHigh), product);
  return f64x2.add(
    f64x2.add(f64x2.add(leading, f64x2.mul(aHigh, bLow)), f64x2.mul(aLow, bHigh)),
    f64x2.mul(aLow, bLow),
  );
}

function sumError(a: v128, b: v128, sum: v128): v128 {
  const absorbed = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, absorbed)), f64x2.sub(b, absorbed));
}

/** a + b rounded, and its error, as the two lanes. */
function exactSum(a: f64, b: f64): v128 {
  return f64x2.replace_lane(sumError(f64x2.splat(a), f64x2.splat(b), f64x2.splat(a + b)), 0, a + b);
}

/** The inner product's high and low part, as the two lanes. */
function compensatedDot(n: i32, x: usize, y: usize): v128 {
  let sums = f64x2.splat(0);
  let errors = sums;
  for (let i = 0; i < n; i += 2) {
    const a = i + 1 < n ? v128.load(x + bytes(i)) : v128.load64_zero(x + bytes(i));
    const b = i + 1 < n ? v128.load(y + bytes(i)) : v128.load64_zero(y + bytes(i));
    const product = f64x2.mul(a, b);
    const next = f64x2.add(sums, product);
    errors = f64x2.add(
      errors,
      f64x2.add(inline.always(productError(a, b, product)), inline.always(sumError(sums, product, next))),
    );
    sums = next;
  }
  const total = exactSum(f64x2.extract_lane(sums, 0), f64x2.extract_lane(sums, 1));
  return exactSum(f64x2.extract_lane(total, 0), f64x2.extract_lane(total, 1) + sumLanes(errors));
}

/** Row `row` of high + low = Aᵀ·X, where A is m×n and X has `count` columns. */
// prettier-ignore
export function compensatedRowTask(
  row: i32, _thread: i32, m: i32, n: i32, count: i32, A: usize, X: usize, high: usize, low: usize,
): void {
  for (let j = 0; j < count; j++) {
    const parts = compensatedDot(m, entry(A, m, 0, row), entry(X, m, 0, j));
    set(high, n, row, j, f64x2.extract_lane(parts, 0));
    set(low, n, row, j, f64x2.extract_lane(parts, 1));
  }
}
