import { modify } from '../evaluator/assignment';
import type { Call, Functions } from '../evaluator/call';
import { itemsOf } from '../evaluator/expressions';
import { glance, type Known, known, listOf, unblocked, type Value, viewOf } from '../evaluator/values';
import { transposeOf } from '../library/algebra';
import {
  blockDiagonal,
  COMPACT_ABOVE,
  diagonalMatrix,
  diagonalOf,
  eye,
  filled,
  flippedAcross,
  flippedDown,
  inclusiveRange,
  joinDown,
  linspace,
  progression,
  rolled,
  tiled,
} from '../library/building';
import { mismatch, scriptError, spendEntries, unsupported } from '../library/effort';
import { combine } from '../library/elementwise';
import {
  assemble,
  banded,
  compressed,
  densified,
  fromCoordinates,
  mapStored,
  type Numeric,
  sparseArray,
} from '../library/sparse';
import {
  asColumn,
  asRow,
  boolean,
  converted,
  countOf,
  integer,
  matrixShape,
  numberOf,
  realDense,
  reshaped,
  type Shape,
  type Tensor,
} from '../library/tensor';
import { index, join, list, numeric, ofType, overwrite, vectorShape } from './arrays';
import { transposing } from './operators';

/** Sizes given one by one or as a tuple. */
function shapeFrom(call: Call, from: number): Shape {
  const sizes = call.rest(from).flatMap((_, k) => [...realDense(call.tensor(from + k)).data.subarray(0, 3)]);
  if (sizes.length === 0 || sizes.length > 2) unsupported(`arrays of ${sizes.length} dimensions`);
  return sizes.length === 1 ? vectorShape(sizes[0]) : matrixShape(sizes[0], sizes[1]);
}

const startsWithType = (call: Call): boolean => /^(builtin|external)$/.test(call.raw(0).kind);

const constantArray = (value: number) => (call: Call) =>
  startsWithType(call) ? ofType(call.value(0), filled(shapeFrom(call, 1), value)) : filled(shapeFrom(call, 0), value);

/** `Matrix(A)`, `Matrix(I, m, n)` and `Matrix{T}(undef, m, n)`, whose entries show as not finite until they are set. */
function construct(call: Call): Value {
  const given = call.value(0);
  if (given.kind === 'list') return listOf('list', given.items);
  if (call.count === 1) return { ...converted(call.entries(0), 'double'), covector: false };
  const shape = shapeFrom(call, 1);
  if (given.kind === 'scaling') return combine('*', eye(shape.rows, shape.cols), given.factor);
  return given.kind === 'external' && given.path === 'undef'
    ? filled(shape, NaN)
    : unsupported(`this form of ${call.name}`);
}

function reshape(call: Call): Value {
  const A = call.tensor(0);
  const free = call.count === 3 ? [1, 2].find((k) => call.raw(k).kind === 'slice') : undefined;
  const sizes = free ? [call.whole(3 - free), Math.floor(countOf(A) / call.whole(3 - free))] : [];
  const shape = free ? matrixShape(sizes[2 - free], sizes[free - 1]) : shapeFrom(call, 1);
  return viewOf(call.raw(0), A, (M) => ({ ...reshaped(M, shape), covector: false }));
}

function bands(rows: number, cols: number, diagonals: [number, Tensor][], sparse: boolean): Numeric {
  const lists = diagonals.map(([, values]) => realDense(values).data);
  const result = banded(
    rows,
    cols,
    diagonals.map(([offset]) => offset),
    (d, i, j) => lists[d][Math.min(i, j)] ?? 0,
  );
  return sparse ? result : densified(result);
}

/** `diagm` and `spdiagm`: pairs `offset => values` or one vector, perhaps after a size. */
function fromDiagonals(call: Call, sparse: boolean): Numeric {
  const hasSize = call.count > 2 && call.value(0).kind === 'tensor';
  const diagonals = call
    .rest(hasSize ? 2 : 0)
    .map(known)
    .map((given): [number, Tensor] => {
      if (given.kind !== 'list' || given.form !== 'tuple') return [0, densified(numeric(given))];
      const [offset, values] = given.items.map((item) => densified(numeric(known(item))));
      return [numberOf(offset), values ?? scriptError('the diagonal is missing')];
    });
  const n = Math.max(0, ...diagonals.map(([offset, values]) => Math.abs(offset) + countOf(values)));
  return bands(hasSize ? call.whole(0) : n, hasSize ? call.whole(1) : n, diagonals, sparse);
}

