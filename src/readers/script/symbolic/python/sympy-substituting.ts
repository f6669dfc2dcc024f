import type { Call, Functions } from '../../evaluator/call';
import { itemsOf } from '../../evaluator/expressions';
import { allEntries, keyNamed } from '../../evaluator/keys';
import { known, listOf, type Value } from '../../evaluator/values';
import { mismatch, scriptError, unsupported } from '../../library/effort';
import { formulasFirst, withPairs } from '../approximation';
import { mapped, substituted, type Symbolic, symbolicIn } from '../arrays';
import { checkedPair } from '../calculus';
import {
  type DerivativeRule,
  isDerivativeOf,
  keepingDerivatives,
  substitute,
  substituteInTurn,
  withDerivativesTaken,
} from '../graph/substitution';
import { constant, isVariable, nameOf, symbol, type Term, undefinedTerm } from '../graph/terms';
import { settled } from '../numbers';
import { asNumpy, entriesIn, formulasOf, isOn, listedIn, operandOf } from './operands';

type Pair = [Term, Term];

function pairOf([old, given]: Value[]): Pair[] {
  const [A, B] = [old, given].map((side) =>
    side.kind === 'text' && side === old && /^\w+$/.test(side.value) ? undefined : operandOf(side),
  );
  if (!B || B.rank > 0 || (A && A.rank > 0)) return unsupported('subs with a matrix or an array');
  return [checkedPair(A?.entries[0] ?? symbol(old.kind === 'text' ? old.value : ''), B.entries[0])];
}

/** SymPy takes a dictionary's larger keys first, so a derivative before its function, and otherwise goes by name. */
const bySize = ([a]: Pair, [b]: Pair): number => {
  const size = (term: Term): number =>
    term.op === 'function' ? 1 + Math.min(term.order, 1) : isVariable(term) ? 0 : 3;
  const order = (term: Term): number => (term.op === 'function' ? term.order : 0);
  return size(b) - size(a) || order(b) - order(a) || (nameOf(a) < nameOf(b) ? -1 : 1);
};

function pairsIn(call: Call, value: Value): Pair[] {
  const given = known(value);
  if (given.kind === 'structure' && given.form === 'dict' && !given.view)
    return allEntries(given)
      .flatMap(([key, item]) => pairOf([keyNamed(given, key), item]))
      .sort(bySize);
  return itemsOf(call.machine, value, call.at).flatMap((item) => {
    const sides = itemsOf(call.machine, item, call.at);
    return sides.length === 2 ? pairOf(sides) : scriptError('subs takes pairs');
  });
}

const unsure: DerivativeRule = (_, old) => undefinedTerm(`${nameOf(old)} is replaced, but not its derivative`);

const atOnce = (A: Symbolic, pairs: readonly Pair[], rule = unsure): Symbolic =>
  withPairs(A, formulasFirst(pairs), (B, own) => substituted(B, (terms) => substitute(terms, new Map(own), rule)));

const inTurn = (A: Symbolic, pairs: readonly Pair[]): Symbolic =>
  withPairs(A, pairs, (B, own) => substituted(B, (terms) => substituteInTurn(terms, own)));

/** `msubs`, which leaves the derivatives of what it replaces. */
export const withDictionaries = (call: Call, A: Symbolic, dictionaries: Value[]): Symbolic =>
  atOnce(
    A,
    dictionaries.flatMap((value) => pairsIn(call, value)),
    keepingDerivatives,
  );

function subs(call: Call): Symbolic {
  const pairs = call.count > 2 ? pairOf([call.raw(1), call.raw(2)]) : pairsIn(call, call.raw(1));
  if (!isOn(call, 'simultaneous')) return inTurn(formulasOf(call), pairs);
  // Even so, SymPy takes the old ones out in turn.
  if (
    pairs.some(([old], k) =>
      pairs
        .slice(0, k)
        .some(([earlier]) => old === earlier || isDerivativeOf(old, earlier) || old.args.includes(earlier)),
    )
  )
    unsupported('a simultaneous subs of a function before its derivative');
  return atOnce(formulasOf(call), pairs);
}

/** Beyond these, `evalf` keeps all that a double has. */
const DOUBLE_DIGITS = 15;

