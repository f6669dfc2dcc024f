import type { Call } from '../../../evaluator/call';
import { charge, Table } from '../../../evaluator/store';
import { describe, known, listOf, type Structure, type Value } from '../../../evaluator/values';
import { scriptError, unsupported } from '../../../library/effort';

export type Kind = 'frame' | 'point' | 'vector' | 'dyadic' | 'particle' | 'body' | 'kane' | 'lagrange' | 'linearizer';

const kinds = new WeakMap<Table, Kind>();

export const kindOf = (value: Value): Kind | undefined =>
  value.kind === 'structure' && value.form === 'object' ? kinds.get(value.table) : undefined;

/** All that can change is in its table, so that the evaluator can undo it, or give it up. */
export function objectOf(kind: Kind, fields: Record<string, Value> = {}): Structure {
  const table = Table.of(Object.entries(fields));
  kinds.set(table, kind);
  return { kind: 'structure', form: 'object', table, frozen: kind === 'vector' || kind === 'dyadic' };
}

export function requireKind(value: Value, ...wanted: Kind[]): Structure {
  const given = known(value);
  return given.kind === 'structure' && wanted.some((kind) => kind === kindOf(given))
    ? given
    : unsupported(`${describe(given)} in place of a ${wanted.join(' or a ')}`);
}

export function fieldOf({ table }: Structure, name: string): Value {
  return table.get(name) ?? table.unknownRest ?? scriptError(`${name} is not set before this line`);
}

/** What one frame or point holds about another. */
export type Relation =
  'orientation' | 'angular velocity' | 'angular acceleration' | 'position' | 'velocity' | 'acceleration';

const numbers = new WeakMap<Table, number>();
let lastNumber = 0;

function keyOf(relation: Relation, { table }: Structure): string {
  if (!numbers.has(table)) numbers.set(table, ++lastNumber);
  return `${relation}:${numbers.get(table)}`;
}

export function link({ machine }: Call, from: Structure, relation: Relation, to: Structure, value: Value): void {
  machine.store.write(from.table.cell(keyOf(relation, to)), listOf('tuple', [to, value]));
}

interface Link {
  to: Structure;
  value: Value;
}

export function linksOf({ table }: Structure, relation: Relation): Link[] {
  if (table.unknownRest) known(table.unknownRest);
  return table.entries().flatMap(([key, entry]) => {
    const pair = key.startsWith(`${relation}:`) ? known(entry) : undefined;
    return pair?.kind === 'list' ? { to: pair.items[0] as Structure, value: pair.items[1] } : [];
  });
}

export const linked = (from: Structure, relation: Relation, to: Structure): Value | undefined =>
  linksOf(from, relation).find((each) => each.to === to)?.value;

/** The shortest chain of links to an object that is wanted, as SymPy takes it. */
export function pathTo(
  from: Structure,
  relation: Relation,
  isWanted: (object: Structure) => boolean,
): Link[] | undefined {
  const paths = new Map<Structure, Link[]>([[from, []]]);
  for (const [object, path] of paths) {
    if (isWanted(object)) return path;
    charge(path.length);
    for (const next of linksOf(object, relation)) if (!paths.has(next.to)) paths.set(next.to, [...path, next]);
  }
  return undefined;
}

export const pathBetween = (from: Structure, relation: Relation, to: Structure): Value[] =>
  (pathTo(from, relation, (object) => object === to) ?? scriptError(`no ${relation} is set between the two`)).map(
    ({ value }) => value,
  );
