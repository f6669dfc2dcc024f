import {
  describe,
  type Known,
  known,
  type List,
  listOf,
  type Structure,
  type Value,
  type Model,
  type ModelRole,
} from '../evaluator/values';
import { filled } from '../library/building';
import { mismatch, scriptError, spendEntries, unsupported } from '../library/effort';
import {
  allOf,
  byPosition,
  countedFromOne,
  pick,
  positionsOf,
  putDense,
  putSparse,
  requireOrderFree,
  type Selection,
} from '../library/selection';
import { assemble, compressed, densified, forEachEntry, type Numeric } from '../library/sparse';
import {
  blank,
  converted,
  countOf,
  isVector,
  matrixShape,
  narrowed,
  ordered,
  rearranged,
  type Shape,
  type Tensor,
} from '../library/tensor';
import { indexPages, storeInPages } from './pages';
import { asStructArray, isStructArray, type StructArray, structArrayOf } from './structs';

export function numeric(value: Known): Numeric {
  return value.kind === 'tensor' || value.kind === 'sparse' ? value : unsupported(`arithmetic on ${describe(value)}`);
}

const indexArray = (index: Known): Tensor => densified(numeric(index));
const isColon = (index: Known): boolean => index.kind === 'slice' || (index.kind === 'text' && index.value === ':');
const along = (index: Known, size: number, limit = size): Float64Array =>
  isColon(index) ? allOf(size) : countedFromOne(indexArray(index), limit);

function withoutTrailingOnes(indices: Known[]): Known[] {
  for (const index of indices.slice(2)) {
    if (along(index, 1, Infinity).join() !== '0') unsupported('arrays of more than two dimensions');
  }
  return indices.slice(0, 2);
}

function select(base: Shape, indices: Known[]): Selection {
  const [first, second] = withoutTrailingOnes(indices);
  if (!first || second) {
    const [down, across] = first
      ? [along(first, base.rows), along(second, base.cols)]
      : [allOf(base.rows), allOf(base.cols)];
    return { down, across, shape: matrixShape(down.length, across.length) };
  }
  const positions = along(first, countOf(base));
  const [row, column] = [matrixShape(1, positions.length), matrixShape(positions.length, 1)];
  if (isColon(first)) return byPosition(positions, base.rows, column);
  const index = indexArray(first);
  if (index.type === 'bool' && positions.length === 0 && index.rows === index.cols && index.rows <= 1)
    return byPosition(positions, base.rows, matrixShape(0, 0));
  const asked = index.type !== 'bool' ? matrixShape(index.rows, index.cols) : index.rows === 1 ? row : column;
  const followsBase = isVector(base) && countOf(base) !== 1 && isVector(asked);
  return byPosition(positions, base.rows, followsBase ? (base.rows === 1 ? row : column) : asked);
}

export const shapeOfCell = ({ items, rows = 1 }: List): Shape =>
  matrixShape(items.length === 0 ? 0 : rows, items.length / rows || 0);

/** `sys(outputs, inputs)` keeps every state. */
function subsystem(model: Model, [outputs, inputs]: Known[]): Model {
  const all: Known = { kind: 'slice' };
  const part = (role: ModelRole, ...indices: Known[]): Value =>
    index(model.parts[role] ?? unsupported('this indexing of a model without outputs'), indices, false);
  const parts = { B: part('B', all, inputs), C: part('C', outputs, all), D: part('D', outputs, inputs) };
  return { ...model, parts: { ...model.parts, ...parts }, origins: { A: model.origins.A, E: model.origins.E } };
}

export function index(value: Value, indices: Known[], braces: boolean): Value {
  const base = known(value);
  if (
    base.kind === 'model' &&
    !braces &&
    indices.length === 2 &&
    indices.every(({ kind }) => /tensor|slice/.test(kind))
  )
    return subsystem(base, indices);
  if (base.kind === 'pages' && !braces) return indexPages(base, indices, (page, own) => index(page, own, false));
  if (base.kind === 'list') {
    const selection = select(shapeOfCell(base), indices);
    if (!braces) return pickFromList(base, selection);
    const items = Array.from(positionsOf(selection, base.rows ?? 1).re, (k) => base.items[k]);
    return items.length === 1 ? items[0] : listOf('outputs', items);
  }
  if (base.kind === 'structure' && !braces && countOf(select(matrixShape(1, 1), indices).shape) === 1) return base;
  if (braces || (base.kind !== 'tensor' && base.kind !== 'sparse'))
    return unsupported(`this indexing of ${describe(base)}`);
  requireOrderFree(base, indices);
  const picked = pick(base, select(base, indices));
  return picked.kind === 'tensor' ? narrowed(picked) : picked;
}