/** With few digits SymPy rounds to a number of bits, and in a formula it rounds the coefficients as it has them. */
function evalf(call: Call): Symbolic {
  const digits = call.whole(1, 'n', DOUBLE_DIGITS);
  call.ignore('chop');
  const given = formulasOf(call);
  const A = call.has(-1, 'subs') ? inTurn(given, pairsIn(call, call.raw(-1, 'subs'))) : given;
  if (digits >= DOUBLE_DIGITS) return A;
  const bits = Math.round((digits + 1) * Math.log2(10));
  const rounded = (term: Term): Term => {
    if (term.op !== 'constant') return unsupported(`${call.name} of a formula to ${digits} digits`);
    const unit = 2 ** (Math.floor(Math.log2(Math.abs(term.value))) + 1 - bits);
    return term.value === 0 ? term : constant(Math.round(term.value / unit) * unit);
  };
  return { ...mapped(A, rounded), slopes: A.slopes };
}

/** The values of a parameter that may be a list of parameters, which is then unpacked. */
function bind(call: Call, parameter: Value, value: Value): Pair[] {
  const own = symbolicIn(parameter);
  if (own?.rank === 0) {
    const { entries, rank } = operandOf(value);
    if (!isVariable(own.entries[0])) unsupported('lambdify with a formula as a parameter');
    return rank === 0 ? [checkedPair(own.entries[0], entries[0])] : unsupported('a lambdified function of arrays');
  }
  const [names, given] = [parameter, value].map((each) => itemsOf(call.machine, each, call.at));
  if (names.length !== given.length) mismatch(`${given.length} values do not fit ${names.length} variables`);
  return names.flatMap((name, k) => bind(call, name, given[k]));
}

/** A copy that later changes to a list or a matrix leave as it is. */
function frozen(value: Value): Value {
  const content = known(value);
  return content.kind === 'list' ? listOf(content.form, content.items.map(frozen)) : content;
}

function lambdify(call: Call): Value {
  const given =
    known(call.raw(0, 'args')).kind === 'iterator'
      ? listOf('list', itemsOf(call.machine, call.raw(0, 'args')))
      : call.raw(0, 'args');
  const parameters = (symbolicIn(given)?.rank === 0 ? [given] : itemsOf(call.machine, given, call.at)).map(frozen);
  const body = frozen(call.raw(1, 'expr'));
  const modules = call.has(2, 'modules') ? (listedIn(call.raw(2, 'modules')) ?? [call.raw(2, 'modules')]) : [];
  // Old scripts ask so for arrays in place of np.matrix.
  const isUsual = (module: Value): boolean =>
    module.kind === 'structure' &&
    allEntries(module).every(([key, to]) => /Matrix$/.test(key) && to.kind === 'builtin' && to.name === 'numpy.array');
  const names = modules
    .filter((module) => !isUsual(module))
    .map((module) => (module.kind === 'text' ? module.value : module.kind === 'external' ? module.path : ''));
  if (!names.every((name) => /^(numpy|scipy|math|sympy|jax)$/.test(name))) unsupported('lambdify with these modules');
  call.ignore('cse', 'dummify');
  entriesIn(parameters);
  const run = (inner: Call): Value => {
    if (inner.args.length !== parameters.length) scriptError(`the function takes ${parameters.length} arguments`);
    const keywordOf = (parameter: Value): string => nameOf(entriesIn([parameter])[0]);
    const pairs = parameters.flatMap((parameter, k) => bind(inner, parameter, inner.raw(k, keywordOf(parameter))));
    const resultOf = (part: Value): Value => {
      if (part.kind === 'list') return listOf(part.form, part.items.map(resultOf));
      if (part.kind !== 'symbolic')
        return part.kind === 'tensor' && part.rank === 0 ? part : unsupported('lambdify of this value');
      const A = atOnce(substituted(part, withDerivativesTaken), pairs);
      const result = names[0] === 'sympy' ? A : settled(asNumpy(A));
      // Where all entries are whole, the array may be one of integers.
      return result.kind === 'tensor' && result.rank > 0 && result.re.every(Number.isInteger)
        ? { ...result, mayBeInteger: true }
        : result;
    };
    return resultOf(body);
  };
  return { kind: 'builtin', name: 'the lambdified function', run };
}

export const SUBSTITUTING_METHODS: Functions = {
  subs,
  xreplace: (call) => atOnce(formulasOf(call), pairsIn(call, call.raw(1))),
  'evalf n': evalf,
  replace: (call) => {
    const pairs = pairOf([call.raw(1), call.raw(2)]);
    return pairs[0][0].op === 'symbol' ? atOnce(formulasOf(call), pairs) : unsupported('replace of a pattern');
  },
};

export const SUBSTITUTING_FUNCTIONS: Functions = {
  N: evalf,
  lambdify,
  msubs: (call) => withDictionaries(call, formulasOf(call), call.rest(1)),
};
