import { labelsAmong } from '../../../contract/labels';
import {
  describe,
  glance,
  type Known,
  known,
  listOf,
  type Model,
  type ModelRole,
  type Slice,
  shared,
  text,
  unblocked,
  type Value,
  viewOf,
} from '../evaluator/values';
import { joinAcross, joinDown, progression, stretchedTo } from '../library/building';
import { mismatch, scriptError, spendEntries, unsupported } from '../library/effort';
import { combine } from '../library/elementwise';
import {
  byPosition,
  pick,
  pickDense,
  positionsOf,
  putDense,
  putSparse,
  requireOrderFree,
  type Selection,
  truePositions,
} from '../library/selection';
import { compressed, densified, type Numeric } from '../library/sparse';
import {
  asColumn,
  asRow,
  converted,
  countOf,
  integer,
  matrixShape,
  narrowed,
  ordered,
  rearranged,
  rowOf,
  scalar,
  type Shape,
  type Tensor,
  transposed,
} from '../library/tensor';
import { classedLike, isMatrixClass, numeric, plainOf } from './arrays';
import { indexForeign, updater } from './foreign-arrays';
import { items as itemsOf } from './iteration';

const ALL: Slice = { kind: 'slice' };

function slicePositions({ start, stop, step = 1 }: Slice, size: number): Tensor {
  if (step === 0) scriptError('a slice has a step of zero');
  const [low, high] = step > 0 ? [0, size] : [-1, size - 1];
  const clamp = (k: number): number => Math.max(low, Math.min(high, k < 0 ? k + size : k));
  const first = start === undefined ? (step > 0 ? low : high) : clamp(start);
  const last = stop === undefined ? (step > 0 ? high : low) : clamp(stop);
  return progression(first, step, Math.ceil((last - first) / step));
}

/** Positions along one axis, with the shape of the index. */
function along(index: Known, size: number): Tensor {
  if (index.kind === 'slice') return slicePositions(index, size);
  const given = densified(numeric(index));
  if (given.type === 'bool')
    return given.rank === 1 && given.cols === size ? rowOf(truePositions(given)) : unsupported('this mask');
  const re = given.re.map((k) =>
    Number.isInteger(k) && k >= -size && k < size
      ? (k + size) % size
      : scriptError(`the index ${k} does not fit a size of ${size}`),
  );
  return { ...given, re };
}

/** A tuple is one index for each axis. */
const perAxis = (given: Known[]): Known[] =>
  given.length === 1 && given[0].kind === 'list' && given[0].form === 'tuple' ? given[0].items.map(known) : given;

function select(base: Numeric, given: Known[]): Selection & { isView: boolean } {
  const indices = perAxis(given);
  if (base.rank === 0 || indices.length > base.rank) scriptError('there are too many indices');
  const [first = ALL, second = ALL] = base.rank === 1 ? [scalar(0, 'int'), indices[0]] : indices;
  const keepsTwo = isMatrixClass(base);
  if (first.kind === 'tensor' && first.type === 'bool' && first.rank === 2) {
    if (first.rows !== base.rows || first.cols !== base.cols) mismatch('the mask has another size than the array');
    const positions = truePositions(transposed(first)).map(
      (k) => Math.floor(k / base.cols) + (k % base.cols) * base.rows,
    );
    return { ...byPosition(positions, base.rows, { rows: 1, cols: positions.length, rank: 1 }), isView: false };
  }
  const [down, across] = [along(first, base.rows), along(second, base.cols)];
  const [downIsList, acrossIsList] = [
    first.kind !== 'slice' && down.rank > 0,
    second.kind !== 'slice' && across.rank > 0,
  ];
  if (first.kind !== 'slice' && second.kind !== 'slice') {
    const positions = combine('+', down, combine('*', across, scalar(base.rows)));
    const shape = { rows: positions.rows, cols: positions.cols, rank: positions.rank };
    return {
      down: stretchedTo(down, shape).re,
      across: stretchedTo(across, shape).re,
      paired: true,
      shape,
      isView: false,
    };
  }
  if (down.rank === 2 || across.rank === 2) unsupported('arrays of more than two dimensions');
  const whole = matrixShape(countOf(down), countOf(across));
  const isLine = down.rank + across.rank === 1 && !keepsTwo;
  const shape: Shape = isLine ? { rows: 1, cols: countOf(whole), rank: 1 } : whole;
  return { down: down.re, across: across.re, shape, isView: !downIsList && !acrossIsList };
}

