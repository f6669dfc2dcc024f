import type { Call, Functions } from '../../evaluator/call';
import { itemsOf } from '../../evaluator/expressions';
import { orObscure } from '../../evaluator/included';
import { type Builtin, describe, known, listOf, text, type Value } from '../../evaluator/values';
import { spend, unsupported } from '../../library/effort';
import { symbolicScalar, tabulated } from '../arrays';
import { freshSymbol, operation, symbol, type Term } from '../graph/terms';
import { runWith } from '../rules';
import { entriesIn, isOn, listedIn } from './operands';

/** Each implies `real`. */
const RANGES = ['positive', 'negative', 'nonnegative', 'nonpositive', 'nonzero', 'integer'];

/** The same for two sets of assumptions that make the same symbol. */
function assumptionsOf(call: Call): string {
  if (call.has(-1, 'commutative') && !isOn(call, 'commutative')) unsupported('a symbol that does not commute');
  const stated = [...RANGES, 'real', 'finite', 'constant'].filter((name) => call.has(-1, name));
  const denied = stated.find((name) => !isOn(call, name));
  if (denied) unsupported(`a symbol with ${denied}=False`);
  const isImplied = (name: string): boolean =>
    name === 'real'
      ? RANGES.some((range) => stated.includes(range))
      : name === 'finite'
        ? stated.some((other) => other === 'real' || RANGES.includes(other))
        : /^non/.test(name) && (stated.includes('positive') || stated.includes('negative'));
  return stated.filter((name) => !isImplied(name)).join();
}

export const sympySymbol = (name: string, assumptions = ''): Value =>
  symbolicScalar(
    'sympy',
    Object.assign(symbol(name, assumptions), {
      isPositive: /^(positive|nonnegative)/.test(assumptions),
      isReal: /real|tive|nonzero|integer/.test(assumptions),
      isRestricted: /negative|non|integer/.test(assumptions),
    }),
  );

const applied = (name: string, assumptions: string, args: Term[], order = 0): Value =>
  symbolicScalar('sympy', operation('function', args, assumptions ? `${name}\0${assumptions}` : name, order));

const undefinedFunction = (name: string, assumptions: string): Builtin => ({
  kind: 'builtin',
  name: 'a function without a formula',
  run: (call) => applied(name, assumptions, entriesIn(call.rest())),
});

/** `x1:4` is x1, x2 and x3, and `a:c` is a, b and c. */
function expanded(word: string): string[] {
  const [range, start, stop, from, to] = /(\d*):(\d+)|([a-zA-Z]?):([a-zA-Z])/.exec(word) ?? [];
  if (!range) return word.includes(':') ? unsupported(`the name ${word}`) : [word];
  const [first, last] = stop ? [Number(start), Number(stop) - 1] : [(from || 'a').charCodeAt(0), to.charCodeAt(0)];
  const [before, after] = [word.slice(0, word.indexOf(range)), word.slice(word.indexOf(range) + range.length)];
  // Brackets round a range only set it apart.
  const [head, tail] =
    before.endsWith('(') && after.startsWith(')') ? [before.slice(0, -1), after.slice(1)] : [before, after];
  if (head.endsWith('\\') || (!stop && last - first > 25)) unsupported(`the name ${word}`);
  const count = Math.max(0, last - first + 1);
  spend(count * 8);
  return Array.from(
    { length: count },
    (_, k) => head + (stop ? String(first + k) : String.fromCharCode(first + k)),
  ).flatMap((lead) => expanded(tail).map((rest) => lead + rest));
}

/** One name gives one value, and several a tuple. */
function named(call: Call, names: Value, make: (name: string) => Value): Value {
  const given = known(names);
  if (given.kind === 'list')
    return listOf(
      given.form,
      itemsOf(call.machine, given).map((item) => named(call, item, make)),
    );
  if (given.kind !== 'text' || /\\[ ,:]/.test(given.value)) return unsupported(`${call.name} of ${describe(given)}`);
  const made = given.value
    .split(/[\s,]+/)
    .filter(Boolean)
    .flatMap(expanded)
    .map(make);
  return made.length === 1 && !/:|,\s*$/.test(given.value) && !isOn(call, 'seq') ? made[0] : listOf('tuple', made);
}

function symbols(call: Call, onMade?: (name: string, value: Value) => void): Value {
  const type = call.has(-1, 'cls') ? call.value(-1, 'cls') : undefined;
  const kind = type ? (type.kind === 'builtin' ? type.name : describe(type)) : 'sympy.Symbol';
  if (kind !== 'sympy.Symbol' && kind !== 'sympy.Function') unsupported(`symbols of the class ${kind}`);
  const assumptions = assumptionsOf(call);
  return named(call, call.raw(0, 'names'), (name) => {
    const value = (kind === 'sympy.Symbol' ? sympySymbol : undefinedFunction)(name, assumptions);
    onMade?.(name, value);
    return value;
  });
}

export const DYNAMIC_SYMBOLS = /^sympy\.physics\.(mechanics|vector)\.dynamicsymbols$/;

/** `dynamicsymbols._t`, which a script may replace. */
export function timeOf(call: Call): Term {
  const replaced = ['mechanics', 'vector'].flatMap(
    (module) => call.machine.globals.get(`sympy.physics.${module}.dynamicsymbols._t`) ?? [],
  );
  return entriesIn([replaced[0] ?? sympySymbol('t')])[0];
}

export function dynamicSymbols(call: Call): Value {
  const time = [timeOf(call)];
  const [order, assumptions] = [call.whole(1, 'level', 0), assumptionsOf(call)];
  if (order < 0) unsupported('a derivative of negative order');
  const made = named(call, call.raw(0, 'names'), (name) => applied(name, assumptions, time, order));
  const items = listedIn(made);
  return items ? listOf('list', items) : made;
}

export const SYMPY_SYMBOLS: Functions = {
  symbols: (call) => symbols(call),
  var: (call) => {
    const { machine, at } = call;
    const scope = machine.scope.chain.find(({ kind }) => kind === 'module') ?? machine.scope;
    let result: Value = text('');
    orObscure(
      call.with(call.args),
      () =>
        (result = runWith(
          (inner) =>
            symbols(inner, (name, value) =>
              machine.store.write(scope.cell(name), value, { label: at, definition: at }),
            ),
          call,
          call.args,
        )),
      scope,
    );
    return result.kind === 'text' ? unsupported('this form of var') : result;
  },
  Symbol: (call) => sympySymbol(call.text(0, 'name'), assumptionsOf(call)),
  Dummy: (call) => sympySymbol(`_${call.text(0, 'name', 'Dummy')}`, `${assumptionsOf(call)}#${freshSymbol('').id}`),
  symarray: (call) => {
    const [prefix, assumptions] = [call.text(0, 'prefix'), assumptionsOf(call)];
    const sizes = [...call.tensor(1, 'shape').re];
    if (sizes.length > 2) unsupported('arrays of more than two dimensions');
    const shape = { rows: sizes.at(-2) ?? 1, cols: sizes[sizes.length - 1], rank: sizes.length };
    const nameAt = (...places: number[]): string => [prefix, ...places.slice(-sizes.length)].join('_');
    return tabulated('numpy', shape, (i, j) => entriesIn([sympySymbol(nameAt(i, j), assumptions)])[0]);
  },
  Function: (call) => undefinedFunction(call.text(0), assumptionsOf(call)),
};
