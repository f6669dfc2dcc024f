import { type ParsedPath, posix } from 'node:path';
import type { Call, Functions } from '../evaluator/call';
import { listOf, NOTHING, text, type Value } from '../evaluator/values';
import { joinPaths, splitName, splitRoot, withSlashes } from '../folders';
import { SEARCH_PATH_FUNCTIONS } from './search-path';

const joined = (call: Call): string => joinPaths(call.rest().map((_, k) => call.text(k)));
const absolute = (call: Call): Value => text(call.machine.neighbours.folders.absolute(call.text(0)));

/** pathlib drops `.` and a last slash, but keeps `..`. */
function tidy(path: string): string {
  const [root, rest] = splitRoot(path);
  const parts = rest.split('/').filter((part) => part !== '.' && part !== '');
  return root + parts.join('/') || '.';
}

const parentOf = (path: string): string => splitName(tidy(path))[0] || '.';

function parentsOf(path: string): string[] {
  const parents: string[] = [];
  for (let child = tidy(path); parentOf(child) !== child; child = parentOf(child)) parents.push(parentOf(child));
  return parents;
}

function normalized(path: string): string {
  const [root, rest] = splitRoot(path);
  return tidy(root ? root + posix.normalize(`/${rest}`).slice(1) : posix.normalize(rest));
}

/** An attribute of a `Path`, which is evaluated as its text. */
export function pathProperty(path: string, name: string): Value | undefined {
  if (name === 'parents') return listOf('tuple', parentsOf(path).map(text));
  if (name === 'parent') return text(parentOf(path));
  const { base, name: stem, ext } = posix.parse(tidy(path));
  return name === 'name' ? text(base) : name === 'stem' ? text(stem) : name === 'suffix' ? text(ext) : undefined;
}

function withName(call: Call, name: (old: ParsedPath) => string): Value {
  const old = posix.parse(tidy(call.text(0)));
  return text(joinPaths([old.dir, name(old)]));
}

export const PATH_METHODS: Functions = {
  'resolve absolute': absolute,
  joinpath: (call) => text(joined(call)),
  as_posix: (call) => text(withSlashes(call.text(0))),
  with_name: (call) => withName(call, () => call.text(1)),
  with_suffix: (call) => withName(call, ({ name }) => name + call.text(1)),
};

function changeFolder(call: Call): Value {
  const { neighbours, store } = call.machine;
  const target = call.raw(0, 'path');
  neighbours.folders.change('os.chdir', target.kind === 'text' ? target.value : undefined, store.isSpeculating);
  return NOTHING;
}

export const PATH_FUNCTIONS: Functions = {
  ...SEARCH_PATH_FUNCTIONS,
  'os.chdir': changeFolder,
  'os.getcwd pathlib.Path.cwd': ({ machine }) => text(machine.neighbours.folders.absolute('.')),
  'os.fspath': (call) => text(call.text(0)),
  'os.path.join': (call) => text(joined(call)),
  'pathlib.Path pathlib.PurePath': (call) => text(tidy(joined(call))),
  'os.path.dirname': (call) => text(splitName(call.text(0))[0]),
  'os.path.basename': (call) => text(splitName(call.text(0))[1]),
  'os.path.split': (call) => listOf('tuple', splitName(call.text(0)).map(text)),
  'os.path.normpath': (call) => text(normalized(call.text(0))),
  'os.path.abspath os.path.realpath': absolute,
};

export const PATH_CONSTANTS = Object.entries({ pardir: '..', curdir: '.', sep: '/' }).flatMap(([name, value]) =>
  ['os', 'os.path'].map((module): [string, Value] => [`${module}.${name}`, text(value)]),
);
