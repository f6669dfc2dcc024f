import { bytes, entry, get, set } from '../simd';
import { gemv } from './matrix-vector';
import { gemm } from './product';
import { maxAbs, scaleVector, swapVectors } from './vector';

const LEAF = 8;

/** Exchanges row k with row pivots[k] in n columns, for k from `first` up to `end`, or in the opposite order. */
export function exchangeRows(backwards: bool, first: i32, end: i32, pivots: usize, n: i32, A: usize, lda: i32): void {
  for (; n > 0; n--, A += bytes(lda)) {
    for (let step = first; step < end; step++) {
      const k = backwards ? first + end - 1 - step : step;
      const other = A + bytes(load<i32>(pivots + ((k as usize) << 2)));
      const kept = load<f64>(other);
      store<f64>(other, load<f64>(A + bytes(k)));
      store<f64>(A + bytes(k), kept);
    }
  }
}

function substitute(upper: bool, transposed: bool, n: i32, count: i32, A: usize, lda: i32, B: usize, ldb: i32): void {
  const forwards = upper === transposed;
  const down = transposed ? bytes(lda) : 8;
  const across: usize = transposed ? 8 : bytes(lda);
  for (let step = 0; step < n; step++) {
    const i = forwards ? step : n - 1 - step;
    const first = forwards ? 0 : i + 1;
    const row = A + down * i + across * first;
    const pivot = get(A, lda, i, i);
    for (let j = 0, x = B; j < count; j++, x += bytes(ldb)) {
      let sum = load<f64>(x + bytes(i));
      for (let k = 0, a = row; k < step; k++, a += across) sum -= load<f64>(a) * load<f64>(x + bytes(first + k));
      store<f64>(x + bytes(i), upper ? sum / pivot : sum);
    }
  }
}

/** B ← op(F)⁻¹·B for `count` columns, where F is the upper or the unit lower triangle of A. */
// prettier-ignore
export function solveTriangular(
  upper: bool, transposed: bool, n: i32, count: i32, A: usize, lda: i32, B: usize, ldb: i32,
): void {
  if (n <= LEAF) return substitute(upper, transposed, n, count, A, lda, B, ldb);
  const half = (n / 2 + LEAF - 1) & -LEAF;
  const corner = entry(A, lda, half, half);
  const coupling = upper ? entry(A, lda, 0, half) : A + bytes(half);
  const below = B + bytes(half);
  if (upper === transposed) {
    solveTriangular(upper, transposed, half, count, A, lda, B, ldb);
    gemm(transposed, false, n - half, count, half, -1, coupling, lda, B, ldb, 1, below, ldb);
    solveTriangular(upper, transposed, n - half, count, corner, lda, below, ldb);
  } else {
    solveTriangular(upper, transposed, n - half, count, corner, lda, below, ldb);
    gemm(transposed, false, half, count, n - half, -1, coupling, lda, below, ldb, 1, B, ldb);
    solveTriangular(upper, transposed, half, count, A, lda, B, ldb);
  }
}

/** Brings `count` columns from `target` on up to date with the factored columns from `first` up to `end`. */
function eliminate(n: i32, first: i32, end: i32, target: i32, count: i32, A: usize, lda: i32, pivots: usize): void {
  const U = entry(A, lda, first, target);
  exchangeRows(false, first, end, pivots, count, entry(A, lda, 0, target), lda);
  solveTriangular(false, false, end - first, count, entry(A, lda, first, first), lda, U, lda);
  const L = entry(A, lda, end, first);
  gemm(false, false, n - end, count, end - first, -1, L, lda, U, lda, 1, entry(A, lda, end, target), lda);
}

function factorLeaf(n: i32, first: i32, end: i32, A: usize, lda: i32, pivots: usize): void {
  for (let k = first; k < end; k++) {
    const above = entry(A, lda, first, k);
    substitute(false, false, k - first, 1, entry(A, lda, first, first), lda, above, lda);
    gemv(n - k, k - first, -1, entry(A, lda, k, first), lda, above, 1, entry(A, lda, k, k));
    const largest = maxAbs(n - k, entry(A, lda, k, k));
    let row = k;
    while (abs(get(A, lda, row, k)) < largest) row++;
    store<i32>(pivots + ((k as usize) << 2), row);
    swapVectors(end - first, entry(A, lda, k, first), entry(A, lda, row, first), lda);
    const pivot = get(A, lda, k, k);
    // Division keeps equal rows exactly dependent; it also survives a pivot whose reciprocal overflows.
    if (n <= 128 || largest < 1e-300) {
      if (pivot !== 0) for (let i = k + 1; i < n; i++) set(A, lda, i, k, get(A, lda, i, k) / pivot);
    } else {
      scaleVector(n - k - 1, 1 / pivot, entry(A, lda, k + 1, k));
    }
  }
}

/** Recursive LU with partial pivoting of the columns from `first` up to `end`; rows are exchanged in these alone. */
export function factorLuPanel(n: i32, first: i32, end: i32, A: usize, lda: i32, pivots: usize): void {
  if (end - first <= LEAF) return factorLeaf(n, first, end, A, lda, pivots);
  const middle = first + (((end - first) / 2 + LEAF - 1) & -LEAF);
  factorLuPanel(n, first, middle, A, lda, pivots);
  eliminate(n, first, middle, middle, end - middle, A, lda, pivots);
  factorLuPanel(n, middle, end, A, lda, pivots);
  exchangeRows(false, middle, end, pivots, middle - first, entry(A, lda, 0, first), lda);
}

/**
 * Applies the factored panel that starts at `first` to one later panel. Task 0 goes on to factor its panel while
 * the others are still updating theirs. The task after the last panel exchanges the rows of the earlier columns.
 */
export function luStepTask(
  task: i32,
  _thread: i32,
  width: i32,
  n: i32,
  first: i32,
  A: usize,
  lda: i32,
  pivots: usize,
): void {
  const end = min(n, first + width);
  const target = end + task * width;
  if (target >= n) return exchangeRows(false, first, end, pivots, first, A, lda);
  const count = min(width, n - target);
  eliminate(n, first, end, target, count, A, lda, pivots);
  if (task === 0) factorLuPanel(n, target, target + count, A, lda, pivots);
}

/** Solves with the factors for `width` of the `count` columns of the n-row matrix B. */
// prettier-ignore
export function luSolveTask(
  task: i32, _thread: i32, width: i32, transposed: bool, n: i32, count: i32, A: usize, lda: i32, pivots: usize, B: usize,
): void {
  const columns = min(width, count - task * width);
  const X = entry(B, n, 0, task * width);
  if (!transposed) exchangeRows(false, 0, n, pivots, columns, X, n);
  solveTriangular(transposed, transposed, n, columns, A, lda, X, n);
  solveTriangular(!transposed, transposed, n, columns, A, lda, X, n);
  if (transposed) exchangeRows(true, 0, n, pivots, columns, X, n);
}

/** `width` columns of U⁻¹·L⁻¹, skipping the zeros above the diagonal of L⁻¹. */
export function luInverseTask(task: i32, _thread: i32, width: i32, n: i32, A: usize, lda: i32, X: usize): void {
  const first = task * width;
  const columns = min(width, n - first);
  memory.fill(entry(X, n, 0, first), 0, bytes(n * columns));
  for (let j = first; j < first + columns; j++) set(X, n, j, j, 1);
  solveTriangular(false, false, n - first, columns, entry(A, lda, first, first), lda, entry(X, n, first, first), n);
  solveTriangular(true, false, n, columns, A, lda, entry(X, n, 0, first), n);
}
