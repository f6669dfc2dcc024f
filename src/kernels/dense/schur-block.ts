// Operations on the diagonal blocks of an n×n quasi-triangular T. Each also updates the n×n basis Z.
import { bytes, entry, get, set } from '../simd';
import { RECORD_BYTES, recordReflector, reflectFewColumns, reflectFewRows } from './bulge';
import { scratch } from './scratch';
import { SMALL_SYLVESTER_BYTES, solveSmallSylvester } from './small-sylvester';
import { rotate } from './vector';

function rotatePlane(n: i32, T: usize, Z: usize, k: i32, x: f64, y: f64): void {
  const size = abs(x) + abs(y);
  if (size === 0) return;
  x /= size;
  y /= size;
  const length = sqrt(x * x + y * y);
  const c = x / length;
  const s = y / length;
  rotate(n - k, entry(T, n, k, k), entry(T, n, k + 1, k), n, c, s);
  rotate(k + 2, entry(T, n, 0, k), entry(T, n, 0, k + 1), 1, c, s);
  if (Z) rotate(n, entry(Z, n, 0, k), entry(Z, n, 0, k + 1), 1, c, s);
}

/** Triangularizes the block at k, given the square root of its discriminant. Neither eigenvalue suffers cancellation. */
function splitBlock(n: i32, T: usize, Z: usize, k: i32, root: f64): void {
  const a = get(T, n, k, k);
  const b = get(T, n, k, k + 1);
  const c = get(T, n, k + 1, k);
  const d = get(T, n, k + 1, k + 1);
  const offset = 0.5 * (a - d) + copysign(root, a - d);
  const move = offset === 0 ? 0 : (b / offset) * c;
  rotatePlane(n, T, Z, k, offset, c);
  set(T, n, k, k, a + move);
  set(T, n, k + 1, k + 1, d - move);
  set(T, n, k, k + 1, b - c);
  set(T, n, k + 1, k, 0);
}

/** Makes the 2×2 block at k triangular if its eigenvalues are real, and gives it equal diagonal entries if not. */
export function standardizeBlock(n: i32, T: usize, Z: usize, k: i32): void {
  let b = get(T, n, k, k + 1);
  let c = get(T, n, k + 1, k);
  if (c === 0) return;
  const half = 0.5 * (get(T, n, k, k) - get(T, n, k + 1, k + 1));
  const coupling = sqrt(abs(b)) * sqrt(abs(c));
  if (b === 0 || b > 0 === c > 0) return splitBlock(n, T, Z, k, Math.hypot(half, coupling));
  if (abs(half) >= coupling) return splitBlock(n, T, Z, k, sqrt(abs(half) - coupling) * sqrt(abs(half) + coupling));
  if (half === 0) return;

  // A rotation by θ with tan 2θ = −half / mean leaves the skew part alone and moves the symmetric part off the
  // diagonal. The product of the new off-diagonal entries is the discriminant, which gives the smaller accurately.
  const middle = 0.5 * (get(T, n, k, k) + get(T, n, k + 1, k + 1));
  const mean = 0.5 * (b + c);
  const skew = 0.5 * (b - c);
  const radius = copysign(Math.hypot(mean, half), mean);
  rotatePlane(n, T, Z, k, mean + radius, -half);
  if (radius > 0 === skew > 0) {
    b = radius + skew;
    c = ((abs(half) - coupling) / b) * (abs(half) + coupling);
  } else {
    c = radius - skew;
    b = ((abs(half) - coupling) / c) * (abs(half) + coupling);
  }
  set(T, n, k, k, middle);
  set(T, n, k + 1, k + 1, middle);
  set(T, n, k, k + 1, b);
  set(T, n, k + 1, k, c);
  if (b === 0) splitBlock(n, T, Z, k, 0);
}

/** The order of the diagonal block that ends at row `last`. */
export function orderOfBlockEndingAt(n: i32, T: usize, last: i32): i32 {
  return last > 0 && get(T, n, last, last - 1) !== 0 ? 2 : 1;
}

/** Applies the recorded reflectors, one for each column of the lower block, to the `size` rows and columns from k. */
function transform(records: usize, count: i32, size: i32, n: i32, T: usize, Z: usize, k: i32): void {
  const order = size - count + 1;
  for (let i = 0; i < count; i++) {
    const record = records + RECORD_BYTES * i;
    reflectFewRows(record, order, n - k, entry(T, n, k + i, k), n);
    reflectFewColumns(record, order, k + size, entry(T, n, 0, k + i), n);
    if (Z) reflectFewColumns(record, order, n, entry(Z, n, 0, k + i), n);
  }
}

/**
 * Exchanges the adjacent blocks of orders p and q that start at row k (Bai and Demmel): the columns of [X; I],
 * where T₁₁X − XT₂₂ = −T₁₂, span the subspace of the lower block. Changes nothing and returns false if the
 * exchange would err by more than `tolerance` times the size of the blocks.
 */
export function swapBlocks(n: i32, T: usize, Z: usize, k: i32, p: i32, q: i32, tolerance: f64): bool {
  const size = p + q;
  if (size === 2) {
    const upper = get(T, n, k, k);
    const lower = get(T, n, k + 1, k + 1);
    if (upper === lower) return true;
    rotatePlane(n, T, Z, k, get(T, n, k, k + 1), lower - upper);
    set(T, n, k, k, lower);
    set(T, n, k + 1, k + 1, upper);
    set(T, n, k + 1, k, 0);
    return true;
  }
  const trial = scratch + SMALL_SYLVESTER_BYTES;
  const basis = trial + bytes(16);
  const records = basis + bytes(8);
  let largest: f64 = 0;
  for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) largest = max(largest, abs(get(T, n, k + i, k + j)));
  for (let j = 0; j < size; j++)
    for (let i = 0; i < size; i++) set(trial, size, i, j, get(T, n, k + i, k + j) / largest);
  for (let j = 0; j < q; j++) {
    for (let i = 0; i < 4; i++) set(basis, 4, i, j, i < p ? -get(trial, size, i, p + j) : i === p + j ? 1 : 0);
  }
  solveSmallSylvester(p, q, trial, size, -1, entry(trial, size, p, p), size, basis, 4, 1e-100);
  for (let j = 0; j < q; j++) {
    const x = entry(basis, 4, j, j);
    recordReflector(records + RECORD_BYTES * j, load<f64>(x), load<f64>(x, 8), load<f64>(x, 16));
    if (j + 1 < q) reflectFewRows(records, p + 1, 1, basis + bytes(4), 4);
  }
  transform(records, q, size, size, trial, 0, 0);
  for (let j = 0; j < q; j++)
    for (let i = q; i < size; i++) if (!(abs(get(trial, size, i, j)) <= tolerance)) return false;

  const upper = get(T, n, k, k);
  const lower = get(T, n, k + p, k + p);
  transform(records, q, size, n, T, Z, k);
  for (let j = 0; j < q; j++) for (let i = q; i < size; i++) set(T, n, k + i, k + j, 0);
  // A real eigenvalue keeps its exact value, unless it is so ill-conditioned that the exchange has moved it.
  if (q === 2) standardizeBlock(n, T, Z, k);
  else if (abs(get(T, n, k, k) - lower) <= tolerance * largest) set(T, n, k, k, lower);
  if (p === 2) standardizeBlock(n, T, Z, k + q);
  else if (abs(get(T, n, k + q, k + q) - upper) <= tolerance * largest) set(T, n, k + q, k + q, upper);
  return true;
}