function tridiagonal(below: Tensor, middle: Tensor, above: Tensor): Numeric {
  const n = countOf(middle);
  if (countOf(below) !== n - 1 || countOf(above) !== n - 1)
    mismatch(`the diagonals beside one of ${n} entries must have ${n - 1}`);
  return bands(
    n,
    n,
    [
      [-1, below],
      [0, middle],
      [1, above],
    ],
    n > COMPACT_ABOVE,
  );
}

function diagonal(call: Call): Value {
  const A = call.numeric(0);
  const entries = A.rank === 2 ? diagonalOf(A) : densified(A);
  if (entries.rows > COMPACT_ABOVE) return bands(entries.rows, entries.rows, [[0, entries]], true);
  return viewOf(A.rank === 2 ? entries : call.raw(0), entries, (v) => densified(diagonalMatrix(v)));
}

function sparse(call: Call): Numeric {
  const given = call.value(0);
  if (given.kind === 'scaling')
    return mapStored(
      banded(call.whole(1), call.whole(2), [0], () => 1),
      () => numberOf(given.factor),
    );
  if (call.count === 1) return sparseArray(compressed(call.numeric(0)));
  return fromCoordinates(
    [call.tensor(0), call.tensor(1), call.tensor(2)],
    1,
    call.count > 3 ? [call.whole(3), call.whole(4)] : undefined,
  );
}

function range(call: Call): Tensor {
  const start = call.number(0, 'start');
  if (!call.has(1, 'stop')) return asColumn(progression(start, call.number(-1, 'step', 1), call.whole(-1, 'length')));
  const stop = call.number(1, 'stop');
  return asColumn(
    call.has(2, 'length')
      ? linspace(start, stop, call.whole(2, 'length'))
      : inclusiveRange(start, call.number(-1, 'step', 1), stop),
  );
}

function shapeOf(call: Call): Shape {
  const value = unblocked(glance(call.raw(0)));
  return value.kind === 'list' ? vectorShape(value.items.length) : numeric(value);
}

function size(call: Call): Value {
  const { rows, cols, rank } = shapeOf(call);
  return call.count > 1
    ? integer([rows, cols][call.whole(1) - 1] ?? 1)
    : listOf('tuple', [rows, cols].slice(0, rank).map(integer));
}

/** A function with `!`, which changes its first argument and returns it. */
function changing(change: (old: Known, call: Call) => Known): Functions[string] {
  return (call) => {
    const target = call.raw(0);
    if (target.kind === 'reference') modify(call.machine, call.at, target, (old) => change(old, call), call.rest(1));
    else call.machine.store.spoil([target], call.machine.unknown(call.at, `${call.name} may change it`));
    return target;
  };
}

function extended(old: Known, added: Value[]): Known {
  if (old.kind !== 'list')
    return asColumn(densified(joinDown([numeric(old), ...added.map((item) => numeric(known(item)))])));
  spendEntries(old.items.length);
  return listOf('list', old.items.concat(added));
}

function fill(call: Call): Value {
  const [shape, value] = [shapeFrom(call, 1), call.value(0)];
  if (value.kind === 'tensor' && value.rank === 0)
    return { ...combine('*', filled(shape, 1, 'bool'), value), rank: shape.rank };
  return shape.rank === 1
    ? listOf(
        'list',
        Array.from(filled(shape, 0).re, () => call.raw(0)),
      )
    : unsupported('a matrix of arrays');
}

function copy(call: Call): Known {
  const value = call.value(0);
  if (value.kind === 'sparse') return sparseArray(compressed(value));
  return value.kind === 'tensor' || (value.kind === 'list' && call.name !== 'deepcopy')
    ? value
    : unsupported(`${call.name} of this value`);
}

function cat(call: Call): Value {
  const dimensions = [...call.tensor(-1, 'dims').re].join();
  if (dimensions === '1,2') return blockDiagonal(call.rest().map((_, k) => call.numeric(k)));
  return dimensions === '1'
    ? join(call.rest(), 'down')
    : dimensions === '2'
      ? hcat(call.rest())
      : unsupported('arrays of more than two dimensions');
}

