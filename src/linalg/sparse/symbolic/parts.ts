import { sparseTuning } from '../tuning';
import { NO_PARENT } from './elimination-tree';
import { factorEntries, frontFlops, type Fronts } from './fronts';

/** Fixed, so that the rounding does not depend on the number of threads. */
const TASKS = 4;
/** Flops that take as long as one stored entry does in the few dozen solves that follow a factorization. */
const FLOPS_PER_ENTRY = 400;
/** The heaviest subtree that each trial leaves whole, as a share of one task's work. */
const GRAINS = [1.1, 0.8, 0.55, 0.3, 0.15, 0.05];

/** Whole subtrees dealt to `count − 1` parts that threads take at once, and a last part for the fronts above them. */
export interface Parts {
  readonly count: number;
  readonly partOfFront: Uint8Array;
}

/** Deals out the subtrees no heavier than `limit`, heaviest first, and predicts the time that this takes. */
function deal(fronts: Fronts, subtreeWork: Float64Array, limit: number): Parts & { time: number } {
  const isTop = (front: number): boolean => front === NO_PARENT || subtreeWork[front] > limit;
  const roots: number[] = [];
  let topWork = 0;
  for (let front = 0; front < fronts.count; front++) {
    if (fronts.parent[front] === NO_PARENT) topWork += subtreeWork[front];
    if (!isTop(front) && isTop(fronts.parent[front])) roots.push(front);
  }
  const partOfFront = new Uint8Array(fronts.count).fill(TASKS);
  const loads = new Float64Array(TASKS);
  for (const root of roots.sort((a, b) => subtreeWork[b] - subtreeWork[a])) {
    let lightest = 0;
    for (let part = 1; part < TASKS; part++) if (loads[part] < loads[lightest]) lightest = part;
    partOfFront[root] = lightest;
    loads[lightest] += subtreeWork[root];
    topWork -= subtreeWork[root];
  }
  for (let front = fronts.count - 1; front >= 0; front--) {
    if (!isTop(fronts.parent[front])) partOfFront[front] = partOfFront[fronts.parent[front]];
  }
  return { count: TASKS + 1, partOfFront, time: topWork + Math.max(...loads) };
}

export function splitIntoParts(fronts: Fronts): Parts {
  const subtreeWork = new Float64Array(fronts.count);
  let entries = 0;
  let total = 0;
  for (let front = 0; front < fronts.count; front++) {
    const stored = factorEntries(fronts.pivots[front], fronts.below[front]);
    const work = frontFlops(fronts.pivots[front], fronts.below[front]) + FLOPS_PER_ENTRY * stored;
    entries += stored;
    total += work;
    subtreeWork[front] += work;
    if (fronts.parent[front] !== NO_PARENT) subtreeWork[fronts.parent[front]] += subtreeWork[front];
  }
  let best = { count: 1, partOfFront: new Uint8Array(fronts.count) as Uint8Array, time: total };
  if (entries < sparseTuning.threadedEntries) return best;
  for (const grain of GRAINS) {
    const trial = deal(fronts, subtreeWork, (grain * total) / TASKS);
    if (trial.time < best.time) best = trial;
    if (best.time < (1.1 * total) / TASKS) break;
  }
  return best;
}
