import { mismatch, scriptError, spend, unsupported } from '../library/effort';
import { countOf, matrixShape, type Shape, sizeText } from '../library/tensor';
import { entryAt, type Symbolic, symbolicArray, tabulated, transposedArray } from './arrays';
import { determinant, solveLinear } from './graph/linear';
import { add, apply, divide, multiply, negate, ONE, power, subtract, sum, type Term, ZERO } from './graph/terms';

export const remainder = (a: Term, b: Term): Term => subtract(a, multiply(b, apply('floor', divide(a, b))));
export const minimum = (a: Term, b: Term): Term => negate(apply('max', negate(a), negate(b)));
export const logicalNot = (a: Term): Term => subtract(ONE, apply('nonzero', a));

/** Comparisons give 0 or 1. */
const ENTRYWISE = new Map<string, (a: Term, b: Term) => Term>([
  ['+', add],
  ['-', subtract],
  ['*', multiply],
  ['/', divide],
  ['\\', (a, b) => divide(b, a)],
  ['^', power],
  ['mod', remainder],
  ['>', (a, b) => apply('positive', subtract(a, b))],
  ['<', (a, b) => apply('positive', subtract(b, a))],
  ['>=', (a, b) => apply('nonnegative', subtract(a, b))],
  ['<=', (a, b) => apply('nonnegative', subtract(b, a))],
  ['!=', (a, b) => apply('nonzero', subtract(a, b))],
  ['&', (a, b) => multiply(apply('nonzero', a), apply('nonzero', b))],
  ['|', (a, b) => subtract(ONE, multiply(logicalNot(a), logicalNot(b)))],
  ['==', (a, b) => logicalNot(subtract(a, b))],
]);

/** Entry by entry, repeating a row or a column where another operand has more. The first gives the library. */
export function broadcast(operands: readonly Symbolic[], combine: (...terms: Term[]) => Term): Symbolic {
  const along = (side: 'rows' | 'cols'): number => {
    const sizes = new Set(operands.map((A) => A[side]).filter((size) => size !== 1));
    if (sizes.size > 1) mismatch(`the sizes ${operands.map(sizeText).join(' and ')} do not match`);
    return [...sizes][0] ?? 1;
  };
  const rank = Math.max(...operands.map((A) => A.rank));
  const layout = {
    rows: along('rows'),
    cols: along('cols'),
    rank,
    matrixClass: operands.some((A) => A.matrixClass),
    covector: rank === 2 && operands.every((A) => A.rank === 0 || A.covector),
  };
  return tabulated(operands[0].library, layout, (i, j) => combine(...operands.map((A) => entryAt(A, i, j))));
}

export const entrywise = (operator: string, A: Symbolic, B: Symbolic): Symbolic =>
  broadcast([A, B], ENTRYWISE.get(operator) ?? unsupported(`"${operator}" on formulas`));

export function product(A: Symbolic, B: Symbolic): Symbolic {
  if (A.cols !== B.rows) mismatch(`the sizes ${sizeText(A)} and ${sizeText(B)} do not fit a product`);
  spend(A.rows * A.cols * B.cols);
  return tabulated(A.library, matrixShape(A.rows, B.cols), (i, j) =>
    sum(Array.from({ length: A.cols }, (_, k) => multiply(A.entries[i + k * A.rows], B.entries[k + j * B.rows]))),
  );
}

export function requireSquare(A: Symbolic): Symbolic {
  return A.rows === A.cols ? A : unsupported(`this for a matrix of formulas that is ${sizeText(A)}, and not square`);
}

export function leftDivide(A: Symbolic, B: Symbolic): Symbolic {
  const n = requireSquare(A).rows;
  if (B.rows !== n) mismatch(`the sizes ${sizeText(A)} and ${sizeText(B)} do not fit a system of equations`);
  const columns = Array.from({ length: B.cols }, (_, j) => solveLinear(A.entries, B.entries.slice(j * n, (j + 1) * n)));
  return symbolicArray(A.library, matrixShape(n, B.cols), columns.flat());
}

export const rightDivide = (A: Symbolic, B: Symbolic): Symbolic =>
  transposedArray(leftDivide(transposedArray(B), transposedArray(A)));

const identityLike = (A: Symbolic): Symbolic => tabulated(A.library, A, (i, j) => (i === j ? ONE : ZERO));

export const inverse = (A: Symbolic): Symbolic => arranged(leftDivide(A, identityLike(A)), A);

/** det(sI − A) */
export function characteristicPolynomial(A: Symbolic, s: Term): Term {
  const n = requireSquare(A).rows;
  const shifted = A.entries.map((term, k) => subtract(k % (n + 1) === 0 ? s : ZERO, term));
  return determinant(shifted, n);
}

/** By the normal equations, which have no solution unless the rank is full. */
export function pseudoInverse(A: Symbolic): Symbolic {
  if (A.rows === A.cols) return inverse(A);
  const T = transposedArray(A);
  return arranged(A.rows > A.cols ? leftDivide(product(T, A), T) : rightDivide(T, product(A, T)), T);
}

export function matrixPower(A: Symbolic, { entries: [exponent, more] }: Symbolic): Symbolic {
  if (more || exponent?.op !== 'constant' || !Number.isInteger(exponent.value)) unsupported('this power of a matrix');
  const factor = exponent.value < 0 ? inverse(A) : requireSquare(A);
  let result = identityLike(A);
  for (let k = 0; k < Math.abs(exponent.value); k++) result = product(result, factor);
  return arranged(result, A);
}

/** The same entries in the same column-major order. */
export function arranged(A: Symbolic, layout: Shape): Symbolic {
  if (countOf(layout) !== A.entries.length) scriptError(`${A.entries.length} entries do not fill ${sizeText(layout)}`);
  return { ...symbolicArray(A.library, layout, A.entries), slopes: A.slopes };
}

export const asColumn = (A: Symbolic): Symbolic => arranged(A, matrixShape(A.entries.length, 1));

/** The operators that MATLAB and Julia share, of which those with a dot are entrywise. */
export function matrixOperator(operator: string, A: Symbolic, B: Symbolic): Symbolic {
  const [leftIsScalar, rightIsScalar] = [countOf(A) === 1, countOf(B) === 1];
  if (operator === '*' && !leftIsScalar && !rightIsScalar) return product(A, B);
  if (operator === '/' && !rightIsScalar) return rightDivide(A, B);
  if (operator === '\\' && !leftIsScalar) return leftDivide(A, B);
  if (operator === '^' && !(leftIsScalar && rightIsScalar)) return matrixPower(A, B);
  return entrywise(operator.replace('.', ''), A, B);
}
