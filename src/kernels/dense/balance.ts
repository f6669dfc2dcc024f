import { bytes, entry, get, set } from '../simd';
import { axpy, dot } from './vector';

const LARGEST_SCALE: f64 = 1e140;

/**
 * Prepares `balanceSweep`: takes magnitudes, clears the diagonal, notes in `extents` where each column's nonzeros
 * begin and end, and adds the upper triangle's row sums to `rowSums`. Returns how many entries a sweep will visit.
 */
export function prepareBalance(n: i32, A: usize, extents: usize, rowSums: usize): f64 {
  let entries: f64 = 0;
  for (let j = 0; j < n; j++) {
    const column = entry(A, n, 0, j);
    set(A, n, j, j, 0);
    let first = 0;
    let end = n;
    while (first < j && get(A, n, first, j) === 0) first++;
    while (end > j && get(A, n, end - 1, j) === 0) end--;
    for (let i = first; i < end; i++) store<f64>(column + bytes(i), abs(load<f64>(column + bytes(i))));
    store<i32>(extents + bytes(j), first);
    store<i32>(extents + bytes(j), end, 4);
    axpy(j - first, 1, column + bytes(first), rowSums + bytes(first));
    entries += end - first;
  }
  return entries;
}

/**
 * One sweep of Osborne's iteration, which gives row j and column j of D⁻¹·A·D the same sum. Each column adds itself
 * to the sums of the rows, for the rest of this sweep and the start of the next, so A is only read by columns.
 * Returns the largest ratio by which a scale changed.
 */
export function balanceSweep(n: i32, A: usize, extents: usize, rowSums: usize, scale: usize, reciprocals: usize): f64 {
  let change: f64 = 1;
  for (let j = 0; j < n; j++) {
    const first = load<i32>(extents + bytes(j));
    const length = load<i32>(extents + bytes(j), 4) - first;
    const column = entry(A, n, first, j);
    const before = load<f64>(scale + bytes(j));
    const ideal = sqrt(load<f64>(rowSums + bytes(j))) / sqrt(dot(length, column, reciprocals + bytes(first)));
    const after = ideal > 0 && isFinite(ideal) ? max(1 / LARGEST_SCALE, min(LARGEST_SCALE, ideal)) : before;
    change = max(change, max(after / before, before / after));
    store<f64>(scale + bytes(j), after);
    store<f64>(reciprocals + bytes(j), 1 / after);
    store<f64>(rowSums + bytes(j), 0);
    axpy(length, after, column, rowSums + bytes(first));
  }
  return change;
}
