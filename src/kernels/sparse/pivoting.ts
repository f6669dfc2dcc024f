// Threshold pivoting within one panel of a front. A column is brought up to date only when it is tried, and in a
// copy, so one that fails costs nothing else. Those that fail in every pass are delayed to the parent front.
import { cleanAndMeasure, copyColumn, divideColumn, indexOfLargest, subtractProduct, swapLines } from './columns';
import {
  at,
  exchange,
  fromParts,
  magnitude,
  minus,
  NEGLIGIBLE,
  plus,
  read,
  realPart,
  reciprocal,
  times,
  write,
} from './scalar';
import { Part, Plan } from './state';

/** No entry of L exceeds the reciprocal of this. */
const THRESHOLD: f64 = 0.1;
/** A diagonal entry this large for its column is taken without looking for a better pivot. */
const GOOD_DIAGONAL: f64 = 0.25;
/** Equilibration leaves no entry this large. */
const GROWN: f64 = 16;

function inF<T>(part: Part, i: i32, j: i32): usize {
  return at<T>(part.F, i + j * part.ld);
}

/** Column j of the front has column j − panelStart of W. */
function inW<T>(part: Part, i: i32, j: i32): usize {
  return at<T>(part.W, i + (j - part.panelStart) * part.ld);
}

function passes(pivot: f64, largest: f64, threshold: f64): bool {
  return pivot >= max(threshold * largest, NEGLIGIBLE);
}

/** Writes the updated column j, from its diagonal down, to those rows of `target`. Gives the largest below it. */
function updateColumn<T>(part: Part, j: i32, target: usize): f64 {
  const count = part.size - j;
  const start = part.panelStart;
  const top = at<T>(target, j);
  copyColumn<T>(count, inF<T>(part, j, j), top);
  subtractProduct<T>(count, part.eliminated - start, inF<T>(part, j, start), inW<T>(part, j, start), part.ld, top);
  return cleanAndMeasure<T>(count - 1, at<T>(top, 1));
}

function recordPivot<T>(part: Part, inverse: T, coupling: T): void {
  write<T>(part.inverse, part.eliminated - part.panelStart, inverse);
  write<T>(part.coupling, part.eliminated - part.panelStart, coupling);
  part.eliminated++;
}

/** Takes the diagonal entry of the updated `column` as the pivot. */
function eliminate<T>(part: Part, column: usize): void {
  const k = part.eliminated;
  const pivot = read<T>(column, k);
  divideColumn<T>(part.size - k - 1, at<T>(column, k + 1), pivot, inF<T>(part, k + 1, k));
  if (realPart<T>(pivot) < 0) part.negativePivots++;
  recordPivot<T>(part, reciprocal<T>(pivot), fromParts<T>(0, 0));
}

function swapColumns<T>(part: Part, a: i32, b: i32): void {
  const k = part.eliminated;
  const start = part.panelStart;
  swapLines<T>(part.size - k, inF<T>(part, k, a), 1, inF<T>(part, k, b), 1);
  swapLines<T>(k - start, inW<T>(part, a, start), part.ld, inW<T>(part, b, start), part.ld);
  exchange<i32>(at<i32>(part.cols, a), at<i32>(part.cols, b));
}

/** Looks for a pivot in the next column, among all the summed rows. */
function tryColumn<T>(part: Part, column: usize): bool {
  const k = part.eliminated;
  const start = part.panelStart;
  const ld = part.ld;
  const largest = updateColumn<T>(part, k, column);
  if (!passes(magnitude<T>(read<T>(column, k)), largest, GOOD_DIAGONAL)) {
    const best = indexOfLargest<T>(column, k, part.summed);
    if (!passes(magnitude<T>(read<T>(column, best)), largest, THRESHOLD)) return false;
    swapLines<T>(part.size - start, inF<T>(part, k, start), ld, inF<T>(part, best, start), ld);
    exchange<T>(at<T>(column, k), at<T>(column, best));
    exchange<i32>(at<i32>(part.rows, k), at<i32>(part.rows, best));
  }
  const count = part.size - k - 1;
  const source = inF<T>(part, k, k + 1);
  const row = inW<T>(part, k + 1, k);
  for (let j = 0; j < count; j++) write<T>(row, j, read<T>(source, j * ld));
  subtractProduct<T>(count, k - start, inW<T>(part, k + 1, start), inF<T>(part, k, start), ld, row);
  // Along a chain, even partial pivoting lets a row grow exponentially. Such a row must not pass its growth on.
  const largestInRow = cleanAndMeasure<T>(count, row);
  if (largestInRow > GROWN && !passes(magnitude<T>(read<T>(column, k)), largestInRow, THRESHOLD)) return false;
  eliminate<T>(part, column);
  return true;
}

