import type { PencilFacts, TransformName } from '../../../contract/engine';
import type { SearchRule } from '../search/wanted';

/** Up to so many states the factors of any mesh take about ten seconds, and those of a flat one up to the second size. */
const FACTORED_STATES = { any: 50_000, flat: 2e6 };
const FLAT = 2.3;
/** Products need some 30√s steps at a stiffness s. Beyond this, a hundred solves by multigrid cost less. */
const MILDLY_STIFF = 3000;

export const TRANSFORM_WORDS: Record<TransformName, string> = {
  mumps: 'shift-invert with MUMPS',
  multigrid: 'shift-invert with multigrid',
  products: 'products alone',
};

/** The transforms that are worth trying, cheapest first. A search goes on with the next where one fails. */
export function transformsFor(facts: PencilFacts, n: number, rule: SearchRule, discrete: boolean): TransformName[] {
  const { box, rate, dimension, hasAlgebraicStates, hasStrongDiagonal } = facts;
  if (hasAlgebraicStates) return ['mumps'];
  const isInterior = rule.kind === 'near' || rule.kind === 'damping';
  const isCheap = n <= FACTORED_STATES.any || (dimension <= FLAT && n <= FACTORED_STATES.flat);
  if (isCheap || isInterior) return ['mumps', 'products'];
  if (!hasStrongDiagonal) return ['products', 'mumps'];
  const isMild = box !== null && rate <= MILDLY_STIFF * Math.abs(box.right - Number(discrete));
  return isMild ? ['products', 'multigrid', 'mumps'] : ['multigrid', 'products', 'mumps'];
}
