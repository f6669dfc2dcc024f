import type { Complex } from '../complex';
import { EPSILON, largestMagnitude } from '../dense/matrix';
import { ConvergenceError } from '../errors';
import type { Sparse } from './matrix';

const MAX_STEPS = 6;
/** A componentwise backward error that the rounding of the residual alone can cause. */
const ROUNDING_LEVEL = 2 * EPSILON;
/** A solution whose normwise backward error stays above this is not handed out. */
const ACCEPTABLE = 1e-11;

/** (A − shift·E) x = b, or the same with the plain transpose. */
export interface ShiftedSystem {
  readonly A: Sparse;
  readonly E: Sparse | null;
  readonly shift: Complex;
  readonly transposed: boolean;
}

/** A real vector, or the real and the imaginary part of a complex one. */
export type Planes = readonly Float64Array[];

/** residual −= factor·M x, and terms += |factor·M| |x|. */
function subtractProduct(
  M: Sparse | null,
  transposed: boolean,
  factor: number,
  x: Float64Array,
  residual: Float64Array,
  terms: Float64Array,
): void {
  if (factor === 0) return;
  if (!M) {
    for (let i = 0; i < x.length; i++) {
      residual[i] -= factor * x[i];
      terms[i] += Math.abs(factor * x[i]);
    }
    return;
  }
  const { colStart, rowIndex, values } = M;
  for (let j = 0; j < x.length; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      const row = transposed ? j : rowIndex[k];
      const term = factor * values[k] * x[transposed ? rowIndex[k] : j];
      residual[row] -= term;
      terms[row] += Math.abs(term);
    }
  }
}

interface Residual {
  planes: Planes;
  /** The least relative change of each entry of A, E and b that makes x exact (Oettli and Prager). */
  componentwise: number;
  normwise: number;
}

function residualOf({ A, E, shift, transposed }: ShiftedSystem, b: Planes, x: Planes): Residual {
  const planes = b.map((plane) => plane.slice());
  const terms = new Float64Array(A.cols);
  planes.forEach((residual, part) => {
    for (let i = 0; i < terms.length; i++) terms[i] += Math.abs(residual[i]);
    subtractProduct(A, transposed, 1, x[part], residual, terms);
    subtractProduct(E, transposed, -shift.re, x[part], residual, terms);
    subtractProduct(E, transposed, part === 0 ? shift.im : -shift.im, x[1 - part], residual, terms);
  });
  let componentwise = 0;
  for (const residual of planes) {
    for (let i = 0; i < terms.length; i++) {
      if (residual[i] !== 0) componentwise = Math.max(componentwise, Math.abs(residual[i]) / terms[i]);
    }
  }
  const normwise = componentwise === 0 ? 0 : Math.max(...planes.map(largestMagnitude)) / largestMagnitude(terms);
  return { planes, componentwise, normwise };
}

function addInto(target: Planes, source: Planes): void {
  target.forEach((plane, part) => {
    const addend = source[part];
    for (let i = 0; i < plane.length; i++) plane[i] += addend[i];
  });
}

/** Improves each solution in place while that halves its backward error. All that still gain share each solve. */
export function refine(
  system: ShiftedSystem,
  rightSides: readonly Planes[],
  solutions: readonly Planes[],
  solveInPlace: (planes: Planes) => void,
): void {
  const jobs = rightSides.map((b, k) => ({ b, x: solutions[k], residual: residualOf(system, b, solutions[k]) }));
  let open = jobs.filter(({ residual }) => residual.componentwise > ROUNDING_LEVEL);
  for (let step = 0; step < MAX_STEPS && open.length > 0; step++) {
    solveInPlace(open.flatMap(({ residual }) => residual.planes));
    open = open.filter((job) => {
      const before = job.residual;
      const candidate = before.planes;
      addInto(candidate, job.x);
      const after = residualOf(system, job.b, candidate);
      if (!(after.componentwise < before.componentwise || after.normwise < before.normwise)) return false;
      job.x.forEach((plane, part) => plane.set(candidate[part]));
      job.residual = after;
      const gaining = after.componentwise <= before.componentwise / 2 || after.normwise > ACCEPTABLE;
      return gaining && after.componentwise > ROUNDING_LEVEL;
    });
  }
  for (const { residual } of jobs) {
    if (residual.normwise <= ACCEPTABLE) continue;
    throw new ConvergenceError(
      Number.isNaN(residual.normwise)
        ? 'A sparse solve overflowed, or its right-hand side is not finite.'
        : `Iterative refinement of a sparse solve left a backward error of ${residual.normwise.toExponential(1)} ` +
            `within its limit of ${MAX_STEPS} steps.`,
    );
  }
}