export function hcat(parts: Value[]): Value {
  const joined = join(parts, 'across');
  return joined.kind === 'tensor' ? { ...joined, rank: 2 } : joined;
}

export const BUILDING_FUNCTIONS: Functions = {
  zeros: constantArray(0),
  ones: constantArray(1),
  fill,
  zero: (call) => filled(call.entries(0), 0, call.entries(0).type),
  similar: (call) => filled(call.entries(0), NaN),
  'Matrix Array Vector SMatrix MMatrix': construct,
  SVector: (call) => (call.count === 1 ? call.entries(0) : list(call.rest())),
  'Float64 Float32 Int Int64 ComplexF64 Bool': (call) => ofType({ kind: 'external', path: call.name }, call.entries(0)),
  float: (call) => converted(call.entries(0), 'double'),
  convert: (call) =>
    call.value(1).kind === 'list'
      ? listOf('list', itemsOf(call.machine, call.raw(1)))
      : ofType(call.value(0), call.entries(1)),
  collect: (call) => (call.value(0).kind === 'list' ? list(itemsOf(call.machine, call.raw(0))) : call.entries(0)),
  'copy deepcopy': copy,
  vcat: (call) => join(call.rest(), 'down'),
  hcat: (call) => hcat(call.rest()),
  cat,
  BlockDiagonal: (call) => blockDiagonal(itemsOf(call.machine, call.raw(0)).map((item) => numeric(known(item)))),
  blockdiag: (call) => blockDiagonal(call.rest().map((_, k) => call.numeric(k))),
  reshape,
  vec: (call) => viewOf(call.raw(0), call.entries(0), (A) => asColumn(A)),
  view: (call) => index(call.raw(0), call.rest(1).map(known), true),
  transpose: (call) => transposing(call.raw(0), false),
  adjoint: (call) => transposing(call.raw(0), true),
  permutedims: (call) =>
    call.numeric(0).rank === 1 ? viewOf(call.raw(0), call.tensor(0), (v) => asRow(v, 2)) : transposeOf(call.numeric(0)),
  repeat: (call) => ({
    ...tiled(call.tensor(0), call.whole(1), call.whole(2, undefined, 1)),
    rank: call.count > 2 ? 2 : call.tensor(0).rank,
  }),
  reverse: (call) => {
    const [A, dimension] = [call.tensor(0), call.whole(-1, 'dims', 0)];
    return dimension === 0 ? flippedDown(flippedAcross(A)) : dimension === 1 ? flippedDown(A) : flippedAcross(A);
  },
  circshift: (call) => rolled(call.tensor(0), call.tensor(1).re[0], call.tensor(1).re[1] ?? 0),
  diag: (call) => diagonalOf(call.numeric(0), call.whole(1, undefined, 0)),
  diagind: (call) => asColumn(progression(1, call.numeric(0).rows + 1, countOf(diagonalOf(call.numeric(0))), 'int')),
  diagm: (call) => fromDiagonals(call, false),
  spdiagm: (call) => fromDiagonals(call, true),
  Diagonal: diagonal,
  Tridiagonal: (call) => tridiagonal(call.tensor(0), call.tensor(1), call.tensor(2)),
  SymTridiagonal: (call) => tridiagonal(call.tensor(1), call.tensor(0), call.tensor(1)),

  sparse,
  spzeros: (call) => {
    const { rows, cols, rank } = shapeFrom(call, Number(startsWithType(call)));
    return rank === 2 ? assemble(rows, cols, 0, () => undefined) : filled(vectorShape(rows), 0);
  },
  'range LinRange': range,
  size,
  length: (call) => integer(countOf(shapeOf(call))),
  isempty: (call) => boolean(countOf(shapeOf(call)) === 0),
  eachindex: (call) => asColumn(progression(1, 1, countOf(shapeOf(call)), 'int')),
  axes: (call) => asColumn(progression(1, 1, [shapeOf(call).rows, shapeOf(call).cols][call.whole(1) - 1] ?? 1, 'int')),
  'push!': changing((old, call) => extended(old, call.rest(1))),
  'append!': changing((old, call) => extended(old, itemsOf(call.machine, call.raw(1)))),
  'fill!': changing((old, call) => overwrite(old, call.value(1))),
};
