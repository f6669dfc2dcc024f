import type { Labels } from '../../../contract/labels';
import type { FindingCode } from '../../../contract/findings';
import { Misfit } from '../library/building';
import { spendEntries, Unevaluable } from '../library/effort';
import type { SparseArray } from '../library/sparse';
import { rearranged, type Shape, tabulate, type Tensor } from '../library/tensor';
import type { Transfer } from '../library/transfer';
import type { Symbolic } from '../symbolic/arrays';
import type { Span } from '../syntax/text';
import type { FunctionDefinition, Parameter, Statement } from '../syntax/tree';
import type { Call } from './call';
import type { Provenance } from './provenance';
import { Cell, charge, type Scope, type Table } from './store';

/** A value that cannot be known without running the file, and why. */
export interface Unknown {
  kind: 'unknown';
  /** A clause that follows "because". */
  reason: string;
  advice?: string;
  code: FindingCode;
  at: Span;
  /** It would be known if this statement, and those that it waits for, were evaluated in full. */
  postponedBy?: Statement;
  /** It comes from a designed gain, so a model made of it is a closed loop. */
  gain?: boolean;
  /** It comes from an argument of a function that nothing calls. */
  unsupplied?: boolean;
  /** Calling it, or a method of it, changes no argument. */
  harmless?: boolean;
  /** What it may be another name for: writing through it may change these. */
  holds?: Value[];
  /** What has been stored in it, which a part of it may then be. */
  contains?: Value[];
  /** As an entry or a field, it may not exist at all. */
  mayBeAbsent?: boolean;
}

export interface List {
  kind: 'list';
  /** `outputs` are the several results of a MATLAB function. */
  form: 'list' | 'tuple' | 'cell' | 'outputs';
  items: Value[];
  /** Of a MATLAB cell array, whose items are column-major; 1 if absent. */
  rows?: number;
  /** Where each item was written. */
  spans?: Span[];
  /** The class of a named tuple. */
  type?: Structure;
}

export interface Structure {
  kind: 'structure';
  form: 'struct' | 'dict' | 'object' | 'module' | 'class';
  table: Table;
  /** An object's class. */
  type?: Structure;
  /** Of a class: itself and its bases, in the order in which a member is looked for. */
  order?: Value[];
  /** The arguments of a constructor that the language writes. */
  fields?: Parameter[];
  /** What Python's `super()` stands for. */
  proxyFor?: Value;
  /** Its fields cannot be set, though what they hold may change. */
  frozen?: boolean;
  /** The number or text that a member of an `IntEnum` or a `StrEnum` also is. */
  plain?: Known;
  /** It is this view of the dictionary with the same table. */
  view?: 'keys' | 'values' | 'items';
}

/** A source of items, each of which is given once. */
export interface ItemIterator {
  kind: 'iterator';
  /** How far it has come, or an unknown once that is lost. */
  state: Cell;
  /** What its items may be, or be parts of; and the iterators that it draws on. */
  holds: Value[];
  /** Undefined at its end. */
  next(): Value | undefined;
  /** Does to the state whatever taking any number of further items may do. */
  skip?(cause: Unknown): void;
}

/** One-dimensional or two-dimensional numbers of another Python type than NumPy's arrays. */
export interface ForeignArray {
  kind: 'foreign';
  type: 'jax' | 'torch' | 'range';
  /** Only PyTorch's can be changed. */
  array: Reference;
}

/** An array, list or model of Python or Julia, which several names may share. */
export interface Reference {
  kind: 'reference';
  cell: Cell;
  /** For a view: the position of each of its entries in the cell's array, from 1; 0 stands for a fixed zero. */
  positions?: Tensor;
}

export interface Closure {
  kind: 'closure';
  definition: FunctionDefinition;
  scope: Scope;
  /** Python works out default arguments once. */
  defaults?: Map<string, Value>;
  self?: Value;
  /** Julia's other methods of the same function. */
  overloads?: Closure[];
  /** What it is as a member of a Python class, if not a plain method. */
  binding?: 'static' | 'class' | 'property' | 'cached';
  setter?: Value;
  /** Holds an unknown once the script has replaced its defaults or its code. */
  altered?: Cell;
  /** The results that `functools.lru_cache` has kept. */
  cache?: { results: Table; size: number };
}

