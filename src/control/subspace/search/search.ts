import { counted, formatComplex } from '../../../contract/format';
import { type Complex, distance } from '../../../linalg/complex';
import { CapacityError, ConvergenceError, SingularError } from '../../../linalg/errors';
import { cayley, products, shiftInvert } from '../../../linalg/krylov/operator';
import { TRUSTED } from './arnoldi-run';
import { ArnoldiRuns, type Request } from './arnoldi-runs';
import { countableTails, countTail, type InertiaCount } from './counting';
import type { RitzMode } from './history';
import { besidePoint, firstShiftOf, type NextShift, towardGap, towardRitzMode } from './shifts';
import type { Wanted } from './wanted';

const MAX_SHIFTS = 400;
/** Past this many operations, a search ends as soon as it has had its guaranteed number of shifts. */
const WORK = { operations: 1e11, guaranteedShifts: 16 };
/** The shifts that a passive plant gets to show an undamped mode. */
const PASSIVE_SHIFTS = 8;
/** Shifts in a row that neither lock a mode nor close the gap that they were meant for. */
const MAX_FRUITLESS = 12;
/** With products alone: the first run's steps, which double whenever a run achieves nothing, and all runs' together. */
const PRODUCT_STEPS = { first: 500, total: 40_000 };

export type Ending =
  | { kind: 'complete' | 'bounded' | 'covered' | 'passive' }
  | { kind: 'counted'; inertiaCounts: InertiaCount[] }
  | { kind: 'cut-short'; reason: string };

const cutShort = (reason: string): Ending => ({ kind: 'cut-short', reason });

export const tooMany = (maxModes: number, count = ''): Ending =>
  cutShort(`there are more than ${counted(maxModes, 'such mode')}${count}; raise --max-modes`);

/** Visits shifts until every wanted mode is locked and the rest of the wanted region is excluded or counted empty. */
export class Search {
  private readonly runs: ArnoldiRuns;
  private lastGap: Complex | null = null;
  private inertiaCounts: (InertiaCount | null)[] = [];
  private visits = 0;
  private fruitless = 0;
  private factoringWork = 0;

  constructor(private readonly request: Request) {
    this.runs = new ArnoldiRuns(request);
  }

  run(): { ending: Ending; wanted: Wanted } {
    const ending = this.runWithShifts();
    return { ending, wanted: this.runs.wanted() };
  }

  private runWithShifts(): Ending {
    const { history, bound, rule } = this.request;
    if (history.isComplete) return { kind: 'complete' };
    if (!history.factorsFit(false)) return this.runWithProducts(false);
    const isNew = history.shifts.length === 0;
    let stop = isNew ? this.visit(firstShiftOf(history, bound, rule, this.runs.wanted())) : null;
    for (;;) {
      const ending = this.conclusion() ?? stop;
      if (ending) return ending;
      const gap = this.runs.nextGap();
      if (!gap) return this.proofByCounting('edge') ?? { kind: 'covered' };
      const nextShift = this.shiftToward(gap);
      stop = this.passivity() ?? this.exhaustion() ?? this.visit(nextShift);
    }
  }

  /** For when the real factors do not fit, or the complex ones that the next shift needs. */
  private runWithProducts(isComplex: boolean): Ending {
    const { runs } = this;
    const { history } = this.request;
    const shortage = history.describeFactors(isComplex);
    if (history.pencil.E) return cutShort(shortage);
    history.shortage = shortage;
    const limit = runs.steps + PRODUCT_STEPS.total;
    for (let budget = PRODUCT_STEPS.first, last = { gap: '', locked: -1 }; ;) {
      const isNew = history.exclusions.length === 0;
      const ending = isNew ? null : this.conclusion();
      if (ending) return ending;
      const gap = runs.nextGap();
      if (!gap && !isNew) return { kind: 'covered' };
      if (runs.steps >= limit) return cutShort(`${shortage}, and ${PRODUCT_STEPS.total} products did not suffice`);
      const state = { gap: JSON.stringify(gap), locked: history.locked.modes.length };
      if (state.gap === last.gap && state.locked === last.locked) budget *= 2;
      last = state;
      const steps = Math.min(budget, limit - runs.steps);
      const focus = gap && !isNew && runs.wanted().isBounded ? gap : undefined;
      const plan = { place: 'with products alone', effort: () => history.productEffort(steps), focus };
      if (!runs.perform(products(history.pencil.A), plan)) return this.outOfVectors();
    }
  }

  private conclusion(): Ending | null {
    const { runs } = this;
    const { history, bound, rule, settings } = this.request;
    if (history.isComplete) return { kind: 'complete' };
    if (bound.isProven && !runs.wanted().witness(bound.box)) return { kind: 'bounded' };
    const isEdgeMoving = rule.kind === 'rightmost' && runs.sawWantedMode;
    const proof = isEdgeMoving ? null : this.proofByCounting('gap');
    if (proof || !runs.hasTooMany) return proof;
    const total = this.inertiaCounts.reduce((sum, inertiaCount) => sum + (inertiaCount?.modes ?? NaN), 0);
    const count = total > 0 ? ` (inertia counts about ${total})` : '';
    return tooMany(settings.maxModes, count);
  }

