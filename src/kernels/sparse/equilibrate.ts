// Scales rows and columns of |A| + |σ||E| towards sums of 1, so that pivots are compared in fair units.
// A symmetric pencil has one array for rows and columns, of scales and of sums alike.
import { at, read, write } from './scalar';
import { Plan, planAt } from './state';

/** Any scaling is valid, so stopping at this limit can only cost delayed pivots or steps of refinement. */
const MAX_SWEEPS = 64;
/** Sweeps end when every sum is within this factor of its aim. */
const SPREAD: f64 = 4;
/** A pencil in even units needs one sweep to scale it and one to see that. */
const EASY_SWEEPS = 2;
/** A diagonal entry below this is likely to fail as a pivot. */
const WEAK_DIAGONAL: f64 = 0.01;

function colSumsOf(plan: Plan, sums: usize): usize {
  return plan.symmetric ? sums : at<f64>(sums, plan.size);
}

function sumMagnitudes(plan: Plan, fronts: i32, rowSums: usize, diagonalOnly: bool): void {
  const colSums = colSumsOf(plan, rowSums);
  memory.fill(rowSums, 0, at<f64>(colSums, plan.size) - rowSums);
  const rows = plan.entryRows;
  const cols = plan.entryCols;
  const values = plan.entryValues;
  const rowScale = plan.rowScale;
  const colScale = plan.colScale;
  const mirrored = plan.symmetric;
  for (let range = 0; range < 2 * fronts; range++) {
    const weight: f64 = range & 1 ? abs(plan.shiftRe) + abs(plan.shiftIm) : 1;
    for (let k = read<i32>(plan.entryStart, range), end = read<i32>(plan.entryStart, range + 1); k < end; k++) {
      const i = read<i32>(rows, k);
      const j = read<i32>(cols, k);
      if (diagonalOnly && i !== j) continue;
      const size = abs(read<f64>(values, k)) * read<f64>(rowScale, i) * weight * read<f64>(colScale, j);
      write<f64>(rowSums, i, read<f64>(rowSums, i) + size);
      if (!mirrored || i !== j) write<f64>(colSums, j, read<f64>(colSums, j) + size);
    }
  }
}

function divideScale(scale: usize, i: i32, divisor: f64): void {
  const old = read<f64>(scale, i);
  if (old > 0) write<f64>(scale, i, min(max(old / min(divisor, 1e200), 1e-300), 1e300));
}

function isNearOne(value: f64, spread: f64): bool {
  return value <= spread && value * spread >= 1;
}

/** Divides each scale by the root of its sum, and tells whether the sums were near 1 already. */
function divideByRoots(size: i32, scale: usize, sums: usize): bool {
  let settled = true;
  for (let i = 0; i < size; i++) {
    const sum = read<f64>(sums, i);
    if (sum === 0) continue;
    if (!isNearOne(sum, SPREAD)) settled = false;
    divideScale(scale, i, sqrt(sum));
  }
  return settled;
}

function normalizeOnce(plan: Plan, fronts: i32, sums: usize, diagonalOnly: bool): bool {
  sumMagnitudes(plan, fronts, sums, diagonalOnly);
  const settled = divideByRoots(plan.size, plan.rowScale, sums);
  return (plan.symmetric || divideByRoots(plan.size, plan.colScale, colSumsOf(plan, sums))) && settled;
}

/** The iteration of Ruiz. Gives the number of sweeps. */
function normalize(plan: Plan, fronts: i32, sums: usize): i32 {
  let sweeps = 1;
  while (!normalizeOnce(plan, fronts, sums, false) && sweeps < MAX_SWEEPS) sweeps++;
  return sweeps;
}

/** Evens out each row with its column by a similarity, which leaves the diagonal alone. */
function balance(plan: Plan, fronts: i32, sums: usize, steps: usize): void {
  for (let sweep = 0, settled = false; sweep < MAX_SWEEPS && !settled; sweep++) {
    sumMagnitudes(plan, fronts, sums, false);
    // Units that are even to begin with are left alone. Others leave a smooth error, which shows little in a ratio.
    const spread = sweep === 0 ? SPREAD : 1.1;
    settled = true;
    for (let i = 0; i < plan.size; i++) {
      let ratio = read<f64>(sums, i) / read<f64>(sums, plan.size + i);
      if (!(ratio > 0 && isFinite(ratio))) ratio = 1;
      if (!isNearOne(ratio, spread)) settled = false;
      // In logarithms: half the step that would even out this variable alone, since its neighbours move too,
      // and 3/4 of its last step, which speeds up the smooth errors.
      const last = sweep === 0 ? 1 : read<f64>(steps, i);
      const step = sqrt(sqrt(ratio / last)) * last;
      write<f64>(steps, i, step);
      divideScale(plan.rowScale, i, step);
      divideScale(plan.colScale, i, 1 / step);
    }
  }
}

