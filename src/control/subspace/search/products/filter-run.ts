import { type Complex, distance } from '../../../../linalg/complex';
import { type Dense, EPSILON } from '../../../../linalg/dense/matrix';
import { ConvergenceError } from '../../../../linalg/errors';
import { BlockOperator, type Extent, type ProductPencil } from '../../../../linalg/krylov/chebyshev/block-operator';
import { highestLevel, levelOf, lowestLevel } from '../../../../linalg/krylov/chebyshev/polynomial';
import { type SchurValue, SubspaceIteration } from '../../../../linalg/krylov/chebyshev/subspace-iteration';
import { BLOCK_WIDTH, Vectors } from '../../../../linalg/krylov/chebyshev/vectors';
import type { Excluding } from '../../../../linalg/krylov/exclusion';
import { matchPoints } from '../../../../linalg/matching';
import type { Random } from '../../../../linalg/random';
import type { Workspace } from '../../../../linalg/wasm/workspace';
import type { SearchHistory } from '../history';
import type { Wanted } from '../wanted';
import { Convergence } from './convergence';
import { type Filter, FilterDesign, type Goals } from './filter-design';

/** Right vectors enter only error bounds and second-order corrections. This is their residual over the filter's gap. */
const RIGHT_ACCURACY = 1e-4;
/** The first filter's degree. It may double from one to the next, as the block shows more of the spectrum. */
const FIRST_DEGREE = 8;
/** How far one filter may favour a mode over the last of the block, so that the Gram matrix still has both. */
const BLOCK_GROWTH = 1e5;
/** The same over a goal that is about to converge, which loses as many roundings where modes are not orthogonal. */
const FINAL_GROWTH = 8;
/** Every filter loses a factor of 2, so each is made longer than its rate says, by the logarithm of a little more. */
const SPARE_GAIN = 1.2;
/** The margin that a cover asks of a point. */
const CLEAR_MARGIN = 0.5;
/** Steps until the block's last Ritz value has settled and rates mean something, as a share of a whole search's. */
const SETTLING = 1 / 4;

/** A filter, and the highest degree that its run reached. */
export type LastFilter = Filter & { degree: number };

/** The points of the last run's ellipse, without those that stood for modes that it went on to lock. */
const stillToDamp = (filter: Filter | undefined, locked: readonly Complex[]): Complex[] =>
  filter?.damped.filter((z) => locked.every((mode) => distance(mode, z) > Math.abs(filter.gap) / 10)) ?? [];

/** What a search asks of one run. */
export interface FilterTask {
  history: SearchHistory;
  pencil: ProductPencil;
  extent: Extent;
  discrete: boolean;
  /** The widest block that fits in memory. */
  capacity: number;
  /** What the last run ended with. */
  inherited?: LastFilter;
  workspace: Workspace;
  random: Random;
  /** The wanted region, supposing that these modes exist beside the locked ones. */
  wantedWith(modes: readonly Complex[]): Wanted;
  /** Whether nothing would be left to do, given this exclusion. */
  isSettledBy(exclusion: Excluding): boolean;
  /** What the estimate allows for a whole search. */
  expectedSteps: number;
  /** Whether so many more steps are within the search's limits. */
  affords(steps: number, width: number): boolean;
  onSteps(steps: number, width: number): void;
}

/**
 * One subspace iteration from a fresh random block. It ends when its goals have converged, which it locks, or when it has
 * excluded what was left of the wanted region. Throws ConvergenceError if it stalls.
 */
export class FilterRun {
  private readonly iteration: SubspaceIteration;
  private readonly design: FilterDesign;
  private readonly convergence: Convergence;
  private highestDegree: number;
  /** The last filter that was applied. It has proved itself, where one from a mixture of modes may be poor. */
  private applied: Filter | undefined;
  private reportedSteps = 0;
  private widenedAt = 0;

