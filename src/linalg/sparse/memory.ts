// How much memory a factorization takes when no pivot is delayed. src/kernels/sparse describes the layouts.
import { NO_FRONT } from './symbolic/assembly-tree';
import { factorEntries, frontFlops } from './symbolic/fronts';
import type { Plan } from './symbolic/plan';

/** Columns of a right-hand side that share one pass over the factors. */
export const SOLVE_PLANES = 4;
export const PANEL_RECORD_BYTES = 16;

interface PartNeeds {
  frontSize: number;
  stackBytes: number;
  /** For L. U takes as much again. */
  factorBytes: number;
  /** Enough however many pivots are delayed. */
  panels: number;
}

interface Layout {
  readonly entryBytes: number;
  readonly panelWidth: number;
  readonly parts: readonly PartNeeds[];
}

export interface Needs extends Layout {
  readonly bytes: number;
  /** As for a real symmetric pencil. */
  readonly flops: number;
}

const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

function panelBytes(pivots: number, below: number, entryBytes: number, panelWidth: number): number {
  let bytes = 0;
  for (let left = pivots; left > 0; left -= panelWidth) {
    const width = Math.min(left, panelWidth);
    const height = roundUp(left - width + below, 32 / entryBytes);
    bytes += roundUp(4 * (width + height), 16) + roundUp(entryBytes * factorEntries(width, height), 16);
  }
  return bytes;
}

function partNeeds(plan: Plan, part: number, entryBytes: number, panelWidth: number): PartNeeds & { flops: number } {
  const { partStart, pivotStart, below, firstChild, nextSibling } = plan.tree;
  const contributionBytes = (size: number): number =>
    48 + 4 * size + entryBytes * size * (plan.symmetric ? (size + 1) / 2 : size);
  const [first, end] = partStart.subarray(part, part + 2);
  let [frontSize, stack, stackBytes, factorBytes, flops] = [0, 0, 0, 0, 0];
  for (let front = first; front < end; front++) {
    const pivots = pivotStart[front + 1] - pivotStart[front];
    for (let child = firstChild[front]; child !== NO_FRONT; child = nextSibling[child]) {
      if (child >= first) stack -= contributionBytes(below[child]);
    }
    if (below[front] > 0) stack += contributionBytes(below[front]);
    stackBytes = Math.max(stackBytes, stack);
    frontSize = Math.max(frontSize, pivots + below[front]);
    factorBytes += panelBytes(pivots, below[front], entryBytes, panelWidth);
    flops += frontFlops(pivots, below[front]);
  }
  const panels = end - first + Math.ceil(plan.size / panelWidth);
  return { frontSize, stackBytes: roundUp(stackBytes, 16), factorBytes, panels, flops };
}

export function predictNeeds(plan: Plan, complex: boolean, panelWidth: number): Needs {
  const entryBytes = complex ? 16 : 8;
  const parts = Array.from(plan.tree.partStart.subarray(1), (_, part) => partNeeds(plan, part, entryBytes, panelWidth));
  const layout = { entryBytes, panelWidth, parts };
  return { ...layout, bytes: totalBytes(plan, layout), flops: parts.reduce((sum, part) => sum + part.flops, 0) };
}

export function frontBytes(size: number, { entryBytes, panelWidth }: Layout): { indices: number; entries: number } {
  const ld = size + 4;
  const width = panelWidth + 2;
  return { indices: 12 * ld, entries: entryBytes * (ld * (ld + 2 * width) + 2 * width) };
}

/** For each plane of a solve, besides the plane itself. */
export function solveScratchBytes({ size, tree: { partStart, pivotStart } }: Plan): number {
  const parts = partStart.length - 1;
  return 8 * (2 * size + Math.max(0, parts - 2) * (size - pivotStart[partStart[parts - 1]]));
}

/** All that one factorization and its solves hold. */
function totalBytes(plan: Plan, needs: Layout): number {
  const { size, tree, entryStart } = plan;
  const structures = tree.below.reduce((sum, count) => sum + count, 0);
  const pencil = 16 * entryStart[2 * tree.fronts] + 4 * structures + 28 * tree.fronts;
  const ordersAndScales = (plan.symmetric ? 16 : 24) * size;
  let bytes = pencil + ordersAndScales + SOLVE_PLANES * (8 * size + solveScratchBytes(plan));
  for (const { frontSize, stackBytes, factorBytes, panels } of needs.parts) {
    const { indices, entries } = frontBytes(frontSize, needs);
    bytes += indices + entries + stackBytes + 4 * size + PANEL_RECORD_BYTES * panels;
    bytes += (plan.symmetric ? 1 : 2) * factorBytes;
  }
  return bytes;
}
