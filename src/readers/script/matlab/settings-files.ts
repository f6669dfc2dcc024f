import type { Setting } from '../../data/settings';
import { builtins, type Call, type Functions } from '../evaluator/call';
import { Table } from '../evaluator/store';
import type { Value } from '../evaluator/values';
import { spend, unsupported } from '../library/effort';
import { matrixShape, scalar, tabulate } from '../library/tensor';
import { fileText, settingsIn, simpleValue } from '../settings';
import { stringOf } from './texts';

const isNumber = (item: Setting): boolean => item === null || typeof item === 'number' || typeof item === 'bigint';
const isBoolean = (item: Setting): boolean => typeof item === 'boolean';
const entryOf = (item: Setting): number => (item === null ? NaN : Number(item));
const isFlat = (items: Setting[]): boolean => items.every(isNumber) || items.every(isBoolean);

/** A list of numbers is a column, and a list of such lists has them as its rows. */
function jsonArray(call: Call, items: Setting[]): Value {
  if (items.length === 0) return tabulate(matrixShape(0, 0), () => 0);
  const rows = isFlat(items) ? items.map((item) => [item]) : items.filter((item) => Array.isArray(item));
  const isRectangle = rows.length === items.length && rows.every(({ length }) => length === rows[0].length);
  if (isRectangle && rows[0].length > 0 && isFlat(rows.flat(1))) {
    const type = isBoolean(rows[0][0]) ? 'bool' : 'double';
    return tabulate(matrixShape(rows.length, rows[0].length), (i, j) => entryOf(rows[i][j]), type);
  }
  if (isRectangle) unsupported('JSON arrays of three dimensions, or of mixed rows');
  if (items.every((item) => item instanceof Map))
    return items.length === 1 ? decoded(call, items[0], JSONDECODE) : unsupported('arrays of structs');
  return {
    kind: 'list',
    form: 'cell',
    rows: items.length,
    items: items.map((item) => decoded(call, item, JSONDECODE)),
  };
}

/** What a loader makes of the values on which loaders differ. */
interface Loader {
  array(call: Call, items: Setting[] | null): Value;
  integer?(call: Call): Value;
  /** Without it, text is a row of characters, whose codes count as numbers. */
  text?(value: string): Value;
}

const JSONDECODE: Loader = { array: (call, items) => jsonArray(call, items ?? []) };
/** Whether a list is a row, a column or a cell array has changed between releases of these loaders. */
const SCALARS_ONLY: Loader = {
  array: (call) => unsupported(`a list or a null that ${call.name} reads`),
  text: stringOf,
};
const MATRICES_TOO: Loader = {
  ...SCALARS_ONLY,
  array: (call, items) =>
    (items?.length &&
    items.length > 1 &&
    items.every((row) => Array.isArray(row) && row.length > 1 && !row.includes(null)) &&
    isFlat(items.flat(1))
      ? JSONDECODE
      : SCALARS_ONLY
    ).array(call, items),
};
/** It may be an int64, whose arithmetic rounds. */
const TOML_READ: Loader = {
  array: SCALARS_ONLY.array,
  integer: () => unsupported('an integer that toml.read reads, but only a float'),
};

function decoded(call: Call, setting: Setting, loader: Loader): Value {
  const { machine, at } = call;
  spend(1);
  if (setting === null || Array.isArray(setting)) return machine.attempt(at, () => loader.array(call, setting));
  if (typeof setting === 'bigint') return machine.attempt(at, () => loader.integer?.(call) ?? scalar(Number(setting)));
  if (typeof setting === 'string' && loader.text) return loader.text(setting);
  if (!(setting instanceof Map)) return simpleValue(call, setting);
  const table = new Table();
  for (const [key, item] of setting) {
    if (typeof key === 'string' && /^[A-Za-z]\w{0,62}$/.test(key))
      table.cell(key).content = decoded(call, item, loader);
    else {
      const name = typeof key === 'string' ? `the key "${key.slice(0, 40)}"` : 'a key that is not text';
      const reason = `${call.name} renames ${name}, which Polewright does not follow`;
      table.fog.content = machine.unknown(at, reason, { advice: 'Use a key that is a valid name.' });
    }
  }
  return { kind: 'structure', form: 'struct', table };
}

const contentOf = (call: Call): Value =>
  fileText(call, call.machine.neighbours.require(call, [call.text(0)], { onPath: true }));

function yaml(call: Call, source: Value): Value {
  const converts =
    call.count === 3 && call.text(1) === 'ConvertToArray' ? call.number(2) : call.number(-1, 'ConvertToArray', 0);
  return decoded(call, settingsIn(call, source, 'YAML'), converts ? MATRICES_TOO : SCALARS_ONLY);
}

/** A package's name gives its functions as the fields of a struct. */
const packageOf =
  (functions: Functions): Functions[string] =>
  ({ machine, at, name }) => {
    const table = Table.of(builtins(functions));
    table.fog.content = machine.unknown(at, `Polewright does not evaluate this function of the package ${name}`);
    return { kind: 'structure', form: 'struct', table };
  };

export const SETTINGS_FUNCTIONS: Functions = {
  fileread: contentOf,
  jsondecode: (call) => decoded(call, settingsIn(call, call.raw(0), 'JSON'), JSONDECODE),
  readstruct: (call) =>
    /\.json$/i.test(call.text(0))
      ? decoded(call, settingsIn(call, contentOf(call), 'JSON'), SCALARS_ONLY)
      : unsupported('readstruct of anything but a .json file'),
  yaml: packageOf({ loadFile: (call) => yaml(call, contentOf(call)), load: (call) => yaml(call, call.raw(0)) }),
  toml: packageOf({
    read: (call) => decoded(call, settingsIn(call, contentOf(call), 'TOML'), TOML_READ),
    map_to_struct: (call) => call.value(0),
  }),
};
