import { counted, formatNumber } from '../../../../contract/format';
import { columnSumNorm } from '../../../../linalg/any-matrix';
import { vectorNorm } from '../../../../linalg/dense/matrix';
import { CapacityError, ConvergenceError } from '../../../../linalg/errors';
import { massSteps } from '../../../../linalg/krylov/chebyshev/mass';
import { BLOCK_WIDTH } from '../../../../linalg/krylov/chebyshev/vectors';
import { blockOf } from '../../../../linalg/krylov/directions';
import { products, spreadOf } from '../../../../linalg/scaling/units';
import type { ModeSearch } from '../../provider';
import { ArnoldiRuns } from '../arnoldi-runs';
import type { SearchHistory } from '../history';
import { outcomeOf } from '../outcome';
import { type Ending, tooMany } from '../search';
import { Costs, stepWork } from './costs';
import { FilterRun, type LastFilter } from './filter-run';
import { ProductSolver } from './product-solver';
import { type ProductRequest, type Setup, setUp } from './setup';

/** Products with a block in one search. */
const MAX_STEPS = 40_000;
const MAX_WIDTH = 32;
/** Below this many states for each vector of the widest block and each mode, a subspace is no small part of the space. */
const STATES_PER_VECTOR = 4;
/** The vectors that the caller's own results hold at once, beside the blocks. */
const SPARE_VECTORS = 8;

/** Units this near each other cannot spoil a residual, and one of this relative size in the plant's units is not spoilt. */
const HARMLESS_SPREAD = 1e3;
const UNSCALED_RESIDUAL = 1e-12;

/** Searches one pencil without factors, where that is cheaper. */
export class ProductSearch {
  private readonly costs: Costs;
  /** Null if products cannot serve this pencil. */
  private setup: Setup | null | undefined;
  /** That of the last search, unless factors have taken over since. */
  private filter: LastFilter | undefined;

  constructor(private readonly history: SearchHistory) {
    this.costs = new Costs(history);
  }

  /** Present while the plant is not to be factored. */
  get solver(): ProductSolver | undefined {
    const { history, setup, filter } = this;
    return setup && filter ? new ProductSolver(setup.pencil, history.locked, filter) : undefined;
  }

  /** Null where the search is left to shifts: they are cheaper, or products have stalled. */
  search(request: ProductRequest): { search: ModeSearch; isCutShort: boolean } | null {
    const { history, costs, filter: inherited } = this;
    const { rule, settings } = request;
    if (inherited) this.filter = history.shortage = undefined;
    if (history.shifts.length > 0 || !this.isEligible(request)) return null;
    const productWork = (): number => costs.productWork(rule, settings.discrete, this.massSteps);
    if (costs.workToBeat(productWork) === null) return null;
    if (this.setup === undefined) this.setup = setUp(request);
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
      nearbyShift: this.solver?.nearbyShift(),
      solvesByIteration: true,
    };
    return { search, isCutShort: ending.kind === 'cut-short' };
  }

  /** Units that take out convection can magnify the residual on the way back, and only factors would refine it again. */
  private losesDigits(): boolean {
    const { original, pencil, locked } = this.history;
    if (spreadOf(pencil.left) < HARMLESS_SPREAD) return false;
    const vectors = locked.directions.map(({ y }) => products(y, pencil.left));
    const block = blockOf(original, [], vectors);
    const size = columnSumNorm(original.A) * Math.hypot(...vectors.map(vectorNorm));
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
      return work <= budget && runs.steps + steps <= MAX_STEPS;
    };
    for (this.filter = inherited; ;) {
      if (this.filter) {
        if (bound.isProven && !runs.wanted().witness(bound.box)) return { kind: 'bounded' };
        if (runs.hasTooMany) return tooMany(settings.maxModes);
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
}
