import { type Complex, complex, minus, modulus, plus, times } from '../../../linalg/complex';
import { mismatch, scriptError, unsupported } from './effort';
import {
  blank,
  converted,
  type ElementType,
  narrowed,
  ordered,
  type Shape,
  sizeText,
  type Tensor,
  widerType,
} from './tensor';

interface Operation {
  real(a: number, b: number): number;
  complex?(a: Complex, b: Complex): Complex;
  /** `kept`: integers give integers. */
  result: 'kept' | 'float' | 'bool';
}

function quotient(a: Complex, b: Complex): Complex {
  if (b.im === 0) return complex(a.re / b.re, a.im / b.re);
  const size = Math.max(Math.abs(b.re), Math.abs(b.im));
  const scaled = complex(b.re / size, -b.im / size);
  const { re, im } = times(a, scaled);
  const divisor = (scaled.re ** 2 + scaled.im ** 2) * size;
  return complex(re / divisor, im / divisor);
}

const complexExp = ({ re, im }: Complex): Complex => complex(Math.exp(re) * Math.cos(im), Math.exp(re) * Math.sin(im));
const complexLog = (z: Complex): Complex => complex(Math.log(modulus(z)), Math.atan2(z.im, z.re));

function complexSqrt(z: Complex): Complex {
  const larger = Math.sqrt((modulus(z) + Math.abs(z.re)) / 2);
  if (larger === 0) return complex(0);
  const smaller = Math.abs(z.im) / (2 * larger);
  const sign = z.im < 0 ? -1 : 1;
  return z.re >= 0 ? complex(larger, sign * smaller) : complex(smaller, sign * larger);
}

function complexPower(base: Complex, exponent: Complex): Complex {
  if (exponent.im === 0 && exponent.re === 0.5) return complexSqrt(base);
  if (exponent.im === 0 && Number.isInteger(exponent.re) && Math.abs(exponent.re) <= 64) {
    let result = complex(1);
    for (let k = 0; k < Math.abs(exponent.re); k++) result = times(result, base);
    return exponent.re < 0 ? quotient(complex(1), result) : result;
  }
  return modulus(base) === 0 ? complex(0) : complexExp(times(exponent, complexLog(base)));
}

function flooredRemainder(a: number, b: number): number {
  const remainder = a % b;
  return remainder !== 0 && remainder < 0 !== b < 0 ? remainder + b : remainder;
}

const test = (holds: (a: number, b: number) => boolean): Operation => ({
  real: (a, b) => Number(holds(a, b)),
  result: 'bool',
});
const equal = (a: Complex, b: Complex): boolean => a.re === b.re && a.im === b.im;

const OPERATIONS = {
  '+': { real: (a, b) => a + b, complex: plus, result: 'kept' },
  '-': { real: (a, b) => a - b, complex: minus, result: 'kept' },
  '*': { real: (a, b) => a * b, complex: times, result: 'kept' },
  '/': { real: (a, b) => a / b, complex: quotient, result: 'float' },
  '^': { real: (a, b) => (a === 1 ? 1 : a ** b), complex: complexPower, result: 'kept' },
  mod: { real: flooredRemainder, result: 'kept' },
  rem: { real: (a, b) => a % b, result: 'kept' },
  floorDivide: { real: (a, b) => Math.round((a - flooredRemainder(a, b)) / b), result: 'kept' },
  truncateDivide: { real: (a, b) => Math.round((a - (a % b)) / b), result: 'kept' },
  max: { real: Math.max, result: 'kept' },
  min: { real: Math.min, result: 'kept' },
  atan2: { real: Math.atan2, result: 'float' },
  hypot: { real: Math.hypot, result: 'float' },
  '==': { ...test((a, b) => a === b), complex: (a, b) => complex(Number(equal(a, b))) },
  '!=': { ...test((a, b) => a !== b), complex: (a, b) => complex(Number(!equal(a, b))) },
  '<': test((a, b) => a < b),
  '<=': test((a, b) => a <= b),
  '>': test((a, b) => a > b),
  '>=': test((a, b) => a >= b),
  '&': test((a, b) => a !== 0 && b !== 0),
  '|': test((a, b) => a !== 0 || b !== 0),
} satisfies Record<string, Operation>;

export type OperationName = keyof typeof OPERATIONS;
export const isOperation = (name: string): name is OperationName => Object.hasOwn(OPERATIONS, name);

