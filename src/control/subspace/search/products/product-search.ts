import { counted, formatNumber } from '../../../../contract/format';
import { columnSumNorm } from '../../../../linalg/any-matrix';
import { complex, type Complex, distance } from '../../../../linalg/complex';
import { type ComplexDense, transpose } from '../../../../linalg/dense/matrix';
import { CapacityError, ConvergenceError } from '../../../../linalg/errors';
import { type Extent, extentOf, type ProductPencil } from '../../../../linalg/krylov/chebyshev/block-operator';
import { massInterval, massSteps } from '../../../../linalg/krylov/chebyshev/mass';
import { levelOf } from '../../../../linalg/krylov/chebyshev/polynomial';
import { solveByProducts } from '../../../../linalg/krylov/chebyshev/resolvent';
import { BLOCK_WIDTH } from '../../../../linalg/krylov/chebyshev/vectors';
import { blockOf, lengthOf } from '../../../../linalg/krylov/directions';
import { products, spreadOf } from '../../../../linalg/scaling/units';
import { makeRoom } from '../../../../linalg/wasm/reclaim';
import { Workspace } from '../../../../linalg/wasm/workspace';
import type { ModeSearch } from '../../provider';
import { ArnoldiRuns, type Request } from '../arnoldi-runs';
import { type Bound, boundModes } from '../bound';
import type { SearchHistory } from '../history';
import { outcomeOf } from '../outcome';
import type { Ending } from '../search';
import { Costs, stepWork } from './costs';
import { FilterRun, type LastFilter } from './filter-run';

/** Products with a block in one search, and in one solve. */
const MAX_STEPS = { search: 40_000, solve: 10_000 };
const MAX_WIDTH = 32;
/** The copies of its right-hand side that a solve holds. */
const SOLVE_BLOCKS = 4;
/** Below this many states for each vector of the widest block and each mode, a subspace is no small part of the space. */
const STATES_PER_VECTOR = 4;
/** The vectors that the caller's own results hold at once, beside the blocks. */
const SPARE_VECTORS = 8;
/** An ellipse that is nearly as high as it is long is no better than the powers of A. */
const MOST_ASPECT = 0.7;
/** The residual of a solve, over its right-hand side. */
const SOLVED = { rough: 1e-2, full: 1e-11 };
/** Places for the shift of rough solves, in gaps beyond the filter's targets. The one furthest from any mode is taken. */
const SHIFT_GAPS = [1.5, 1.75, 2, 2.25, 2.5];

/** Units this near each other cannot spoil a residual, and one of this relative size in the plant's units is not spoilt. */
const HARMLESS_SPREAD = 1e3;
const UNSCALED_RESIDUAL = 1e-12;

type ProductRequest = Omit<Request, 'bound'>;

interface Setup {
  pencil: ProductPencil;
  extent: Extent;
  bound: Bound;
}

/** Searches one pencil without factors where that is cheaper, and then serves its solves in the same way. */
export class ProductSearch {
  private readonly costs: Costs;
  /** Null if products cannot serve this pencil. */
  private setup: Setup | null | undefined;
  /** That of the last search, unless factors have taken over since. */
  private filter: LastFilter | undefined;

  constructor(private readonly history: SearchHistory) {
    this.costs = new Costs(history);
  }

  get isInUse(): boolean {
    return this.filter !== undefined;
  }

