import { Unevaluable } from '../library/effort';
import type { Symbolic } from './arrays';
import { taylorTerms } from './calculus';
import { remainderTerm } from './graph/remainder';
import { mayDependOn, vanishes } from './graph/sampling';
import { keepingDerivatives, substitute } from './graph/substitution';
import { add, isVariable, isZero, nodesOf, subtract, sum, type Term, variablesOf, ZERO } from './graph/terms';

// What `subs` finds of a formula such as sin θ depends on how the tool has arranged the terms: it may have made sin 2θ
// of them. But if the new formula agrees with the old to some order at zero, as θ does, then so do all the possible
// results. So each result carries a remainder of that order, and is known wherever the remainder drops out.

/** cos θ and 1 − θ²/2 agree to this order, which is the most that scripts ask for. */
const HIGHEST_ORDER = 4;

function refuse(): never {
  throw new Unevaluable(
    'what subs finds of a formula depends on how the tool has arranged it',
    'unresolved-value',
    'Substitute for variables only, and let the Jacobian drop the small terms.',
  );
}

const atZero = (term: Term, variables: readonly Term[]): Term =>
  substitute([term], new Map(variables.map((x) => [x, ZERO])), keepingDerivatives)[0];

const factorsOf = (term: Term): Term[] => (term.op === 'multiply' ? term.args.flatMap(factorsOf) : [term]);

/** A tool collects powers and products of variables where the graph has them apart, so they are taken out by value. */
function withoutMonomial(term: Term, old: Term): Term | undefined {
  const [base, exponent] = old.op === 'power' ? old.args : [];
  const factors = base && exponent.op === 'constant' && exponent.value === 2 ? [base, base] : factorsOf(old);
  if (factors.length !== 2 || !factors.every(isVariable)) return undefined;
  const [x, y] = factors;
  return x === y
    ? sum(taylorTerms([term], [x], [ZERO], 1).flat())
    : subtract(add(atZero(term, [x]), atZero(term, [y])), atZero(term, [x, y]));
}

/** The terms after `subs` of a formula, or of a number, which a variable has become by being assigned to. */
function approximated(terms: readonly Term[], old: Term, given: Term): readonly Term[] {
  if (old.op === 'equation' || given.op === 'equation') refuse();
  const variables = variablesOf([old]);
  const needed = variables.filter((x) => mayDependOn([old], [x]));
  const holdsOld = (term: Term): boolean => ((own) => needed.every((x) => own.has(x)))(new Set(nodesOf([term])));
  if (!terms.some(holdsOld)) return terms;
  if (needed.length === 0 || variablesOf([given]).some((x) => !variables.includes(x))) refuse();
  const zeros = variables.map(() => ZERO);
  const gaps = taylorTerms([subtract(old, given)], variables, zeros, HIGHEST_ORDER - 1);
  const first = gaps.findIndex(([gap]) => !vanishes(gap));
  if (first === 0) refuse();
  const remainder = remainderTerm(variables, first < 0 ? HIGHEST_ORDER : first);
  const replacedIn = (term: Term): Term => {
    if (!holdsOld(term)) return term;
    // A quotient that is singular at zero would lower the remainder's order.
    if (atZero(term, variables).op === 'undefined') refuse();
    const dropped = isZero(given) ? withoutMonomial(term, old) : undefined;
    return add(dropped ?? substitute([term], new Map([[old, given]]))[0], remainder);
  };
  return terms.map(replacedIn);
}

/** Replaces the formulas among the old sides one after another, and leaves each run of variables to `replace`. */
export function withPairs(
  A: Symbolic,
  pairs: readonly [Term, Term][],
  replace: (B: Symbolic, ofVariables: [Term, Term][]) => Symbolic,
): Symbolic {
  let [result, run] = [A, [] as [Term, Term][]];
  for (const [old, given] of pairs) {
    if (isVariable(old)) run.push([old, given]);
    else if (!vanishes(subtract(old, given))) {
      const B = replace(result, run);
      [result, run] = [{ ...B, entries: approximated(B.entries, old, given) }, []];
    }
  }
  return replace(result, run);
}

/** For a substitution that is simultaneous: formulas go first, since their variables may be replaced too. */
export function formulasFirst(pairs: readonly [Term, Term][]): [Term, Term][] {
  const ofFormulas = pairs.filter(([old]) => !isVariable(old));
  const brought = new Set(nodesOf(ofFormulas.map(([, given]) => given)));
  if (pairs.some(([old]) => isVariable(old) && brought.has(old))) refuse();
  return [...ofFormulas, ...pairs.filter(([old]) => isVariable(old))];
}
