import { builtins, type Call, type Functions } from '../../evaluator/call';
import { type Builtin, listOf, text, type Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { integer } from '../../library/tensor';
import { bound } from '../../python/methods';
import { broadcast, minimum } from '../arithmetic';
import {
  mapped,
  SCALAR,
  substituted,
  type Symbolic,
  symbolicArray,
  symbolicIn,
  transposedArray,
  variablesIn,
} from '../arrays';
import { differentiated, eulerLagrange, hessianOf, jacobianOf, vectorEntries } from '../calculus';
import { vanishes } from '../graph/sampling';
import { unevaluatedDerivative, withDerivativesTaken } from '../graph/substitution';
import {
  apply,
  constant,
  divide,
  equation,
  isValue,
  multiply,
  nameOf,
  ONE,
  select,
  sum,
  symbolsOf,
  type Term,
  undefinedTerm,
  ZERO,
} from '../graph/terms';
import { ELEMENTARY, mathematics } from '../mathematics';
import { writtenFormula } from '../written-formulas';
import { entriesIn, formula, formulasOf, isOn, listedIn, scalarAt } from './operands';
import { MATRIX_CONSTRUCTORS, MATRIX_FUNCTIONS, MATRIX_METHODS } from './sympy-matrices';
import { expanded, POLY, POLYNOMIAL_FUNCTIONS, POLYNOMIAL_METHODS } from './sympy-polynomials';
import { SOLVING, withEachSolution } from './sympy-solving';
import { SUBSTITUTING_FUNCTIONS, SUBSTITUTING_METHODS } from './sympy-substituting';
import { SYMPY_SYMBOLS, sympySymbol } from './sympy-symbols';

/** Of a matrix, SymPy's elementary functions are matrix functions or are left unevaluated. */
function fromMathematics(names: string): Functions {
  const functions = [...mathematics(names)].map(([name, chosen]): [string, Builtin['run']] => [
    name,
    (call) => {
      const operands = call.rest().map((_, k) => formulasOf(call, k));
      if (operands.length !== chosen.arity || operands.some(({ rank }) => rank > 0 === chosen.isEntrywise))
        unsupported(`this use of ${name}`);
      return chosen.apply(operands);
    },
  ]);
  return Object.fromEntries(functions);
}

function diff(call: Call): Symbolic {
  const A = formulasOf(call);
  const by = call.count === 2 ? symbolicIn(call.raw(1)) : undefined;
  if (by && by.rank > 0) {
    if (A.rank > 0) unsupported('the derivative of a matrix by a matrix');
    return symbolicArray(
      'sympy',
      by,
      jacobianOf('sympy', A.entries, variablesIn(call, by.entries.map(formula))).entries,
    );
  }
  const steps = call.count > 1 ? entriesIn(call.rest(1)) : symbolsOf(A.entries);
  return call.count > 1 || steps.length === 1
    ? differentiated(A, steps)
    : unsupported('diff without the name of the variable');
}

function derivative(call: Call): Symbolic {
  if (isOn(call, 'evaluate')) return diff(call);
  const [variable, ...more] = entriesIn(call.rest(1));
  const order =
    more[0]?.op === 'constant' && more.length === 1
      ? more[0].value
      : more.every((term) => term === variable)
        ? more.length + 1
        : NaN;
  if (variable?.op !== 'symbol' || !Number.isInteger(order) || order < 1) unsupported('this form of Derivative');
  return formula(unevaluatedDerivative(scalarAt(call, 0), variable, order));
}

/** Only the numbers matter, and no rearrangement changes them, unless it is forced past the assumptions. */
const rearranging =
  (change: (A: Symbolic) => Symbolic): Builtin['run'] =>
  (call) => {
    call.ignore('trig', 'deep', 'ratio', 'method', 'full', 'rational');
    const given = call.raw(0);
    return given.kind === 'structure' && given.form === 'dict'
      ? withEachSolution(given, change)
      : change(formulasOf(call));
  };
const REARRANGEMENTS: Functions = {
  'simplify doit': rearranging((A) => substituted(A, withDerivativesTaken)),
  expand: rearranging(expanded),
  'nsimplify trigsimp factor cancel together ratsimp radsimp powsimp expand_trig': rearranging((A) => A),
  collect: (call) => (call.has(1), formulasOf(call)),
  diff,
};

function piecewise(call: Call): Symbolic {
  const pieces = call.rest().map((piece) => entriesIn(listedIn(piece) ?? unsupported('this form of Piecewise')));
  if (pieces.some((piece) => piece.length !== 2 || piece[1].op === 'equation')) unsupported('this form of Piecewise');
  return formula(
    pieces.reduceRight<Term>(
      (rest, [value, condition]) => select(condition, value, rest),
      undefinedTerm('no case of Piecewise holds'),
    ),
  );
}

function number(call: Call): Symbolic {
  const given = call.value(0);
  if (given.kind !== 'text') return listedIn(given) ? unsupported(`${call.name} of a list`) : formulasOf(call);
  const named = (name: string): Term => {
    if (name === 'pi' || name === 'E') return constant(name === 'E' ? Math.E : Math.PI);
    return /^(I|oo|zoo|nan|True|False|[A-Z][a-z]{3}\w+)$/.test(name)
      ? unsupported(`${name} in a formula that is written as text`)
      : entriesIn([sympySymbol(name)])[0];
  };
  return formula(writtenFormula(call, 'sympy', given.value.replaceAll('^', '**'), named));
}

const EXPONENTIALS = fromMathematics('exp expm');

const FUNCTIONS: Functions = {
  ...SYMPY_SYMBOLS,
  ...SUBSTITUTING_FUNCTIONS,
  ...MATRIX_FUNCTIONS,
  ...Object.fromEntries(
    Object.entries(MATRIX_CONSTRUCTORS).map(([name, run]) => [
      /stack/.test(name) ? `Matrix.${name}` : `${name} Matrix.${name}`,
      run,
    ]),
  ),
  ...REARRANGEMENTS,
  ...SOLVING,
  ...POLY,
  ...POLYNOMIAL_FUNCTIONS,
  ...fromMathematics(
    `${ELEMENTARY} ln=log ceiling=ceil sec csc cot acot sech asinh acosh atanh atan2 Abs=abs Heaviside=heaviside rad=deg2rad deg=rad2deg Pow=power re=real conjugate=conj det trace`,
  ),
  exp: (call) => (formulasOf(call).rank > 0 ? EXPONENTIALS.expm : EXPONENTIALS.exp)(call),
  Add: (call) => formula(sum(call.rest().map((_, k) => scalarAt(call, k)))),
  Mul: (call) => formula(call.rest().reduce<Term>((total, _, k) => multiply(total, scalarAt(call, k)), ONE)),
  euler_equations: (call) => {
    call.has(2, 'vars');
    const equations = variablesIn(call, [call.raw(1, 'funcs')]).map((q) => eulerLagrange(scalarAt(call, 0), q));
    // It leaves out an equation that is plainly true or false.
    if (equations.some((term) => isValue(term) || vanishes(term)))
      unsupported('euler_equations with an equation that is trivial');
    return listOf(
      'list',
      equations.map((term) => formula(equation(term, ZERO))),
    );
  },
  'S sympify Float': number,
  Integer: (call) => formula(constant(call.whole(0))),
  Rational: (call) => (call.count > 1 ? formula(divide(scalarAt(call, 0), scalarAt(call, 1))) : number(call)),
  Eq: (call) => broadcast([formulasOf(call), call.has(1) ? formulasOf(call, 1) : formula(ZERO)], equation),
  Max: (call) => formula(entriesIn(call.rest()).reduce((a, b) => apply('max', a, b))),
  Min: (call) => formula(entriesIn(call.rest()).reduce(minimum)),
  Piecewise: piecewise,
  Derivative: derivative,
  transpose: (call) => transposedArray(formulasOf(call)),
  hessian: (call) => hessianOf('sympy', scalarAt(call, 0), variablesIn(call, [call.raw(1)])),
};

/** By the name after `sympy.`. */
export const SYMPY = new Map<string, Value>([
  ...[...builtins(FUNCTIONS)].map(([name, builtin]): [string, Value] => [name, { ...builtin, name: `sympy.${name}` }]),
  ...Object.entries({ pi: Math.PI, E: Math.E, 'S.Pi': Math.PI, 'S.Half': 0.5, 'S.One': 1, 'S.Zero': 0 }).map(
    ([name, value]): [string, Value] => [
      name,
      { kind: 'symbolic', library: 'sympy', ...SCALAR, entries: [constant(value)] },
    ],
  ),
]);

const METHODS = builtins({ ...SUBSTITUTING_METHODS, ...REARRANGEMENTS, ...POLYNOMIAL_METHODS });
const OF_MATRICES = builtins({
  ...MATRIX_METHODS,
  ...fromMathematics('det trace norm dot cross pinv adjugate exp=expm'),
  jacobian: (call) =>
    jacobianOf('sympy', vectorEntries(formulasOf(call), 'jacobian'), variablesIn(call, [call.raw(1, 'X')])),
});

const CHANGING = /^((row|col)_(op|mult|add)|zip_row_op|fill|copyin_\w+)$/;

/** A field or a method of a formula or a matrix. */
export function sympyMember(value: Value, A: Symbolic, name: string): Value {
  const [first] = A.entries;
  if (name === 'lhs' || name === 'rhs')
    return mapped(A, (term) =>
      term.op === 'equation' ? term.args[Number(name === 'rhs')] : unsupported(`${name} of what is no equation`),
    );
  if (name === 'args' && A.rank === 0 && first.op === 'equation') return listOf('tuple', first.args.map(formula));
  if (name === 'name' && A.rank === 0 && (first.op === 'symbol' || (first.op === 'function' && first.order === 0)))
    return text(nameOf(first));
  if (A.rank > 0 && (name === 'T' || name === 'H')) return transposedArray(A);
  if (A.rank > 0 && name === 'shape') return listOf('tuple', [integer(A.rows), integer(A.cols)]);
  if (A.rank > 0 && (name === 'rows' || name === 'cols')) return integer(A[name]);
  const method = METHODS.get(name) ?? (A.rank > 0 ? OF_MATRICES.get(name) : undefined);
  if (method) return bound({ ...method, name: `sympy.${name}` }, value);
  return CHANGING.test(name) ? changingMethod(value, name) : unsupported(`${name} of a formula`);
}

/** A method that is not evaluated, and changes its matrix in place. */
export function changingMethod(self: Value, name: string): Builtin {
  const run = ({ machine, at }: Call): Value => {
    const cause = machine.unknown(at, `Polewright does not evaluate ${name}, which changes it in place`);
    machine.store.spoil([self], cause);
    return cause;
  };
  return { kind: 'builtin', name, run, self };
}