  /** Null where the search is left to shifts: they are cheaper, or products have stalled. */
  search(request: ProductRequest): { search: ModeSearch; isCutShort: boolean } | null {
    const { history, costs, filter: inherited } = this;
    const { rule, settings } = request;
    this.filter = undefined;
    if (history.shifts.length > 0 || !this.isEligible(request)) return null;
    const productWork = (): number => costs.productWork(rule, settings.discrete, this.massSteps);
    if (costs.workToBeat(productWork) === null) return null;
    if (this.setup === undefined) this.setup = this.prepare(request);
    const budget = this.setup && costs.workToBeat(productWork);
    if (!this.setup || !budget) return null;

    const { bound } = this.setup;
    // A filter excludes all beyond its ellipse, so the parabola is not worth computing.
    const runs = new ArnoldiRuns({ ...request, bound: { ...bound, heightAt: undefined } });
    let ending: Ending;
    try {
      ending = this.runAll(request, this.setup, runs, budget, inherited);
      if (this.losesDigits() && history.factorsFit(false))
        throw new ConvergenceError('their vectors lost digits in the units of the plant');
    } catch (error) {
      if (!(error instanceof ConvergenceError || error instanceof CapacityError)) throw error;
      const reason = `Chebyshev filters stalled after ${counted(runs.steps, 'product')} (${error.message})`;
      // Unfiltered products are the last resort, but they cannot divide by E.
      if (history.factorsFit(false) || !history.pencil.E) {
        this.filter = history.shortage = undefined;
        history.stall = reason;
        return null;
      }
      ending = { kind: 'cut-short', reason: `${history.describeFactors(false)}, and ${reason}` };
    }
    history.shortage =
      budget === Infinity
        ? history.describeFactors(false)
        : `factors were estimated to take ${formatNumber(budget / productWork(), 2)} times the work`;
    const outcome = outcomeOf(history, bound, runs.wanted(), ending);
    const note =
      'The plant was not factored. Chebyshev filters on random blocks looked for every copy of a mode, but no inertia counted them, and the checks solve by iteration.';
    const search = {
      ...outcome,
      notes: [...outcome.notes, note],
      nearbyShift: this.nearbyShift(),
      solvesByIteration: true,
    };
    return { search, isCutShort: ending.kind === 'cut-short' };
  }

  /** (A − σE)⁻¹B for the pencil as it was before scaling. Throws CapacityError for a shift among the unknown modes. */
  solve(shift: Complex, B: ComplexDense, rough: boolean): ComplexDense {
    const { filter, setup } = this;
    const { locked } = this.history;
    const tolerance = SOLVED[rough ? 'rough' : 'full'];
    const rate = filter ? levelOf(filter.foci, shift) - filter.level : 0;
    let X: ComplexDense | null = null;
    if (filter && setup && rate * MAX_STEPS.solve > -Math.log(tolerance)) {
      const Q = locked.directions.map(({ q }) => q);
      const deflation = { Q, S: transpose(locked.T), modes: locked.modes, foci: filter.foci };
      makeRoom(SOLVE_BLOCKS * 8 * B.re.data.length);
      const workspace = new Workspace();
      try {
        X = solveByProducts(workspace, setup.pencil, deflation, shift, B, { tolerance, maxSteps: MAX_STEPS.solve });
      } finally {
        workspace.release();
      }
    }
    if (!X)
      throw new CapacityError(
        'No solve is possible: the plant is not factored, and products do not converge at this shift.',
      );
    return X;
  }

  /** Units that take out convection can magnify the residual on the way back, and only factors would refine it again. */
  private losesDigits(): boolean {
    const { original, pencil, locked } = this.history;
    if (spreadOf(pencil.left) < HARMLESS_SPREAD) return false;
    const vectors = locked.directions.map(({ y }) => products(y, pencil.left));
    const block = blockOf(original, [], vectors);
    const size = columnSumNorm(original.A) * Math.hypot(...vectors.map(lengthOf));
    return !block || !(block.residual <= UNSCALED_RESIDUAL * size);
  }

  private get massSteps(): number | undefined {
    const mass = this.setup?.pencil.mass;
    return mass ? massSteps(mass) : undefined;
  }

  /** A structure's modes line the imaginary axis, where no ellipse parts the wanted ones from the rest. */
  private isEligible({ settings }: ProductRequest): boolean {
    const { pencil, dimension } = this.history;
    const n = pencil.A.rows;
    return !pencil.secondOrder && dimension === n && n >= STATES_PER_VECTOR * (MAX_WIDTH + settings.maxModes);
  }

