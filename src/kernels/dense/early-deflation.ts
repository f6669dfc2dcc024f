// Aggressive early deflation (Braman, Byers and Mathias). A trailing n×n window has been brought to Schur form
// T = Zᵀ·W·Z, which turned the one entry that couples it to the rest into the spike coupling·Z[0, :].
import { bytes, entry, get } from '../simd';
import { UNDERFLOW } from './bulge';
import { makeReflector, reflectColumns, reflectRows } from './reflector';
import { orderOfBlockEndingAt } from './schur-block';
import { swapBlocks } from './schur-swap';

function hasConverged(n: i32, T: usize, Z: usize, coupling: f64, k: i32, order: i32): bool {
  let size = abs(get(T, n, k, k));
  let spike = abs(get(Z, n, 0, k));
  if (order === 2) {
    size += sqrt(abs(get(T, n, k, k + 1))) * sqrt(abs(get(T, n, k + 1, k)));
    spike = max(spike, abs(get(Z, n, 0, k + 1)));
  }
  if (size === 0) size = abs(coupling);
  return abs(coupling) * spike <= max(UNDERFLOW, f64.EPSILON * size);
}

/**
 * Leaves the eigenvalues whose spike entries are negligible at the end of T, and returns how many others there are.
 * Gives up after `patience` failures in a row, since the later candidates converge less and less often.
 */
export function sortOutConverged(n: i32, T: usize, Z: usize, coupling: f64, patience: i32): i32 {
  let end = n;
  let failures = 0;
  for (let tested = 0; tested < end && failures < patience;) {
    let order = orderOfBlockEndingAt(n, T, end - 1);
    let k = end - order;
    if (hasConverged(n, T, Z, coupling, k, order)) {
      end = k;
      failures = 0;
      continue;
    }
    failures++;
    while (k > tested) {
      const above = orderOfBlockEndingAt(n, T, k - 1);
      if (!swapBlocks(n, T, Z, k - above, above, order, 10 * f64.EPSILON)) return end;
      k -= above;
      if (order === 2 && get(T, n, k + 1, k) === 0) order = 1;
    }
    tested = k + order;
  }
  return end;
}

function reflectWindow(n: i32, kept: i32, T: usize, Z: usize, k: i32, v: usize, work: usize): void {
  const tau = makeReflector(kept - k, v);
  reflectRows(kept - k, n - k, v, tau, entry(T, n, k, k), n);
  reflectColumns(kept, kept - k, v, tau, entry(T, n, 0, k), n, work);
  reflectColumns(n, kept - k, v, tau, entry(Z, n, 0, k), n, work);
}

/** Returns the first `kept` rows to Hessenberg form and gives the new coupling. `work` holds 2n doubles. */
export function foldSpike(n: i32, kept: i32, T: usize, Z: usize, coupling: f64, work: usize): f64 {
  if (kept === 0) return 0;
  const spike = work + bytes(n);
  for (let j = 0; j < kept; j++) store<f64>(spike + bytes(j), get(Z, n, 0, j));
  reflectWindow(n, kept, T, Z, 0, spike, work);
  for (let k = 1; k < kept - 1; k++) {
    const v = entry(T, n, k, k - 1);
    reflectWindow(n, kept, T, Z, k, v, work);
    memory.fill(v + 8, 0, bytes(kept - k - 1));
  }
  return coupling * load<f64>(spike);
}
