import { isZero, operation, type Term, undefinedTerm, ZERO } from './terms';

const UNSURE = 'what subs finds of a formula depends on how the tool has arranged it, and here that changes the result';

/** Stands for any smooth function that vanishes to this order where all its arguments are zero. */
export function remainderTerm(args: readonly Term[], order: number): Term {
  const open = args.filter((term) => !isZero(term));
  if (order < 1 || open.some(({ op }) => op === 'constant' || op === 'undefined')) return undefinedTerm(UNSURE);
  return open.length === 0 ? ZERO : operation('remainder', open, '', order);
}
