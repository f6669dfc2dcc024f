import type { Call, Functions } from '../evaluator/call';
import { listOf, type Value } from '../evaluator/values';
import { transposeOf } from '../library/algebra';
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
  stretchedTo,
  tiled,
  toeplitz,
} from '../library/building';
import { mismatch, spend, unsupported } from '../library/effort';
import { combine } from '../library/elementwise';
import { assemble, banded, compressed, densified, fromCoordinates, type Numeric, sparseArray } from '../library/sparse';
import {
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
  transposed,
  wholeNumber,
} from '../library/tensor';
import { join } from './joining';
import { magic } from './magic';
import { zeroPages } from './pages';
import { shapeOf } from './predicates';
import { axisArgument } from './reductions';
import { characterCodes } from './texts';

/** From `(n)`, `(m, n)` or `([m n])`, starting at an argument. */
function sizeArguments(call: Call, from = 0): Shape {
  const given = call.rest(from);
  const last = given.at(-1);
  if (from === 0 && last?.kind === 'text' && last.value === 'double') given.pop();
  const lists = given.map((_, k) => [...realDense(call.tensor(from + k)).data.subarray(0, 8)]);
  if (lists.some(({ length }) => length === 0 || (length > 1 && lists.length > 1))) unsupported('this form of size');
  const sizes = lists.flat();
  if (sizes.slice(2).some((size) => size !== 1)) unsupported('arrays of more than two dimensions');
  const [rows = 1, cols = rows] = sizes.map((size) => Math.max(0, size));
  return matrixShape(rows, cols);
}

function size(call: Call): Value {
  const given = call.value(0);
  if (given.kind === 'pages' && call.count > 1)
    return scalar([given.rows, given.cols, given.items.length][call.whole(1) - 1] ?? 1);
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
  // Room for more entries changes no number; Octave's 'unique' in its place does.
  if (call.count > 5) call.whole(5);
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
  if (by.length === 2) return rolled(A, wholeNumber(by[0]), wholeNumber(by[1]));
  return axisArgument(call, 2, A) === 0 ? rolled(A, call.whole(1), 0) : rolled(A, 0, call.whole(1));
}

function grid(call: Call, swapped: boolean): Value {
  const axes = [call.tensor(0), call.tensor(call.count > 1 ? 1 : 0)];
  const [down, across] = swapped ? axes.toReversed() : axes;
  const shape = matrixShape(countOf(down), countOf(across));
  const planes = [rearranged(down, shape, (i) => i), rearranged(across, shape, (_, j) => j)];
  return listOf('outputs', swapped ? planes.reverse() : planes);
}

/** Octave 7 does not permute a matrix that it stores as diagonal, and the reader cannot tell which it stores so. */
function checkPermutable(A: Numeric): void {
  if (A.kind !== 'tensor' || A.rows === A.cols || A.re.length === 0) return;
  if (A.re.every((x, k) => x === 0 || k % A.rows === Math.floor(k / A.rows)))
    unsupported('turning a diagonal matrix that is not square, which Octave may leave in its shape');
}

function rot90(call: Call): Tensor {
  const quarters = ((call.whole(1, undefined, 1) % 4) + 4) % 4;
  let result = call.tensor(0);
  if (quarters % 2 === 1) checkPermutable(result);
  for (let k = 0; k < quarters; k++) result = flippedDown(transposed(result));
  return result;
}

function permute(call: Call): Numeric {
  const order = realDense(call.tensor(1)).data.join();
  if (order !== '1,2' && order !== '2,1') unsupported('arrays of more than two dimensions');
  if (order === '2,1') checkPermutable(call.numeric(0));
  return order === '1,2' ? call.numeric(0) : transposeOf(call.numeric(0));
}

/** Where the column and the row disagree on their common entry, the column wins. */
function hankel(call: Call): Tensor {
  const first = realDense(call.tensor(0)).data;
  const last = call.count > 1 ? realDense(call.tensor(1)).data : first.map(() => 0);
  return tabulate(matrixShape(first.length, last.length), (i, j) => first[i + j] ?? last[i + j - first.length + 1]);
}

function vander(call: Call): Tensor {
  const { data } = realDense(call.tensor(0));
  return tabulate(matrixShape(data.length, data.length), (i, j) => data[i] ** (data.length - 1 - j));
}

