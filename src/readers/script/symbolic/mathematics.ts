import type { Call } from '../evaluator/call';
import { mismatch, unsupported } from '../library/effort';
import { isVector, matrixShape } from '../library/tensor';
import { broadcast, inverse, minimum, pseudoInverse, remainder, requireSquare } from './arithmetic';
import { entryAt, type Symbolic, symbolicArray, symbolicScalar, tabulated, withEntries } from './arrays';
import { matrixExponential } from './graph/exponential';
import { determinant } from './graph/linear';
import {
  add,
  apply,
  constant,
  divide,
  multiply,
  negate,
  ONE,
  power,
  select,
  square,
  squareRoot,
  subtract,
  sum,
  type Term,
  ZERO,
} from './graph/terms';
import { isNumeric } from './numbers';

const DEGREE = constant(Math.PI / 180);
const same = (x: Term): Term => x;
const [sin, cos, log] = (['sin', 'cos', 'log'] as const).map((name) => (x: Term) => apply(name, x));
const tan = (x: Term): Term => divide(sin(x), cos(x));
const radians = (x: Term): Term => multiply(x, DEGREE);
const degrees = (x: Term): Term => divide(x, DEGREE);

const NODES = [
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'asinh',
  'acosh',
  'atanh',
  'exp',
  'abs',
  'sign',
  'floor',
] as const;

/** Every value that is put in is real, so a formula is its own conjugate. */
const ENTRYWISE: Record<string, (...terms: Term[]) => Term> = {
  ...Object.fromEntries(NODES.map((name) => [name, (x: Term) => apply(name, x)])),
  sin,
  cos,
  tan,
  log,
  sec: (x) => divide(ONE, cos(x)),
  csc: (x) => divide(ONE, sin(x)),
  cot: (x) => divide(cos(x), sin(x)),
  sind: (x) => sin(radians(x)),
  cosd: (x) => cos(radians(x)),
  tand: (x) => tan(radians(x)),
  atand: (x) => degrees(apply('atan', x)),
  asind: (x) => degrees(apply('asin', x)),
  acosd: (x) => degrees(apply('acos', x)),
  atan2d: (y, x) => degrees(apply('atan2', y, x)),
  acot: (x) => apply('atan', divide(ONE, x)),
  sech: (x) => divide(ONE, apply('cosh', x)),
  deg2rad: radians,
  rad2deg: degrees,
  log10: (x) => divide(log(x), constant(Math.LN10)),
  log2: (x) => divide(log(x), constant(Math.LN2)),
  sqrt: squareRoot,
  square,
  negative: negate,
  ceil: (x) => negate(apply('floor', negate(x))),
  heaviside: (x) => divide(add(apply('sign', x), ONE), constant(2)),
  conj: same,
  real: same,
  add,
  subtract,
  multiply,
  divide,
  power,
  mod: remainder,
  atan2: (y, x) => apply('atan2', y, x),
  hypot: (x, y) => squareRoot(add(square(x), square(y))),
  maximum: (x, y) => apply('max', x, y),
  minimum,
  copysign: (x, y) => multiply(apply('abs', x), subtract(multiply(constant(2), apply('step', y)), ONE)),
  clip: (x, low, high) => minimum(apply('max', x, low), high),
  where: select,
  imag: (x) => multiply(ZERO, x),
};

const vector = (A: Symbolic): readonly Term[] =>
  isVector(A) ? A.entries : unsupported('this for a matrix of formulas');

function dot(A: Symbolic, B: Symbolic): Term {
  const [a, b] = [vector(A), vector(B)];
  if (a.length !== b.length) mismatch(`vectors of ${a.length} and ${b.length} entries have no inner product`);
  return sum(a.map((x, k) => multiply(x, b[k])));
}

function cross(A: Symbolic, B: Symbolic): Symbolic {
  const [a, b] = [vector(A), vector(B)];
  if (a.length !== 3 || A.rows !== B.rows || A.cols !== B.cols) unsupported('the cross product of these shapes');
  const entry = (i: number, j: number): Term => subtract(multiply(a[i], b[j]), multiply(a[j], b[i]));
  return symbolicArray(A.library, { ...A, matrixClass: false }, [entry(1, 2), entry(2, 0), entry(0, 1)]);
}