function countWeakDiagonals(plan: Plan, fronts: i32, sums: usize): i32 {
  sumMagnitudes(plan, fronts, sums, true);
  let count = 0;
  for (let i = 0; i < plan.size; i++) if (read<f64>(sums, i) > 0 && read<f64>(sums, i) < WEAK_DIAGONAL) count++;
  return count;
}

function fillBorder(border: usize, count: i32, scale: usize, value: f64): void {
  for (let k = 0; k < count; k++) write<f64>(scale, read<i32>(border, k), value);
}

/** A scale of zero takes the border out of all sums. */
function resetScales(plan: Plan, border: usize, count: i32): void {
  for (let i = 0; i < plan.size; i++) {
    write<f64>(plan.rowScale, i, 1);
    write<f64>(plan.colScale, i, 1);
  }
  fillBorder(border, count, plan.rowScale, 0);
  fillBorder(border, count, plan.colScale, 0);
}

/**
 * In very uneven units, `normalize` stalls with a tiny diagonal. Starting from the diagonal does not depend on the
 * units, but gives needlessly extreme scales where the diagonal really is tiny, so it has to earn its place.
 */
function rescueDiagonal(plan: Plan, fronts: i32, border: usize, borderCount: i32, scratch: usize): void {
  const weak = countWeakDiagonals(plan, fronts, scratch);
  if (weak <= plan.size / 50) return;
  const bytes = at<f64>(0, plan.size);
  memory.copy(scratch + 2 * bytes, plan.rowScale, bytes);
  memory.copy(scratch + 3 * bytes, plan.colScale, bytes);
  resetScales(plan, border, borderCount);
  normalizeOnce(plan, fronts, scratch, true);
  if (!plan.symmetric) balance(plan, fronts, scratch, scratch + 4 * bytes);
  normalize(plan, fronts, scratch);
  if (countWeakDiagonals(plan, fronts, scratch) <= weak / 4) return;
  memory.copy(plan.rowScale, scratch + 2 * bytes, bytes);
  memory.copy(plan.colScale, scratch + 3 * bytes, bytes);
}

function fitBorder(plan: Plan, fronts: i32, border: usize, count: i32, byRows: bool, sums: usize): void {
  const scale = byRows ? plan.rowScale : plan.colScale;
  fillBorder(border, count, scale, 1);
  sumMagnitudes(plan, fronts, sums, false);
  for (let k = 0; k < count; k++) {
    const i = read<i32>(border, k);
    const sum = read<f64>(byRows ? sums : colSumsOf(plan, sums), i);
    if (sum > 0) divideScale(scale, i, sum);
  }
}

/** Scaling by powers of two rounds no entry. */
function roundToPowersOfTwo(size: i32, scale: usize): void {
  for (let i = 0; i < size; i++) {
    write<u64>(scale, i, reinterpret<u64>(read<f64>(scale, i) * Math.SQRT2) & 0x7ff0000000000000);
  }
}

/**
 * The dense variables listed in `border` have no say and are fitted afterwards: a large gain must not make the
 * pivots of the plant look small. `scratch` holds five doubles for each variable.
 */
export function sparseEquilibrate(state: usize, fronts: i32, border: usize, borderCount: i32, scratch: usize): void {
  const plan = planAt(state);
  resetScales(plan, border, borderCount);
  if (normalize(plan, fronts, scratch) > EASY_SWEEPS) rescueDiagonal(plan, fronts, border, borderCount, scratch);
  if (borderCount > 0) fitBorder(plan, fronts, border, borderCount, true, scratch);
  if (borderCount > 0 && !plan.symmetric) fitBorder(plan, fronts, border, borderCount, false, scratch);
  roundToPowersOfTwo(plan.size, plan.rowScale);
  roundToPowersOfTwo(plan.size, plan.colScale);
}