/** `v[:, None]` and `v[None, :]`. */
function withNewAxis(value: Value, base: Tensor, indices: Known[]): Value {
  const rest = indices.filter(({ kind }) => kind !== 'nothing');
  const part = rest.length > 0 ? index(value, rest) : value;
  const vector = unblocked(glance(part));
  if (vector.kind !== 'tensor' || vector.rank !== 1 || base.rank !== 1 || indices.length - rest.length !== 1)
    unsupported('this use of a new axis');
  return viewOf(part, vector, (v) => (indices[0].kind === 'nothing' ? asRow(v, 2) : asColumn(v, 2)));
}

/** python-control's `sys[outputs, inputs]`, by number or by name, which keeps every state. */
function subsystem(model: Model, indices: Known[]): Model {
  if (indices.length !== 2) scriptError('a model takes two indices');
  const part = (role: ModelRole): Tensor =>
    densified(numeric(known(model.parts[role] ?? unsupported('indexing this model'))));
  const [outputs, inputs] = (['outputs', 'inputs'] as const).map((signals, k) => {
    const numbered = (given: Known): Known => {
      if (given.kind === 'list')
        return listOf(
          'list',
          given.items.map((item) => numbered(known(item))),
        );
      if (given.kind !== 'text') return given;
      const place = model.labels?.[signals]?.indexOf(given.value) ?? -1;
      return place < 0 ? unsupported(`the signal ${given.value} of this model`) : integer(place);
    };
    return along(numbered(indices[k]), k === 0 ? part('C').rows : part('B').cols).re;
  });
  const picked = (role: ModelRole, down?: Float64Array, across?: Float64Array): Tensor => {
    const A = part(role);
    const shape = matrixShape(down?.length ?? A.rows, across?.length ?? A.cols);
    return rearranged(A, shape, (i, j) => (down?.[i] ?? i) + (across?.[j] ?? j) * A.rows);
  };
  const parts = {
    A: picked('A'),
    B: picked('B', undefined, inputs),
    C: picked('C', outputs),
    D: picked('D', outputs, inputs),
  };
  return { ...model, parts, origins: { A: model.origins.A }, labels: labelsAmong({ states: model.labels?.states }) };
}

export function index(value: Value, indices: Known[]): Value {
  const base = unblocked(glance(value));
  if (base.kind === 'builtin' && /^numpy\.[rc]_$/.test(base.name))
    return joinedByIndex(base.name.endsWith('r_'), indices);
  if (base.kind === 'builtin' && base.name === 'jax.at' && base.self) return updater(base.self, indices);
  if (base.kind === 'foreign') return indexForeign(base, indices);
  if (base.kind === 'text') {
    const part = index(listOf('tuple', (spendEntries(32 * base.value.length), [...base.value].map(text))), indices);
    return part.kind === 'list'
      ? text(part.items.map((each) => (each.kind === 'text' ? each.value : '')).join(''))
      : part;
  }
  if (base.kind === 'list') {
    const [only] = indices.map(plainOf);
    if (indices.length !== 1 || (only.kind !== 'slice' && numeric(only).rank !== 0))
      scriptError('a list takes one index');
    const items = Array.from(
      along(only.kind === 'tensor' ? { ...only, type: 'int' } : only, base.items.length).re,
      (k) => base.items[k],
    );
    return only.kind === 'slice' ? listOf(base.form, items) : items[0];
  }
  if (base.kind === 'model') return subsystem(base, perAxis(indices));
  if (base.kind !== 'tensor' && base.kind !== 'sparse') return unsupported(`indexing ${describe(known(value))}`);
  if (base.kind === 'tensor' && indices.some(({ kind }) => kind === 'nothing'))
    return withNewAxis(value, base, indices);
  requireOrderFree(base, perAxis(indices));
  const selection = select(base, indices);
  if (base.kind === 'sparse' && selection.shape.rank === 1 && !isMatrixClass(base))
    unsupported('one-dimensional sparse arrays');
  if (base.kind === 'sparse' || !selection.isView || value.kind !== 'reference') {
    const picked = pick(base, selection);
    return picked.kind === 'tensor' && picked.rank === 0
      ? { ...picked, matrixClass: false }
      : classedLike(picked, [base]);
  }
  const positions = value.positions
    ? pickDense(value.positions, selection)
    : combine('+', positionsOf(selection, base.rows), scalar(1));
  return { kind: 'reference', cell: value.cell, positions: { ...positions, matrixClass: base.matrixClass } };
}

