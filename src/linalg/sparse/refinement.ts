import { EPSILON } from '../dense/matrix';
import { ConvergenceError } from '../errors';
import { type BackwardError, findResidual, type Planes, type ShiftedSystem } from './residual';

const MAX_STEPS = 6;
/** A componentwise backward error that the rounding of the residual alone can cause. */
const ROUNDING_LEVEL = 2 * EPSILON;
/** A solution whose normwise backward error stays above this is not handed out. */
const ACCEPTABLE = 1e-11;
/** A first correction this small shows a solver with half the digits or more, so the corrected solution has them all. */
const SMALL_CHANGE = Math.sqrt(EPSILON);

interface Job {
  readonly b: Planes;
  readonly x: Planes;
  /** The residual, which a solve turns into the correction. */
  readonly work: Planes;
  error: BackwardError;
}

/** Adds the correction to x, and tells whether it was small. */
function correct(x: Float64Array, correction: Float64Array): boolean {
  let change = 0;
  let largest = 0;
  for (let i = 0, size = x.length; i < size; i++) {
    if (Math.abs(correction[i]) > change) change = Math.abs(correction[i]);
    if (Math.abs(x[i]) > largest) largest = Math.abs(x[i]);
    x[i] += correction[i];
  }
  return change <= SMALL_CHANGE * largest;
}

function requireAcceptable({ normwise }: BackwardError): void {
  if (Number.isNaN(normwise))
    throw new ConvergenceError('A sparse solve overflowed, or its right-hand side is not finite.');
  if (normwise <= ACCEPTABLE) return;
  throw new ConvergenceError(
    `Iterative refinement of a sparse solve reached its limit of ${MAX_STEPS} steps ` +
      `with a backward error of ${normwise.toExponential(1)}.`,
  );
}

/** Improves each solution in place while that halves its backward error. All that still gain share each solve. */
export function refine(
  system: ShiftedSystem,
  rightSides: readonly Planes[],
  solutions: readonly Planes[],
  solveInPlace: (planes: Planes) => void,
): void {
  const terms = new Float64Array(system.A.cols);
  const jobs = rightSides.map((b, k): Job => {
    const work = b.map(() => new Float64Array(terms.length));
    return { b, x: solutions[k], work, error: findResidual(system, b, solutions[k], work, terms) };
  });
  let open = jobs.filter(({ error }) => error.componentwise > ROUNDING_LEVEL);
  for (let step = 0; step < MAX_STEPS && open.length > 0; step++) {
    solveInPlace(open.flatMap(({ work }) => work));
    open = open.filter((job) => {
      const { b, x, work, error: before } = job;
      const small = x.map((plane, part) => correct(plane, work[part]));
      if (step === 0 && before.componentwise <= ACCEPTABLE && !small.includes(false)) return false;
      const { componentwise, normwise } = (job.error = findResidual(system, b, x, work, terms));
      return normwise > ACCEPTABLE || (componentwise > ROUNDING_LEVEL && componentwise <= before.componentwise / 2);
    });
  }
  for (const { error } of jobs) requireAcceptable(error);
}