const reach = (positions: Float64Array, size: number): number =>
  positions.reduce((most, k) => Math.max(most, k + 1), size);

/** The size that an assignment gives the base, and the indices with each colon of an empty base made explicit. */
function grownShape(base: Shape, indices: Known[], value: Shape): Shape {
  const [first, second] = withoutTrailingOnes(indices);
  if (!first) scriptError('the index is missing');
  if (!second) {
    const count = isColon(first) ? countOf(base) : reach(along(first, 0, Infinity), countOf(base));
    if (count === countOf(base)) return base;
    if (base.rows > 1 && base.cols > 1) scriptError('one index cannot enlarge a matrix');
    return base.cols === 1 && base.rows > 1 ? matrixShape(count, 1) : matrixShape(1, count);
  }
  const isNew = base.rows === 0 && base.cols === 0;
  const extent = (own: Known, other: Known, side: 'rows' | 'cols'): number => {
    if (!isColon(own)) return reach(along(own, 0, Infinity), base[side]);
    if (!isNew) return base[side];
    return !isColon(other) && along(other, 0, Infinity).length === 1 ? countOf(value) : value[side];
  };
  return matrixShape(extent(first, second, 'rows'), extent(second, first, 'cols'));
}

function padded(A: Numeric, shape: Shape): Numeric {
  // A vector that grows in a loop comes here at every pass, and its entries keep their places.
  if (A.kind === 'tensor' && !A.im && (A.rows === shape.rows || A.cols === 1)) {
    const { rows, cols, rank, re } = blank(shape);
    re.set(A.re);
    return { ...A, rows, cols, rank, re };
  }
  if (A.kind === 'tensor') return rearranged(A, shape, (i, j) => (i < A.rows && j < A.cols ? i + j * A.rows : -1));
  const stored = compressed(A);
  return assemble(shape.rows, shape.cols, stored.values.length, (put) => forEachEntry(stored, put));
}

/** What remains after `A(i, :) = []`. */
function remainder(base: Shape, indices: Known[]): Selection {
  const without = (index: Known, size: number): Float64Array => {
    const gone = new Set(along(index, size));
    return allOf(size).filter((k) => !gone.has(k));
  };
  const [first, second] = indices;
  if (indices.length === 1) {
    const kept = without(first, countOf(base));
    if (kept.length === countOf(base)) return select(base, []);
    if (!isVector(base)) unsupported('deleting single entries of a matrix');
    return byPosition(kept, base.rows, base.rows === 1 ? matrixShape(1, kept.length) : matrixShape(kept.length, 1));
  }
  if (indices.length !== 2 || !(isColon(first) || isColon(second))) unsupported('this deletion');
  const [down, across] = isColon(second)
    ? [without(first, base.rows), allOf(base.cols)]
    : [allOf(base.rows), without(second, base.cols)];
  return { down, across, shape: matrixShape(down.length, across.length) };
}

const EMPTY: Tensor = { kind: 'tensor', rows: 0, cols: 0, rank: 2, type: 'double', re: new Float64Array(0) };

/** The items after an assignment, with a gap wherever the list has grown past what is assigned. */
function storeInList(list: List, indices: Known[], values: Value[]): { items: (Value | undefined)[]; rows: number } {
  const old = shapeOfCell(list);
  const shape = grownShape(old, indices, matrixShape(1, values.length));
  spendEntries(8 * countOf(shape));
  const { rows } = shape;
  const items = Array.from(filled(shape, 0).re, (_, k): Value | undefined =>
    k % rows < old.rows ? list.items[(k % rows) + Math.floor(k / rows) * old.rows] : undefined,
  );
  const positions = positionsOf(select(shape, indices), rows).re;
  if (values.length !== 1 && values.length !== positions.length)
    mismatch(`${values.length} elements do not fit ${positions.length} places`);
  positions.forEach((position, k) => (items[position] = values[k % values.length]));
  return { items, rows };
}

