import type { Complex } from '../../../linalg/complex';
import { type Dense, transpose } from '../../../linalg/dense/matrix';
import { mismatch, reserveDense, scriptError, Unevaluable, unsupported } from './effort';

export type ElementType = 'bool' | 'int' | 'single' | 'double';

/** A vector (rank 1) is stored as a row in Python and as a column in Julia. MATLAB ignores the rank. */
export interface Shape {
  readonly rows: number;
  readonly cols: number;
  readonly rank: number;
}

/** A number, vector or matrix, column-major. */
export interface Tensor extends Shape {
  readonly kind: 'tensor';
  readonly type: ElementType;
  readonly re: Float64Array;
  readonly im?: Float64Array;
  /** An `np.matrix`. */
  readonly matrixClass?: boolean;
  /** Julia's transposed vector, whose product with a vector is a number. */
  readonly covector?: boolean;
  /** In Python, an array whose element type is not known and may be an integer. */
  readonly mayBeInteger?: boolean;
  /** Eigenvalues or roots: the values are right, but the user's tool may list them in another order. */
  readonly unordered?: boolean;
  /** Made from the state matrix of a discrete model with this sample time, or with UNSTATED. */
  readonly sampleTime?: number;
}

export const UNSTATED = -1;

export const matrixShape = (rows: number, cols: number): Shape => ({ rows, cols, rank: 2 });
export const countOf = ({ rows, cols }: Shape): number => rows * cols;
export const isVector = ({ rows, cols }: Shape): boolean => rows === 1 || cols === 1;
export const sizeText = (shape: Shape): string =>
  shape.rank === 1 ? `${countOf(shape)} entries` : `${shape.rows}×${shape.cols}`;

export function blank({ rows, cols, rank }: Shape, type: ElementType = 'double', complex = false): Tensor {
  reserveDense(rows, cols);
  const im = complex ? new Float64Array(rows * cols) : undefined;
  return { kind: 'tensor', rows, cols, rank, type, re: new Float64Array(rows * cols), im };
}

export function scalar(value: number, type: ElementType = 'double'): Tensor {
  const re = new Float64Array(1);
  re[0] = value;
  return { kind: 'tensor', rows: 1, cols: 1, rank: 0, type, re, im: undefined };
}

export const integer = (value: number): Tensor => scalar(value, 'int');
export const boolean = (value: boolean): Tensor => scalar(Number(value), 'bool');
export const complexScalar = (re: number, im: number): Tensor => ({ ...scalar(re), im: Float64Array.of(im) });

export function tabulate(shape: Shape, entry: (i: number, j: number) => number, type?: ElementType): Tensor {
  const result = blank(shape, type);
  for (let j = 0, k = 0; j < shape.cols; j++) for (let i = 0; i < shape.rows; i++) result.re[k++] = entry(i, j);
  return result;
}

export function rowOf(values: ArrayLike<number>, type?: ElementType): Tensor {
  return tabulate({ rows: 1, cols: values.length, rank: 1 }, (_, j) => values[j], type);
}

export function complexRow(values: readonly Complex[]): Tensor {
  return narrowed({ ...rowOf(values.map(({ re }) => re)), im: Float64Array.from(values, ({ im }) => im) });
}

export const complexEntries = ({ re, im }: Tensor): Complex[] =>
  Array.from(re, (x, k) => ({ re: x, im: im?.[k] ?? 0 }));

/** Drops an imaginary part that is zero. */
export const narrowed = (A: Tensor): Tensor => (A.im?.every((x) => x === 0) ? { ...A, im: undefined } : A);

export function fromDense({ rows, cols, data }: Dense, imaginary?: Dense): Tensor {
  return { kind: 'tensor', rows, cols, rank: 2, type: 'double', re: data, im: imaginary?.data };
}

export const realPart = ({ rows, cols, re }: Tensor): Dense => ({ rows, cols, data: re });
export const imaginaryPart = ({ rows, cols, re, im }: Tensor): Dense => ({
  rows,
  cols,
  data: im ?? new Float64Array(re.length),
});

