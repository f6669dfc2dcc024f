import { Unevaluable, unsupported } from '../library/effort';
import { isVector, matrixShape } from '../library/tensor';
import { type Library, type Slope, type Symbolic, symbolicArray } from './arrays';
import { derivatives, repeatedDerivative } from './graph/derivative';
import { keepingDerivatives, substitute } from './graph/substitution';
import {
  add,
  constant,
  divide,
  freshSymbol,
  isVariable,
  multiply,
  negate,
  nodesOf,
  operation,
  subtract,
  type Term,
  variablesOf,
  ZERO,
} from './graph/terms';

export const slopesBy = (functions: readonly Term[], variables: readonly Term[]): Slope[] =>
  variables.flatMap((by) => functions.map((of): Slope => ({ of, by, at: [of, by] })));

export function jacobianOf(library: Library, functions: readonly Term[], variables: readonly Term[]): Symbolic {
  const shape = matrixShape(functions.length, variables.length);
  const slopes = slopesBy(functions, variables);
  return { ...symbolicArray(library, shape, derivatives(functions, variables)), slopes };
}

export const hessianOf = (library: Library, term: Term, variables: readonly Term[]): Symbolic =>
  symbolicArray(
    library,
    matrixShape(variables.length, variables.length),
    derivatives(derivatives([term], variables), variables),
  );

export const vectorEntries = (A: Symbolic, name: string): readonly Term[] =>
  isVector(A) ? A.entries : unsupported(`${name} of a matrix`);

/** `diff(f, x, 2, y)`: each variable may be followed by an order. */
export function differentiated(A: Symbolic, steps: readonly Term[]): Symbolic {
  let { entries } = A;
  for (let k = 0; k < steps.length; k++) {
    const [variable, next] = [steps[k], steps[k + 1]];
    if (!isVariable(variable)) unsupported('a derivative by a formula or a number');
    const order = next?.op === 'constant' ? (k++, next.value) : 1;
    if (!Number.isInteger(order) || order < 0) unsupported('a derivative of this order');
    entries = repeatedDerivative(entries, variable, order);
  }
  return { ...A, entries, slopes: steps.length === 1 ? slopesBy(A.entries, steps) : undefined };
}

/** Refuses what may have been simplified away under an assumption that does not hold. */
export function checkedPair(old: Term, term: Term): [Term, Term] {
  if (old.op === 'symbol' && old.isPositive && term.op === 'constant' && term.value < 0)
    throw new Unevaluable(`${old.name} is declared positive, and is given a negative value`);
  return [old, term];
}

/** Whether the variables meet nothing but sums, products, quotients and powers. */
export function isRational(terms: readonly Term[], variables: readonly Term[]): boolean {
  const affected = new Set(variables);
  for (const node of nodesOf(terms)) if (node.args.some((each) => affected.has(each))) affected.add(node);
  return [...affected].every((node) => variables.includes(node) || /^(add|multiply|divide|power)$/.test(node.op));
}

/** Each further degree multiplies the size of the graph. */
const HIGHEST_DEGREE = 8;

/** For each total degree up to this one, that part of each term: from the derivatives along the line from the point. */
export function taylorTerms(
  terms: readonly Term[],
  variables: readonly Term[],
  point: readonly Term[],
  degree: number,
): Term[][] {
  if (!Number.isInteger(degree) || degree < 0 || degree > HIGHEST_DEGREE) unsupported('a series of this order');
  const s = freshSymbol('');
  const line = new Map(variables.map((x, k) => [x, add(point[k], multiply(s, subtract(x, point[k])))]));
  let along = substitute(terms, line, keepingDerivatives);
  return Array.from({ length: degree + 1 }, (_, k) => {
    if (k > 0) along = derivatives(along, [s]).map((term) => divide(term, constant(k)));
    return substitute(along, new Map([[s, ZERO]]));
  });
}

export const taylorPolynomial: (...args: Parameters<typeof taylorTerms>) => Term[] = (...args) =>
  taylorTerms(...args).reduce((total, part) => total.map((term, row) => add(term, part[row])));

/** The Euler-Lagrange expression, Σ (−d/dt)ᵏ ∂L/∂q⁽ᵏ⁾. */
export function eulerLagrange(L: Term, q: Term): Term {
  if (q.op !== 'function' || q.order > 0 || q.args.length !== 1) return unsupported('this functional derivative');
  const orders = variablesOf([L]).flatMap((term) => (term.op === 'function' && term.name === q.name ? term.order : []));
  return orders.reduce((total, order) => {
    const [term] = repeatedDerivative(
      derivatives([L], [operation('function', q.args, q.name, order)]),
      q.args[0],
      order,
    );
    return add(total, order % 2 ? negate(term) : term);
  }, ZERO);
}
