// Opening and closing a front. Its variables are the delayed pivots of its children, then its own, then its structure.
// A contribution is two counts (its size, its delayed pivots), the variables of its rows, those of its delayed
// columns, and its entries by columns: only the lower triangle if the pencil is symmetric.
import { at, fromParts, plus, read, times, write } from './scalar';
import { Part, Plan } from './state';

const NO_FRONT = -1;

function entriesOffset(size: i32, delayed: i32): usize {
  return (((2 + size + delayed + 3) & ~3) as usize) << 2;
}

function delayedPivots(plan: Plan, front: i32): i32 {
  let delayed = 0;
  for (let child = read<i32>(plan.firstChild, front); child !== NO_FRONT; child = read<i32>(plan.nextSibling, child)) {
    delayed += load<i32>(read<usize>(plan.contributions, child), 4);
  }
  return delayed;
}

function clearFront<T>(part: Part, symmetric: bool): void {
  const size = part.size;
  if (!symmetric || size < 48) return memory.fill(part.F, 0, at<T>(0, size * part.ld));
  for (let j = 0; j < size; j++) memory.fill(at<T>(part.F, j + j * part.ld), 0, at<T>(0, size - j));
}

function enter(part: Part, place: i32, variable: i32): void {
  write<i32>(part.rows, place, variable);
  write<i32>(part.cols, place, variable);
  write<i32>(part.places, variable, place);
}

function addEntries<T>(plan: Plan, part: Part, range: i32, weight: T): void {
  for (let k = read<i32>(plan.entryStart, range), end = read<i32>(plan.entryStart, range + 1); k < end; k++) {
    const i = read<i32>(plan.entryRows, k);
    const j = read<i32>(plan.entryCols, k);
    const scaled = read<f64>(plan.entryValues, k) * read<f64>(plan.rowScale, i);
    const value = times<f64, T>(read<f64>(plan.colScale, j), times<f64, T>(scaled, weight));
    const target = at<T>(part.F, read<i32>(part.places, i) + read<i32>(part.places, j) * part.ld);
    store<T>(target, plus<T>(load<T>(target), value));
  }
}

/** The child's delayed pivots take the places from `firstPlace` on. */
function addContribution<T>(part: Part, contribution: usize, firstPlace: i32, symmetric: bool): void {
  const size = load<i32>(contribution);
  const delayed = load<i32>(contribution, 4);
  const variables = contribution + 8;
  const offsets = part.childPlaces;
  for (let i = 0; i < delayed; i++) {
    write<i32>(part.rows, firstPlace + i, read<i32>(variables, i));
    write<i32>(part.cols, firstPlace + i, read<i32>(variables, size + i));
    write<usize>(offsets, i, at<T>(0, firstPlace + i));
  }
  for (let i = delayed; i < size; i++)
    write<usize>(offsets, i, at<T>(0, read<i32>(part.places, read<i32>(variables, i))));

  let source = contribution + entriesOffset(size, delayed);
  const end = at<usize>(offsets, size);
  for (let j = 0; j < size; j++) {
    const column = part.F + read<usize>(offsets, j) * part.ld;
    for (let offset = symmetric ? at<usize>(offsets, j) : offsets; offset < end; offset += 4, source += sizeof<T>()) {
      const target = column + load<usize>(offset);
      store<T>(target, plus<T>(load<T>(target), load<T>(source)));
    }
  }
}

/** Sums the next front. If it does not fit, returns false and changes nothing but `wanted`. */
export function openFront<T>(plan: Plan, part: Part): bool {
  const front = part.front;
  const firstPivot = read<i32>(plan.pivotStart, front);
  const delayed = delayedPivots(plan, front);
  const summed = delayed + read<i32>(plan.pivotStart, front + 1) - firstPivot;
  const structure = at<i32>(plan.structure, read<i32>(plan.structureStart, front));
  const size = summed + read<i32>(plan.structureStart, front + 1) - read<i32>(plan.structureStart, front);
  part.wanted = size;
  if (size > part.capacity) return false;

  part.size = size;
  part.summed = part.failedStart = summed;
  part.eliminated = part.passStart = 0;
  // Room for whole tiles past the last row; odd, so that the entries of a row fall in different cache sets.
  part.ld = (size + 3) | 1;
  for (let place = delayed; place < summed; place++) enter(part, place, firstPivot + place - delayed);
  for (let place = summed; place < size; place++) enter(part, place, read<i32>(structure, place - summed));
  clearFront<T>(part, plan.symmetric);
  addEntries<T>(plan, part, 2 * front, fromParts<T>(1, 0));
  addEntries<T>(plan, part, 2 * front + 1, fromParts<T>(-plan.shiftRe, -plan.shiftIm));

  let firstPlace = 0;
  for (let child = read<i32>(plan.firstChild, front); child !== NO_FRONT; child = read<i32>(plan.nextSibling, child)) {
    const contribution = read<usize>(plan.contributions, child);
    addContribution<T>(part, contribution, firstPlace, plan.symmetric);
    firstPlace += load<i32>(contribution, 4);
    if (contribution >= part.stackStart && contribution < part.stackTop) part.stackTop = contribution;
  }
  return true;
}

/** Puts what is left of the front on the stack. If it does not fit, returns false and changes nothing but `wanted`. */
export function closeFront<T>(plan: Plan, part: Part): bool {
  const first = part.eliminated;
  const size = part.size - first;
  const delayed = part.summed - first;
  const symmetric = plan.symmetric;
  const entries = symmetric ? (size * (size + 1)) >> 1 : size * size;
  // Columns are copied 16 bytes at a time, so the last one may write 8 more than it has.
  const bytes = (entriesOffset(size, delayed) + at<T>(0, entries) + 23) & ~15;
  part.wanted = bytes as f64;
  if (bytes > part.stackEnd - part.stackTop) return false;

  const contribution = part.stackTop;
  part.stackTop += bytes;
  write<usize>(plan.contributions, part.front, contribution);
  store<i32>(contribution, size);
  store<i32>(contribution, delayed, 4);
  for (let i = 0; i < size; i++) write<i32>(contribution + 8, i, read<i32>(part.rows, first + i));
  for (let i = 0; i < delayed; i++) write<i32>(contribution + 8, size + i, read<i32>(part.cols, first + i));
  let target = contribution + entriesOffset(size, delayed);
  for (let j = 0; j < size; j++) {
    const top = symmetric ? j : 0;
    const source = at<T>(part.F, first + top + (first + j) * part.ld);
    const length = at<T>(0, size - top);
    for (let offset: usize = 0; offset < length; offset += 16) v128.store(target + offset, v128.load(source + offset));
    target += length;
  }
  return true;
}