function repelem(call: Call): Tensor {
  const [A, count] = [call.tensor(0), call.whole(1)];
  if (call.count === 2 && !isVector(A)) unsupported('this form of repelem');
  const [down, across] = call.count > 2 ? [count, call.whole(2)] : A.rows === 1 ? [1, count] : [count, 1];
  const shape = matrixShape(A.rows * down, A.cols * across);
  return rearranged(A, shape, (i, j) => Math.floor(i / down) + Math.floor(j / across) * A.rows);
}

function double(call: Call): Numeric {
  const value = call.value(0);
  if (value.kind === 'text') return characterCodes(value);
  return value.kind === 'sparse' ? value : converted(call.entries(0), 'double');
}

/** An argument as an `arguments` block converts it, for a declaration such as `(:,1)double`. */
function declared(call: Call): Value {
  const [, size, type] = /^(?:\((.*)\))?(.*)$/.exec(call.text(1)) ?? [];
  const given = call.value(0);
  if (given.kind !== 'tensor') return given.kind === 'text' && type === 'double' ? characterCodes(given) : given;
  if (!/^(double|logical|)$/.test(type)) unsupported(`an argument of the class ${type}`);
  const A = type ? converted(given, type === 'logical' ? 'bool' : 'double') : given;
  const [rows, cols] = (size ?? ':,:').split(',').map((word) => (word === ':' ? undefined : Number(word)));
  const fits = (M: Shape): boolean => (rows ?? M.rows) === M.rows && (cols ?? M.cols) === M.cols;
  if (fits(A)) return A;
  if (countOf(A) === 1) return stretchedTo(A, matrixShape(rows ?? 1, cols ?? 1));
  return isVector(A) && fits(transposed(A))
    ? transposed(A)
    : unsupported(`an argument that is not of the size (${size})`);
}

const constantArray = (value: number, type?: 'bool') => (call: Call) => filled(sizeArguments(call), value, type);

export const ARRAY_FUNCTIONS: Functions = {
  zeros: (call) =>
    call.count === 3 && call.raw(2).kind === 'tensor' && call.whole(2) > 1
      ? zeroPages(matrixShape(Math.max(0, call.whole(0)), Math.max(0, call.whole(1))), call.whole(2))
      : constantArray(0)(call),
  ones: constantArray(1),
  'Inf inf': constantArray(Infinity),
  'NaN nan': constantArray(NaN),
  true: constantArray(1, 'bool'),
  false: constantArray(0, 'bool'),
  eye: (call) => eye(sizeArguments(call).rows, sizeArguments(call).cols),
  speye: (call) => banded(sizeArguments(call).rows, sizeArguments(call).cols, [0], () => 1),
  spalloc: (call) => (call.whole(2, undefined, 0), assemble(call.whole(0), call.whole(1), 0, () => undefined)),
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
      ? (call.number(0), scalar(call.number(1)))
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
  fliplr: (call) => flippedAcross(call.entries(0)),
  flipud: (call) => flippedDown(call.entries(0)),
  flip: (call) => [flippedDown, flippedAcross][axisArgument(call, 1, call.entries(0))](call.entries(0)),
  rot90,
  permute,
  repelem,
  hankel,
  vander,
  circshift,
  toeplitz: (call) => toeplitz(call.tensor(0), call.tensor(call.count > 1 ? 1 : 0)),
  magic: (call) => magic(call.whole(0)),
  hilb: (call) => tabulate(matrixShape(call.whole(0), call.whole(0)), (i, j) => 1 / (i + j + 1)),
  meshgrid: (call) => grid(call, true),
  ndgrid: (call) => grid(call, false),
  size,
  numel: (call) => scalar(countOf(shapeOf(call))),
  length: (call) => scalar(countOf(shapeOf(call)) === 0 ? 0 : Math.max(shapeOf(call).rows, shapeOf(call).cols)),
  'rows height': (call) => scalar(shapeOf(call).rows),
  'columns width': (call) => scalar(shapeOf(call).cols),
  ndims: (call) => (shapeOf(call), scalar(2)),
  double,
  '#declared': declared,
  logical: (call) => converted(densified(call.numeric(0)), 'bool'),
};
