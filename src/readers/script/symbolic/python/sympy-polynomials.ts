import { builtins, type Call, type Functions } from '../../evaluator/call';
import { Table } from '../../evaluator/store';
import { type Builtin, listOf, type Structure, type Value } from '../../evaluator/values';
import { Unevaluable, unsupported } from '../../library/effort';
import { integer } from '../../library/tensor';
import { characteristicPolynomial } from '../arithmetic';
import { type Symbolic, variablesIn, withEntries } from '../arrays';
import { taylorPolynomial } from '../calculus';
import { freshSymbol, isZero, nodesOf, symbolsOf, type Term, ZERO } from '../graph/terms';
import { definiteIntegrals } from '../integrals';
import { coefficientsOf, polynomialOf } from '../polynomials';
import { entriesIn, formula, formulasOf, listedIn, scalarAt } from './operands';

/** An object of SymPy's of which only these methods are evaluated. */
function objectWith({ machine, at }: Call, what: string, methods: Functions): Structure {
  const table = Table.of(builtins(methods));
  table.fog.content = machine.unknown(at, `Polewright does not evaluate this use of ${what}`, { harmless: true });
  return { kind: 'structure', form: 'object', table, frozen: true };
}

function onlyVariable(call: Call, position: number, term: Term): Term {
  const [x, ...others] = call.has(position) ? variablesIn(call, [call.raw(position)]) : symbolsOf([term]);
  return x && others.length === 0 ? x : unsupported(`${call.name} in several variables`);
}

function polynomial(call: Call, term: Term, x: Term): Structure {
  const rising = coefficientsOf(term, x);
  if (rising.length === 0) unsupported('the polynomial zero');
  const listed = (terms: Term[]): Value => listOf('list', terms.map(formula).reverse());
  return objectWith(call, 'a Poly', {
    all_coeffs: () => listed(rising),
    coeffs: () => listed(rising.filter((each) => !isZero(each))),
    nth: (inner) => formula(rising[inner.whole(0)] ?? ZERO),
    degree: () => integer(rising.length - 1),
    as_expr: () => formula(polynomialOf(rising, x)),
  });
}

const expansions = new WeakSet<readonly Term[]>();

export function expanded(A: Symbolic): Symbolic {
  const entries = [...A.entries];
  expansions.add(entries);
  return { ...A, entries };
}

/** Whether x, or a power of it, is at most a plain factor of each term of the sum. */
function isCollected(root: Term, x: Term): boolean {
  const kinds = new Map<Term, 'product' | 'sum'>([[x, 'product']]);
  for (const node of nodesOf([root])) {
    const own = node.args.flatMap((each) => kinds.get(each) ?? []);
    if (node === x || own.length === 0) continue;
    // SymPy multiplies a sum out by a number, and by nothing else.
    const isScaled = node.op !== 'power' && node.args.some(({ op }) => op === 'constant');
    if (own.includes('sum') && node.op !== 'add' && !isScaled) return false;
    kinds.set(node, node.op === 'add' || own.includes('sum') ? 'sum' : 'product');
  }
  return true;
}

/** `coeff` looks only at the terms of a sum as they stand. */
function coeff(call: Call): Symbolic {
  const [A, given] = [formulasOf(call), scalarAt(call, 1)];
  const [x, exponent] =
    given.op === 'power' && given.args[1].op === 'constant' ? [given.args[0], given.args[1].value] : [given, 1];
  const degree = exponent * call.whole(2, 'n', 1);
  if (A.rank > 0 || degree < 0 || (degree === 0 && x.op !== 'symbol')) unsupported('this form of coeff');
  const [variable] = variablesIn(call, [formula(x)]);
  if (!expansions.has(A.entries) && !isCollected(A.entries[0], variable))
    throw new Unevaluable(
      'what coeff finds depends on how SymPy has arranged the formula',
      'unresolved-value',
      'Call expand first.',
    );
  return formula(coefficientsOf(A.entries[0], variable)[degree] ?? ZERO);
}

const series: Builtin['run'] = (call) => {
  const term = scalarAt(call, 0);
  const x = call.has(-1, 'x') ? scalarAt(call, 1, 'x') : onlyVariable(call, 1, term);
  if (x.op !== 'symbol') unsupported('a series in a function');
  const point = call.has(2, 'x0') ? scalarAt(call, 2, 'x0') : ZERO;
  const [truncated] = taylorPolynomial([term], [x], [point], call.whole(3, 'n', 6) - 1);
  return objectWith(call, 'a series', { removeO: () => formula(truncated) });
};

function integrate(call: Call): Symbolic {
  const [x, ...ends] = entriesIn(listedIn(call.raw(1)) ?? []);
  // The constant of an indefinite integral is the tool's choice.
  if (ends.length !== 2 || x.op !== 'symbol') return unsupported('this form of integrate');
  const A = formulasOf(call);
  return withEntries(A, definiteIntegrals(A.entries, x, ends[0], ends[1]));
}

/** Functions that are methods too. */
export const POLYNOMIAL_FUNCTIONS: Functions = { series, integrate };

export const POLY: Functions = {
  'Poly poly': (call) => polynomial(call, scalarAt(call, 0), onlyVariable(call, 1, scalarAt(call, 0))),
};

export const POLYNOMIAL_METHODS: Functions = {
  ...POLYNOMIAL_FUNCTIONS,
  coeff,
  as_poly: POLY['Poly poly'],
  charpoly: (call) => {
    const s = call.has(1, 'x') ? scalarAt(call, 1, 'x') : freshSymbol('lambda');
    if (symbolsOf(formulasOf(call).entries).some((each) => each === s))
      unsupported('charpoly in a symbol of the matrix');
    return polynomial(call, characteristicPolynomial(formulasOf(call), s), s);
  },
};
