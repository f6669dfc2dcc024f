import type { Call, Functions } from '../evaluator/call';
import { allEntries } from '../evaluator/keys';
import { Table } from '../evaluator/store';
import { Blocked, describe, known, type List, listOf, type Structure, text, type Value } from '../evaluator/values';
import { filled } from '../library/building';
import { scriptError, spend, unsupported } from '../library/effort';
import { boolean, matrixShape } from '../library/tensor';

/** An array of structs is indexed as a cell array is. One of a single element is always held as that struct. */
export interface StructArray extends List {
  /** Kept apart from the elements, of which there may be none. */
  fieldNames: string[];
}

export const isStructArray = (value: Value): value is StructArray => value.kind === 'list' && 'fieldNames' in value;

const structOf = (entries: [string, Value][]): Structure => ({
  kind: 'structure',
  form: 'struct',
  table: Table.of(entries),
});
const namesOf = ({ table }: Structure): string[] => table.entries().map(([name]) => name);

/** A copy with other fields, which keeps where the rest came from. */
function edited({ table }: Structure, names: string[], added: (name: string) => Value | undefined): Structure {
  const copy = structOf([]);
  copy.table.fog.content = table.unknownRest;
  for (const name of names) {
    const [content, cell] = [added(name), table.cells.get(name)];
    Object.assign(
      copy.table.cell(name),
      content ? { content } : { content: cell?.content, provenance: cell?.provenance },
    );
  }
  return copy;
}

/** Every element gets every field, as [] where it has none. A gap in `items` is a new element. */
export function structArrayOf(
  items: (Value | undefined)[],
  rows: number,
  fieldNames: string[] = [],
): StructArray | Structure {
  const elements = items.map((item) => {
    const element = item ? known(item) : structOf([]);
    return element.kind === 'structure' ? element : scriptError(`${describe(element)} is put among structs`);
  });
  const names = [...new Set([...fieldNames, ...elements.flatMap(namesOf)])];
  spend(elements.length * names.length);
  const complete = elements.map((element) => {
    const { table } = element;
    if (table.unknownRest || names.every((name) => table.get(name))) return element;
    return edited(element, names, (name) => (table.get(name) ? undefined : filled(matrixShape(0, 0), 0)));
  });
  return complete.length === 1 ? complete[0] : { ...listOf('cell', complete), rows, fieldNames: names };
}

export function asStructArray(value: Structure | StructArray): StructArray {
  return value.kind === 'list' ? value : { ...listOf('cell', [value]), fieldNames: namesOf(value) };
}

const isCell = (value: Value): value is List => value.kind === 'list' && !isStructArray(value);

/** A cell array among the values gives one struct for each of its cells. */
function struct(call: Call): Value {
  if (call.count % 2 === 1) unsupported('this form of struct');
  const pairs = call.rest().flatMap((value, k) => (k % 2 === 1 ? [{ name: call.text(k - 1), value }] : []));
  const [shape, ...others] = pairs.flatMap(({ value }) => (isCell(value) && value.items.length !== 1 ? value : []));
  if (others.some(({ items }) => items.length !== shape.items.length)) scriptError('the cell arrays differ in size');
  const element = (k: number): Structure =>
    structOf(pairs.map(({ name, value }) => [name, isCell(value) ? value.items[k % value.items.length] : value]));
  if (!shape) return element(0);
  return structArrayOf(
    shape.items.map((_, k) => element(k)),
    shape.rows ?? 1,
    pairs.map(({ name }) => name),
  );
}

function structArgument(call: Call): Structure {
  const value = call.value(0);
  return value.kind === 'structure' ? value : unsupported(`${call.name} of ${describe(value)}`);
}

/** A field that is unknown may be so because it is set on one path only. */
function certainNames(call: Call): string[] {
  const { table } = structArgument(call);
  if (table.unknownRest) throw new Blocked(table.unknownRest);
  return table.entries().map(([name, value]) => (known(value), name));
}

function isfield(call: Call): Value {
  const given = call.value(0);
  const name = call.text(1);
  if (isStructArray(given) && given.items.length === 0) return boolean(given.fieldNames.includes(name));
  const holder = isStructArray(given) ? known(given.items[0]) : given;
  if (holder.kind !== 'structure') return boolean(false);
  const value = holder.table.get(name) ?? holder.table.unknownRest;
  return boolean(value !== undefined && Boolean(known(value)));
}

function getfield(call: Call): Value {
  const [{ table }, name] = [structArgument(call), call.text(1)];
  if (call.count > 2) unsupported('getfield of a nested field');
  return table.get(name) ?? table.unknownRest ?? scriptError(`there is no field ${name}`);
}

function setfield(call: Call): Value {
  const [old, name, value] = [structArgument(call), call.text(1), call.raw(2)];
  return edited(old, [...new Set([...namesOf(old), name])], (each) => (each === name ? value : undefined));
}

function rmfield(call: Call): Value {
  const [old, name] = [structArgument(call), call.text(1)];
  return edited(
    old,
    namesOf(old).filter((each) => each !== name),
    () => undefined,
  );
}

export const STRUCT_FUNCTIONS: Functions = {
  struct,
  isfield,
  getfield,
  setfield,
  rmfield,
  fieldnames: (call) => {
    const names = certainNames(call);
    return names.length > 0
      ? { ...listOf('cell', names.map(text)), rows: names.length }
      : unsupported('a struct without fields');
  },
  struct2cell: (call) => {
    const items = allEntries(structArgument(call)).map(([, value]) => value);
    return items.length > 0 ? { ...listOf('cell', items), rows: items.length } : unsupported('a struct without fields');
  },
  containers: () => unsupported('containers.Map'),
};
