import { entry, get } from '../simd';
import { advanceBulge, findBlockStart, introduceBulge, reflectFewColumns, reflectFewRows } from './bulge';
import { standardizeBlock } from './schur-block';
import { scratch } from './scratch';

const EXCEPTIONAL_PERIOD = 10;
const NORMWISE_AFTER = 30;

/** Starts a bulge with the eigenvalues of the last 2×2 block; of two real ones, the nearer to the corner twice. */
function introduceFrancisShifts(n: i32, H: usize, first: i32, last: i32): void {
  const b = get(H, n, last - 1, last);
  const c = get(H, n, last, last - 1);
  const d = get(H, n, last, last);
  const half = 0.5 * (get(H, n, last - 1, last - 1) - d);
  const size = abs(half) + sqrt(abs(b)) * sqrt(abs(c));
  if (size === 0) return introduceBulge(scratch, H, n, first, d, d, 0);
  const discriminant = (half / size) * (half / size) + ((b / size) * c) / size;
  const root = size * sqrt(abs(discriminant));
  if (discriminant <= 0) return introduceBulge(scratch, H, n, first, d + half, d + half, root);
  const nearer = d - (b / (half + copysign(root, half))) * c;
  introduceBulge(scratch, H, n, first, nearer, nearer, 0);
}

/**
 * Breaks a symmetry that has stalled the iteration. By turns, the shift lies far from the Francis shift, or only as
 * far as the last coupling, which separates two nearly equal pairs that the Francis shift sits between.
 */
function introduceExceptionalShifts(n: i32, H: usize, first: i32, last: i32, attempt: i32): void {
  const corner = get(H, n, last, last);
  const inner = abs(get(H, n, last, last - 1));
  const coupling = abs(get(H, n, last - 1, last - 2));
  const irregular = 0.4 + 0.618034 * attempt - floor(0.618034 * attempt);
  if (attempt & 1) {
    const re = corner + irregular * (inner + coupling);
    return introduceBulge(scratch, H, n, first, re, re, 0.6 * (inner + coupling));
  }
  const half = 0.5 * (get(H, n, last - 1, last - 1) - corner);
  const mean = sqrt(inner) * sqrt(abs(get(H, n, last - 1, last)));
  const im = sqrt(max(0, mean - abs(half))) * sqrt(mean + abs(half));
  const re = corner + half + irregular * coupling;
  introduceBulge(scratch, H, n, first, re, re, im + 0.3 * coupling);
}

function sweep(n: i32, H: usize, Z: usize, first: i32, last: i32): void {
  const top = Z ? 0 : first;
  const end = Z ? n : last + 1;
  for (let k = first; k < last; k++) {
    const order = min(3, last - k + 1);
    if (k > first) advanceBulge(scratch, order, H, n, k);
    reflectFewRows(scratch, order, end - k, entry(H, n, k, k), n);
    reflectFewColumns(scratch, order, min(k + 3, last) + 1 - top, entry(H, n, top, k), n);
    if (Z) reflectFewColumns(scratch, order, n, entry(Z, n, 0, k), n);
  }
}

/** Runs sweeps until the last block of rows 0…last splits off. Returns its first row, or −1 after `limit` sweeps. */
function convergeLastBlock(n: i32, H: usize, Z: usize, last: i32, limit: i32): i32 {
  for (let sweeps = 0; sweeps <= limit; sweeps++) {
    const first = findBlockStart(H, n, last, sweeps > NORMWISE_AFTER);
    if (first >= last - 1) return first;
    if ((sweeps + 1) % EXCEPTIONAL_PERIOD) introduceFrancisShifts(n, H, first, last);
    else introduceExceptionalShifts(n, H, first, last, (sweeps + 1) / EXCEPTIONAL_PERIOD);
    sweep(n, H, Z, first, last);
  }
  return -1;
}

/**
 * Francis's iteration on an n×n Hessenberg matrix, with at most `limit` sweeps for each eigenvalue. With Z = 0 only
 * the diagonal blocks of the Schur form come out right. Returns whether it converged.
 */
export function doubleShiftQr(n: i32, H: usize, Z: usize, limit: i32): bool {
  for (let last = n - 1; last > 0;) {
    const first = convergeLastBlock(n, H, Z, last, limit);
    if (first < 0) return false;
    if (first < last) standardizeBlock(n, H, Z, first);
    last = first - 1;
  }
  return true;
}
