import { unsupported } from '../library/effort';
import { numberOf } from '../library/tensor';
import type { Term } from '../symbolic/graph/terms';
import { Blocked, describe, type Known, known, type Structure, text, type Value } from './values';

const identities = new WeakMap<Structure, number>();
let lastIdentity = 0;

const definesEquality = ({ type }: Structure): boolean =>
  !type?.order?.every((each) => each.kind === 'structure' && !each.table.get('__eq__') && !each.table.get('__hash__'));

/** Two formulas that are written differently may be one key, so only these are taken: x, x², x y, sin x and its kin. */
function nameOfFormula(term: Term): string | undefined {
  if (term.op === 'constant' || term.op === 'undefined') return undefined;
  if (term.op === 'symbol' || term.op === 'function') return String(term.id);
  const [first, second] = term.args;
  const isSquare = term.op === 'power' && second.op === 'constant' && second.value === 2;
  const isTangent =
    term.op === 'divide' && first.op === 'sin' && second.op === 'cos' && first.args[0] === second.args[0];
  const [op, parts] = isSquare ? ['multiply', [first, first]] : isTangent ? ['tan', first.args] : [term.op, term.args];
  const ids = parts.flatMap((part) => (part.op === 'symbol' || part.op === 'function' ? part.id : []));
  return /^(multiply|sin|cos|tan)$/.test(op) && ids.length === parts.length ? [op, ...ids.sort()].join() : undefined;
}

/** The name under which a dictionary keeps a key. Keys that are equal, such as 1 and 1.0, have the same. */
export function keyOf(key: Known): string {
  if (key.kind === 'text') return key.value.startsWith('\0') ? `\0${JSON.stringify(key.value)}` : key.value;
  if (key.kind === 'nothing') return '\0None';
  if (key.kind === 'tensor' && !Number.isNaN(numberOf(key))) return `\0${numberOf(key)}`;
  const [term] = key.kind === 'symbolic' && key.rank === 0 ? key.entries : [];
  const name = term && nameOfFormula(term);
  if (name) return `\0@${name}`;
  if (key.kind === 'list' && key.form === 'tuple')
    return `\0${JSON.stringify(key.items.map((item) => keyOf(known(item))))}`;
  if (key.kind !== 'structure' || (key.form !== 'class' && definesEquality(key)))
    return unsupported(`${describe(key)} as a key`);
  if (key.plain) return keyOf(key.plain);
  if (!identities.has(key)) identities.set(key, ++lastIdentity);
  return `\0#${identities.get(key)}`;
}

/** The entries of a dictionary or the fields of an object, all of which must be known to exist. */
export function allEntries({ table }: Structure): [string, Value][] {
  if (table.unknownRest) throw new Blocked(table.unknownRest);
  const entries = table.entries();
  for (const [, value] of entries) if (value.kind === 'unknown' && value.mayBeAbsent) throw new Blocked(value);
  return entries;
}

export const keyNamed = ({ table }: Structure, name: string): Value => table.cells.get(name)?.key ?? text(name);