  private prepare({ workspace, random, settings }: ProductRequest): Setup | null {
    const { history } = this;
    const { E, box } = history.pencil;
    settings.progress({ message: 'Outlining the spectrum' });
    const mass = E && massInterval(E, workspace, random);
    if (E && !mass) return null;
    const pencil = { ...history.pencil, mass };
    const extent = extentOf(pencil, workspace, random);
    if (!(2 * extent.top < MOST_ASPECT * (extent.right - extent.left))) return null;
    return { pencil, extent, bound: box ? boundModes(history, workspace, random) : massBound(pencil) };
  }

  /** Runs from fresh blocks until one leaves no gap, which also shows that no copy of a mode is missing. */
  private runAll(
    request: ProductRequest,
    { pencil, extent, bound }: Setup,
    runs: ArnoldiRuns,
    firstBudget: number,
    inherited?: LastFilter,
  ): Ending {
    const { history, costs } = this;
    const { settings, workspace, random } = request;
    const workOf = (steps: number, width: number): number => steps * stepWork(pencil, width, this.massSteps ?? 0);
    let budget = firstBudget;
    const affords = (steps: number, width: number): boolean => {
      const work = runs.work + workOf(steps, width);
      // The first figure may have been a guess on the low side.
      if (work > budget) budget = Math.max(budget, costs.factorWork());
      return work <= budget && runs.steps + steps <= MAX_STEPS.search;
    };
    for (this.filter = inherited; ;) {
      if (this.filter) {
        if (bound.isProven && !runs.wanted().witness(bound.box)) return { kind: 'bounded' };
        if (runs.hasTooMany)
          return {
            kind: 'cut-short',
            reason: `there are more than ${counted(settings.maxModes, 'such mode')}; raise --max-modes`,
          };
        if (!runs.nextGap()) return { kind: 'covered' };
      }
      const message = `Searching with products alone: ${counted(history.locked.modes.filter(runs.wanted().contains).length, 'mode')} found`;
      const before = history.locked.modes.length;
      this.filter = workspace.scoped(() =>
        new FilterRun({
          history,
          pencil,
          extent,
          discrete: settings.discrete,
          capacity: this.capacity(),
          inherited: this.filter,
          workspace,
          random,
          wantedWith: (modes) => runs.wanted(modes),
          isSettledBy: (exclusion) => runs.isSettledBy(exclusion),
          expectedSteps: costs.productSteps(),
          affords,
          onSteps(steps, width) {
            runs.steps += steps;
            runs.work += workOf(steps, width);
            settings.progress({ message: `${message}, after ${counted(runs.steps, 'product')}` });
          },
        }).perform(),
      );
      if (history.locked.modes.length > before) runs.reconsider();
    }
  }

  /** The widest block that fits beside the locked vectors. */
  private capacity(): number {
    const { pencil, memoryBytes, locked } = this.history;
    const blocks = pencil.E ? 9 : 2;
    const room = (memoryBytes / (8 * pencil.A.rows) - SPARE_VECTORS - locked.modes.length) / blocks;
    if (room < BLOCK_WIDTH) throw new CapacityError(`no block of ${BLOCK_WIDTH} vectors fits in memory`);
    return Math.min(MAX_WIDTH, BLOCK_WIDTH * Math.floor(room / BLOCK_WIDTH));
  }

  private nearbyShift(): Complex | undefined {
    const { filter } = this;
    if (!filter) return undefined;
    const clearance = (z: Complex): number => Math.min(...this.history.locked.modes.map((mode) => distance(mode, z)));
    const shifts = SHIFT_GAPS.map((gaps) => complex(filter.target + gaps * filter.gap));
    return shifts.reduce((best, z) => (clearance(z) > clearance(best) ? z : best));
  }
}

/** The least eigenvalue of E is an estimate, so the box is made this much too large. A filter excludes all beyond it too. */
const MASS_ALLOWANCE = 1e3;

function massBound({ norm, mass }: ProductPencil): Bound {
  const radius = (MASS_ALLOWANCE * norm) / (mass?.low ?? 1);
  const note = `An iteration solved with E to rounding, which puts every mode within modulus ${formatNumber(radius, 2)}.`;
  return { box: { left: -radius, right: radius, bottom: 0, top: radius }, isProven: false, isReal: false, note };
}
