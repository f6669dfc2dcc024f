import { repeatedDerivative } from './derivative';
import { component } from './linear';
import { remainderTerm } from './remainder';
import { apply, isValue, nodesOf, type Operation, operation, select, type Term, ZERO } from './terms';

type Replacements = ReadonlyMap<Term, Term>;

/** SymPy's `Derivative`, which stays as it is until `doit`. */
export function unevaluatedDerivative(term: Term, variable: Term, order: number): Term {
  if (term.op === 'constant') return ZERO;
  if (term.op === 'function' && term.args.length === 1 && term.args[0] === variable)
    return operation('function', term.args, term.name, term.order + order);
  return term.op === 'undefined' ? term : operation('derivative', [term, variable], '', order);
}

/** What becomes of a derivative of `old`, which is replaced by `term`. That `node` is `order` derivatives beyond `old`. */
export type DerivativeRule = (term: Term, old: Operation, order: number, node: Term) => Term;

export const keepingDerivatives: DerivativeRule = (_term, _old, _order, node) => node;

const leftUnevaluated: DerivativeRule = (term, old, order) => unevaluatedDerivative(term, old.args[0], order);

function rebuilt({ op, name, order }: Operation, args: Term[]): Term {
  if (op === 'select') return select(args[0], args[1], args[2]);
  if (op === 'component') return component(args[0], order);
  if (op === 'derivative') return unevaluatedDerivative(args[0], args[1], order);
  if (op === 'remainder') return remainderTerm(args, order);
  return op === 'function' || op === 'equation' || op === 'system' || op === 'exponential'
    ? operation(op, args, name, order)
    : apply(op, ...args);
}

/** Rebuilds the terms from the leaves up. `replace` may give a node's new value, from its new arguments. */
function transform(
  terms: readonly Term[],
  replace: (node: Term, args: Term[]) => Term | undefined,
  enters?: (node: Term) => boolean,
): Term[] {
  const changed = new Map<Term, Term>();
  const present = (term: Term): Term => changed.get(term) ?? term;
  for (const node of nodesOf(terms, enters)) {
    const args = node.args.map(present);
    const result =
      replace(node, args) ?? (args.some((each, k) => each !== node.args[k]) ? rebuilt(node as Operation, args) : node);
    if (result !== node) changed.set(node, result);
  }
  return terms.map(present);
}

/** Replaces all at once. Of x(t) and its derivatives, the nearest that has a replacement decides. */
export function substitute(terms: readonly Term[], replacements: Replacements, rule = leftUnevaluated): Term[] {
  const replace = (node: Term): Term | undefined => {
    if (node.op !== 'function' || replacements.has(node)) return replacements.get(node);
    for (let order = node.order - 1; order >= 0; order--) {
      const old = operation('function', node.args, node.name, order);
      const term = replacements.get(old);
      if (term) return rule(term, old, node.order - order, node);
    }
    return undefined;
  };
  return transform(terms, replace, (node) => !replacements.has(node));
}

export const isDerivativeOf = (term: Term, of: Term): boolean =>
  term.op === 'function' && of.op === 'function' && term.name === of.name && term.order > of.order;

/** Replaces one after another. Numbers are put in together, where their order cannot matter. */
export function substituteInTurn(terms: readonly Term[], pairs: readonly (readonly [Term, Term])[]): readonly Term[] {
  let batch = new Map<Term, Term>();
  for (const [old, term] of pairs) {
    const interferes = ([earlier, value]: [Term, Term]): boolean =>
      !isValue(value) || old === earlier || old.args.includes(earlier) || isDerivativeOf(old, earlier);
    if (!isValue(term) || old.op === 'derivative' || [...batch].some(interferes)) {
      if (batch.size > 0) terms = substitute(terms, batch);
      batch = new Map();
    }
    batch.set(old, term);
  }
  return substitute(terms, batch);
}

/** SymPy's `doit`. */
export const withDerivativesTaken = (terms: readonly Term[]): Term[] =>
  transform(terms, (node, [term, variable]) =>
    node.op === 'derivative' ? repeatedDerivative([term], variable, node.order)[0] : undefined,
  );

/** A result that holds no variable has the value that it has where each remainder vanishes. */
export const withoutRemainders = (terms: readonly Term[]): readonly Term[] =>
  nodesOf(terms).some(({ op }) => op === 'remainder')
    ? transform(terms, ({ op }) => (op === 'remainder' ? ZERO : undefined))
    : terms;

/** The values that the terms have where each traced argument has the value that it stands for. */
export function atTracedPoint(terms: readonly Term[]): Term[] {
  return transform(terms, (node) => (node.op === 'symbol' && node.at ? atTracedPoint([node.at])[0] : undefined));
}
