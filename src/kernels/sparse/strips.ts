// Products with the strips of a panel in a solve. T is the type of an entry and V that of an unknown: real and real,
// real and a pair of right-hand sides, or complex and complex. `x` holds the panel's own unknowns, and `rows` says
// where those of the strips lie in `y`.
import { multiplyAdd, multiplySubtract, sumLanes } from '../simd';
import { STRIP_BYTES, stripRows } from './panel';
import { at, minus, read, turn, write } from './scalar';

function subtractAt<V>(y: usize, row: i32, value: V): void {
  write<V>(y, row, minus<V>(read<V>(y, row), value));
}

/** y −= S x */
export function subtractStrips<T, V>(width: i32, height: i32, S: usize, rows: usize, x: usize, y: usize): void {
  const xEnd = at<V>(x, width);
  for (const rowsEnd = at<i32>(rows, height); rows < rowsEnd; rows = at<i32>(rows, stripRows<T>())) {
    let s0 = f64x2.splat(0);
    let s1 = s0, s2 = s0, s3 = s0; // prettier-ignore
    let next = x;
    do {
      if (isVector<V>()) {
        const value = v128.load(next);
        s0 = multiplyAdd(v128.load64_splat(S), value, s0);
        s1 = multiplyAdd(v128.load64_splat(S, 8), value, s1);
        s2 = multiplyAdd(v128.load64_splat(S, 16), value, s2);
        s3 = multiplyAdd(v128.load64_splat(S, 24), value, s3);
      } else {
        const value = v128.load64_splat(next);
        s0 = multiplyAdd(v128.load(S), value, s0);
        s1 = multiplyAdd(v128.load(S, 16), value, s1);
      }
      S += STRIP_BYTES;
      next += sizeof<V>();
    } while (next !== xEnd);
    if (isVector<T>()) {
      inline.always(subtractAt<v128>(y, load<i32>(rows), f64x2.add(s0, turn(s1))));
      inline.always(subtractAt<v128>(y, load<i32>(rows, 4), f64x2.add(s2, turn(s3))));
    } else if (isVector<V>()) {
      inline.always(subtractAt<v128>(y, load<i32>(rows), s0));
      inline.always(subtractAt<v128>(y, load<i32>(rows, 4), s1));
      inline.always(subtractAt<v128>(y, load<i32>(rows, 8), s2));
      inline.always(subtractAt<v128>(y, load<i32>(rows, 12), s3));
    } else {
      inline.always(subtractAt<f64>(y, load<i32>(rows), f64x2.extract_lane(s0, 0)));
      inline.always(subtractAt<f64>(y, load<i32>(rows, 4), f64x2.extract_lane(s0, 1)));
      inline.always(subtractAt<f64>(y, load<i32>(rows, 8), f64x2.extract_lane(s1, 0)));
      inline.always(subtractAt<f64>(y, load<i32>(rows, 12), f64x2.extract_lane(s1, 1)));
    }
  }
}

/** x −= Sᵀ y, reading the strips backwards, as the sweep does the panels. `x` has room for `width` v128 values. */
export function subtractStripsTransposed<T, V>(
  width: i32,
  height: i32,
  S: usize,
  rows: usize,
  x: usize,
  y: usize,
): void {
  // One real unknown is summed in two lanes.
  if (!isVector<V>()) for (let j = width - 1; j >= 0; j--) write<v128>(x, j, v128.load64_zero(at<f64>(x, j)));
  S = at<T>(S, width * height);
  for (let group = at<i32>(rows, height); group > rows;) {
    group -= 4 * stripRows<T>();
    let y0: v128, y1: v128, y2: v128, y3: v128; // prettier-ignore
    if (isVector<T>()) {
      y0 = read<v128>(y, load<i32>(group));
      y1 = turn(y0);
      y2 = read<v128>(y, load<i32>(group, 4));
      y3 = turn(y2);
    } else if (isVector<V>()) {
      y0 = read<v128>(y, load<i32>(group));
      y1 = read<v128>(y, load<i32>(group, 4));
      y2 = read<v128>(y, load<i32>(group, 8));
      y3 = read<v128>(y, load<i32>(group, 12));
    } else {
      y0 = y2 = f64x2(read<f64>(y, load<i32>(group)), read<f64>(y, load<i32>(group, 4)));
      y1 = y3 = f64x2(read<f64>(y, load<i32>(group, 8)), read<f64>(y, load<i32>(group, 12)));
    }
    let sum = at<v128>(x, width);
    do {
      sum -= 16;
      S -= STRIP_BYTES;
      if (isVector<V>()) {
        const front = multiplyAdd(v128.load64_splat(S), y0, f64x2.mul(v128.load64_splat(S, 8), y1));
        const back = multiplyAdd(v128.load64_splat(S, 16), y2, f64x2.mul(v128.load64_splat(S, 24), y3));
        v128.store(sum, f64x2.sub(v128.load(sum), f64x2.add(front, back)));
      } else {
        v128.store(sum, multiplySubtract(v128.load(S), y0, multiplySubtract(v128.load(S, 16), y1, v128.load(sum))));
      }
    } while (sum !== x);
  }
  if (!isVector<V>()) for (let j = 0; j < width; j++) write<f64>(x, j, sumLanes(read<v128>(x, j)));
}
