// Exchanges adjacent diagonal blocks, of orders p and q, of an n×n quasi-triangular T with the n×n basis Z. The
// exchange is first tried on a scaled copy of the blocks in scratch memory.
import { bytes, entry, get, set } from '../simd';
import { RECORD_BYTES, recordReflector, reflectFewColumns, reflectFewRows } from './bulge';
import { factorQrPanel, reflectColumns, reflectRows } from './reflector';
import { rotatePlane, standardizeBlock } from './schur-block';
import { scratch } from './scratch';
import { SMALL_SYLVESTER_BYTES, solveSmallSylvester } from './small-sylvester';

const MAX_CORRECTIONS = 6;
const ROUNDING_LEVEL: f64 = 4 * f64.EPSILON;
const SMALLEST_PIVOT: f64 = 1e-100;

// Offsets in scratch memory. A correction is a factored 4×2 basis followed by its two tau.
const TRIAL: usize = SMALL_SYLVESTER_BYTES;
const BASIS: usize = TRIAL + 8 * 16;
const RECORDS: usize = BASIS + 8 * 8;
const CORRECTIONS: usize = RECORDS + 2 * RECORD_BYTES;
const CORRECTION_BYTES: usize = 8 * 10;
const WORK: usize = CORRECTIONS + CORRECTION_BYTES * MAX_CORRECTIONS;

/** The columns of [X; I], where T₁₁X − XT₂₂ = −T₁₂, span the subspace of the lower block (Bai and Demmel). */
function planExchange(p: i32, q: i32): void {
  const size = p + q;
  const trial = scratch + TRIAL;
  const basis = scratch + BASIS;
  for (let j = 0; j < q; j++) {
    for (let i = 0; i < 4; i++) set(basis, 4, i, j, i < p ? -get(trial, size, i, p + j) : i === p + j ? 1 : 0);
  }
  solveSmallSylvester(p, q, trial, size, -1, entry(trial, size, p, p), size, basis, 4, SMALLEST_PIVOT);
  for (let j = 0; j < q; j++) {
    const x = entry(basis, 4, j, j);
    recordReflector(scratch + RECORDS + RECORD_BYTES * j, load<f64>(x), load<f64>(x, 8), load<f64>(x, 16));
    if (j + 1 < q) reflectFewRows(scratch + RECORDS, p + 1, 1, basis + bytes(4), 4);
  }
}

function applyExchange(p: i32, q: i32, n: i32, T: usize, Z: usize, k: i32): void {
  for (let i = 0; i < q; i++) {
    const record = scratch + RECORDS + RECORD_BYTES * i;
    reflectFewRows(record, p + 1, n - k, entry(T, n, k + i, k), n);
    reflectFewColumns(record, p + 1, k + p + q, entry(T, n, 0, k + i), n);
    if (Z) reflectFewColumns(record, p + 1, n, entry(Z, n, 0, k + i), n);
  }
}

/** A Newton step for blocks with nearly equal eigenvalues: the basis [I; Y], where T₂₂Y − YT₁₁ = −T₂₁. */
function planCorrection(p: i32, q: i32, step: i32): void {
  const size = p + q;
  const trial = scratch + TRIAL;
  const basis = scratch + CORRECTIONS + CORRECTION_BYTES * step;
  for (let j = 0; j < q; j++) {
    for (let i = 0; i < size; i++) set(basis, 4, i, j, i >= q ? -get(trial, size, i, j) : i === j ? 1 : 0);
  }
  solveSmallSylvester(p, q, entry(trial, size, q, q), size, -1, trial, size, basis + bytes(q), 4, SMALLEST_PIVOT);
  factorQrPanel(size, q, basis, 4, basis + bytes(8));
}

function applyCorrection(p: i32, q: i32, step: i32, n: i32, T: usize, Z: usize, k: i32): void {
  const basis = scratch + CORRECTIONS + CORRECTION_BYTES * step;
  for (let i = 0; i < q; i++) {
    const v = entry(basis, 4, i, i);
    const tau = load<f64>(basis + bytes(8 + i));
    const length = p + q - i;
    reflectRows(length, n - k, v, tau, entry(T, n, k + i, k), n);
    reflectColumns(k + p + q, length, v, tau, entry(T, n, 0, k + i), n, scratch + WORK);
    if (Z) reflectColumns(n, length, v, tau, entry(Z, n, 0, k + i), n, scratch + WORK);
  }
}

/** The largest entry that the exchange should have made zero. */
function trialError(p: i32, q: i32): f64 {
  let error: f64 = 0;
  for (let j = 0; j < q; j++)
    for (let i = q; i < p + q; i++) error = max(error, abs(get(scratch + TRIAL, p + q, i, j)));
  return error;
}

/** How many corrections give the least error, or −1 if even that is above `tolerance`. */
function tryExchange(p: i32, q: i32, tolerance: f64): i32 {
  planExchange(p, q);
  applyExchange(p, q, p + q, scratch + TRIAL, 0, 0);
  let least = trialError(p, q);
  let corrections = 0;
  for (let step = 0; step < MAX_CORRECTIONS && least > ROUNDING_LEVEL; step++) {
    planCorrection(p, q, step);
    applyCorrection(p, q, step, p + q, scratch + TRIAL, 0, 0);
    const error = trialError(p, q);
    if (error < least) {
      least = error;
      corrections = step + 1;
    }
  }
  return least <= tolerance ? corrections : -1;
}

function swapRealEigenvalues(n: i32, T: usize, Z: usize, k: i32): void {
  const upper = get(T, n, k, k);
  const lower = get(T, n, k + 1, k + 1);
  if (upper === lower) return;
  rotatePlane(n, T, Z, k, get(T, n, k, k + 1), lower - upper);
  set(T, n, k, k, lower);
  set(T, n, k + 1, k + 1, upper);
  set(T, n, k + 1, k, 0);
}

/** The blocks start at row k. Changes nothing and returns false if it would err by over `tolerance` times their size. */
export function swapBlocks(n: i32, T: usize, Z: usize, k: i32, p: i32, q: i32, tolerance: f64): bool {
  const size = p + q;
  if (size === 2) {
    swapRealEigenvalues(n, T, Z, k);
    return true;
  }
  let largest: f64 = 0;
  for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) largest = max(largest, abs(get(T, n, k + i, k + j)));
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < size; i++) set(scratch + TRIAL, size, i, j, get(T, n, k + i, k + j) / largest);
  }
  const corrections = tryExchange(p, q, tolerance);
  if (corrections < 0) return false;

  const upper = get(T, n, k, k);
  const lower = get(T, n, k + p, k + p);
  applyExchange(p, q, n, T, Z, k);
  for (let step = 0; step < corrections; step++) applyCorrection(p, q, step, n, T, Z, k);
  for (let j = 0; j < q; j++) for (let i = q; i < size; i++) set(T, n, k + i, k + j, 0);
  // A real eigenvalue keeps its exact value, unless it is so ill-conditioned that the exchange has moved it.
  if (q === 2) standardizeBlock(n, T, Z, k);
  else if (abs(get(T, n, k, k) - lower) <= ROUNDING_LEVEL * largest) set(T, n, k, k, lower);
  if (p === 2) standardizeBlock(n, T, Z, k + q);
  else if (abs(get(T, n, k + q, k + q) - upper) <= ROUNDING_LEVEL * largest) set(T, n, k + q, k + q, upper);
  return true;
}
