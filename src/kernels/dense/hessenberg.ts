import { bytes, entry, get, set } from '../simd';
import { gemv, gemvTransposed } from './matrix-vector';
import { expandReflector, extendTriangle, makeReflector, reflectColumns, reflectRows } from './reflector';
import { axpy, scaleVector } from './vector';

/** Unblocked reduction of columns `first` and later. Reflectors stay below the subdiagonal; `work` holds n doubles. */
export function reduceColumns(n: i32, first: i32, A: usize, lda: i32, tau: usize, work: usize): void {
  for (let k = first; k < n - 2; k++) {
    const length = n - k - 1;
    const v = entry(A, lda, k + 1, k);
    const factor = makeReflector(length, v);
    store<f64>(tau + bytes(k), factor);
    reflectColumns(n, length, v, factor, entry(A, lda, 0, k + 1), lda, work);
    reflectRows(length, length, v, factor, v + bytes(lda), lda);
  }
}

/**
 * Applies a panel's first k reflectors from both sides to its column k, of m entries, and makes the next reflector.
 * V and Y = A·V·T have m rows, T is width × width, and `work` holds 2·width doubles. Returns tau.
 */
export function startPanelColumn(
  m: i32,
  k: i32,
  column: usize,
  V: usize,
  Y: usize,
  T: usize,
  width: i32,
  work: usize,
): f64 {
  if (k > 0) {
    const weights = work + bytes(width);
    gemv(m, k, -1, Y, m, V + bytes(k - 1), m, column);
    memory.fill(work, 0, bytes(2 * width));
    gemvTransposed(m, k, 1, V, m, column, work);
    gemvTransposed(k, k, 1, T, width, work, weights);
    gemv(m, k, -1, V, m, weights, 1, column);
  }
  const tau = makeReflector(m - k, column + bytes(k));
  expandReflector(m, k, column + bytes(k), V, m);
  extendTriangle(m, k, V, m, tau, T, width, work);
  return tau;
}

/**
 * Part `task` of A·x, over `width` columns, into its own column of `parts`. Going backwards on alternate calls
 * starts with the columns that are still in the cache.
 */
// prettier-ignore
export function partialProductTask(
  task: i32, _thread: i32, backwards: bool, width: i32, m: i32, n: i32, A: usize, lda: i32, x: usize, parts: usize,
): void {
  const part = backwards ? (n - 1) / width - task : task;
  const first = part * width;
  const y = entry(parts, m, 0, part);
  memory.fill(y, 0, bytes(m));
  gemv(m, min(width, n - first), 1, entry(A, lda, 0, first), lda, x + bytes(first), 1, y);
}

/** Column k of Y from the `count` parts of A·v and the overlaps that `startPanelColumn` left in `work`. */
export function finishPanelColumn(m: i32, k: i32, tau: f64, parts: usize, count: i32, Y: usize, work: usize): void {
  const y = entry(Y, m, 0, k);
  memory.copy(y, parts, bytes(m));
  for (let part = 1; part < count; part++) axpy(m, 1, entry(parts, m, 0, part), y);
  gemv(m, k, -1, Y, m, work, 1, y);
  scaleVector(m, tau, y);
}

export function clearBelowSubdiagonal(n: i32, A: usize, lda: i32): void {
  for (let j = 0; j < n - 2; j++) memory.fill(entry(A, lda, j + 2, j), 0, bytes(n - j - 2));
}

/** F[i, j] ← H[n − 1 − j, n − 1 − i] on and above the subdiagonal, in tiles that stay in the cache. */
export function flipHessenberg(n: i32, H: usize, ld: i32, F: usize): void {
  for (let top = 0; top < n; top += 32) {
    for (let j = max(0, top - 1); j < n; j++) {
      const end = min(min(n, top + 32), j + 2);
      for (let i = top; i < end; i++) set(F, n, i, j, get(H, ld, n - 1 - j, n - 1 - i));
    }
  }
}
