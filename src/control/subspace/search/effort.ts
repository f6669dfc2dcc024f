import { Refusal } from '../../../contract/findings';
import type { Factorizer } from '../../../linalg/krylov/factorizer';

const BASIS = { real: 48, complex: 36, least: 12 };
/** The vectors that a solve, a lock and the caller's own results hold at once, beside the basis. */
const SPARE_VECTORS = 8;
const PRODUCT_STEPS = 10_000;
const MAX_SOLVE_STEPS = 200;
/** A step costs this much, in operations, from which the search stops spending steps on what nobody asked for. */
const DEAR_STEP = 3e7;
/** An operation that streams from memory takes as long as this many inside a front. */
const STREAMING_PENALTY = 8;

/** How long one Krylov run may take. All figures come from sizes alone, so that a search is reproducible. */
export interface Effort {
  capacity: number;
  /** Steps after which another shift is the better buy, unless a wanted mode is converging. */
  budget: number;
  /** Steps between looks at the Ritz values. */
  stride: number;
  /** Operations for one step. */
  stepCost: number;
  isDear: boolean;
}

export const gibibytes = (bytes: number): string => `${Number((bytes / 2 ** 30).toPrecision(2))} GiB`;

export const leastBasisBytes = (n: number): number => 8 * n * (BASIS.least + SPARE_VECTORS);

export function requireBasisRoom(n: number, memoryBytes: number): void {
  if (leastBasisBytes(n) <= memoryBytes) return;
  const message =
    `A search of ${n} states needs at least ${gibibytes(leastBasisBytes(n))} for its Krylov vectors, and the limit ` +
    `is ${gibibytes(memoryBytes)}. Reduce the model, or use a coarser mesh.`;
  throw new Refusal('limit-exceeded', message, { role: 'A' });
}

/** Null if too few vectors fit beside the locked ones. */
export function effortFor(
  plant: { n: number; entries: number; locked: number; memoryBytes: number },
  factorizer: Factorizer | null,
  isComplex: boolean,
): Effort | null {
  const { n, entries, locked, memoryBytes } = plant;
  const parts = isComplex ? 2 : 1;
  const room = Math.floor((memoryBytes / (8 * n) - SPARE_VECTORS - locked) / parts);
  const capacity = Math.min(isComplex ? BASIS.complex : BASIS.real, room);
  if (capacity < BASIS.least) return null;
  const factors = factorizer?.cost(isComplex);
  const applyCost = factors ? factors.bytes / 4 : 2 * entries;
  const stepCost = applyCost + 4 * n * parts * (locked + (parts * capacity) / 2);
  const stepsPerFactorization = Math.round((factors?.flops ?? 0) / STREAMING_PENALTY / stepCost);
  return {
    capacity,
    budget: factors ? Math.max(capacity, Math.min(MAX_SOLVE_STEPS, stepsPerFactorization)) : PRODUCT_STEPS,
    stride: Math.min(capacity, Math.max(2, Math.ceil(DEAR_STEP / stepCost))),
    stepCost,
    isDear: stepCost >= DEAR_STEP,
  };
}
