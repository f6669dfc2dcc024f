// Operations on the columns of a front, which has room for one entry past the end of each.
import { gemv } from '../dense/matrix-vector';
import { multiplySubtract } from '../simd';
import { at, exchange, magnitude, NEGLIGIBLE, read, reciprocal, times, turn } from './scalar';

export function copyColumn<T>(count: i32, source: usize, target: usize): void {
  for (let offset: usize = 0, end = at<T>(0, count); offset < end; offset += 16) {
    v128.store(target + offset, v128.load(source + offset));
  }
}

export function swapLines<T>(count: i32, first: usize, firstStride: i32, second: usize, secondStride: i32): void {
  for (let k = 0; k < count; k++) exchange<T>(at<T>(first, k * firstStride), at<T>(second, k * secondStride));
}

function subtractComplexProduct(count: i32, width: i32, A: usize, x: usize, ld: i32, y: usize): void {
  const step = at<v128>(0, ld);
  for (; width > 0; width -= 2, A += 2 * step, x += 2 * step) {
    // The last column of an odd width is taken twice, the second time with the factor 0.
    const B = width > 1 ? A + step : A;
    const first = v128.load(x);
    const second = width > 1 ? v128.load(x + step) : f64x2.splat(0);
    const firstTurned = turn(first);
    const secondTurned = turn(second);
    for (let i: usize = 0, end = at<v128>(0, count); i < end; i += 16) {
      let sum = multiplySubtract(v128.load64_splat(A + i), first, v128.load(y + i));
      sum = multiplySubtract(v128.load64_splat(A + i, 8), firstTurned, sum);
      sum = multiplySubtract(v128.load64_splat(B + i), second, sum);
      v128.store(y + i, multiplySubtract(v128.load64_splat(B + i, 8), secondTurned, sum));
    }
  }
}

/** y −= A x for a count × width matrix A. The columns of A and the entries of x both lie `ld` apart. */
export function subtractProduct<T>(count: i32, width: i32, A: usize, x: usize, ld: i32, y: usize): void {
  if (isVector<T>()) subtractComplexProduct(count, width, A, x, ld, y);
  else gemv(count, width, -1, A, ld, x, ld, y);
}

function dropNegligible(pair: v128): v128 {
  return v128.andnot(pair, f64x2.lt(f64x2.abs(pair), f64x2.splat(NEGLIGIBLE)));
}

/** The largest magnitude in x. Sets the negligible entries to zero on the way. */
export function cleanAndMeasure<T>(count: i32, x: usize): f64 {
  const end = at<T>(x, count);
  if (!isVector<T>()) store<f64>(end, 0);
  let largest = f64x2.splat(0);
  for (; x < end; x += 16) {
    const pair = dropNegligible(v128.load(x));
    v128.store(x, pair);
    let sizes = f64x2.abs(pair);
    if (isVector<T>()) sizes = f64x2.add(sizes, f64x2.shuffle(sizes, sizes, 1, 0));
    largest = f64x2.pmax(largest, sizes);
  }
  return max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

/** The index of the largest of x[from..to), which must not be empty. */
export function indexOfLargest<T>(x: usize, from: i32, to: i32): i32 {
  let best = from;
  for (let i = from + 1; i < to; i++) if (magnitude<T>(read<T>(x, i)) > magnitude<T>(read<T>(x, best))) best = i;
  return best;
}

/** Real entries are truly divided, so that equal rows cancel exactly and a singular matrix is seen to be one. */
export function divideColumn<T>(count: i32, source: usize, pivot: T, target: usize): void {
  const end = at<T>(0, count);
  if (isVector<T>()) {
    const inverse = reciprocal<T>(pivot);
    for (let i: usize = 0; i < end; i += 16) store<T>(target + i, times<T, T>(inverse, load<T>(source + i)));
  } else {
    const divisor = f64x2.splat(pivot as f64);
    for (let i: usize = 0; i < end; i += 16) v128.store(target + i, f64x2.div(v128.load(source + i), divisor));
  }
}