  constructor(private readonly task: FilterTask) {
    const { history, pencil, extent, capacity, inherited, workspace, random } = task;
    const locked = history.locked.directions.map(({ q }) => q);
    const operator = new BlockOperator(workspace, pencil, 'left', capacity);
    const Q = Vectors.from(workspace, pencil.A.rows, locked);
    this.iteration = new SubspaceIteration(operator, Q, random, { width: BLOCK_WIDTH, capacity });
    this.design = new FilterDesign(extent, task.discrete, stillToDamp(inherited, history.locked.modes));
    this.convergence = new Convergence(EPSILON * Math.max(pencil.norm, -extent.left));
    this.highestDegree = inherited?.degree ?? FIRST_DEGREE / 2;
  }

  perform(): LastFilter {
    const { iteration, design, convergence, task } = this;
    const isFirst = task.history.locked.modes.length === 0;
    for (;;) {
      const values = iteration.ritzValues();
      const { goals, filter } = design.next(values, task.wantedWith(values), isFirst);
      const ritz = iteration.rotate((z) => this.merit(z, goals, filter));
      design.noteGuards(ritz, goals);
      const exclusion = this.exclusion();
      const margin = Math.min(...goals.edges.map((edge) => exclusion.margin(edge, 0)));
      if (!isFirst && margin > 0 && task.isSettledBy(exclusion)) return this.finish(ritz, 0, filter);

      const { converged, excess, rate } = convergence.judge(ritz.slice(0, goals.count), filter.rate);
      if (converged > 0 && converged === goals.count) return this.finish(ritz, converged, filter);
      // Unwanted oscillations that converge before the edge is clear are in its way, and better locked than damped.
      const obstacles = goals.count === 0 ? convergence.countConverged(ritz) : 0;
      if (obstacles > 0) return this.finish(ritz, obstacles, filter);

      const needed =
        goals.count > 0 ? (Math.log(excess) + SPARE_GAIN) / rate : this.stepsToExclude(margin, values, filter);
      const { most, stride } = this.limits(filter, values, excess);
      // A mode far ahead of the others keeps their filters short, and takes a place that slow ones need.
      if (converged > 0 && (most * filter.rate < 1 || convergence.isLagging))
        return this.finish(ritz, converged, filter);

      const isSettled = iteration.steps - this.widenedAt >= SETTLING * task.expectedSteps;
      const isHopeless = isSettled && !(needed > 0 && task.affords(needed, iteration.width));
      if ((goals.overflows || isHopeless) && iteration.width < task.capacity) this.widen();
      else if (isHopeless) throw new ConvergenceError('the wanted modes lie too near the others');
      else
        convergence.noteFilter(
          this.apply(filter, Math.min(most, needed > 0 ? needed : SETTLING * task.expectedSteps), stride),
          filter.rate,
        );
    }
  }

  /** The goals come first, in the order in which they converge. Without goals, all are in that order. */
  private merit(z: Complex, { count, leastRank }: Goals, filter: Filter): number {
    const { foci, level, gap } = count > 0 ? filter : (this.applied ?? filter);
    // Reordering moves a value by some roundings.
    const shortfall = leastRank - this.design.rank(z) - 1e-6 * Math.abs(gap);
    return count === 0 || shortfall <= 0 ? Math.exp(levelOf(foci, z) - level) : -shortfall;
  }

  private exclusion(): Excluding {
    return this.iteration.exclusion(this.task.history.slack / 2);
  }

  /** The edge must outgrow first the whole random block, and then its first mode. */
  private stepsToExclude(margin: number, values: readonly Complex[], { foci, level, rate }: Filter): number {
    if (margin === -Infinity) return (Math.log(Math.sqrt(this.task.pencil.A.rows) * BLOCK_WIDTH) + SPARE_GAIN) / rate;
    const lead = Math.min(rate, level + rate - highestLevel(foci, values));
    return Math.max(0, CLEAR_MARGIN - margin) / (lead > 0 ? lead : rate) + SPARE_GAIN / rate;
  }

