import { basename, dirname, join, resolve } from 'node:path';
import type { Call, Functions } from '../evaluator/call';
import { runScript } from '../evaluator/included';
import type { Machine } from '../evaluator/machine';
import { Scope } from '../evaluator/store';
import { listOf, NOTHING, text, type Value } from '../evaluator/values';
import { splitName, withSlashes } from '../folders';
import { unsupported } from '../library/effort';
import { ONLY_IF_TRUSTED } from '../neighbours';
import type { Span } from '../syntax/text';
import type { ExpressionOf } from '../syntax/tree';
import { SETTINGS_FUNCTIONS } from './settings-files';

/** In MATLAB's order of precedence within a folder. */
const CODE_EXTENSIONS = ['.mlx', '.m'];
/** Windows has this one and other systems the colon, which would split `C:\lib`. */
const PATH_SEPARATOR = ';';

export const words = (call: Call, from = 0): string[] => call.rest(from).map((_, k) => call.text(from + k));

/** In the caller's `private` folder, then in the current one, then on the path. */
function findCode(machine: Machine, name: string, caller: string): string | undefined {
  const { neighbours } = machine;
  const { folders } = neighbours;
  const inFolder = (folder: string): string | undefined =>
    CODE_EXTENSIONS.map((extension) => join(folder, name + extension)).find(
      (path) => folders.hasExactly(path) && folders.file(path),
    );
  const own = dirname(caller);
  const near = [basename(own) === 'private' ? own : join(own, 'private'), folders.current];
  const path = neighbours.search(machine, [...near.map((folder) => ({ folder })), ...folders.searchPath], inFolder);
  // Throws if the file was found only by a current folder that is not known.
  if (path && dirname(path) === folders.current) folders.absolute(basename(path));
  return path;
}

/** A function file's first function, or something that runs a script. With `watch`, the file's arrival is noticed. */
export function codeFile(machine: Machine, node: ExpressionOf<'name'>, watch: boolean): Value | undefined {
  const { name, unit } = node;
  const { neighbours } = machine;
  const own = resolve(unit.path);
  const load = (): Value => {
    const path = findCode(machine, name, own);
    if (!path && watch) {
      for (const folder of new Set([neighbours.folders.current, neighbours.folders.searchPath[0]?.folder]))
        if (folder) neighbours.watch(join(folder, `${name}.m`));
    }
    if (!path || neighbours.folders.isSame(path, own)) return NOTHING;
    const program = neighbours.program(path);
    const functions = program.flatMap((statement) => (statement.kind === 'function' ? statement.definition : []));
    if (functions.length === 0 || functions.length < program.length)
      return { kind: 'builtin', name, run: (call) => runScript(call, () => path) };
    const scope = new Scope('module');
    for (const definition of functions) scope.cell(definition.name).content = { kind: 'closure', definition, scope };
    return { kind: 'closure', definition: functions[0], scope };
  };
  try {
    const found = load();
    return found === NOTHING ? undefined : found;
  } catch (fault) {
    // It may be a script, and may then set any variable.
    const fail = (): never => {
      throw fault;
    };
    return { kind: 'builtin', name, run: (call) => (call.count + call.outputs > 0 ? fail() : runScript(call, fail)) };
  }
}

/** Why a name that is no variable has no file either, and what to do. */
export function absenceOf(machine: Machine, name: string, at: Span): { clause: string; advice: string } {
  const { neighbours } = machine;
  if (!neighbours.allowed) return { clause: `${name}.m is not read`, advice: ONLY_IF_TRUSTED };
  const names = CODE_EXTENSIONS.map((extension) => name + extension);
  const advice = `If ${name}.m is yours, put it beside this file or add its folder with addpath.`;
  return {
    clause: neighbours.notFound(machine, `${name}.m`, { names, at }),
    advice: neighbours.adviceFor(join(neighbours.folders.current, `${name}.m`), advice),
  };
}

