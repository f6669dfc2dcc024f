import type { Call } from '../evaluator/call';
import { product, pseudoInverse } from '../library/algebra';
import { Unevaluable } from '../library/effort';
import { densified } from '../library/sparse';
import { matrixShape, tabulate } from '../library/tensor';
import { derivatives } from './graph/derivative';
import { eliminate } from './graph/linear';
import { atTracedPoint } from './graph/substitution';
import { constant, type SymbolTerm, type Term } from './graph/terms';
import { tracedVariables, tracing } from './tracing';

/** Newton's method doubles its digits at each step, so this is mostly for the way there. */
const MOST_ITERATIONS = 40;
const MOST_HALVINGS = 8;
/** A step of this share of the point leaves an error of its square, at a simple root. */
const LAST_STEP = 1e-10;
/** The steps towards a double root shrink by half, and those towards a simple one ever faster. */
const SUPERLINEAR = 0.1;
/** The cautious path begins with this many steps, of a quarter of Newton's. */
const CAUTIOUS_STEPS = 8;
const SAME_ROOT = 1e-8;
/** MINPACK takes its slopes forward by this share, and so gets away from a start that is on a kink. */
const FORWARD_STEP = Math.sqrt(Number.EPSILON);

const ADVICE = 'Start nearer to the point that is meant, or write its numbers out.';

function refuse(reason: string): never {
  throw new Unevaluable(reason, 'unresolved-value', ADVICE);
}

const notPlain = (): never => refuse('the iteration does not lead plainly from its start to one solution');
const norm = (v: readonly number[]): number => Math.hypot(...v);
const distance = (a: readonly number[], b: readonly number[]): number => norm(a.map((x, k) => x - b[k]));
const numbersIn = (terms: readonly Term[]): number[] =>
  terms.map((term) => (term.op === 'constant' ? term.value : NaN));

interface Iterate {
  point: number[];
  residual: number;
  /** Newton's step, negated; NaN where the Jacobian is singular or undefined. */
  step: number[];
  determinantSign: number;
  /** The residuals, and then their Jacobian by columns. */
  values: number[];
  /** Why the equations or their slopes have no value. */
  fault?: string;
}

function evaluator(size: number, equations: (unknowns: SymbolTerm[]) => readonly Term[]): (point: number[]) => Iterate {
  const unknowns = tracedVariables(new Array<Term>(size).fill(constant(0)));
  let formulas: Term[] | undefined;
  let holdsEverywhere = false;
  return (point) => {
    unknowns.forEach((unknown, k) => (unknown.at = constant(point[k])));
    if (!formulas || !holdsEverywhere) {
      const before = tracing.branches;
      const residuals = equations(unknowns);
      if (residuals.length !== size)
        throw new Unevaluable(
          `there are ${residuals.length} equations for ${size} unknowns`,
          'unresolved-value',
          'Solve for as many unknowns as there are equations, or write the point out.',
        );
      [formulas, holdsEverywhere] = [[...residuals, ...derivatives(residuals, unknowns)], tracing.branches === before];
    }
    const values = atTracedPoint(formulas);
    const { solution, determinant } = eliminate(values.slice(size), values.slice(0, size));
    return {
      point,
      residual: norm(numbersIn(values.slice(0, size))),
      step: numbersIn(solution),
      determinantSign: Math.sign(numbersIn([determinant])[0]),
      values: numbersIn(values),
      fault: values.find((term) => term.op === 'undefined')?.reason,
    };
  };
}

/** Of the residual: what a step may leave of it in the linearized equations, and still count as solving them. */
const CONSISTENT = 1e-8;

/** Newton's method cannot begin on a kink, or where the Jacobian is singular, as it is for a craft with its rotors at rest. */
function pastAwkwardStart(
  evaluate: (point: number[]) => Iterate,
  { point, values, residual, fault }: Iterate,
): Iterate {
  const n = point.length;
  if (residual === 0 || Number.isNaN(residual)) refuse(fault ?? 'the solution is not isolated');
  const forward = (j: number): number[] => {
    const h = FORWARD_STEP * (Math.abs(point[j]) || 1);
    return evaluate(point.with(j, point[j] + h))
      .values.slice(0, n)
      .map((x, i) => (x - values[i]) / h);
  };
  const slopes = fault ? point.flatMap((_, j) => forward(j)) : values.slice(n);
  if (!slopes.every(Number.isFinite)) refuse(fault ?? 'the equations have no finite slopes where the iteration starts');
  const [f, J] = [
    tabulate(matrixShape(n, 1), (i) => values[i]),
    tabulate(matrixShape(n, n), (i, j) => slopes[i + j * n]),
  ];
  // The shortest step that solves the linearized equations.
  const step = densified(product(pseudoInverse(J), f));
  const left = Array.from(densified(product(J, step)).re, (x, k) => x - values[k]);
  if (!(norm(left) <= CONSISTENT * residual)) refuse('the equations are singular where the iteration starts');
  const next = evaluate(point.map((x, k) => x - step.re[k]));
  if (next.fault || next.determinantSign === 0)
    refuse(next.fault ?? 'the equations have no isolated solution near the start');
  return next.residual < residual ? next : notPlain();
}

