import { basename, extname } from 'node:path';
import type { Call, Functions } from '../evaluator/call';
import { orObscure } from '../evaluator/included';
import { isFunction } from '../evaluator/expressions';
import { type CallFrame, Jump, type Machine } from '../evaluator/machine';
import { Table } from '../evaluator/store';
import { known, NOTHING, text, type Value } from '../evaluator/values';
import { Unevaluable, unsupported } from '../library/effort';
import { userInput } from '../library/functions';
import { boolean, scalar } from '../library/tensor';
import { fromData, structureOf } from '../systems/data-values';
import { FILE_FUNCTIONS, words } from './files';

function matcher(patterns: string[]): (name: string) => boolean {
  if (patterns.some((pattern) => !/^[\p{L}\p{N}_]*\*?$|^\*[\p{L}\p{N}_]+$/u.test(pattern)))
    unsupported(`the options ${patterns.join(' ')}`);
  const matches = (pattern: string, name: string): boolean =>
    pattern.endsWith('*')
      ? name.startsWith(pattern.slice(0, -1))
      : pattern.startsWith('*')
        ? name.endsWith(pattern.slice(1))
        : name === pattern;
  return (name) => patterns.some((pattern) => matches(pattern, name));
}

function load(call: Call): Value {
  const { machine, at } = call;
  const read = (): { table: Table; plain?: Value } => {
    const [file = 'matlab', ...names] = words(call).filter((word) => !word.startsWith('-'));
    const isWanted = matcher(names.length > 0 ? names : ['*']);
    const saved = machine.neighbours.written.workspaceIn(call, file);
    if (saved) return { table: Table.of(saved.entries().filter(([name]) => isWanted(name))) };
    const path = machine.neighbours.require(call, extname(file) ? [file] : [`${file}.mat`, file], { onPath: true });
    const variables = new Map([...machine.neighbours.data(machine, path)].filter(([name]) => isWanted(name)));
    const { table } = structureOf(machine, at, variables);
    const isTable = variables.size === 1 && !/\.mat$/i.test(path) && variables.has(basename(path, extname(path)));
    return { table, plain: isTable ? table.entries()[0][1] : undefined };
  };
  if (call.outputs > 0) {
    const { table, plain } = read();
    return plain ?? { kind: 'structure', form: 'struct', table };
  }
  const set = (name: string, value: Value): void =>
    machine.store.write(machine.scope.target(name), value, { label: at, definition: at });
  const named = call.rest(1).flatMap((name) => (name.kind === 'text' && /^\w+$/.test(name.value) ? name.value : []));
  if (named.length === 0 || named.length < call.count - 1)
    return orObscure(call, () =>
      read()
        .table.entries()
        .forEach((entry) => set(...entry)),
    );
  const loaded = machine.attempt(at, () => ({ kind: 'structure', form: 'struct', table: read().table }));
  for (const name of named) {
    const value = loaded.kind === 'structure' ? loaded.table.get(name) : loaded;
    if (value) set(name, value);
  }
  call.ignoreRest();
  return NOTHING;
}

function readTable(call: Call): Value {
  const path = call.machine.neighbours.require(call, [call.text(0)], { onPath: true });
  const entries = [...call.machine.neighbours.data(call.machine, path)];
  return entries.length === 1
    ? fromData(call.machine, call.at, ...entries[0])
    : unsupported(`${call.name} of this file`);
}

function clear(call: Call): Value {
  const { scope, store, globals } = call.machine;
  return orObscure(call, () => {
    const isGlobalOnly = words(call).some((word) => /^-?global$/.test(word));
    const given = words(call).filter((word) => !/^(-?(all|a)|variables|classes|global|-global|clc|close)$/.test(word));
    const except = given.findIndex((word) => /^-(except|x)$/.test(word));
    const named = except < 0 ? given : given.slice(0, except);
    const takesAll =
      named.length === 0 &&
      (except >= 0 || !words(call).some((word) => /clc|close/.test(word)) || words(call).includes('all'));
    const [isCleared, isKept] = [matcher(takesAll ? ['*'] : named), matcher(except < 0 ? [] : given.slice(except + 1))];
    for (const [name, value] of scope.entries()) {
      if (!isCleared(name) || isKept(name) || isFunction(value)) continue;
      if (globals.cells.get(name) === scope.cells.get(name)) scope.cells.delete(name);
      else if (!isGlobalOnly) store.write(scope.cell(name), undefined);
    }
    if (words(call).some((word) => /^-?(all|a|global|classes)$/.test(word)))
      for (const [name] of globals.entries()) if (isCleared(name)) store.write(globals.cell(name), undefined);
    if (takesAll && except < 0 && !isGlobalOnly) store.write(scope.fog, undefined);
  });
}