function broadcastShape(A: Shape, B: Shape): Shape {
  const along = (a: number, b: number): number =>
    a === b || b === 1 ? a : a === 1 ? b : mismatch(`the sizes ${sizeText(A)} and ${sizeText(B)} do not match`);
  return { rows: along(A.rows, B.rows), cols: along(A.cols, B.cols), rank: Math.max(A.rank, B.rank) };
}

function resultType(name: OperationName, A: Tensor, B: Tensor): ElementType {
  const { result } = OPERATIONS[name];
  if (result === 'bool') return 'bool';
  if ((A.type === 'single' && B.rank === 0) || (B.type === 'single' && A.rank === 0)) return 'single';
  const type = widerType(widerType(A.type, B.type), 'int');
  const fractional = result === 'float' || (name === '^' && B.re.some((x) => x < 0));
  return type === 'int' && fractional ? 'double' : type;
}

/** Applies an operation entry by entry, repeating a row or column of one where the other has more. */
export function combine(name: OperationName, A: Tensor, B: Tensor): Tensor {
  const operation: Operation = OPERATIONS[name];
  if (!operation.complex) [A, B] = [narrowed(A), narrowed(B)];
  const leavesReals = name === '^' && B.re.some((x) => x % 1 !== 0) && A.re.some((x) => x < 0);
  const isComplex = leavesReals || A.im !== undefined || B.im !== undefined;
  const onComplex = isComplex ? (operation.complex ?? unsupported(`"${name}" for complex numbers`)) : undefined;
  const type = resultType(name, A, B);
  let result = blank(broadcastShape(A, B), type === 'single' ? 'double' : type, isComplex && type !== 'bool');
  const { rows, cols, re, im } = result;
  const [downA, acrossA] = [A.rows === 1 ? 0 : 1, A.cols === 1 ? 0 : A.rows];
  const [downB, acrossB] = [B.rows === 1 ? 0 : 1, B.cols === 1 ? 0 : B.rows];
  for (let j = 0, k = 0; j < cols; j++) {
    for (let i = 0, a = j * acrossA, b = j * acrossB; i < rows; i++, k++, a += downA, b += downB) {
      if (!onComplex) re[k] = operation.real(A.re[a], B.re[b]);
      else {
        const z = onComplex(complex(A.re[a], A.im?.[a]), complex(B.re[b], B.im?.[b]));
        re[k] = z.re;
        if (im) im[k] = z.im;
      }
    }
  }
  if (type === 'single') result = converted(result, type);
  if (A.unordered || B.unordered) {
    if (Math.min(A.re.length, B.re.length) > 1 && !(A.unordered && B.unordered)) ordered(A.unordered ? A : B);
    result = { ...result, unordered: true };
  }
  const sampleTime = A.sampleTime ?? B.sampleTime;
  return sampleTime !== undefined && '+-*'.includes(name) ? { ...result, sampleTime } : result;
}

interface Elementary {
  real(x: number): number;
  complex?(z: Complex): Complex | number;
  /** Where a real argument has a real result. */
  domain?(x: number): boolean;
  keepsIntegers?: boolean;
}

const DEGREE = Math.PI / 180;
const positive = (x: number): boolean => !(x < 0);
const withinOne = (x: number): boolean => !(Math.abs(x) > 1);
const roundAway = (x: number): number => Math.sign(x) * Math.round(Math.abs(x));
/** Exact at multiples of a right angle, as `sind` is. */
const sineOfDegrees = (x: number): number =>
  x % 90 === 0 ? Math.round(Math.sin((x % 360) * DEGREE)) + 0 : Math.sin((x % 360) * DEGREE);
const partwise = (real: (x: number) => number): Elementary => ({
  real,
  complex: ({ re, im }) => complex(real(re), real(im)),
  keepsIntegers: true,
});