/** `run` goes to the script's folder, and comes back unless the script has left it. Octave's `source` stays. */
function run(call: Call): Value {
  const { neighbours } = call.machine;
  const { folders } = neighbours;
  const { current, lost } = folders;
  let visited: string | undefined;
  const result = runScript(call, () => {
    const name = call.text(0);
    const names = /\.(m|mlx)$/i.test(name) ? [name] : [`${name}.m`, `${name}.mlx`];
    const hasFolder = /[\\/]/.test(name);
    const path = neighbours.require(call, names, { onPath: !hasFolder });
    if (call.name === 'run' && hasFolder) folders.change('run', (visited = dirname(path)), false);
    return path;
  });
  if (folders.current === visited && !folders.lost) Object.assign(folders, { current, lost });
  return result;
}

function changeFolder(call: Call): Value {
  const { folders } = call.machine.neighbours;
  const before = folders.lost ? undefined : folders.current;
  const target = call.actual(0)?.value;
  if (target) folders.change('cd', target.kind === 'text' ? target.value : undefined, call.machine.store.isSpeculating);
  if (target && call.outputs === 0) return NOTHING;
  return before === undefined ? unsupported('a current folder that is not known') : text(before);
}

function foldersNamed(names: string[]): string[] {
  return names.flatMap((list) => list.split(/;|(?<!(?:^|;)[A-Za-z]):/)).filter(Boolean);
}

function addpath(call: Call): Value {
  const { neighbours, store } = call.machine;
  const { folders } = neighbours;
  const last = call.positional.at(-1)?.value;
  if (call.values.some(({ kind }) => kind === 'unknown') && (last?.kind !== 'text' || last.value !== '-end'))
    folders.addUnknown(call.at, 0);
  const flag = call.count > 1 && last?.kind === 'tensor' ? call.number(call.count - 1) : undefined;
  const given = call.positional.slice(0, flag === undefined ? undefined : -1).map((_, k) => call.text(k));
  const isLast = flag === 1 || given.includes('-end');
  const names = foldersNamed(given.filter((word) => !/^-(end|begin|frozen)$/.test(word)));
  if (!store.isSpeculating) folders.remove(names);
  folders.add(names, isLast ? folders.searchPath.length : 0, store.isSpeculating);
  return NOTHING;
}

function genpath(call: Call): Value {
  const { neighbours } = call.machine;
  if (!neighbours.allowed) throw neighbours.notRead(`the folder ${call.text(0)}`);
  const root = neighbours.folders.absolute(call.text(0));
  const isSkipped = (name: string): boolean => /^([@+.]|(private|resources)$)/.test(name);
  return text(neighbours.folders.tree(root, isSkipped).join(PATH_SEPARATOR));
}

/** One slash between parts: on Windows, two at the start would name a server. */
function fullfile(call: Call): Value {
  const [first = '', ...others] = words(call).filter(Boolean);
  return text(others.reduce((path, part) => `${path.replace(/[\\/]$/, '')}/${part.replace(/^[\\/]/, '')}`, first));
}

function fileparts(call: Call): Value {
  const [folder, file] = splitName(withSlashes(call.text(0)));
  const dot = file.includes('.') ? file.lastIndexOf('.') : file.length;
  return listOf('outputs', [folder, file.slice(0, dot), file.slice(dot)].map(text));
}

function mfilename(call: Call): Value {
  const path = resolve(call.at.unit.path);
  const form = call.text(0, undefined, '');
  const bare = path.replace(/\.\w+$/, '');
  return text(form === 'fullpathext' ? path : form === 'fullpath' ? bare : basename(bare));
}

function which(call: Call): Value {
  const [own, name] = [resolve(call.at.unit.path), call.text(0).replace(/\.(m|mlx)$/, '')];
  const isOwn = [basename(own), own].some((each) => each.replace(/\.\w+$/, '') === name);
  return text(isOwn ? own : (findCode(call.machine, name, own) ?? unsupported(`which of ${name}`)));
}

export const FILE_FUNCTIONS: Functions = {
  'run source': run,
  'cd chdir': changeFolder,
  pwd: ({ machine }) => text(machine.neighbours.folders.absolute('.')),
  addpath,
  rmpath: (call) => (call.machine.neighbours.folders.remove(foldersNamed(words(call))), NOTHING),
  genpath,
  fullfile,
  filesep: () => text('/'),
  pathsep: () => text(PATH_SEPARATOR),
  fileparts,
  mfilename,
  which,
  ...SETTINGS_FUNCTIONS,
};
