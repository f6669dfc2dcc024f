// A Householder reflector is I − tau·v·vᵀ with v₀ = 1. That 1 is implied: its place holds an entry of the result.
import { bytes, entry, get, set } from '../simd';
import { gemv, gemvTransposed } from './matrix-vector';
import { axpy, dot, maxAbs, norm2, scaleVector } from './vector';

/** Overwrites x with its image's one nonzero entry followed by v₁…, and returns tau: 0 if there is nothing to do. */
export function makeReflector(n: i32, x: usize): f64 {
  if (n < 2 || maxAbs(n - 1, x + 8) === 0) return 0;
  let length = norm2(n, x);
  let restore: f64 = 1;
  if (length < 1e-290) {
    // Subnormal numbers have too few digits to give an orthogonal reflector.
    restore = 8.271806125530277e-25; // 2⁻⁸⁰
    scaleVector(n, 1 / restore, x);
    length = norm2(n, x);
  }
  const head = load<f64>(x);
  const image = -copysign(length, head);
  scaleVector(n - 1, 1 / (head - image), x + 8);
  store<f64>(x, image * restore);
  return (image - head) / image;
}

/** C ← (I − tau·v·vᵀ)·C for an m×n matrix. */
export function reflectRows(m: i32, n: i32, v: usize, tau: f64, C: usize, ldc: i32): void {
  if (tau === 0) return;
  for (; n > 0; n--, C += bytes(ldc)) {
    const weight = -tau * (load<f64>(C) + dot(m - 1, v + 8, C + 8));
    store<f64>(C, load<f64>(C) + weight);
    axpy(m - 1, weight, v + 8, C + 8);
  }
}

/** C ← C·(I − tau·v·vᵀ) for an m×n matrix; `work` holds m doubles. */
export function reflectColumns(m: i32, n: i32, v: usize, tau: f64, C: usize, ldc: i32, work: usize): void {
  if (tau === 0) return;
  memory.copy(work, C, bytes(m));
  gemv(m, n - 1, 1, C + bytes(ldc), ldc, v + 8, 1, work);
  axpy(m, -tau, work, C);
  for (let j = 1; j < n; j++) axpy(m, -tau * load<f64>(v + bytes(j)), work, entry(C, ldc, 0, j));
}

/** C ← Q·C or Qᵀ·C, where Q is the product of the `count` reflectors stored from the diagonal of V down. */
// prettier-ignore
export function applyReflectorSequence(
  transposed: bool, m: i32, n: i32, count: i32, V: usize, ldv: i32, tau: usize, C: usize, ldc: i32,
): void {
  for (let step = 0; step < count; step++) {
    const k = transposed ? step : count - 1 - step;
    reflectRows(m - k, n, entry(V, ldv, k, k), load<f64>(tau + bytes(k)), C + bytes(k), ldc);
  }
}

/** Unblocked QR: R above, reflectors below. */
export function factorQrPanel(m: i32, n: i32, A: usize, lda: i32, tau: usize): void {
  for (let k = 0; k < min(m, n); k++) {
    const v = entry(A, lda, k, k);
    const factor = makeReflector(m - k, v);
    store<f64>(tau + bytes(k), factor);
    reflectRows(m - k, n - k - 1, v, factor, v + bytes(lda), lda);
  }
}

/** Writes out the reflector `v` of length m − k as column k of the m-row matrix V, with its zeros and its 1. */
export function expandReflector(m: i32, k: i32, v: usize, V: usize, ldv: i32): void {
  memory.fill(entry(V, ldv, 0, k), 0, bytes(k));
  memory.copy(entry(V, ldv, k, k), v, bytes(m - k));
  set(V, ldv, k, k, 1);
}

/**
 * Adds column k to the triangle T for which the first k + 1 reflectors multiply to I − V·T·Vᵀ (Schreiber and
 * Van Loan). T starts as zeros. Leaves the products of column k of V with the earlier ones in `overlaps`.
 */
export function extendTriangle(
  m: i32,
  k: i32,
  V: usize,
  ldv: i32,
  tau: f64,
  T: usize,
  ldt: i32,
  overlaps: usize,
): void {
  memory.fill(overlaps, 0, bytes(k));
  gemvTransposed(m - k, k, 1, V + bytes(k), ldv, entry(V, ldv, k, k), overlaps);
  gemv(k, k, -tau, T, ldt, overlaps, 1, entry(T, ldt, 0, k));
  set(T, ldt, k, k, tau);
}

/**
 * One task of step k of pivoted QR: reflects `width` of the later columns and shortens their norms. `norms` holds
 * two numbers a column, the running norm and its last exact value; cancellation between them calls for a new one.
 */
// prettier-ignore
export function pivotedQrTask(
  task: i32, _thread: i32, width: i32, m: i32, n: i32, k: i32, A: usize, lda: i32, tau: f64, norms: usize,
): void {
  const first = k + 1 + task * width;
  for (let j = first; j < min(n, first + width); j++) {
    reflectRows(m - k, 1, entry(A, lda, k, k), tau, entry(A, lda, k, j), lda);
    const running = get(norms, 2, 0, j);
    if (running === 0) continue;
    const share = get(A, lda, k, j) / running;
    const shortened = running * sqrt(max(0, 1 - share * share));
    if (shortened > 1e-3 * get(norms, 2, 1, j)) {
      set(norms, 2, 0, j, shortened);
    } else {
      const exact = norm2(m - k - 1, entry(A, lda, k + 1, j));
      set(norms, 2, 0, j, exact);
      set(norms, 2, 1, j, exact);
    }
  }
}
