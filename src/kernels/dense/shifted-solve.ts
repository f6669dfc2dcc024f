// Complex vectors are stored as all real parts followed, `n` doubles later, by all imaginary parts. Complex scalars
// travel as the two lanes of a vector.
import { bytes, entry, get } from '../simd';
import { axpy, scaleVector } from './vector';

const RESCALE_ABOVE: f64 = 1e100;

function re(z: v128): f64 {
  return f64x2.extract_lane(z, 0);
}

function im(z: v128): f64 {
  return f64x2.extract_lane(z, 1);
}

function size(z: v128): f64 {
  return abs(re(z)) + abs(im(z));
}

function times(a: v128, b: v128): v128 {
  return f64x2(re(a) * re(b) - im(a) * im(b), re(a) * im(b) + im(a) * re(b));
}

function over(a: v128, b: v128): v128 {
  const scale = f64x2.splat(size(b));
  const unit = f64x2.div(b, scale);
  const squared = f64x2.splat(re(unit) * re(unit) + im(unit) * im(unit));
  return f64x2.div(f64x2.div(times(a, f64x2(re(unit), -im(unit))), squared), scale);
}

function read(x: usize, n: i32, i: i32): v128 {
  return f64x2(load<f64>(x + bytes(i)), load<f64>(x + bytes(n + i)));
}

function write(x: usize, n: i32, i: i32, z: v128): void {
  store<f64>(x + bytes(i), re(z));
  store<f64>(x + bytes(n + i), im(z));
}

/** y −= factor·x over the first `count` entries. `real` says that x has no imaginary part. */
function subtractMultiple(count: i32, n: i32, factor: v128, x: usize, real: bool, y: usize): void {
  if (re(factor) !== 0) axpy(count, -re(factor), x, y);
  if (im(factor) !== 0) axpy(count, -im(factor), x, y + bytes(n));
  if (real) return;
  if (im(factor) !== 0) axpy(count, im(factor), x + bytes(n), y);
  if (re(factor) !== 0) axpy(count, -re(factor), x + bytes(n), y + bytes(n));
}

/** Sets x to the first k + 1 entries of column k of H − shift·I. */
function loadColumn(n: i32, H: usize, ld: i32, k: i32, shift: v128, x: usize): void {
  memory.copy(x, entry(H, ld, 0, k), bytes(k));
  memory.fill(x + bytes(n), 0, bytes(k));
  write(x, n, k, f64x2.sub(f64x2(get(H, ld, k, k), 0), shift));
}

/**
 * Overwrites x with scale·(H − shift·I)⁻¹·x and returns that scale, which is below 1 only to prevent overflow.
 * Eliminates the subdiagonal by column operations with pivoting, from the last column on, so each column of the
 * triangular factor is used at once and never stored. Pivots are raised to `floor`. `work` holds 7n doubles.
 */
export function solveShifted(
  n: i32,
  H: usize,
  ld: i32,
  shiftRe: f64,
  shiftIm: f64,
  floor: f64,
  x: usize,
  work: usize,
): f64 {
  if (n === 0) return 1;
  const shift = f64x2(shiftRe, shiftIm);
  const real = shiftIm === 0;
  const multipliers = work + bytes(4 * n);
  const exchanged = work + bytes(6 * n);
  let pivotColumn = work;
  let otherColumn = work + bytes(2 * n);
  let scale: f64 = 1;
  loadColumn(n, H, ld, n - 1, shift, pivotColumn);
  for (let k = n - 1; k >= 0; k--) {
    let pivot = read(pivotColumn, n, k);
    let other = f64x2(k > 0 ? get(H, ld, k, k - 1) : 0, 0);
    if (k > 0) loadColumn(n, H, ld, k - 1, shift, otherColumn);
    const exchange = size(other) > size(pivot);
    store<bool>(exchanged + k, exchange);
    if (exchange) {
      const column = pivotColumn;
      pivotColumn = otherColumn;
      otherColumn = column;
      const value = pivot;
      pivot = other;
      other = value;
    }
    if (size(pivot) < floor) pivot = f64x2(floor, 0);
    const multiplier = over(other, pivot);
    write(multipliers, n, k, multiplier);
    subtractMultiple(k, n, multiplier, pivotColumn, real, otherColumn);

    if (size(read(x, n, k)) > RESCALE_ABOVE * size(pivot)) {
      const shrink = max(1e-300, size(pivot) / size(read(x, n, k)));
      scaleVector(2 * n, shrink, x);
      scale *= shrink;
    }
    const unknown = over(read(x, n, k), pivot);
    write(x, n, k, unknown);
    subtractMultiple(k, n, unknown, pivotColumn, real, x);
    const used = pivotColumn;
    pivotColumn = otherColumn;
    otherColumn = used;
  }
  for (let k = 1; k < n; k++) {
    const previous = read(x, n, k - 1);
    const current = f64x2.sub(read(x, n, k), times(read(multipliers, n, k), previous));
    const exchange = load<bool>(exchanged + k);
    write(x, n, k - 1, exchange ? current : previous);
    write(x, n, k, exchange ? previous : current);
  }
  return scale;
}
