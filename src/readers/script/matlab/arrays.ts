import type { Call, Functions } from '../evaluator/call';
import { describe, listOf, type Value } from '../evaluator/values';
import { adjointOf, transposeOf } from '../library/algebra';
import {
  blockDiagonal,
  diagonalMatrix,
  diagonalOf,
  eye,
  filled,
  flippedAcross,
  flippedDown,
  kron,
  linspace,
  rolled,
  tiled,
  toeplitz,
} from '../library/building';
import { mismatch, spend, unsupported } from '../library/effort';
import { combine } from '../library/elementwise';
import { truePositions } from '../library/selection';
import { assemble, banded, compressed, densified, fromCoordinates, type Numeric, sparseArray } from '../library/sparse';
import {
  boolean,
  converted,
  countOf,
  isVector,
  matrixShape,
  realDense,
  rearranged,
  reshaped,
  rowOf,
  scalar,
  type Shape,
  tabulate,
  type Tensor,
} from '../library/tensor';
import { numeric, shapeOfCell } from './indexing';
import { join } from './joining';

/** From `(n)`, `(m, n)` or `([m n])`, starting at an argument. */
function sizeArguments(call: Call, from = 0): Shape {
  const sizes = call.rest(from).flatMap((_, k) => [...realDense(call.tensor(from + k)).data].slice(0, 8));
  if (sizes.slice(2).some((size) => size !== 1)) unsupported('arrays of more than two dimensions');
  const [rows = 1, cols = rows] = sizes.map((size) => Math.max(0, size));
  return matrixShape(rows, cols);
}

function shapeOf(call: Call): Shape {
  const value = call.value(0);
  if (value.kind === 'list') return shapeOfCell(value);
  if (value.kind === 'text') return matrixShape(Math.min(1, value.value.length), value.value.length);
  if (value.kind === 'structure' || value.kind === 'handle') return matrixShape(1, 1);
  return value.kind === 'tensor' || value.kind === 'sparse' ? value : unsupported(`the size of ${describe(value)}`);
}

function size(call: Call): Value {
  const { rows, cols } = shapeOf(call);
  if (call.count > 1) return scalar([rows, cols][call.whole(1) - 1] ?? 1);
  return call.outputs > 1
    ? listOf(
        'outputs',
        [rows, cols, 1].map((each) => scalar(each)),
      )
    : rowOf([rows, cols]);
}

function reshape(call: Call): Tensor {
  const A = call.tensor(0);
  const free = call.count === 3 ? [1, 2].find((k) => countOf(call.tensor(k)) === 0) : undefined;
  if (!free) return reshaped(A, sizeArguments(call, 1));
  const given = call.whole(3 - free);
  const other = Math.floor(countOf(A) / given);
  return reshaped(A, free === 1 ? matrixShape(other, given) : matrixShape(given, other));
}

function sparse(call: Call): Numeric {
  if (call.count === 1) return sparseArray(compressed(call.numeric(0)));
  if (call.count === 2) return assemble(call.whole(0), call.whole(1), 0, () => undefined);
  call.actual(5);
  return fromCoordinates(
    [call.tensor(0), call.tensor(1), call.tensor(2)],
    1,
    call.count > 3 ? [call.whole(3), call.whole(4)] : undefined,
  );
}

/** Column k holds diagonal k, indexed by the matrix's column; in a wide matrix, by its row. */
function spdiags(call: Call): Numeric {
  if (call.count !== 4) unsupported('this form of spdiags');
  const [offsets, rows, cols] = [realDense(call.tensor(1)).data, call.whole(2), call.whole(3)];
  const B = realDense(call.tensor(0));
  if ((B.cols !== offsets.length && B.cols !== 1) || (B.rows < Math.min(rows, cols) && B.rows !== 1)) {
    mismatch(`${B.rows}×${B.cols} values do not fill ${offsets.length} diagonals of a ${rows}×${cols} matrix`);
  }
  return banded(rows, cols, offsets, (d, i, j) => B.data[((rows >= cols ? j : i) % B.rows) + (d % B.cols) * B.rows]);
}

function repmat(call: Call): Numeric {
  const [A, copies] = [call.numeric(0), sizeArguments(call, 1)];
  return A.kind === 'sparse' ? kron(filled(copies, 1), A) : tiled(A, copies.rows, copies.cols);
}

function circshift(call: Call): Tensor {
  const [A, by] = [call.tensor(0), realDense(call.tensor(1)).data];
  if (by.length === 2) return rolled(A, by[0], by[1]);
  return call.whole(2, undefined, A.rows === 1 ? 2 : 1) === 1
    ? rolled(A, call.whole(1), 0)
    : rolled(A, 0, call.whole(1));
}

