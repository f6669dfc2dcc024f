// Operations on the diagonal blocks of an n×n quasi-triangular T. Each also updates the n×n basis Z.
import { entry, get, set } from '../simd';
import { rotate } from './vector';

/** The similarity in rows and columns k and k + 1 whose first basis vector points along (x, y). */
export function rotatePlane(n: i32, T: usize, Z: usize, k: i32, x: f64, y: f64): void {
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
