// How the caller fills in and reads the state of a factorization, which starts as zeros.
import { at, read } from './scalar';
import { partOf, planAt } from './state';

// prettier-ignore
export function sparseSetProblem(
  state: usize, size: i32, symmetric: bool, shiftRe: f64, shiftIm: f64, panelWidth: i32, partCount: i32, topStart: i32,
): void {
  const plan = planAt(state);
  plan.size = size;
  plan.symmetric = symmetric;
  plan.shiftRe = shiftRe;
  plan.shiftIm = shiftIm;
  plan.complex = shiftIm !== 0;
  plan.panelWidth = panelWidth;
  plan.partCount = partCount;
  plan.topStart = topStart;
}

// prettier-ignore
export function sparseSetTree(
  state: usize, pivotStart: usize, structureStart: usize, structure: usize, firstChild: usize, nextSibling: usize,
  contributions: usize,
): void {
  const plan = planAt(state);
  plan.pivotStart = pivotStart;
  plan.structureStart = structureStart;
  plan.structure = structure;
  plan.firstChild = firstChild;
  plan.nextSibling = nextSibling;
  plan.contributions = contributions;
}

// prettier-ignore
export function sparseSetEntries(
  state: usize, start: usize, rows: usize, cols: usize, values: usize, rowOrder: usize, colOrder: usize,
  rowScale: usize, colScale: usize,
): void {
  const plan = planAt(state);
  plan.entryStart = start;
  plan.entryRows = rows;
  plan.entryCols = cols;
  plan.entryValues = values;
  plan.rowOrder = rowOrder;
  plan.colOrder = colOrder;
  plan.rowScale = rowScale;
  plan.colScale = colScale;
}

export function sparseSetPart(state: usize, index: i32, from: i32, to: i32, places: usize, panels: usize): void {
  const plan = planAt(state);
  const part = partOf(plan, index);
  part.front = from;
  part.endFront = to;
  part.firstVariable = read<i32>(plan.pivotStart, from);
  part.endVariable = read<i32>(plan.pivotStart, to);
  part.topOffset = index === plan.partCount - 1 ? 0 : index * (plan.size - plan.topStart);
  part.places = places;
  part.panels = panels;
}

/** With ld = capacity + 4 and w = panelWidth + 2: 3·ld indices and ld·(ld + 2w) + 2w entries. */
export function sparseSupplyFront(state: usize, index: i32, capacity: i32, indices: usize, entries: usize): void {
  const plan = planAt(state);
  const part = partOf(plan, index);
  const ld = capacity + 4;
  const panelLine = ((plan.panelWidth + 2) as usize) * (plan.complex ? 16 : 8);
  part.capacity = capacity;
  part.rows = indices;
  part.cols = at<i32>(indices, ld);
  part.childPlaces = at<i32>(indices, 2 * ld);
  part.inverse = entries;
  part.coupling = entries + panelLine;
  part.stripsOfW = part.coupling + panelLine;
  part.W = part.stripsOfW + panelLine * ld;
  part.F = part.W + panelLine * ld;
}

/** What lies on the stack that this one replaces stays valid. */
export function sparseSupplyStack(state: usize, index: i32, address: usize, bytes: usize): void {
  const part = partOf(planAt(state), index);
  part.stackStart = part.stackTop = address;
  part.stackEnd = address + bytes;
}

/** Gives `bytes` for L and, unless the pencil is symmetric, as many after them for U. */
export function sparseSupplyFactors(state: usize, index: i32, address: usize, bytes: usize): void {
  const plan = planAt(state);
  const part = partOf(plan, index);
  part.factorTop = address;
  part.factorEnd = address + bytes;
  part.upperOffset = plan.symmetric ? 0 : bytes;
}

/** Writes five doubles: status, wanted, flops, growth and negative pivots. */
export function sparseReport(state: usize, index: i32, report: usize): void {
  const part = partOf(planAt(state), index);
  store<f64>(report, part.status);
  store<f64>(report, part.wanted, 8);
  store<f64>(report, part.flops, 16);
  store<f64>(report, part.growth, 24);
  store<f64>(report, part.negativePivots, 32);
}