export function realDense(A: Tensor): Dense {
  return narrowed(A).im ? unsupported('this for complex numbers') : realPart(A);
}

export function numberOf(A: Tensor): number {
  if (A.re.length !== 1) scriptError(`one number is needed here, not ${sizeText(A)}`);
  return realDense(A).data[0];
}

export function wholeNumber(value: number): number {
  return Number.isInteger(value) ? value : scriptError(`${value} is not a whole number`);
}

/** Refuses values whose order depends on the tool. */
export function ordered(A: Tensor): Tensor {
  if (!A.unordered) return A;
  const advice = 'Sort them first, or write the numbers out.';
  throw new Unevaluable('the order of eigenvalues and roots differs between tools', 'unresolved-value', advice);
}

/** The same entries in the same column-major order. */
export function reshaped(A: Tensor, { rows, cols, rank }: Shape): Tensor {
  if (rows * cols !== A.re.length) mismatch(`${A.re.length} entries do not fill ${rows}×${cols}`);
  return { ...A, rows, cols, rank };
}

export const asRow = (A: Tensor, rank = 1): Tensor => reshaped(A, { rows: 1, cols: A.re.length, rank });
export const asColumn = (A: Tensor, rank = 1): Tensor => reshaped(A, { rows: A.re.length, cols: 1, rank });

export function transposed(A: Tensor): Tensor {
  if (isVector(A)) return { ...A, rows: A.cols, cols: A.rows };
  reserveDense(A.rows, A.cols);
  const im = A.im && transpose(imaginaryPart(A)).data;
  return { ...A, rows: A.cols, cols: A.rows, re: transpose(realPart(A)).data, im };
}

export const conjugated = (A: Tensor): Tensor => (A.im ? { ...A, im: A.im.map((x) => 0 - x) } : A);

/** A matrix of entries of A: `source` gives the position of each in A, or -1 for a zero. */
export function rearranged(A: Tensor, shape: Shape, source: (i: number, j: number) => number): Tensor {
  const result = blank(shape, A.type, A.im !== undefined);
  const { rows, cols, rank, re, im } = result;
  for (let j = 0, k = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++, k++) {
      const position = source(i, j);
      if (position < 0) continue;
      re[k] = A.re[position];
      if (im && A.im) im[k] = A.im[position];
    }
  }
  // Copying every property is slow, and most arrays have no marks to keep.
  const isMarked = A.matrixClass || A.covector || A.mayBeInteger || A.unordered || A.sampleTime !== undefined;
  return isMarked ? { ...A, rows, cols, rank, re, im } : result;
}

export const copied = (A: Tensor): Tensor => rearranged(A, A, (i, j) => i + j * A.rows);

const WIDTH: readonly ElementType[] = ['bool', 'int', 'single', 'double'];
export const widerType = (a: ElementType, b: ElementType): ElementType => (WIDTH.indexOf(a) > WIDTH.indexOf(b) ? a : b);

/** Converts as an assignment to an array of that type does in NumPy: integers truncate. */
export function converted(A: Tensor, type: ElementType): Tensor {
  if (type === 'double' || type === A.type) return type === A.type ? A : { ...A, type };
  reserveDense(A.rows, A.cols);
  if (type === 'single') return { ...A, type, re: A.re.map(Math.fround), im: A.im?.map(Math.fround) };
  const { data } = realDense(A);
  if (type === 'bool') return { ...A, type, re: data.map((x) => Number(x !== 0)), im: undefined };
  if (!data.every((x) => Math.abs(x) < 2 ** 63)) scriptError('the value does not fit an integer');
  return { ...A, type, re: data.map((x) => Math.trunc(x) + 0), im: undefined };
}

export function sameEntries(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k] && !Object.is(a[k], b[k])) return false;
  return true;
}

export function sameTensor(A: Tensor, B: Tensor): boolean {
  return A.rows === B.rows && A.cols === B.cols && sameEntries(A.re, B.re) && sameEntries(A.im ?? [], B.im ?? []);
}
