import { Unevaluable } from '../library/effort';
import { rootsOf } from '../library/polynomials';
import { complexEntries, rowOf, type Tensor } from '../library/tensor';
import { orderOf, solveLinear } from './graph/linear';
import { vanishes } from './graph/sampling';
import {
  add,
  constant,
  divide,
  multiply,
  nameOf,
  nodesOf,
  ONE,
  type Operation,
  power,
  sum,
  type Term,
  ZERO,
} from './graph/terms';

/** Coefficients, from the lowest power up. */
type Polynomial = readonly Term[];

/** A numerator and a denominator, with no common factor taken out. */
type Ratio = readonly [Polynomial, Polynomial];

/** Twice the order of the largest plant whose characteristic polynomial a symbolic tool is given. */
const HIGHEST_DEGREE = 32;
const UNIT: Polynomial = [ONE];

const plus = (p: Polynomial, q: Polynomial): Polynomial =>
  (p.length < q.length ? q : p).map((_, k) => add(p[k] ?? ZERO, q[k] ?? ZERO));

function times(p: Polynomial, q: Polynomial): Polynomial {
  if (p === UNIT || q === UNIT) return p === UNIT ? q : p;
  const length = p.length + q.length - 1;
  if (length > HIGHEST_DEGREE + 1)
    throw new Unevaluable(`a polynomial has more than the limit of degree ${HIGHEST_DEGREE}`, 'limit-exceeded');
  return Array.from({ length }, (_, k) => sum(p.map((term, j) => multiply(term, q[k - j] ?? ZERO))));
}

function raised([top, bottom]: Ratio, exponent: Term): Ratio | undefined {
  if (exponent.op !== 'constant' || !Number.isInteger(exponent.value)) return undefined;
  let result: Ratio = [UNIT, UNIT];
  for (let k = 0; k < Math.min(Math.abs(exponent.value), HIGHEST_DEGREE + 1); k++)
    result = [times(result[0], top), times(result[1], bottom)];
  return exponent.value < 0 ? [result[1], result[0]] : result;
}

/** An entry of the solution of M x = b is a polynomial if b is, and M holds no power. */
function ofSolution(
  { args: [system], order }: Operation,
  ratioOf: (term: Term) => Ratio | undefined,
): Ratio | undefined {
  if (system.op !== 'system') return undefined;
  const size = orderOf(system) ** 2;
  const parts = system.args.map(ratioOf).map((ratio) => (ratio?.[1] === UNIT ? ratio[0] : []));
  if (parts.some(({ length }, k) => length === 0 || (k < size && length > 1))) return undefined;
  const [M, right] = [system.args.slice(0, size), parts.slice(size)];
  const ofPower = (k: number): Term[] => right.map((p) => p[k] ?? ZERO);
  const length = Math.max(...right.map((p) => p.length));
  return [Array.from({ length }, (_, k) => solveLinear(M, ofPower(k))[order]), UNIT];
}

/** Undefined unless the term is rational in x by its form. */
function asRatio(root: Term, x: Term): Ratio | undefined {
  const ratios = new Map<Term, Ratio | undefined>([[x, [[ZERO, ONE], UNIT]]]);
  const ratioOf = (term: Term): Ratio | undefined => (ratios.has(term) ? ratios.get(term) : [[term], UNIT]);
  const combined = (node: Operation): Ratio | undefined => {
    if (node.op === 'component') return ofSolution(node, ratioOf);
    const [a, b] = node.args.map(ratioOf);
    if (!a || !b) return undefined;
    if (node.op === 'add') return [plus(times(a[0], b[1]), times(b[0], a[1])), times(a[1], b[1])];
    if (node.op === 'multiply') return [times(a[0], b[0]), times(a[1], b[1])];
    if (node.op === 'power') return raised(a, node.args[1]);
    if (node.op !== 'divide') return undefined;
    return ratios.has(node.args[1])
      ? [times(a[0], b[1]), times(a[1], b[0])]
      : [a[0].map((term) => divide(term, node.args[1])), a[1]];
  };
  for (const node of nodesOf([root]))
    if (node !== x && node.args.some((each) => ratios.has(each))) ratios.set(node, combined(node as Operation));
  return ratioOf(root);
}

/** With each coefficient that cancels as zero, and none such at the top. */
function trimmed(p: Polynomial): Term[] {
  const exact = p.map((term) => (vanishes(term) ? ZERO : term));
  return exact.slice(0, exact.findLastIndex((term) => term !== ZERO) + 1);
}

export const isPolynomial = (term: Term, x: Term): boolean => asRatio(term, x)?.[1] === UNIT;

/** From the lowest power up. Zero has none. */
export function coefficientsOf(term: Term, x: Term): Term[] {
  const ratio = asRatio(term, x);
  if (ratio?.[1] !== UNIT) throw new Unevaluable(`the formula is not written as a polynomial in ${nameOf(x)}`);
  return trimmed(ratio[0]);
}

export const polynomialOf = (coefficients: Polynomial, x: Term): Term =>
  sum(coefficients.map((term, k) => multiply(term, k === 0 ? ONE : power(x, constant(k)))));

/** The integral of a polynomial that is zero at 0. */
export const antiderivative = (term: Term, x: Term): Term =>
  polynomialOf([ZERO, ...coefficientsOf(term, x).map((each, k) => divide(each, constant(k + 1)))], x);

/** Rounding splits a double root by 1e-8 of its size, and a fourfold one by 1e-4. */
const LEAST_GAP = 1e-3;
/** Two of Newton's steps take an eigenvalue of the companion matrix to full accuracy. */
const POLISHING_STEPS = 2;

function polished(p: readonly number[], start: number): Term {
  const at = (x: number, coefficients: readonly number[]): number =>
    coefficients.reduceRight((rest, c) => rest * x + c);
  const slopes = p.slice(1).map((c, k) => (k + 1) * c);
  let x = start;
  for (let k = 0; k < POLISHING_STEPS; k++) x -= at(x, p) / at(x, slopes);
  const noise = p.length * Number.EPSILON * at(Math.abs(x), p.map(Math.abs));
  return constant(x, noise / Math.abs(at(x, slopes)));
}

/**
 * The real zeros of the numerator, in rising order, and all of them. Undefined unless the term is rational in
 * x with numbers for coefficients, and each zero is simple.
 */
export function zerosOf(term: Term, x: Term): { real: Term[]; all: Tensor } | undefined {
  const numerator = trimmed(asRatio(term, x)?.[0] ?? []);
  const p = numerator.map((each) => (each.op === 'constant' ? each.value : NaN));
  if (p.length < 2 || !p.every(Number.isFinite)) return undefined;
  const all = rootsOf(rowOf(p.toReversed()));
  const roots = complexEntries({ ...all, unordered: false });
  const areApart = roots.every((a, k) =>
    roots.slice(0, k).every((b) => Math.hypot(a.re - b.re, a.im - b.im) > LEAST_GAP * Math.hypot(a.re, a.im)),
  );
  if (!areApart) return undefined;
  const real = roots.flatMap(({ re, im }) => (im === 0 ? re : [])).sort((a, b) => a - b);
  const nearestZero = p[0] === 0 ? Math.min(...real.map(Math.abs)) : NaN;
  return {
    real: real.map((root) => (Math.abs(root) === nearestZero ? ZERO : polished(p, root))),
    all,
  };
}