function storeInCell(base: Known, indices: Known[], values: Value[]): List {
  const isEmpty = base.kind !== 'list' && countOf(numeric(base)) === 0;
  const cell = base.kind === 'list' ? base : isEmpty ? listOf('cell', []) : scriptError('it is not a cell array');
  const { items, rows } = storeInList(cell, indices, values);
  return {
    ...listOf(
      'cell',
      items.map((item) => item ?? EMPTY),
    ),
    rows,
  };
}

function pickFromList(list: List, selection: Selection): Known {
  const items = Array.from(positionsOf(selection, list.rows ?? 1).re, (k) => list.items[k]);
  const { rows } = selection.shape;
  return isStructArray(list) ? structArrayOf(items, rows, list.fieldNames) : { ...listOf('cell', items), rows };
}

const holdsStructs = (value: Known): value is Structure | StructArray =>
  value.kind === 'structure' || isStructArray(value);

/** `x(k) = y`, where either is a cell array or a struct. */
function storeElements(base: Known, indices: Known[], value: Known): Known {
  const list = holdsStructs(base) ? asStructArray(base) : base;
  if (list.kind === 'list' && value.kind === 'tensor' && value.rows + value.cols === 0)
    return pickFromList(list, remainder(shapeOfCell(list), indices));
  if (!holdsStructs(value) && !holdsStructs(base))
    return value.kind === 'list'
      ? storeInCell(base, indices, value.items)
      : unsupported('this assignment to a cell array');
  const isNew = list.kind === 'tensor' && countOf(list) === 0;
  if (!holdsStructs(value) || !(isNew || isStructArray(list))) return unsupported('this assignment of a struct');
  const { items, rows } = storeInList(
    isStructArray(list) ? list : listOf('cell', []),
    indices,
    asStructArray(value).items,
  );
  return structArrayOf(items, rows, isStructArray(list) ? list.fieldNames : []);
}

export function store(
  given: Known | undefined,
  indices: Known[],
  value: Value,
  how: { inPlace: boolean; braces: boolean },
): Known {
  if (how.braces) return storeInCell(given ?? EMPTY, indices, [value]);
  if ([given?.kind, value.kind].some((kind) => kind === 'structure' || kind === 'list'))
    return storeElements(given ?? EMPTY, indices, known(value));
  const pages = storeInPages(given, indices, value, (page, own) => store(page, own, value, { ...how, inPlace: false }));
  if (pages) return pages;
  const [old, values] = [numeric(given ?? EMPTY), numeric(known(value))];
  // What is appended to roots or eigenvalues depends on no order among them.
  const isAppended =
    old.kind === 'tensor' &&
    old.unordered &&
    indices.length === 1 &&
    indices[0].kind === 'tensor' &&
    countOf(values) > 0;
  if (!isAppended || ordered(indexArray(indices[0])).re.some((k) => k <= countOf(old))) requireOrderFree(old, indices);
  if (values.rows === 0 && values.cols === 0) return pick(old, remainder(old, indices));
  const size = grownShape(old, indices, values);
  const grows = size.rows !== old.rows || size.cols !== old.cols;
  const base = grows ? padded(old, size) : old;
  const selection = select(base, indices);
  const { shape } = selection;
  if (
    !selection.paired &&
    !(isVector(shape) && isVector(values)) &&
    countOf(values) !== 1 &&
    shape.rows !== values.rows
  ) {
    mismatch(`${values.rows}×${values.cols} values do not fit ${shape.rows}×${shape.cols} places`);
  }
  if (base.kind === 'sparse') return putSparse(base, selection, values, how.inPlace || grows);
  const entries = base.unordered ? densified(values) : ordered(densified(values));
  const isNew = countOf(old) === 0;
  if (base.type === 'bool' && !isNew && entries.type !== 'bool')
    unsupported('a number in a logical array, which MATLAB and Octave store differently');
  const type = isNew && entries.type === 'bool' ? 'bool' : base.type === 'int' ? 'double' : base.type;
  const result = putDense(base, selection, converted(entries, type), how.inPlace || grows);
  return narrowed(result.type === type ? result : { ...result, type });
}