  /** The highest safe degree, and the steps between deflations. `excess` is the residual over its tolerance. */
  private limits(
    { foci, level, rate }: Filter,
    values: readonly Complex[],
    excess: number,
  ): { most: number; stride: number } {
    const { history, pencil } = this.task;
    const isNormal = pencil.isSymmetric && !pencil.E;
    const growth = isNormal ? BLOCK_GROWTH : Math.min(BLOCK_GROWTH, Math.max(FINAL_GROWTH, excess / BLOCK_GROWTH));
    const stepsTo = (factor: number, lead: number): number => Math.ceil(Math.log(factor) / Math.max(0, lead));
    const [ofBlock, ofLocked] = [values, history.locked.modes].map((modes) => highestLevel(foci, modes) - level);
    return {
      most: Math.min(stepsTo(BLOCK_GROWTH, ofBlock), stepsTo(growth, ofBlock - rate)),
      stride: stepsTo(growth, ofLocked - rate),
    };
  }

  /** Returns the degree. */
  private apply(filter: Filter, steps: number, stride: number): number {
    const { iteration, task } = this;
    const degree = Math.min(Math.ceil(steps), 2 * this.highestDegree);
    const report = (): void => {
      task.onSteps(iteration.steps - this.reportedSteps, iteration.width);
      this.reportedSteps = iteration.steps;
      if (!task.affords(0, iteration.width)) throw new ConvergenceError('they reached their limit of work');
    };
    iteration.filter({ foci: filter.foci, level: filter.level, degree }, stride, report);
    report();
    this.applied = filter;
    this.highestDegree = Math.max(this.highestDegree, degree);
    return degree;
  }

  private widen(): void {
    this.iteration.widen(this.iteration.width + BLOCK_WIDTH);
    this.design.forgetCuts();
    this.widenedAt = this.iteration.steps;
  }

  /** Records what the run has excluded and seen, and locks its first `count` modes. */
  private finish(ritz: readonly SchurValue[], count: number, next: Filter): LastFilter {
    const filter = this.applied ?? next;
    const { history, pencil } = this.task;
    history.exclusions.push(this.exclusion());
    if (count > 0) {
      const before = history.locked.modes.length;
      const modes = ritz.slice(0, count).map(({ value }) => value);
      const Y = this.iteration.vectors(count, true);
      history.locked.extend(Y, modes, () => (pencil.isSymmetric ? Y : this.rightVectors(modes, filter)));
      if (history.locked.modes.length === before) throw new ConvergenceError('their vectors were not accurate enough');
    }
    const range = Math.abs(filter.gap);
    // The Ritz values of a symmetric plant are right to the square of their residuals.
    const errorOf = (residual: number): number => (residual / range) ** (pencil.isSymmetric ? 2 : 1);
    history.record(ritz.slice(count).map(({ value, residual }) => ({ mode: value, error: errorOf(residual), range })));
    return { ...filter, degree: this.highestDegree };
  }

  /** The same iteration with the transposed operator, from the block of the left vectors. */
  private rightVectors(modes: readonly Complex[], filter: Filter): Dense {
    const { iteration, task } = this;
    iteration.operator = new BlockOperator(task.workspace, task.pencil, 'right', iteration.width);
    const tolerance = Math.max(RIGHT_ACCURACY * filter.gap, this.convergence.floor);
    const promised = lowestLevel(filter.foci, modes) - filter.level;
    const { most, stride } = this.limits({ ...filter, rate: promised }, modes, Infinity);
    const rate = Math.max(0, promised, this.convergence.observedRate);
    for (;;) {
      const values = iteration.ritzValues();
      const partners = matchPoints(modes, values).map((k) => values[k]);
      const own = iteration
        .rotate((z) => -Math.min(...partners.map((each) => distance(each, z))))
        .slice(0, modes.length);
      const excess = Math.max(...own.map(({ residual }) => residual)) / tolerance;
      const splitsPair = own[modes.length - 1].value.im > 0;
      if (excess <= 1 && !splitsPair) return iteration.vectors(modes.length);
      const needed = (Math.log(Math.max(1, excess)) + SPARE_GAIN) / rate;
      this.apply(filter, Math.min(needed, most), stride);
    }
  }
}