/** Damped Newton steps, each of which lowers the residual and crosses no fold of the equations. */
function follow(evaluate: (point: number[]) => Iterate, start: Iterate, cautiousSteps: number): number[] {
  let [present, lastStep] = [start, Infinity];
  for (let count = 0; count < MOST_ITERATIONS; count++) {
    const { point, step, residual } = present;
    const moved = (share: number): number[] => point.map((x, k) => x - share * step[k]);
    const size = norm(step);
    if (residual === 0) return point;
    if (size <= LAST_STEP * norm(point) && size <= SUPERLINEAR * lastStep) return moved(1);
    let share = count < cautiousSteps ? 1 / 4 : 1;
    for (let halvings = 0; !((present = evaluate(moved(share))).residual < residual); share /= 2)
      if (++halvings > MOST_HALVINGS) notPlain();
    if (present.fault) refuse(present.fault);
    if (present.determinantSign !== start.determinantSign) notPlain();
    lastStep = share * size;
  }
  return refuse(`the iteration finds no isolated solution in ${MOST_ITERATIONS} steps`);
}

/**
 * Broyden's secant method, on which MINPACK is built. It may overshoot into the basin of another solution where
 * Newton's method does not. Once it is worse off than at its start, there is no telling where it goes.
 */
function bySecants(
  evaluate: (point: number[]) => Iterate,
  start: Iterate,
  root: readonly number[],
  near: number,
): boolean {
  const n = start.point.length;
  let [present, J] = [start, start.values.slice(n)];
  for (let count = 0; count < MOST_ITERATIONS; count++) {
    if (distance(present.point, root) <= near) return true;
    const f = present.values.slice(0, n);
    const step = numbersIn(
      eliminate(
        J.map((x) => constant(x)),
        f.map((x) => constant(-x)),
      ).solution,
    );
    if (!step.every(Number.isFinite)) return false;
    const next = evaluate(present.point.map((x, k) => x + step[k]));
    if (next.fault || next.determinantSign !== start.determinantSign) return false;
    if (!(next.residual < start.residual)) return false;
    present = next;
    // The step was to cancel the residual, so what is left of it is the error of J along the step.
    const square = norm(step) ** 2;
    J = J.map((x, k) => x + (next.values[k % n] * step[Math.floor(k / n)]) / square);
  }
  return false;
}

/** The solution of as many equations as unknowns that is isolated, and to which bold, cautious and secant steps all lead. */
export function isolatedRoot(start: number[], equations: (unknowns: SymbolTerm[]) => readonly Term[]): number[] {
  const evaluate = evaluator(start.length, equations);
  let first = evaluate(start);
  if (first.fault || first.determinantSign === 0) first = pastAwkwardStart(evaluate, first);
  const [root, other] = [0, CAUTIOUS_STEPS].map((steps) => follow(evaluate, first, steps));
  const size = Math.max(norm(root), norm(start));
  if (distance(root, other) > SAME_ROOT * size || !bySecants(evaluate, first, root, SAME_ROOT * size)) notPlain();
  // What is zero comes out as rounding error, which would hide a kink there.
  const cleaned = root.map((x, k) => (Math.abs(x) <= Number.EPSILON * size && x !== other[k] ? 0 : x));
  const last = evaluate(cleaned);
  if (last.fault || last.determinantSign === 0) refuse(last.fault ?? 'the solution is not isolated');
  return cleaned;
}

const ENTRIES_SHOWN = 16;

export function pointText(point: readonly number[]): string {
  const shown = point.slice(0, ENTRIES_SHOWN).map((x) => Number(x.toPrecision(6)));
  return `[${shown.join(', ')}${point.length > ENTRIES_SHOWN ? ', …' : ''}]`;
}

/** Puts the point into the report. */
export function noteRoot({ machine, at, name }: Call, root: readonly number[] | string): void {
  const point = typeof root === 'string' ? root : pointText(root);
  machine.note(
    at,
    `${name} is taken to find ${point}, the isolated solution to which Newton's method leads from its start.`,
  );
}