/** `np.r_[…]` and `np.c_[…]`. */
function joinedByIndex(isRows: boolean, indices: Known[]): Numeric {
  const parts = indices.map((each) => numeric(each));
  const joined = !isRows
    ? joinAcross(parts.map((A) => (A.rank < 2 ? asColumn(densified(A), 2) : A)))
    : parts.some(({ rank }) => rank === 2)
      ? joinDown(parts)
      : asRow(densified(joinAcross(parts)));
  return classedLike(joined, parts);
}

/** As an array of the old one's element type holds it: a fraction stored among integers is cut off. */
export function castFor(old: Numeric, values: Numeric): Numeric {
  const entries = values.kind === 'tensor' ? values.re : compressed(values).values;
  if (old.mayBeInteger && entries.some((x) => x % 1 !== 0))
    unsupported('a fraction stored in an array that may hold integers');
  if (old.kind === 'sparse') return values;
  const dense = old.im ? densified(values) : narrowed(densified(values));
  return dense.im && !old.im ? scriptError('a complex number is stored in a real array') : converted(dense, old.type);
}

export function store(
  base: Known | undefined,
  indices: Known[],
  value: Value,
  { inPlace }: { inPlace: boolean },
): Known {
  if (base?.kind === 'list') {
    const [only] = indices.map(plainOf);
    if (indices.length === 1 && only.kind === 'slice' && (only.step ?? 1) === 1) {
      const added = itemsOf(value);
      spendEntries(base.items.length + 32 * added.length);
      const before = base.items.slice(0, only.start ?? 0);
      const after = base.items.slice(Math.max(before.length, base.items.slice(0, only.stop).length));
      return listOf('list', [
        ...before,
        ...Array.from({ length: added.length }, (_, k) => shared(added.at(k))),
        ...after,
      ]);
    }
    if (indices.length !== 1 || only.kind !== 'tensor' || only.rank !== 0)
      unsupported('assigning to a slice of a list');
    spendEntries(inPlace ? 0 : base.items.length);
    const items = inPlace ? base.items : [...base.items];
    items[along({ ...only, type: 'int' }, items.length).re[0]] = value;
    return listOf('list', items);
  }
  if (base?.kind !== 'tensor' && base?.kind !== 'sparse') return unsupported('this assignment');
  requireOrderFree(base, indices);
  const selection = select(base, indices);
  const values = castFor(base, numeric(known(value)));
  if (base.kind === 'sparse') {
    const fitted =
      values.kind === 'tensor' && countOf(values) !== 1 && countOf(values) !== countOf(selection.shape)
        ? stretchedTo(values, selection.shape)
        : values;
    return { ...putSparse(base, selection, fitted, inPlace), mayBeInteger: base.mayBeInteger };
  }
  const dense = base.unordered ? densified(values) : ordered(densified(values));
  return putDense(base, selection, countOf(dense) === 1 ? dense : stretchedTo(dense, selection.shape), inPlace);
}
