import type { Call, Functions } from '../../evaluator/call';
import { isFunction } from '../../evaluator/expressions';
import { known, listOf, type Value } from '../../evaluator/values';
import { mismatch, scriptError, unsupported } from '../../library/effort';
import { isVector, sizeText } from '../../library/tensor';
import { formulasFirst, withPairs } from '../approximation';
import { leavesOf, lifted, substituted, type Symbolic, symbolicScalar, tabulated } from '../arrays';
import { checkedPair } from '../calculus';
import { repeatedDerivative } from '../graph/derivative';
import { mayDependOn } from '../graph/sampling';
import { type DerivativeRule, substitute } from '../graph/substitution';
import {
  isValue,
  nameOf,
  symbol,
  type SymbolTerm,
  symbolsOf,
  type Term,
  undefinedTerm,
  variablesOf,
} from '../graph/terms';
import { numbersOf } from '../numbers';

export const formulasOf = (call: Call, position: number): Symbolic =>
  lifted(call.machine.rules, call.raw(position), 'matlab');

/** With x(t) go its derivatives. Whether x'' goes with x' is a matter of the toolbox's inner form. */
const differentiating: DerivativeRule = (term, old, order) =>
  old.order === 0
    ? repeatedDerivative([term], old.args[0], order)[0]
    : undefinedTerm(`${nameOf(old)} is replaced before its own derivative, with a result that depends on the tool`);

export const replaced = (A: Symbolic, pairs: readonly [Term, Term][]): Symbolic =>
  withPairs(A, formulasFirst(pairs), (B, ofVariables) =>
    substituted(B, (terms) => substitute(terms, new Map(ofVariables.toReversed()), differentiating)),
  );

