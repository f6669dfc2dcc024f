import { LIMITS } from '../../../../contract/limits';
import { charge } from '../../evaluator/store';
import { Unevaluable } from '../../library/effort';
import { fold, type Operator } from './folding';

/** A number, with a first-order bound on the rounding error in it. */
export interface Constant {
  op: 'constant';
  value: number;
  error: number;
  args: readonly Term[];
}

/** No real number. A `bounded` one is the slope at a kink, whose product with zero is still zero. */
export interface Undefined {
  op: 'undefined';
  reason: string;
  bounded: boolean;
  args: readonly Term[];
}

export interface SymbolTerm {
  op: 'symbol';
  id: number;
  name: string;
  args: readonly Term[];
  isPositive?: boolean;
  isReal?: boolean;
  /** Something else is assumed of it, so a tool may list fewer solutions. */
  isRestricted?: boolean;
  /** Of an argument of a function that is being traced: the value that it stands for. */
  at?: Term;
}

/**
 * `function` is a function with no formula, such as x(t), differentiated `order` times. `derivative` is one that SymPy
 * leaves unevaluated, of its first argument by its second. `system` holds M, by columns, and b of M x = b, and
 * `component` is entry `order` of its solution, or of the `exponential` of a matrix. `remainder` is what an approximation
 * leaves open.
 */
export interface Operation {
  op:
    Operator | 'function' | 'derivative' | 'select' | 'equation' | 'system' | 'exponential' | 'component' | 'remainder';
  id: number;
  args: readonly Term[];
  name: string;
  order: number;
}

/** A node of the expression graph. Equal operations on equal arguments are one node. */
export type Term = Constant | Undefined | SymbolTerm | Operation;

const NONE: readonly Term[] = [];
const nodes = new Map<string, SymbolTerm | Operation>();
let lastId = 0;

/** Each pass over a file has a graph of its own. */
export const clearGraph = (): void => nodes.clear();

export const undefinedTerm = (reason: string, bounded = false): Undefined => ({
  op: 'undefined',
  reason,
  bounded,
  args: NONE,
});

export function constant(value: number, error = Number.isFinite(value) ? Number.EPSILON * Math.abs(value) : 0): Term {
  return Number.isNaN(value) ? undefinedTerm('an entry is not a number') : { op: 'constant', value, error, args: NONE };
}

export const [ZERO, ONE] = [constant(0), constant(1)];
const MINUS_ONE = constant(-1);

export const isZero = (term: Term): boolean => term.op === 'constant' && term.value === 0;
const isOne = (term: Term): boolean => term.op === 'constant' && term.value === 1 && term.error <= Number.EPSILON;
export const isValue = (term: Term): term is Constant | Undefined => term.op === 'constant' || term.op === 'undefined';

/** What can be solved for, differentiated by, or replaced. */
export const isVariable = (term: Term): term is SymbolTerm | Operation =>
  term.op === 'symbol' || term.op === 'function' || term.op === 'derivative';

function keyOf(term: Term): string | number {
  if (term.op === 'constant') return `=${term.value}`;
  return term.op === 'undefined' ? `?${term.reason}` : term.id;
}

function interned<Made extends SymbolTerm | Operation>(key: string, make: () => Made): Made {
  charge(1);
  let node = nodes.get(key);
  if (!node) {
    if (nodes.size >= LIMITS.expressionNodes) {
      throw new Unevaluable(
        `the formulas have more than the limit of ${LIMITS.expressionNodes.toLocaleString('en')} distinct operations`,
        'limit-exceeded',
        'Put the numbers in earlier, or save the matrices to a data file and open that.',
      );
    }
    nodes.set(key, (node = make()));
  }
  return node as Made;
}

/** Symbols of one name are the same, unless their `assumptions` differ. */
export const symbol = (name: string, assumptions = ''): SymbolTerm =>
  interned(`${assumptions}'${name}`, () => ({ op: 'symbol', id: ++lastId, name, args: NONE }));

/** A symbol that is equal to no other. */
export const freshSymbol = (name: string): SymbolTerm => symbol(name, `#${++lastId}`);

/** A node as it is given, with nothing worked out. */
export const operation = (op: Operation['op'], args: readonly Term[], name = '', order = 0): Operation =>
  interned([op, order, ...args.map(keyOf), name].join(), () => ({ op, id: ++lastId, args, name, order }));