  /** No mode of a passive plant grows. If the first shifts show no undamped one either, the axis is left at that. */
  private passivity(): Ending | null {
    const { history, bound, rule, settings } = this.request;
    if (!bound.isPassive || rule.kind !== 'unstable' || settings.discrete || this.visits < PASSIVE_SHIFTS) return null;
    const { contains } = this.runs.wanted();
    const isUndamped = history.locked.modes.some((z) => contains(z) && z.im > history.spacing);
    return isUndamped ? null : { kind: 'passive' };
  }

  private exhaustion(): Ending | null {
    const { visits, lastGap } = this;
    if (this.fruitless >= MAX_FRUITLESS) {
      const modes = lastGap ? `the modes near ${formatComplex(lastGap)}` : 'the modes';
      return cutShort(`${MAX_FRUITLESS} shifts could not resolve ${modes}, which are too crowded or too sensitive`);
    }
    const isSpent = this.factoringWork + this.runs.work > WORK.operations && visits >= WORK.guaranteedShifts;
    return isSpent || visits >= MAX_SHIFTS ? cutShort(`it reached its limit of work, at ${visits} shifts`) : null;
  }

  private outOfVectors(): Ending {
    const found = counted(this.request.history.locked.modes.length, 'mode');
    return cutShort(`no more vectors fit in memory beside the ${found} found`);
  }

  private proofByCounting(place: 'gap' | 'edge'): Ending | null {
    const { history, bound } = this.request;
    const tails = countableTails(bound, this.runs.wanted());
    if (!tails || !history.factorsFit(false)) return null;
    this.inertiaCounts = tails.map((tail) => countTail(history, bound, tail, place));
    const inertiaCounts = this.inertiaCounts.filter(
      (inertiaCount): inertiaCount is InertiaCount => inertiaCount?.isFound === true,
    );
    return inertiaCounts.length === tails.length ? { kind: 'counted', inertiaCounts } : null;
  }

  /** The most wanted mode that the last run saw and did not lock. With nothing else to go by, any Ritz value will do. */
  private bestUnlocked({ contains, rank, isBounded }: Wanted): RitzMode | undefined {
    const isLost = !isBounded || this.request.history.locked.modes.length === 0;
    const mayGuess = isLost && this.fruitless < MAX_FRUITLESS / 3;
    const ranked = [...this.runs.unlocked].sort((a, b) => rank(b.mode) - rank(a.mode));
    const trusted = ranked.find(({ mode, error }) => error <= TRUSTED && (mayGuess || contains(mode)));
    return trusted ?? (mayGuess ? ranked[0] : undefined);
  }

  private shiftToward(gap: Complex): NextShift {
    const { history, bound, rule } = this.request;
    const wanted = this.runs.wanted();
    if (rule.kind === 'near') {
      const [point] = [...wanted.anchors].sort((a, b) => distance(a, gap) - distance(b, gap));
      const nextShift = besidePoint(history, point);
      if (history.shifts.every((shift) => distance(shift, nextShift.shift) > 0)) return nextShift;
    }
    const ritzMode = this.bestUnlocked(wanted);
    if (ritzMode) return towardRitzMode(ritzMode, wanted);
    const { lastGap } = this;
    const isRetry = lastGap !== null && distance(lastGap, gap) < 0.3 * distance(history.shifts.at(-1) ?? gap, gap);
    if (!isRetry) this.fruitless = 0;
    this.lastGap = gap;
    return towardGap(history, bound, wanted, gap, isRetry);
  }

  /** Returns an ending only if no further shift can follow. */
  private visit({ shift, zero }: NextShift): Ending | null {
    const { history } = this.request;
    const isComplex = shift.im !== 0;
    if (!history.factorsFit(isComplex)) return this.runWithProducts(isComplex);
    const locked = history.locked.modes.length;
    this.visits++;
    this.factoringWork += history.factorizer.cost(isComplex).flops;
    this.runs.unlocked = [];
    history.shifts.push(shift);
    try {
      const factors = history.factorizer.at(shift);
      const operator =
        zero === undefined ? shiftInvert(history.pencil, factors) : cayley(history.pencil, factors, zero);
      const plan = { place: `near ${formatComplex(shift)}`, effort: () => history.solveEffort(isComplex) };
      if (!this.runs.perform(operator, plan)) return this.outOfVectors();
    } catch (error) {
      if (error instanceof CapacityError) return cutShort(`memory ran out (${error.message})`);
      // A shift that sits on a mode, or defeats an inner iteration, leaves its gap open for the next one.
      if (!(error instanceof SingularError || error instanceof ConvergenceError)) throw error;
    }
    this.fruitless = history.locked.modes.length > locked ? 0 : this.fruitless + 1;
    return null;
  }
}