/** Swaps variables a ≤ b in a lower triangle, and in W up to the column being tried. */
function swapSymmetric<T>(part: Part, a: i32, b: i32): void {
  if (a === b) return;
  const start = part.panelStart;
  const ld = part.ld;
  swapLines<T>(a - start, inF<T>(part, a, start), ld, inF<T>(part, b, start), ld);
  exchange<T>(inF<T>(part, a, a), inF<T>(part, b, b));
  swapLines<T>(b - a - 1, inF<T>(part, a + 1, a), 1, inF<T>(part, b, a + 1), ld);
  swapLines<T>(part.size - b - 1, inF<T>(part, b + 1, a), 1, inF<T>(part, b + 1, b), 1);
  swapLines<T>(part.eliminated + 1 - start, inW<T>(part, a, start), ld, inW<T>(part, b, start), ld);
  exchange<i32>(at<i32>(part.rows, a), at<i32>(part.rows, b));
  exchange<i32>(at<i32>(part.cols, a), at<i32>(part.cols, b));
}

/** Tries the next two columns, of which the first is updated, as a pivot [a b; b c] by the test of Duff and Reid. */
function tryPair<T>(part: Part): bool {
  const k = part.eliminated;
  const first = inW<T>(part, 0, k);
  const second = inW<T>(part, 0, k + 1);
  const belowSecond = updateColumn<T>(part, k + 1, second);
  const belowFirst = cleanAndMeasure<T>(part.size - k - 2, at<T>(first, k + 2));
  const a = read<T>(first, k);
  const b = read<T>(first, k + 1);
  const c = read<T>(second, k + 1);
  const square = times<T, T>(b, b);
  const determinant = minus<T>(times<T, T>(a, c), square);
  const size = magnitude<T>(determinant);
  if (size < max(magnitude<T>(square), NEGLIGIBLE * NEGLIGIBLE) / 2) return false;
  if (size < THRESHOLD * (magnitude<T>(c) * belowFirst + magnitude<T>(b) * belowSecond)) return false;
  if (size < THRESHOLD * (magnitude<T>(b) * belowFirst + magnitude<T>(a) * belowSecond)) return false;

  const scale = reciprocal<T>(determinant);
  const upper = times<T, T>(scale, c);
  const lower = times<T, T>(scale, a);
  const coupling = times<f64, T>(-1, times<T, T>(scale, b));
  store<T>(inF<T>(part, k + 1, k), fromParts<T>(0, 0));
  for (let i = k + 2; i < part.size; i++) {
    const u = read<T>(first, i);
    const v = read<T>(second, i);
    store<T>(inF<T>(part, i, k), plus<T>(times<T, T>(upper, u), times<T, T>(coupling, v)));
    store<T>(inF<T>(part, i, k + 1), plus<T>(times<T, T>(coupling, u), times<T, T>(lower, v)));
  }
  part.negativePivots += realPart<T>(determinant) < 0 ? 1 : realPart<T>(a) < 0 ? 2 : 0;
  part.growth = max(part.growth, max(max(belowFirst, belowSecond), max(magnitude<T>(b), magnitude<T>(c))));
  part.hasPairs = true;
  recordPivot<T>(part, upper, coupling);
  recordPivot<T>(part, lower, fromParts<T>(0, 0));
  return true;
}

/** Tries the next variable as a pivot, alone or with the summed variable to which it is most strongly tied. */
function trySymmetric<T>(part: Part): bool {
  const k = part.eliminated;
  const column = inW<T>(part, 0, k);
  const largest = updateColumn<T>(part, k, column);
  const diagonal = magnitude<T>(read<T>(column, k));
  if (!passes(diagonal, largest, GOOD_DIAGONAL) && k + 1 < part.summed) {
    const partner = indexOfLargest<T>(column, k + 1, part.summed);
    if (magnitude<T>(read<T>(column, partner)) > diagonal) {
      swapSymmetric<T>(part, k + 1, partner);
      if (tryPair<T>(part)) return true;
      swapSymmetric<T>(part, k + 1, partner);
    }
  }
  if (!passes(diagonal, largest, THRESHOLD)) return false;
  part.growth = max(part.growth, max(diagonal, largest));
  eliminate<T>(part, column);
  return true;
}

/** Starts a new panel and fills it. It stays empty when the front has no acceptable pivot left. */
export function factorPanel<T>(plan: Plan, part: Part): void {
  const start = part.eliminated;
  part.panelStart = start;
  part.hasPairs = false;
  const spareColumn = inW<T>(part, 0, start + plan.panelWidth);
  while (part.eliminated < min(part.summed, start + plan.panelWidth)) {
    const k = part.eliminated;
    if (k >= part.failedStart) {
      // Failed columns get another pass as long as each pass finds a pivot.
      if (k === part.passStart) return;
      part.passStart = k;
      part.failedStart = part.summed;
    }
    if (plan.symmetric) {
      if (!trySymmetric<T>(part)) swapSymmetric<T>(part, k, --part.failedStart);
    } else if (!tryColumn<T>(part, spareColumn)) swapColumns<T>(part, k, --part.failedStart);
  }
}
