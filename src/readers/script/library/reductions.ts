import { joinAcross, joinDown } from './building';
import { scriptError, spend, spendEntries, unsupported } from './effort';
import { combine } from './elementwise';
import { densified } from './sparse';
import {
  asColumn,
  converted,
  integer,
  isVector,
  narrowed,
  ordered,
  realDense,
  rearranged,
  scalar,
  tabulate,
  type Tensor,
  transposed,
  widerType,
} from './tensor';

export const REDUCTIONS = ['sum', 'prod', 'mean', 'max', 'min', 'any', 'all'] as const;
export type Reduction = (typeof REDUCTIONS)[number];

const FOLDS: Record<Reduction, [start: number, fold: (sum: number, x: number) => number]> = {
  sum: [0, (sum, x) => sum + x],
  mean: [0, (sum, x) => sum + x],
  prod: [1, (sum, x) => sum * x],
  max: [-Infinity, (sum, x) => Math.max(sum, x)],
  min: [Infinity, (sum, x) => Math.min(sum, x)],
  any: [0, (sum, x) => Number(sum !== 0 || x !== 0)],
  all: [1, (sum, x) => Number(sum !== 0 && x !== 0)],
};

const rowAt = (A: Tensor, i: number): Tensor =>
  rearranged(A, { rows: 1, cols: A.cols, rank: 2 }, (_, j) => i + j * A.rows);

function reduceDown(name: Reduction, A: Tensor): Tensor {
  const [start, fold] = FOLDS[name];
  spendEntries(A.re.length);
  if (A.im) {
    if (name !== 'sum' && name !== 'prod') unsupported(`${name} of complex numbers`);
    spend(4 * A.rows);
    let result = scalar(start);
    for (let i = 0; i < A.rows; i++) result = combine(name === 'sum' ? '+' : '*', result, rowAt(A, i));
    return { ...result, unordered: false };
  }
  if ((name === 'max' || name === 'min') && (A.rows === 0 || A.re.some(Number.isNaN))) {
    unsupported(`${name} of nothing or of NaN`);
  }
  const type = name === 'any' || name === 'all' ? 'bool' : name === 'mean' ? 'double' : widerType(A.type, 'int');
  const entry = (_: number, j: number): number =>
    A.re.subarray(j * A.rows, (j + 1) * A.rows).reduce(fold, start) / (name === 'mean' ? A.rows : 1);
  return tabulate({ rows: 1, cols: A.cols, rank: 2 }, entry, type);
}

/** Axis 0 runs down the columns and gives a row, axis 1 gives a column, and no axis gives one number. */
export function reduce(name: Reduction, A: Tensor, axis?: number): Tensor {
  if (axis === undefined) return { ...reduceDown(name, asColumn(narrowed(A))), rank: 0 };
  if (axis !== 0 && axis !== 1) scriptError('a matrix has no such dimension');
  if ((axis === 0 ? A.cols : A.rows) > 1) ordered(A);
  return axis === 0 ? reduceDown(name, narrowed(A)) : transposed(reduceDown(name, transposed(narrowed(A))));
}

function requireVector(A: Tensor, what: string): Tensor {
  return isVector(A) ? A : unsupported(`${what} of a matrix`);
}

/** Complex numbers are ordered by real part and then imaginary part, as in NumPy and in Julia's eigenvalues. */
export function sorted(A: Tensor, descending = false): Tensor {
  spend(requireVector(A, 'sorting').re.length);
  const { re, im } = A;
  const order = Array.from(re.keys()).sort((a, b) => re[a] - re[b] || (im ? im[a] - im[b] : 0));
  if (descending) order.reverse();
  return { ...rearranged(A, A, (i, j) => order[i + j]), unordered: false };
}

export function runningSum(A: Tensor): Tensor {
  const { data } = realDense(requireVector(A, 'a running sum'));
  let sum = 0;
  return tabulate(A, (i, j) => (sum += data[i + j]), widerType(A.type, 'int'));
}

export function differences(A: Tensor): Tensor {
  const { data } = realDense(requireVector(A, 'differences'));
  const shape = A.rows === 1 ? { ...A, cols: A.cols - 1 } : { ...A, rows: A.rows - 1 };
  return tabulate(shape, (i, j) => data[i + j + 1] - data[i + j], A.type);
}

export function cross(a: Tensor, b: Tensor): Tensor {
  if (a.re.length !== 3 || b.re.length !== 3) unsupported('a cross product of anything but two 3-vectors');
  const turned = (v: Tensor, by: number): Tensor => rearranged(v, a, (i, j) => (i + j + by) % 3);
  return combine('-', combine('*', turned(a, 1), turned(b, 2)), combine('*', turned(a, 2), turned(b, 1)));
}

export function factorial(n: number): Tensor {
  if (!Number.isInteger(n) || n < 0 || n > 170) scriptError(`there is no factorial of ${n} in double precision`);
  return n < 2 ? integer(1) : converted(combine('*', factorial(n - 1), scalar(n)), n > 20 ? 'double' : 'int');
}

/** `next` applied again and again, with the results side by side or stacked: [B, AB, A²B, …]. */
export function krylovBlocks(first: Tensor, count: number, next: (block: Tensor) => Tensor, stacked: boolean): Tensor {
  const blocks = [first];
  while (blocks.length < count) blocks.push(next(blocks[blocks.length - 1]));
  return densified((stacked ? joinDown : joinAcross)(blocks));
}