function withUndefined(op: Operator, args: readonly Term[], culprit: Undefined): Term | undefined {
  if (!culprit.bounded) return culprit;
  if (op === 'multiply' && args.some(isZero)) return ZERO;
  const staysBounded =
    op === 'add' || op === 'multiply' || (op === 'divide' && args[1].op !== 'undefined' && !isZero(args[1]));
  if (!staysBounded) return undefinedTerm(culprit.reason);
  // A factor that is not yet a number may turn out to be zero.
  return args.every(isValue) ? culprit : undefined;
}

function withoutIdentity(op: Operator, [a, b]: readonly Term[]): Term | undefined {
  if (op === 'add') return isZero(a) ? b : isZero(b) ? a : undefined;
  if (op === 'multiply') return isZero(a) || isZero(b) ? ZERO : isOne(a) ? b : isOne(b) ? a : undefined;
  if (op === 'divide') return isZero(a) ? ZERO : isOne(b) ? a : undefined;
  if (op === 'power') return isZero(b) ? ONE : isOne(b) ? a : undefined;
  return undefined;
}

export function apply(op: Operator, ...args: Term[]): Term {
  if (args.some((term) => term.op === 'equation')) {
    const side = (k: number): Term => apply(op, ...args.map((term) => (term.op === 'equation' ? term.args[k] : term)));
    return equation(side(0), side(1));
  }
  if (args.every((term) => term.op === 'constant')) {
    charge(1);
    const result = fold(op, args);
    return 'reason' in result ? undefinedTerm(result.reason, result.bounded) : constant(result.value, result.error);
  }
  const culprits = args.filter((term) => term.op === 'undefined');
  const culprit = culprits.find(({ bounded }) => !bounded) ?? culprits[0];
  return (culprit ? withUndefined(op, args, culprit) : withoutIdentity(op, args)) ?? operation(op, args);
}

export const add = (a: Term, b: Term): Term => apply('add', a, b);
export const multiply = (a: Term, b: Term): Term => apply('multiply', a, b);
export const divide = (a: Term, b: Term): Term => apply('divide', a, b);
export const power = (a: Term, b: Term): Term => apply('power', a, b);
export const negate = (a: Term): Term => multiply(MINUS_ONE, a);
export const subtract = (a: Term, b: Term): Term => add(a, negate(b));
export const square = (a: Term): Term => power(a, constant(2));
export const squareRoot = (a: Term): Term => power(a, constant(0.5));
export const sum = (terms: readonly Term[]): Term => terms.reduce(add, ZERO);
export const equation = (left: Term, right: Term): Term => operation('equation', [left, right]);

/** `yes` where the condition is not zero. The other side may be undefined there. */
export function select(condition: Term, yes: Term, no: Term): Term {
  if (condition.op === 'constant') return condition.value ? yes : no;
  return condition.op === 'undefined' ? condition : operation('select', [condition, yes, no]);
}

/** The nodes under the roots, each after its arguments. Nothing is given from inside a node that `enters` refuses. */
export function nodesOf(roots: readonly Term[], enters: (term: Term) => boolean = () => true): Term[] {
  const ordered: Term[] = [];
  const isListed = new Map<Term, boolean>();
  // A sum that a loop builds is as deep as it is long, so there is no recursion.
  for (const waiting = roots.toReversed(); waiting.length > 0;) {
    const term = waiting[waiting.length - 1];
    const state = isValue(term) || isListed.get(term);
    if (state === undefined) {
      isListed.set(term, false);
      if (enters(term)) for (const each of term.args) waiting.push(each);
      continue;
    }
    waiting.pop();
    if (state) continue;
    isListed.set(term, true);
    ordered.push(term);
  }
  charge(ordered.length);
  return ordered;
}

/** The symbols and the functions without formula on which the terms depend, but not the t of x(t). */
export const variablesOf = (terms: readonly Term[]): (SymbolTerm | Operation)[] =>
  nodesOf(terms, (term) => !isVariable(term)).filter(isVariable);

export const symbolsOf = (terms: readonly Term[]): SymbolTerm[] =>
  nodesOf(terms).filter((term) => term.op === 'symbol');

/** More are hard to count, and a script may ask for any order. */
const MOST_PRIMES = 4;

/** As a message or a label shows a variable: x(t) is x, and its derivative x'. */
export function nameOf(term: Term): string {
  if (term.op === 'symbol') return term.name;
  if (term.op !== 'function') return 'a formula';
  return term.name.split('\0')[0] + (term.order > MOST_PRIMES ? `^(${term.order})` : "'".repeat(term.order));
}
