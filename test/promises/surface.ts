// Every name that a program can depend on, as a built copy of the project has it.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

export const MODEL = JSON.stringify({
  A: [
    [0, 1],
    [-4, 0],
  ],
  B: { shape: [2, 1], i: [1], j: [0], v: [1] },
  C: [[1, 0]],
  poles: [-1, -2],
  states: ['x', 'v'],
  inputs: ['force'],
  outputs: ['x'],
});

/** Between them, these runs fill in the parts of each document. */
const RUNS = [
  ['read'],
  ['analyze'],
  ['design'],
  ['design', '--poles', '-1+1i, -2'],
  ['controller', '--sample', '0.1', '--observer-poles', '-8, -9', '--limit', '1', '--spec', 'settling<20 s'],
  ['controller', '--tune', '--spec', 'settling<3'],
];

function addKeys(add, place, value) {
  if (Array.isArray(value)) value.forEach((item) => addKeys(add, place, item));
  else if (value && typeof value === 'object')
    for (const [key, part] of Object.entries(value)) {
      add(place, [key]);
      addKeys(add, `${place}.${key}`, part);
    }
}

function addCommandLine(add, root, modelPath) {
  const output = (...words) =>
    spawnSync(process.execPath, [join(root, 'dist/cli.mjs'), ...words], { encoding: 'utf8' }).stdout;
  const help = output('--help');
  const commands = [...new Set(help.match(/(?<=^ {2}polewright )\w+/gm))];
  add('commands', commands);
  add('flags', help.match(/(?<=^ {2})--[\w-]+/gm));
  add('--out', help.match(/write the gain: (.*)/)[1].split(' '));
  add('controller --out', help.match(/--out writes (.*)/)?.[1].match(/\.\w+/g) ?? []);
  for (const [command, ...words] of RUNS.filter(([name]) => commands.includes(name)))
    addKeys(add, `JSON of ${command}`, JSON.parse(output(command, modelPath, ...words, '--json')));
}

/** The keys of each exported type and of the types within it, and the words that each may hold. */
function addLibrary(add, root) {
  const entry = join(root, 'dist/types/index.d.ts');
  const program = ts.createProgram([entry], {
    strict: true,
    types: [],
    lib: ['lib.es2023.d.ts'],
    module: ts.ModuleKind.Preserve,
  });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  add(
    'library',
    exported.map(({ name }) => name),
  );
  const types = new Map(
    exported.map((symbol) => [checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol)), symbol.name]),
  );
  const isOurs = ({ declarations }) =>
    !declarations?.some((node) => node.getSourceFile().fileName.includes('node_modules'));
  // An inner place is named without its exported type, since several share each.
  const visit = (place, type, prefix = `${place}.`) => {
    const visitPart = (name, part, lead?) => (types.has(part) ? undefined : visit(name, part, lead));
    if (type.isStringLiteral()) return add(`words of ${place}`, [type.value]);
    const parts = type.isUnion() ? type.types : checker.isArrayLikeType(type) && checker.getTypeArguments(type);
    if (parts) return parts.forEach((part) => visitPart(place, part, prefix));
    for (const key of checker.getPropertiesOfType(type).filter(isOurs)) {
      add(`keys of ${place}`, [key.name]);
      visitPart(prefix + key.name, checker.getNonNullableType(checker.getTypeOfSymbol(key)));
    }
  };
  for (const [type, name] of types) visit(name, type, '.');
}

function addEditor(add, root) {
  const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));
  const { commands, configuration, languages = [], customEditors = [] } = readJson('package.json').contributes;
  add(
    'editor commands',
    commands.map(({ command }) => command),
  );
  add('settings', Object.keys(configuration.properties));
  add('editor ids', [...languages.map(({ id }) => id), ...customEditors.map(({ viewType }) => viewType)]);
  add('JSON model', Object.keys(readJson('schemas/model.schema.json').properties));
}

/** By its place, a set of names. `modelPath` is a file that holds MODEL. */
export function surfaceOf(root, modelPath) {
  const surface = new Map();
  const add = (place, names) => surface.set(place, new Set([...(surface.get(place) ?? []), ...names]));
  addCommandLine(add, root, modelPath);
  addLibrary(add, root);
  addEditor(add, root);
  return surface;
}