const ELEMENTARY = {
  negate: partwise((x) => 0 - x),
  floor: partwise(Math.floor),
  ceil: partwise(Math.ceil),
  trunc: partwise(Math.trunc),
  roundAway: partwise(roundAway),
  roundEven: partwise((x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : roundAway(x))),
  abs: { real: Math.abs, complex: modulus, keepsIntegers: true },
  sign: { real: Math.sign, keepsIntegers: true },
  real: { real: (x) => x, complex: ({ re }) => re, keepsIntegers: true },
  imag: { real: () => 0, complex: ({ im }) => im, keepsIntegers: true },
  conj: { real: (x) => x, complex: ({ re, im }) => complex(re, 0 - im), keepsIntegers: true },
  angle: { real: (x) => (x < 0 ? Math.PI : 0), complex: ({ re, im }) => Math.atan2(im, re) },
  sqrt: { real: Math.sqrt, complex: complexSqrt, domain: positive },
  exp: { real: Math.exp, complex: complexExp },
  log: { real: Math.log, complex: complexLog, domain: positive },
  log10: { real: Math.log10, domain: positive },
  log2: { real: Math.log2, domain: positive },
  log1p: { real: Math.log1p, domain: (x) => !(x < -1) },
  expm1: { real: Math.expm1 },
  cbrt: { real: Math.cbrt },
  sin: { real: Math.sin, complex: ({ re, im }) => complex(Math.sin(re) * Math.cosh(im), Math.cos(re) * Math.sinh(im)) },
  cos: {
    real: Math.cos,
    complex: ({ re, im }) => complex(Math.cos(re) * Math.cosh(im), -Math.sin(re) * Math.sinh(im)),
  },
  tan: { real: Math.tan },
  sec: { real: (x) => 1 / Math.cos(x) },
  csc: { real: (x) => 1 / Math.sin(x) },
  cot: { real: (x) => 1 / Math.tan(x) },
  asin: { real: Math.asin, domain: withinOne },
  acos: { real: Math.acos, domain: withinOne },
  atan: { real: Math.atan },
  sinh: { real: Math.sinh },
  cosh: { real: Math.cosh },
  tanh: { real: Math.tanh },
  asinh: { real: Math.asinh },
  acosh: { real: Math.acosh, domain: (x) => !(x < 1) },
  atanh: { real: Math.atanh, domain: withinOne },
  sind: { real: sineOfDegrees },
  cosd: { real: (x) => sineOfDegrees(x + 90) },
  tand: { real: (x) => sineOfDegrees(x) / sineOfDegrees(x + 90) },
  asind: { real: (x) => Math.asin(x) / DEGREE, domain: withinOne },
  acosd: { real: (x) => Math.acos(x) / DEGREE, domain: withinOne },
  atand: { real: (x) => Math.atan(x) / DEGREE },
  deg2rad: { real: (x) => x * DEGREE },
  rad2deg: { real: (x) => x / DEGREE },
} satisfies Record<string, Elementary>;

export type ElementaryName = keyof typeof ELEMENTARY;

/** The elementary functions that go by these names in MATLAB and Julia. */
export const ELEMENTARY_NAMES = (Object.keys(ELEMENTARY) as ElementaryName[]).filter(
  (name) => !/^(negate|round)/.test(name),
);

/** With `widen`, as in MATLAB, the square root of a negative number is complex; without, it is an error. */
export function applyElementary(name: ElementaryName, A: Tensor, widen = false): Tensor {
  const { real, complex: onComplex, domain, keepsIntegers }: Elementary = ELEMENTARY[name];
  const outside = !A.im && domain !== undefined && !A.re.every(domain);
  if (outside && !widen) scriptError(`${name} has no real value here`);
  const type = A.type === 'single' ? 'double' : keepsIntegers ? widerType(A.type, 'int') : 'double';
  const { re, im } = blank(A, type, outside || A.im !== undefined);
  let isComplex = false;
  for (let k = 0; k < re.length; k++) {
    const z = im
      ? (onComplex ?? unsupported(`${name} with complex numbers`))(complex(A.re[k], A.im?.[k]))
      : real(A.re[k]);
    re[k] = typeof z === 'number' ? z : z.re;
    if (typeof z !== 'number' && im) [im[k], isComplex] = [z.im, true];
  }
  const result: Tensor = { ...A, type, re, im: isComplex ? im : undefined };
  return A.type === 'single' ? converted(result, 'single') : result;
}

export function testEntries(A: Tensor, holds: (re: number, im: number) => boolean): Tensor {
  const { re } = blank(A);
  for (let k = 0; k < re.length; k++) re[k] = Number(holds(A.re[k], A.im?.[k] ?? 0));
  return { ...A, type: 'bool', re, im: undefined };
}

export const logicalNot = (A: Tensor): Tensor => testEntries(A, (re, im) => re === 0 && im === 0);