function grid(call: Call, swapped: boolean): Value {
  const axes = [call.tensor(0), call.tensor(call.count > 1 ? 1 : 0)];
  const [down, across] = swapped ? axes.toReversed() : axes;
  const shape = matrixShape(countOf(down), countOf(across));
  const planes = [rearranged(down, shape, (i) => i), rearranged(across, shape, (_, j) => j)];
  return listOf('outputs', swapped ? planes.reverse() : planes);
}

function find(call: Call): Tensor {
  const A = call.tensor(0);
  const found = truePositions(converted(A, 'bool')).slice(0, call.whole(1, undefined, countOf(A)));
  return tabulate(
    A.rows === 1 ? matrixShape(1, found.length) : matrixShape(found.length, 1),
    (i, j) => found[i + j] + 1,
  );
}

const constantArray = (value: number, type?: 'bool') => (call: Call) => filled(sizeArguments(call), value, type);

export const ARRAY_FUNCTIONS: Functions = {
  zeros: constantArray(0),
  ones: constantArray(1),
  'Inf inf': constantArray(Infinity),
  'NaN nan': constantArray(NaN),
  true: constantArray(1, 'bool'),
  false: constantArray(0, 'bool'),
  eye: (call) => eye(sizeArguments(call).rows, sizeArguments(call).cols),
  speye: (call) => banded(sizeArguments(call).rows, sizeArguments(call).cols, [0], () => 1),
  spalloc: (call) => (call.actual(2), assemble(call.whole(0), call.whole(1), 0, () => undefined)),
  cell: (call) => {
    const { rows, re } = filled(sizeArguments(call), 0);
    const empty = filled(matrixShape(0, 0), 0);
    spend(re.length);
    return {
      ...listOf(
        'cell',
        Array.from(re, () => empty),
      ),
      rows,
    };
  },
  sparse,
  spdiags,
  full: (call) => call.entries(0),
  nnz: (call) => scalar(compressed(call.numeric(0)).values.length),
  linspace: (call) =>
    call.number(2, undefined, 100) === 1
      ? scalar(call.number(1))
      : linspace(call.number(0), call.number(1), call.whole(2, undefined, 100)),
  logspace: (call) => {
    if (call.number(1) === Math.PI || call.number(2, undefined, 50) < 2) unsupported('this form of logspace');
    return combine('^', scalar(10), linspace(call.number(0), call.number(1), call.whole(2, undefined, 50)));
  },
  diag: (call) =>
    (isVector(call.numeric(0)) ? diagonalMatrix : diagonalOf)(call.numeric(0), call.whole(1, undefined, 0)),
  blkdiag: (call) => blockDiagonal(call.rest().map((_, k) => call.numeric(k))),
  horzcat: (call) => join(call.rest(), 'across'),
  vertcat: (call) => join(call.rest(), 'down'),
  cat: (call) =>
    join(
      call.rest(1),
      (['down', 'across'] as const)[call.whole(0) - 1] ?? unsupported('arrays of more than two dimensions'),
    ),
  repmat,
  reshape,
  squeeze: (call) => call.numeric(0),
  transpose: (call) => transposeOf(numeric(call.value(0))),
  ctranspose: (call) => adjointOf(numeric(call.value(0))),
  fliplr: (call) => flippedAcross(call.entries(0)),
  flipud: (call) => flippedDown(call.entries(0)),
  flip: (call) =>
    (call.whole(1, undefined, call.entries(0).rows === 1 ? 2 : 1) === 1 ? flippedDown : flippedAcross)(call.entries(0)),
  circshift,
  toeplitz: (call) => toeplitz(call.tensor(0), call.tensor(call.count > 1 ? 1 : 0)),
  hilb: (call) => tabulate(matrixShape(call.whole(0), call.whole(0)), (i, j) => 1 / (i + j + 1)),
  meshgrid: (call) => grid(call, true),
  ndgrid: (call) => grid(call, false),
  find,
  size,
  numel: (call) => scalar(countOf(shapeOf(call))),
  length: (call) => scalar(countOf(shapeOf(call)) === 0 ? 0 : Math.max(shapeOf(call).rows, shapeOf(call).cols)),
  'rows height': (call) => scalar(shapeOf(call).rows),
  'columns width': (call) => scalar(shapeOf(call).cols),
  isempty: (call) => boolean(countOf(shapeOf(call)) === 0),
  isscalar: (call) => boolean(countOf(shapeOf(call)) === 1),
  isvector: (call) => boolean(isVector(shapeOf(call))),
  double: (call) => (call.value(0).kind === 'sparse' ? call.numeric(0) : converted(call.entries(0), 'double')),
  logical: (call) => converted(densified(call.numeric(0)), 'bool'),
};
