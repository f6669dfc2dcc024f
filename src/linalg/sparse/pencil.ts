import type { Complex } from '../complex';
import { CapacityError } from '../errors';
import { builtin } from '../wasm/builtins';
import { Workspace } from '../wasm/workspace';
import { Factorization } from './factorization';
import type { Pencil, Sparse } from './matrix';
import { type Needs, predictNeeds } from './memory';
import { ShiftedFactors, type SolveOptions } from './shifted-factors';
import { keepAsSpare, loadPencil } from './spare';
import { type Plan, planPencil } from './symbolic/plan';
import { sparseTuning } from './tuning';

export type { ShiftedFactors, SolveOptions };

/** What solves with A − shift·E, however that was factored. */
export type Factors = Pick<ShiftedFactors, 'shift' | 'inertia' | 'solve' | 'solveComplex' | 'solvePaired' | 'release'>;

export interface Analysis {
  estimate(complex: boolean): { bytes: number; flops: number };
  factor(shift: Complex, options?: ProgressOption): Factors;
}

export interface ProgressOption {
  /** Hears how much of the job is done, from 0 to 1. It may throw to cancel. */
  progress?: (fraction: number) => void;
}

const ignoreProgress = (): void => {};
const gibibytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GiB`;

/** The ordering and the fronts of a sparse pencil, which serve every shift. */
export class PencilAnalysis implements Analysis {
  private readonly needs = new Map<boolean, Needs>();

  constructor(
    private readonly pencil: Pencil,
    private readonly plan: Plan,
  ) {}

  /** What one factorization takes, with the memory of its solves. Pivots that have to be delayed add to both. */
  estimate(complex: boolean): { bytes: number; flops: number } {
    const needs = this.needsFor(complex);
    const flops = needs.flops * (this.plan.symmetric ? 1 : 2) * (complex ? 4 : 1);
    return { bytes: needs.bytes, flops };
  }

  /** Factors A − shift·E: as L D Lᵀ if A and E are exactly symmetric, else as L D U. */
  factor(shift: Complex, options?: ProgressOption): ShiftedFactors {
    return this.factorOther(this.pencil, shift, options);
  }

  /** The same for a pencil with the pattern and the symmetry of the analyzed one. `factor` must not follow it. */
  factorOther(pencil: Pencil, shift: Complex, { progress = ignoreProgress }: ProgressOption = {}): ShiftedFactors {
    if (!Number.isFinite(shift.re) || !Number.isFinite(shift.im)) throw new RangeError('The shift is not finite.');
    const complex = shift.im !== 0;
    this.checkCapacity(this.estimate(complex).bytes);
    const loaded = loadPencil(this.plan);
    try {
      if (pencil !== this.pencil) loaded.replaceValues([pencil.A, pencil.E ?? pencil.A]);
      const factorization = new Factorization(loaded, this.needsFor(complex), shift, progress);
      progress(1);
      return new ShiftedFactors(pencil, shift, factorization);
    } catch (error) {
      if (error instanceof CapacityError) loaded.workspace.release();
      else keepAsSpare(loaded);
      throw error;
    }
  }

  private needsFor(complex: boolean): Needs {
    const needs = this.needs.get(complex) ?? predictNeeds(this.plan, complex, sparseTuning.panelWidth);
    this.needs.set(complex, needs);
    return needs;
  }

  private checkCapacity(bytes: number): void {
    const limit = Math.min(Workspace.capacity, builtin('os').totalmem(), process.constrainedMemory() || Infinity);
    if (bytes <= limit) return;
    throw new CapacityError(
      `The sparse factors of this ${this.plan.size}-state pencil need about ${gibibytes(bytes)}; ` +
        `the limit is ${gibibytes(limit)}.`,
    );
  }
}

function checkMatrix(name: string, { rows, cols, values }: Sparse, size: number): void {
  if (rows !== size || cols !== size)
    throw new RangeError(`${name} is ${rows}×${cols}, where ${size}×${size} is needed.`);
  for (let k = 0; k < values.length; k++) {
    if (!Number.isFinite(values[k])) throw new RangeError(`${name} has an entry that is ${values[k]}.`);
  }
}

/** Prepares A − σE, where a missing E is the identity, for multifrontal factorization. A and E must not change later. */
export function analyzePencil(
  A: Sparse,
  E: Sparse | null,
  { progress = ignoreProgress }: ProgressOption = {},
): PencilAnalysis {
  checkMatrix('A', A, A.rows);
  if (E) checkMatrix('E', E, A.rows);
  const plan = planPencil(A, E, progress);
  progress(1);
  return new PencilAnalysis({ A, E }, plan);
}
