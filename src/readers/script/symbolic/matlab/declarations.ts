import type { Call, Functions } from '../../evaluator/call';
import { orObscure } from '../../evaluator/included';
import { NOTHING, type Value } from '../../evaluator/values';
import { scriptError, Unevaluable, unsupported } from '../../library/effort';
import { matrixShape, type Shape } from '../../library/tensor';
import { words } from '../../matlab/files';
import { lifted, type Symbolic, symbolicIn, symbolicScalar, tabulated } from '../arrays';
import { constant, divide, operation, symbol, symbolsOf, type Term } from '../graph/terms';
import { writtenFormula } from '../written-formulas';

const NAME = /^[A-Za-z]\w*$/;
const ASSUMPTION = /^(real|positive|integer|rational|clear|unreal)$/;

/** Declaring a symbol anew clears what was assumed of it. */
const declared = (name: string, words: readonly string[]): Term =>
  Object.assign(symbol(name), {
    isPositive: words.includes('positive'),
    isReal: words.includes('real'),
    isRestricted: words.includes('integer') || words.includes('rational'),
  });

/** x1, x2 for a vector and A1_1, A1_2 for a matrix, unless the name has its own `%d`. */
function entryName(name: string, { rows, cols }: Shape, i: number, j: number): string {
  const places = rows === 1 || cols === 1 ? [i + j + 1] : [i + 1, j + 1];
  const parts = name.split('%d');
  if (parts.length === 1) return name + places.join('_');
  const numbers = parts.length === 3 ? [i + 1, j + 1] : places;
  return numbers.length === parts.length - 1
    ? parts.map((part, k) => part + (numbers[k] ?? '')).join('')
    : unsupported(`the name ${name}`);
}

function shapeFrom(sizes: number[]): Shape {
  if (sizes.length === 0 || sizes.length > 2 || !sizes.every((size) => Number.isInteger(size) && size >= 0))
    unsupported('symbols of this size');
  return matrixShape(sizes[0], sizes[1] ?? sizes[0]);
}

/** The words of `syms`, among which a size in brackets is one. */
function declarationWords(call: Call): string[] {
  const given = call.rest().map((value, k) => (value.kind === 'tensor' ? `[${value.re.join(' ')}]` : call.text(k)));
  return given.join(' ').match(/\[[^\]]*\]|[^\s([]+(\([^)]*\))?|\S/g) ?? [];
}

function declareAll(call: Call): void {
  const { machine, at } = call;
  const set = (name: string, value: Value): void => {
    if (!NAME.test(name)) scriptError(`${name} is no name for a symbol`);
    machine.store.write(machine.scope.target(name), value, { label: at, definition: at });
  };
  const all = declarationWords(call);
  if (all.includes('matrix')) unsupported('symbolic matrix variables');
  const size = all.find((word) => /^[[\d]/.test(word));
  const shape = size === undefined ? undefined : shapeFrom((size.match(/[^\s,[\]]+/g) ?? []).map(Number));
  for (const word of all.filter((each) => each !== size && !ASSUMPTION.test(each))) {
    const [name = word, ...argumentNames] = word.split(/[\s(),]+/).filter(Boolean);
    const parameters = argumentNames.length > 0 ? argumentNames.map((each) => symbol(each)) : undefined;
    for (const term of parameters ?? []) set(term.name, symbolicScalar('matlab', term));
    const variable = (own: string): Term => {
      const term = parameters ? operation('function', parameters, own) : declared(own, all);
      set(own, { ...symbolicScalar('matlab', term), parameters });
      return term;
    };
    if (!shape) variable(name);
    else set(name, { ...tabulated('matlab', shape, (i, j) => variable(entryName(name, shape, i, j))), parameters });
  }
}

const DECIMAL = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const FRACTION = new RegExp(`^([-+]?${DECIMAL})(?:/(${DECIMAL}))?$`, 'i');

function str2sym(call: Call): Symbolic {
  const named = (name: string): Term =>
    name === 'pi'
      ? constant(Math.PI)
      : /^([ij]|inf|nan|eps|true|false|catalan|eulergamma)$/i.test(name)
        ? unsupported(`${name} in a formula that is written as text`)
        : symbol(name);
  return symbolicScalar('matlab', writtenFormula(call, 'matlab', call.text(0), named));
}

function sym(call: Call): Symbolic {
  const given = call.value(0);
  if (given.kind !== 'text') {
    if (!/^[rfd]$/.test(call.text(1, undefined, 'r'))) unsupported('this form of sym');
    return lifted(call.machine.rules, given, 'matlab');
  }
  const name = given.value.trim();
  const [, numerator, denominator = '1'] = FRACTION.exec(name) ?? [];
  if (numerator) return symbolicScalar('matlab', divide(constant(Number(numerator)), constant(Number(denominator))));
  if (name === 'pi')
    throw new Unevaluable(
      "sym('pi') is the number in some releases of MATLAB and a variable in others",
      'unresolved-value',
      'Write sym(pi).',
    );
  if (!NAME.test(name.replaceAll('%d', ''))) return str2sym(call);
  const shape = call.has(1) && call.value(1).kind !== 'text' ? shapeFrom([...call.tensor(1).re]) : undefined;
  const assumptions = words(call, shape ? 2 : 1);
  if (!assumptions.every((word) => ASSUMPTION.test(word))) unsupported('this form of sym');
  return shape
    ? tabulated('matlab', shape, (i, j) => declared(entryName(name, shape, i, j), assumptions))
    : symbolicScalar('matlab', declared(name, assumptions));
}

/** A range only lets the toolbox simplify within it, but with an equation it may replace a variable. */
function assume(call: Call): void {
  const { entries } = symbolicIn(call.value(0)) ?? unsupported('this assumption');
  if (entries.some(({ op }) => op === 'equation')) unsupported('an equation as an assumption');
  const set = call.count > 1 && call.raw(1).kind === 'text' ? call.text(1) : '';
  for (const term of entries) {
    const [subject, word] =
      term.op === 'positive' || term.op === 'nonnegative' ? [term.args[0], 'positive'] : [term, set];
    if (subject.op === 'symbol' && /^(positive|clear)$/.test(word)) subject.isPositive = word === 'positive';
    if (subject.op === 'symbol' && /^(real|clear)$/.test(word)) subject.isReal = word === 'real';
    // Any other range rules out solutions in a way that is not followed.
    for (const each of subject.op === 'symbol' && term.op !== 'nonnegative' && /^(positive|real|clear)$/.test(word)
      ? []
      : symbolsOf([term]))
      each.isRestricted = true;
  }
}

export const DECLARATIONS: Functions = {
  syms: (call) => orObscure(call, () => declareAll(call)),
  sym,
  str2sym,
  'assume assumeAlso': (call) =>
    call.raw(0).kind === 'unknown' ? (call.ignoreRest(), NOTHING) : orObscure(call, () => assume(call)),
};