function kron(A: Symbolic, B: Symbolic): Symbolic {
  const layout = { rows: A.rows * B.rows, cols: A.cols * B.cols, rank: Math.max(A.rank, B.rank) };
  return tabulated(A.library, { ...layout, matrixClass: A.matrixClass || B.matrixClass }, (i, j) =>
    multiply(entryAt(A, Math.floor(i / B.rows), Math.floor(j / B.cols)), entryAt(B, i % B.rows, j % B.cols)),
  );
}

const scalarOf =
  (compute: (A: Symbolic) => Term) =>
  (A: Symbolic): Symbolic =>
    symbolicScalar(A.library, compute(A));

function adjugate(A: Symbolic): Symbolic {
  const n = requireSquare(A).rows;
  return tabulated(A.library, A, (i, j) => {
    const minor = determinant(
      A.entries.filter((_, k) => k % n !== j && Math.floor(k / n) !== i),
      n - 1,
    );
    return (i + j) % 2 ? negate(minor) : minor;
  });
}

const OF_ARRAYS: Record<string, (...arrays: Symbolic[]) => Symbolic> = {
  inv: inverse,
  pinv: pseudoInverse,
  adjugate,
  expm: (A) => withEntries(A, matrixExponential(requireSquare(A).entries)),
  mean: scalarOf((A) => divide(sum(vector(A)), constant(A.entries.length))),
  det: scalarOf((A) => determinant(A.entries, requireSquare(A).rows)),
  trace: scalarOf((A) => sum(requireSquare(A).entries.filter((_, k) => k % (A.rows + 1) === 0))),
  sum: scalarOf((A) => sum(vector(A))),
  prod: scalarOf((A) => vector(A).reduce(multiply, ONE)),
  norm: scalarOf((A) => (A.entries.length === 1 ? apply('abs', A.entries[0]) : squareRoot(dot(A, A)))),
  dot: (A, B) => symbolicScalar(A.library, dot(A, B)),
  cross,
  kron,
  outer: (A, B) =>
    tabulated(A.library, matrixShape(vector(A).length, vector(B).length), (i, j) =>
      multiply(A.entries[i], B.entries[j]),
    ),
};

interface MathematicalFunction {
  arity: number;
  isEntrywise: boolean;
  apply(operands: Symbolic[]): Symbolic;
}

/** A language's functions, from a list of names, each as `own=ours` where it differs from the one here. */
export function mathematics(names: string): Map<string, MathematicalFunction> {
  return new Map(
    names.split(/\s+/).map((entry) => {
      const [own, name = own] = entry.split('=');
      const [ofEntries, ofArrays] = [ENTRYWISE[name], OF_ARRAYS[name]];
      const run = (operands: Symbolic[]): Symbolic =>
        ofArrays ? ofArrays(...operands) : broadcast(operands, ofEntries);
      return [own, { arity: (ofArrays ?? ofEntries).length, isEntrywise: !ofArrays, apply: run }];
    }),
  );
}

/** The sums along an axis, which is left with one entry. */
export const summed = (A: Symbolic, direction: 'across' | 'down'): Symbolic =>
  direction === 'down'
    ? tabulated(A.library, matrixShape(1, A.cols), (_, j) => sum(A.entries.slice(j * A.rows, (j + 1) * A.rows)))
    : tabulated(A.library, matrixShape(A.rows, 1), (i) => sum(A.entries.filter((_, k) => k % A.rows === i)));

/** Undefined where the language's own function is to do the work: on numbers, it knows more forms. */
export function applied(
  chosen: MathematicalFunction | undefined,
  call: Call,
  operandsOf: () => Symbolic[],
): Symbolic | undefined {
  if (chosen?.arity !== call.args.length || call.count < call.args.length) return undefined;
  const operands = operandsOf();
  return chosen.isEntrywise || !operands.every(isNumeric) ? chosen.apply(operands) : undefined;
}

/** Those that go by the same name everywhere. */
export const ELEMENTARY = 'sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log sqrt sign floor';