/** As `symvar` lists them, with capitals first. One that cancels is left out. */
export function listedSymbols(terms: readonly Term[]): SymbolTerm[] {
  const sides = terms.flatMap((term) => (term.op === 'equation' ? term.args : term));
  const inner = variablesOf(sides).flatMap(({ args }) => symbolsOf(args));
  return symbolsOf(sides)
    .filter((term) => inner.includes(term) || mayDependOn(sides, [term]))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The toolbox's order of nearness to x. */
const PREFERENCE = 'xywzvutsrqponmlkjihgfedcba';

/** The variable that is meant where none is named. */
export function defaultVariable({ entries, parameters }: Symbolic): Term {
  const candidates = parameters?.length === 1 ? symbolsOf(parameters) : listedSymbols(entries);
  if (candidates.length <= 1) return candidates[0] ?? symbol('x');
  const distance = ({ name }: SymbolTerm): number => (PREFERENCE + PREFERENCE.toUpperCase()).indexOf(name[0]);
  const [first, second] = candidates.toSorted((a, b) => distance(a) - distance(b));
  return parameters || distance(first) === distance(second)
    ? unsupported('this without the name of the variable')
    : first;
}

/** A symbol may be given by its name. */
export function variableOrFormulas(call: Call, value: Value): Symbolic {
  if (value.kind !== 'text') return lifted(call.machine.rules, value, 'matlab');
  return /^[A-Za-z]\w*$/.test(value.value) && value.value !== 'pi'
    ? symbolicScalar('matlab', symbol(value.value))
    : unsupported('a formula that is written as text');
}

/** What `subs(f)` and `eval(f)` put in: the variables that have the symbols' names. */
function withWorkspace({ machine, name }: Call, A: Symbolic): Symbolic {
  const valueOf = (variable: string): Symbolic | undefined => {
    const value = machine.scope.find(variable)?.content ?? machine.scope.unknownRest;
    if (!value || isFunction(value)) return name === 'eval' ? scriptError(`${variable} is not defined`) : undefined;
    const given = lifted(machine.rules, machine.use(value), 'matlab');
    return given.entries.length === 1 ? given : unsupported(`${name} with an array in place of ${variable}`);
  };
  for (const term of variablesOf(A.entries)) {
    const own = term.op === 'function' ? valueOf(term.name)?.entries[0] : undefined;
    if (own && !(own.op === 'function' && own.name === term.name && own.order === 0))
      unsupported(`${name} after the function ${term.name} has been replaced`);
  }
  const needed = symbolsOf(A.entries);
  const pairs = symbolsOf([...A.entries, ...(A.slopes ?? []).flatMap((slope) => slope?.at ?? [])]).flatMap(
    (term): [Term, Term][] => {
      // A symbol that only the operating point has is no reason to fail.
      const held = machine.scope.find(term.name)?.content;
      const given =
        needed.includes(term) || (held?.kind === 'tensor' && held.re.length === 1 && !held.im)
          ? valueOf(term.name)
          : undefined;
      return given ? [checkedPair(term, given.entries[0])] : [];
    },
  );
  return replaced(A, pairs);
}

function pairsOf(old: Symbolic, given: Symbolic): [Term, Term][] {
  if (old.entries.length !== given.entries.length || (old.rows !== given.rows && !(isVector(old) && isVector(given))))
    mismatch(`${sizeText(given)} values do not fit ${sizeText(old)} variables`);
  return old.entries.map((term, k) => checkedPair(term, given.entries[k]));
}

function subs(call: Call): Symbolic {
  const A = formulasOf(call, 0);
  if (call.count === 1) return withWorkspace(call, A);
  const last = call.value(call.count > 2 ? 2 : 1);
  if (last.kind === 'structure' && call.count === 2) {
    if (last.table.unknownRest) known(last.table.unknownRest);
    const names = new Set(
      symbolsOf([...A.entries, ...(A.slopes ?? []).flatMap((slope) => slope?.at ?? [])]).map(nameOf),
    );
    const fields = last.table.entries().filter(([name]) => names.has(name));
    return replaced(
      A,
      fields.flatMap(([name, value]) =>
        pairsOf(symbolicScalar('matlab', symbol(name)), variableOrFormulas(call, value)),
      ),
    );
  }
  const [olds, news] = [call.count > 2 ? call.value(1) : symbolicScalar('matlab', defaultVariable(A)), last].map(
    (value) => leavesOf([value]).map((item) => variableOrFormulas(call, item)),
  );
  if (
    olds.length === 1 &&
    news.length === 1 &&
    olds[0].entries.length === 1 &&
    A.entries.length === 1 &&
    news[0].entries.length > 1
  ) {
    const [{ entries, rows }] = news;
    return tabulated(
      'matlab',
      news[0],
      (i, j) => replaced(A, [checkedPair(olds[0].entries[0], entries[i + j * rows])]).entries[0],
    );
  }
  if (olds.length === news.length)
    return replaced(
      A,
      olds.flatMap((old, k) => pairsOf(old, news[k])),
    );
  // One side is a cell array of single entries, and the other an array.
  const [variables, values] = [olds, news].map((parts) =>
    parts.length === 1 || parts.every(({ entries }) => entries.length === 1)
      ? parts.flatMap(({ entries }) => entries)
      : unsupported('subs with arrays among the new values'),
  );
  if (variables.length !== values.length) mismatch(`${values.length} values do not fit ${variables.length} variables`);
  return replaced(
    A,
    variables.map((term, k) => checkedPair(term, values[k])),
  );
}

/** Numbers where no symbol is left, as when MATLAB works a formula out. */
export function workedOut(A: Symbolic): Value {
  const isNumber =
    A.entries.every(isValue) ||
    (A.entries.every(({ op }) => op !== 'equation') && !mayDependOn(A.entries, variablesOf(A.entries)));
  return isNumber ? numbersOf(A) : { ...A, parameters: undefined };
}

export const evaluated = (call: Call): Value => workedOut(withWorkspace(call, formulasOf(call, 0)));

function optionsOf(call: Call, from: number): Map<string, Value> {
  const options = new Map(
    call.args.flatMap(({ keyword }): [string, Value][] =>
      keyword ? [[keyword.toLowerCase(), call.raw(-1, keyword)]] : [],
    ),
  );
  for (let k = from; k < call.count; k += 2) options.set(call.text(k).toLowerCase(), call.raw(k + 1));
  for (const name of options.keys())
    if (!/^(vars|file|optimize|outputs|comments)$/.test(name)) unsupported(`${call.name} with the option ${name}`);
  return options;
}

/** Each item of a cell array is one argument, and so is each entry of an array. */
function parametersOf(call: Call, variables: Value): Symbolic[] {
  const given = known(variables);
  return given.kind === 'list'
    ? given.items.map((item) => variableOrFormulas(call, item))
    : variableOrFormulas(call, given).entries.map((term) => symbolicScalar('matlab', term));
}

function compiled(call: Call, results: Symbolic[], variables: Value | undefined): Value {
  const terms = results.flatMap(({ entries }) => entries);
  const own = results[0].parameters ?? [];
  const usual = (): Term[] => [...own, ...listedSymbols(terms).filter((term) => !own.includes(term))];
  const parameters = variables ? parametersOf(call, variables) : usual().map((term) => symbolicScalar('matlab', term));
  const named = parameters.flatMap(({ entries }) => entries);
  if (
    mayDependOn(
      terms,
      variablesOf(terms).filter((term) => !named.includes(term)),
    )
  )
    scriptError(`a symbol is not among the variables of ${call.name}`);
  const run = (inner: Call): Value => {
    if (inner.count !== parameters.length) scriptError(`the function takes ${parameters.length} arguments`);
    const pairs = parameters.flatMap((old, k) => {
      const given = formulasOf(inner, k);
      // The generated code takes a row for several points at once, where it expects a column.
      return given.rows === old.rows && given.cols === old.cols
        ? pairsOf(old, given)
        : unsupported(`a generated function with ${sizeText(given)} values for ${sizeText(old)} variables`);
    });
    const asked = results.slice(0, Math.max(inner.outputs, 1));
    return listOf(
      'outputs',
      asked.map((A) => inner.machine.attempt(inner.at, () => workedOut(replaced(A, pairs)))),
    );
  };
  return { kind: 'builtin', name: 'the generated function', run };
}

function matlabFunction(call: Call): Value {
  const { machine, at } = call;
  const firstOption = call.positional.findIndex(({ value }) => value.kind === 'text');
  const count = firstOption < 0 ? call.count : firstOption;
  const options = optionsOf(call, count);
  const results = (): Symbolic[] => Array.from({ length: Math.max(count, 1) }, (_, k) => formulasOf(call, k));
  const target = machine.attempt(at, () => compiled(call, results(), options.get('vars')));
  const file = options.has('file') ? known(options.get('file') as Value) : undefined;
  const name = file?.kind === 'text' ? /(\w+)(\.m)?$/.exec(file.value)?.[1] : undefined;
  // The file that it writes replaces any of that name, which may be from an earlier model.
  if (name) machine.store.write(machine.top.scope.chain[1].cell(name), target);
  return target.kind === 'unknown' ? target : { kind: 'handle', target };
}

export const SUBSTITUTING: Functions = { subs, matlabFunction };