/** `assignin` and `evalin` reach into another workspace. */
function intoWorkspace(call: Call): Value {
  const { machine, at, name } = call;
  const cause = machine.unknown(at, `${name} may change it`);
  const [where, variable] = call.rest();
  const scopes =
    where?.kind === 'text' && where.value === 'base'
      ? [machine.top.scope]
      : machine.frame.callers.map(({ scope }) => scope).slice(machine.frame.entry ? 1 : 0);
  for (const scope of scopes) {
    if (name === 'assignin' && variable?.kind === 'text')
      machine.store.write(scope.cell(variable.value), scopes.length === 1 ? call.raw(2) : cause, {
        label: at,
        definition: at,
      });
    else if (call.outputs === 0) machine.store.obscure(scope, cause);
  }
  if (name === 'evalin') machine.store.obscure(machine.globals, cause);
  return cause;
}

function evaluateText(call: Call): Value {
  const given = call.actual(0)?.value;
  if (call.outputs > 0 && call.name === 'eval' && given?.kind === 'unknown') return given;
  const cause = call.machine.unknown(call.at, `${call.name} may change it`, {
    advice: `Write the statement without ${call.name}.`,
  });
  // With a result, the text is an expression and assigns nothing.
  const { scope, globals, store } = call.machine;
  const reached = scope.kind === 'inner' ? scope.chain.filter(({ kind }) => kind !== 'module') : [scope];
  if (call.outputs === 0 || call.name === 'evalc') for (const table of reached) store.obscure(table, cause);
  // Even an expression may call a function that sets a global variable.
  store.obscure(globals, cause);
  return cause;
}

/** A name with no extension may be a toolbox's function, so its absence here proves nothing. */
function existsOnDisk(call: Call, name: string, kind: string): Value {
  const { machine, at } = call;
  const { neighbours } = machine;
  const doubt = (why: string): never => {
    throw new Unevaluable(
      `it depends on whether ${name} exists, and ${why}`,
      'unresolved-value',
      'Set the value without that test.',
    );
  };
  if (!neighbours.allowed) doubt('other files are not read');
  if (!/^(file|dir|)$/.test(kind)) doubt('installed toolboxes are not read');
  if (neighbours.folders.isFolder(neighbours.folders.absolute(name))) return scalar(7);
  if (/^\.(slx|mdl|p|mex\w*)$/.test(extname(name))) doubt('MATLAB and Octave number that kind of file differently');
  if (kind === 'dir') doubt('the script may make that folder');
  try {
    neighbours.require(call, extname(name) ? [name] : [`${name}.m`], { onPath: true });
    return scalar(2);
  } catch (fault) {
    if (!(fault instanceof Unevaluable && fault.reason.endsWith('is not found'))) throw fault;
  }
  if (/^(\.m|)$/.test(extname(name))) doubt('installed toolboxes are not read');
  machine.note(at, `${name} is not found, so the script is followed as it runs without that file.`);
  return scalar(0);
}

function exist(call: Call): Value {
  const { scope } = call.machine;
  const [value, kind] = [scope.get(call.text(0)), call.text(1, undefined, '')];
  if (kind !== '' && kind !== 'var') return existsOnDisk(call, call.text(0), kind);
  const doubt = value ?? scope.unknownRest;
  if (doubt) return (known(doubt), scalar(1));
  return kind === 'var' ? scalar(0) : existsOnDisk(call, call.text(0), kind);
}

function compareText(call: Call, fold: (value: string) => string): Value {
  const [a, b] = [call.value(0), call.value(1)];
  if (a.kind === 'list' || b.kind === 'list') unsupported(`${call.name} of cell arrays`);
  return boolean(a.kind === 'text' && b.kind === 'text' && fold(a.value) === fold(b.value));
}

const entryOf = ({ frame }: Machine): CallFrame['entry'] => frame.callers.find(({ entry }) => entry?.closure)?.entry;

export const WORKSPACE_FUNCTIONS: Functions = {
  load,
  'csvread dlmread readmatrix': readTable,
  'clear clearvars': clear,
  'eval evalc': evaluateText,
  'assignin evalin': intoWorkspace,
  'uiopen uiload uiimport keyboard': (call) => orObscure(call, () => userInput(call)),
  'input inputdlg menu questdlg': userInput,
  exist,
  strcmp: (call) => compareText(call, (value) => value),
  strcmpi: (call) => compareText(call, (value) => value.toLowerCase()),
  lower: (call) => text(call.text(0).toLowerCase()),
  upper: (call) => text(call.text(0).toUpperCase()),
  nargin: (call) => entryOf(call.machine)?.inputs ?? unsupported('nargin in a script'),
  nargout: (call) => scalar(entryOf(call.machine)?.outputs ?? unsupported('nargout in a script')),
  'error throw rethrow quit exit': () => {
    throw new Jump('halt');
  },
  ...FILE_FUNCTIONS,
};