export interface Builtin {
  kind: 'builtin';
  name: string;
  run(call: Call): Value;
  /** The object whose method it is. */
  self?: Value;
  /** What Julia's `f.(x)` calls, where that can take whole arrays. */
  entrywise?: Builtin;
  /** As a member of a Python class, it takes the object first. */
  isMethod?: boolean;
  /** The arguments that `functools.partial` has given it. */
  holds?: Value[];
}

/** A module or function from outside the file that is not evaluated. */
export interface External {
  kind: 'external';
  path: string;
  /** Why nothing at all is known of it: its module was not found. Any use of its value is refused with this. */
  absence?: Unevaluable;
}

export type ModelRole = 'A' | 'B' | 'C' | 'D' | 'E';

export interface Model {
  kind: 'model';
  parts: Partial<Record<ModelRole, Value>>;
  origins: Partial<Record<ModelRole, Provenance>>;
  /** 0 in continuous time, and NaN where `timebase` is unknown. */
  sampleTime: number;
  /** The sample time as it was given, where that is no number: an unknown, or Python's `None`. */
  timebase?: Unknown | { kind: 'nothing' };
  labels?: Labels;
}

/** MATLAB's array of three dimensions. A page that is absent is zero. */
export interface Pages {
  kind: 'pages';
  rows: number;
  cols: number;
  items: readonly (Tensor | Symbolic | undefined)[];
}

export interface Slice {
  kind: 'slice';
  start?: number;
  stop?: number;
  step?: number;
}

export type Known =
  | Tensor
  | SparseArray
  | Symbolic
  /** `file` names the one whose whole text it is. */
  | { kind: 'text'; value: string; file?: string }
  | { kind: 'nothing' }
  /** Julia's `I`, times a factor. */
  | { kind: 'scaling'; factor: Tensor }
  /** MATLAB's `@f`. */
  | { kind: 'handle'; target: Value }
  | Pages
  | List
  | Structure
  | ItemIterator
  | ForeignArray
  | Closure
  | Builtin
  | External
  | Model
  | Transfer
  | Slice;

export type Value = Known | Reference | Unknown;

export const NOTHING: Known = { kind: 'nothing' };
export const text = (value: string): Known => ({ kind: 'text', value });
export const listOf = (form: List['form'], items: Value[]): List => ({ kind: 'list', form, items });

/** An operation met an unknown operand. */
export class Blocked {
  constructor(readonly cause: Unknown) {}
}

/** A fault with a more exact place than the operation that met it. */
export class Placed extends Unevaluable {
  constructor(
    fault: Unevaluable,
    readonly at: Span,
  ) {
    super(fault.reason, fault.code, fault.advice);
  }
}

/** Points a misfit among parts at the text of that part. */
export function blaming<Result>(spans: readonly Span[] | undefined, join: () => Result): Result {
  try {
    return join();
  } catch (fault) {
    throw fault instanceof Misfit && spans?.[fault.part] ? new Placed(fault, spans[fault.part]) : fault;
  }
}

function formulasAt({ library, entries }: Symbolic, { rows, cols, rank, matrixClass, covector, re }: Tensor): Symbolic {
  const picked = Array.from(re, (k) => entries[k - 1] ?? { op: 'constant', value: 0, error: 0, args: [] });
  return { kind: 'symbolic', library, rows, cols, rank, matrixClass, covector, entries: picked };
}

/** The present content, for a use that keeps nothing of it. */
export function glance(value: Value): Known | Unknown {
  if (value.kind !== 'reference') return value;
  const { cell, positions } = value;
  const content = cell.content as Known | Unknown;
  if (positions && content.kind === 'symbolic') return formulasAt(content, positions);
  if (!positions || content.kind !== 'tensor') return content;
  const entries = rearranged(content, positions, (i, j) => positions.re[i + j * positions.rows] - 1);
  return { ...entries, matrixClass: positions.matrixClass, covector: positions.covector };
}

export function unblocked(value: Known | Unknown): Known {
  if (value.kind === 'unknown') throw new Blocked(value);
  return value;
}

/** The present content, which later writes leave as it is. */
export function known(value: Value): Known {
  if (value.kind === 'reference' && !value.positions) value.cell.owned = false;
  if (value.kind === 'external' && value.absence) throw value.absence;
  return unblocked(glance(value));
}

