import { Refusal } from '../../../contract/findings';
import { formatNumber } from '../../../contract/format';
import { withWayOut } from '../../../contract/limits';

/** A longer run sees farther, but on a small plant the Schur form of its projection soon costs more than the steps. */
const BASIS = { small: { real: 48, complex: 36 }, large: { real: 60, complex: 54 }, least: 12 };
const LARGE_PLANT = 1e4;
/** The vectors that a solve, a lock and the caller's own results hold at once, beside the basis. */
const SPARE_VECTORS = 8;
const MAX_SOLVE_STEPS = 200;
/** An operation that streams from memory takes as long as this many inside a front. */
const STREAMING_PENALTY = 8;

/** From this few steps between looks, at about 8,000 states, modes that nobody asked for would double the time. */
const THRIFTY_STRIDE = 15;

/** Tests lower this so that small plants take the path of large ones. */
export const searchTuning = {
  /** Operations in a step beside which a look at the Ritz values costs little. */
  dearStep: 1.5e7,
};

/** How long one Krylov run may take. All figures come from sizes alone, so that a search is reproducible. */
export interface Effort {
  capacity: number;
  /** Steps after which another shift is the better buy, unless a wanted mode is converging. */
  budget: number;
  /** Steps between looks at the Ritz values. */
  stride: number;
  /** Operations for one step. */
  stepCost: number;
  /** Whether steps are too dear, or too many, to spend on what nobody asked for. */
  isThrifty: boolean;
}

export const formatBytes = (bytes: number): string =>
  bytes < 2 ** 30 ? `${formatNumber(bytes / 2 ** 20, 3)} MiB` : `${formatNumber(bytes / 2 ** 30, 3)} GiB`;

const leastBasisBytes = (n: number): number => 8 * n * (BASIS.least + SPARE_VECTORS);

export function requireBasisRoom(n: number, memoryBytes: number): void {
  if (leastBasisBytes(n) <= memoryBytes) return;
  const message =
    `A search of ${n} states needs at least ${formatBytes(leastBasisBytes(n))} for its Krylov vectors, and the limit ` +
    `is ${formatBytes(memoryBytes)}. Reduce the model, or use a coarser mesh.`;
  throw new Refusal('limit-exceeded', withWayOut(message), { role: 'A' });
}

export interface Sizes {
  n: number;
  locked: number;
  memoryBytes: number;
}

function effortFor({ n, locked, memoryBytes }: Sizes, isComplex: boolean, applyCost: number): Effort | null {
  const parts = isComplex ? 2 : 1;
  const room = Math.floor((memoryBytes / (8 * n) - SPARE_VECTORS - locked) / parts);
  const capacity = Math.min(BASIS[n >= LARGE_PLANT ? 'large' : 'small'][isComplex ? 'complex' : 'real'], room);
  if (capacity < BASIS.least) return null;
  const stepCost = applyCost + 4 * n * parts * (locked + (parts * capacity) / 2);
  const steps = Math.ceil(searchTuning.dearStep / stepCost);
  const stride = Math.min(capacity, Math.max(2, steps));
  return { capacity, budget: capacity, stride, stepCost, isThrifty: steps <= THRIFTY_STRIDE };
}

/** Null if too few vectors fit beside the locked ones. */
export function solveEffort(
  sizes: Sizes,
  isComplex: boolean,
  factors: { bytes: number; flops: number },
): Effort | null {
  const effort = effortFor(sizes, isComplex, factors.bytes / 4);
  if (!effort) return null;
  const stepsPerFactorization = Math.round(factors.flops / STREAMING_PENALTY / effort.stepCost);
  return { ...effort, budget: Math.max(effort.budget, Math.min(MAX_SOLVE_STEPS, stepsPerFactorization)) };
}

/** The same for products with a matrix of so many entries. */
export function productEffort(sizes: Sizes, entries: number, budget: number): Effort | null {
  const effort = effortFor(sizes, false, 2 * entries);
  return effort && { ...effort, budget, stride: effort.capacity, isThrifty: true };
}
