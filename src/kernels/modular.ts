// Residues modulo a prime below 2²⁶ are doubles between about −p/2 and p/2, so their products are exact.
import { bytes, entry, get, multiplyAdd, multiplySubtract, set } from './simd';

function reduce(x: f64, p: f64): f64 {
  return x - p * nearest(x / p);
}

/** By Fermat's little theorem. */
export function invertModulo(x: f64, p: f64): f64 {
  let result: f64 = 1;
  for (let power = (p as i32) - 2; power > 0; power >>= 1, x = reduce(x * x, p)) {
    if (power & 1) result = reduce(result * x, p);
  }
  return result;
}

/** y += factor·x */
export function axpyModulo(n: i32, factor: f64, x: usize, y: usize, p: f64): void {
  if (factor === 0) return;
  const factors = f64x2.splat(factor);
  const prime = f64x2.splat(p);
  const reciprocal = f64x2.splat(1 / p);
  for (; n >= 2; n -= 2, x += 16, y += 16) {
    const sum = multiplyAdd(factors, v128.load(x), v128.load(y));
    v128.store(y, multiplySubtract(prime, f64x2.nearest(f64x2.mul(sum, reciprocal)), sum));
  }
  if (n > 0) store<f64>(y, reduce(load<f64>(y) + factor * load<f64>(x), p));
}

function toHessenberg(n: i32, M: usize, multipliers: usize, p: f64): void {
  for (let k = 1; k < n - 1; k++) {
    let pivot = k;
    while (pivot < n && get(M, n, pivot, k - 1) === 0) pivot++;
    if (pivot === n) continue;
    if (pivot !== k) {
      for (let j = 0; j < n; j++) set(M, n, k, j, reduce(get(M, n, k, j) + get(M, n, pivot, j), p));
      axpyModulo(n, -1, entry(M, n, 0, k), entry(M, n, 0, pivot), p);
    }
    const inverse = invertModulo(get(M, n, k, k - 1), p);
    for (let i = k + 1; i < n; i++) set(multipliers, n, i, 0, reduce(get(M, n, i, k - 1) * inverse, p));
    for (let j = k - 1; j < n; j++) {
      axpyModulo(n - k - 1, -get(M, n, k, j), multipliers + bytes(k + 1), entry(M, n, k + 1, j), p);
    }
    for (let i = k + 1; i < n; i++) axpyModulo(n, get(multipliers, n, i, 0), entry(M, n, 0, i), entry(M, n, 0, k), p);
  }
}

/**
 * Column k of `leading`, of order n + 1, gets the coefficients of det(tI − M) for the leading k×k block of a
 * Hessenberg form of M, constant term first. M is overwritten.
 */
export function characteristicModulo(n: i32, M: usize, leading: usize, p: f64): void {
  const size = n + 1;
  toHessenberg(n, M, leading, p);
  memory.fill(leading, 0, bytes(size * size));
  store<f64>(leading, 1);
  for (let k = 1; k <= n; k++) {
    const polynomial = entry(leading, size, 0, k);
    memory.copy(polynomial + 8, entry(leading, size, 0, k - 1), bytes(k));
    let subdiagonals: f64 = 1;
    for (let i = k - 1; i >= 0 && subdiagonals !== 0; i--) {
      axpyModulo(i + 1, -reduce(subdiagonals * get(M, n, i, k - 1), p), entry(leading, size, 0, i), polynomial, p);
      if (i > 0) subdiagonals = reduce(subdiagonals * get(M, n, i, i - 1), p);
    }
  }
}
