import { bytes, entry, get, set } from '../simd';
import { scratch } from './scratch';

/** How much of the thread's scratch memory `solveSmallSylvester` uses: a 4×5 system and the order of its unknowns. */
export const SMALL_SYLVESTER_BYTES: usize = 192;

function exchange(a: usize, b: usize): void {
  const kept = load<u64>(a);
  store<u64>(a, load<u64>(b));
  store<u64>(b, kept);
}

/**
 * Overwrites C with the solution of A·X + sign·X·B = C, for orders p, q ≤ 2, by complete pivoting on the Kronecker
 * form. A pivot below rounding level or below `floor` is raised to it, and then the result is false.
 */
// prettier-ignore
export function solveSmallSylvester(
  p: i32, q: i32, A: usize, lda: i32, sign: f64, B: usize, ldb: i32, C: usize, ldc: i32, floor: f64,
): bool {
  const size = p * q;
  const M = scratch;
  const places = scratch + bytes(20);
  let largest: f64 = 0;
  for (let i = 0; i < 16; i++) store<f64>(M + bytes(i), 0);
  for (let j = 0; j < q; j++) {
    for (let i = 0; i < p; i++) {
      const row = i + j * p;
      for (let k = 0; k < p; k++) {
        largest = max(largest, abs(get(A, lda, i, k)));
        set(M, 4, row, k + j * p, get(A, lda, i, k));
      }
      for (let k = 0; k < q; k++) {
        largest = max(largest, abs(get(B, ldb, k, j)));
        set(M, 4, row, i + k * p, get(M, 4, row, i + k * p) + sign * get(B, ldb, k, j));
      }
      set(M, 4, row, size, get(C, ldc, i, j));
      store<usize>(places + bytes(row), entry(C, ldc, i, j));
    }
  }
  const smallest = max(floor, f64.EPSILON * largest);
  let regular = true;
  for (let k = 0; k < size; k++) {
    let row = k;
    let column = k;
    let best: f64 = 0;
    for (let j = k; j < size; j++) {
      for (let i = k; i < size; i++) {
        const candidate = abs(get(M, 4, i, j));
        if (candidate > best) {
          best = candidate;
          row = i;
          column = j;
        }
      }
    }
    for (let j = k; j <= size; j++) exchange(entry(M, 4, k, j), entry(M, 4, row, j));
    for (let i = 0; i < size; i++) exchange(entry(M, 4, i, k), entry(M, 4, i, column));
    exchange(places + bytes(k), places + bytes(column));
    if (best < smallest) {
      set(M, 4, k, k, smallest);
      regular = false;
    }
    for (let i = k + 1; i < size; i++) {
      const factor = get(M, 4, i, k) / get(M, 4, k, k);
      for (let j = k + 1; j <= size; j++) set(M, 4, i, j, get(M, 4, i, j) - factor * get(M, 4, k, j));
    }
  }
  for (let k = size - 1; k >= 0; k--) {
    const x = get(M, 4, k, size) / get(M, 4, k, k);
    for (let i = 0; i < k; i++) set(M, 4, i, size, get(M, 4, i, size) - x * get(M, 4, i, k));
    store<f64>(load<usize>(places + bytes(k)), x);
  }
  return regular;
}
