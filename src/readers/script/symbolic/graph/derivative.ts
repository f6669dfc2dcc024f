import { charge } from '../../evaluator/store';
import { component, orderOf } from './linear';
import { remainderTerm } from './remainder';
import {
  add,
  apply,
  constant,
  divide,
  equation,
  isZero,
  multiply,
  negate,
  nodesOf,
  ONE,
  type Operation,
  operation,
  power,
  select,
  square,
  squareRoot,
  subtract,
  sum,
  type Term,
  undefinedTerm,
  variablesOf,
  ZERO,
} from './terms';

const HALF = constant(0.5);
const reciprocal = (x: Term): Term => divide(ONE, x);
const jump = (x: Term): Term => apply('impulse', x);

/** The partial derivative by each argument, from the arguments and the node itself. */
const PARTIALS: Partial<Record<Operation['op'], ((x: Term, y: Term, f: Term) => Term)[]>> = {
  add: [() => ONE, () => ONE],
  multiply: [(_, y) => y, (x) => x],
  divide: [(_, y) => reciprocal(y), (_, y, f) => negate(divide(f, y))],
  power: [(x, y) => multiply(y, power(x, subtract(y, ONE))), (x, _, f) => multiply(f, apply('log', x))],
  atan2: [(y, x) => divide(x, add(square(x), square(y))), (y, x) => negate(divide(y, add(square(x), square(y))))],
  sin: [(x) => apply('cos', x)],
  cos: [(x) => negate(apply('sin', x))],
  asin: [(x) => reciprocal(squareRoot(subtract(ONE, square(x))))],
  acos: [(x) => negate(reciprocal(squareRoot(subtract(ONE, square(x)))))],
  atan: [(x) => reciprocal(add(ONE, square(x)))],
  sinh: [(x) => apply('cosh', x)],
  cosh: [(x) => apply('sinh', x)],
  tanh: [(_, __, f) => subtract(ONE, square(f))],
  asinh: [(x) => reciprocal(squareRoot(add(square(x), ONE)))],
  acosh: [(x) => reciprocal(squareRoot(subtract(square(x), ONE)))],
  atanh: [(x) => reciprocal(subtract(ONE, square(x)))],
  exp: [(_, __, f) => f],
  log: [reciprocal],
  abs: [(x) => subtract(multiply(constant(2), apply('step', x)), ONE)],
  max: [(x, y) => apply('step', subtract(x, y)), (x, y) => apply('step', subtract(y, x))],
  floor: [(x) => jump(subtract(x, apply('floor', add(x, HALF))))],
  sign: [jump],
  positive: [jump],
  nonnegative: [jump],
  nonzero: [jump],
  step: [jump],
  impulse: [jump],
};

/** From M x = b follows M x' = b' − M' x. */
function ofSystem(system: Operation, slopes: Term[]): Term {
  const n = orderOf(system);
  const right = slopes.slice(n * n).map((slope, i) => {
    const moved = Array.from({ length: n }, (_, j) => multiply(slopes[i + j * n], component(system, j)));
    return subtract(slope, sum(moved));
  });
  return operation('system', [...system.args.slice(0, n * n), ...right]);
}

/** `slopes` are those of the arguments, and not all zero. */
function chainRule(node: Operation, slopes: Term[]): Term {
  const { op, args, name, order } = node;
  switch (op) {
    case 'function':
      return args.length === 1
        ? multiply(operation(op, args, name, order + 1), slopes[0])
        : undefinedTerm(`Polewright does not evaluate derivatives of ${name}, which has several arguments`);
    case 'derivative':
      return variablesOf([args[0]]).every((term) => term.op === 'symbol' && term !== args[1])
        ? ZERO
        : undefinedTerm('a derivative that SymPy has left unevaluated is differentiated; call doit first');
    case 'select':
      // The condition's slope is zero, or undefined where it switches.
      return add(select(args[0], slopes[1], slopes[2]), slopes[0]);
    case 'equation':
      return equation(slopes[0], slopes[1]);
    case 'system':
      return ofSystem(node, slopes);
    case 'exponential':
      return undefinedTerm('Polewright does not evaluate derivatives of a matrix exponential');
    case 'remainder':
      // It may hold any variable, besides those with which it vanishes.
      return slopes.every(isZero) ? node : remainderTerm(args, order - 1);
    case 'component':
      return component(slopes[0], order);
    default:
      return sum(
        (PARTIALS[op] ?? []).map((partial, k) =>
          isZero(slopes[k]) ? ZERO : multiply(partial(args[0], args[1], node), slopes[k]),
        ),
      );
  }
}

/** The Jacobian, by columns. As in Lagrange's equations, x(t) and its derivatives are independent of each other. */
export function derivatives(terms: readonly Term[], variables: readonly Term[]): Term[] {
  const nodes = nodesOf(terms);
  return variables.flatMap((variable) => {
    const slopes = new Map<Term, Term>([[variable, ONE]]);
    const slopeOf = (term: Term): Term => slopes.get(term) ?? ZERO;
    charge(nodes.length / 4);
    for (const node of nodes) {
      const isReached = node.op === 'equation' || node.op === 'remainder' || node.args.some((each) => slopes.has(each));
      if (node === variable || !isReached) continue;
      const slope = chainRule(node as Operation, node.args.map(slopeOf));
      if (!isZero(slope)) slopes.set(node, slope);
    }
    return terms.map((term) => (term.op === 'undefined' ? undefinedTerm(term.reason) : slopeOf(term)));
  });
}

export function repeatedDerivative(terms: readonly Term[], variable: Term, order: number): readonly Term[] {
  for (let k = 0; k < order && !terms.every(isZero); k++) terms = derivatives(terms, [variable]);
  return terms;
}