/** Refuses a name from a library that is not evaluated, before an operator can take it for the script's fault. */
export function requireEvaluated(value: Value): Value {
  if (value.kind !== 'external') return value;
  throw value.absence ?? new Unevaluable(`Polewright does not evaluate ${value.path}`);
}

/** Whether it may lead to something that can be changed in place. A list is taken to if it holds another. */
export const isMutable = (value: Value): boolean =>
  value.kind === 'reference' ||
  value.kind === 'structure' ||
  value.kind === 'iterator' ||
  (value.kind === 'foreign' && value.type === 'torch') ||
  (value.kind === 'unknown' && value.holds !== undefined) ||
  (value.kind === 'list' && value.items.some((item) => item.kind === 'list' || isMutable(item)));

/** The values, and all that the unknown ones may be. An unknown may hold itself, or the same value by many paths. */
export function withHeld(values: Value[]): Value[] {
  const found = new Set(values);
  for (const value of found) if (value.kind === 'unknown') value.holds?.forEach((held) => found.add(held));
  charge(found.size);
  return [...found];
}

/** Gives a fresh array, list or model its own identity. */
export function shared(value: Value): Value {
  if (value.kind === 'list') {
    spendEntries(4 * value.items.length + 32);
    const list = { ...value, items: value.items.map(shared) };
    return value.form === 'list' ? { kind: 'reference', cell: new Cell(list) } : list;
  }
  if (value.kind === 'model') {
    const parts = Object.fromEntries(Object.entries(value.parts).map(([role, part]) => [role, part && shared(part)]));
    return { kind: 'reference', cell: new Cell({ ...value, parts }) };
  }
  const isArray = value.kind === 'sparse' || ((value.kind === 'tensor' || value.kind === 'symbolic') && value.rank > 0);
  return isArray ? { kind: 'reference', cell: new Cell(value) } : value;
}

const ownPositions = (A: Shape & { matrixClass?: boolean }): Tensor => ({
  ...tabulate(A, (i, j) => 1 + i + j * A.rows),
  matrixClass: A.matrixClass,
});

/** The same entries arranged otherwise, such that a write to either shows in both. */
export function viewOf(value: Value, array: Tensor, arrange: (A: Tensor) => Tensor): Value {
  if (value.kind !== 'reference' || value.cell.content?.kind !== 'tensor') return arrange(array);
  return { kind: 'reference', cell: value.cell, positions: arrange(value.positions ?? ownPositions(array)) };
}

/** An array that may share its entries with the sources, in a way that is not followed: a write to one spoils the others. */
export function overlapping(result: Value, sources: Value[]): Value {
  const made = shared(result);
  for (const source of sources) {
    if (made.kind !== 'reference' || source.kind !== 'reference') continue;
    (made.cell.overlaps ??= []).push(source);
    (source.cell.overlaps ??= []).push(made);
  }
  return made;
}

/** A result that is a view of an array or a copy of it, depending on what is not followed, such as its layout. */
export function perhapsShared(source: Value, content: Tensor | SparseArray): Value {
  if (source.kind !== 'reference' || source.cell.content?.kind === 'list') return content;
  return content.rank > 0 ? overlapping({ kind: 'reference', cell: new Cell(content) }, [source]) : content;
}

export function describe(value: Known): string {
  if (value.kind === 'tensor' || value.kind === 'sparse') return 'an array';
  if (value.kind === 'symbolic') return 'a formula';
  if (value.kind === 'pages') return 'an array of three dimensions';
  if (value.kind === 'external') return value.path;
  if (value.kind === 'iterator') return 'an iterator';
  if (value.kind === 'foreign') return value.type === 'range' ? 'a range' : `a ${value.type} array`;
  if (value.kind === 'structure' && value.form === 'object') return 'an object';
  if (value.kind === 'closure' || value.kind === 'builtin' || value.kind === 'handle') return 'a function';
  if (value.kind === 'transfer') return 'a transfer function';
  if (value.kind === 'scaling') return 'I, which has no size';
  return value.kind === 'text' || value.kind === 'nothing' ? value.kind : `a ${value.kind}`;
}
