import { counted, formatComplex } from '../../../contract/format';
import { type Complex, complex, distance, modulus } from '../../../linalg/complex';
import { CapacityError, ConvergenceError, SingularError } from '../../../linalg/errors';
import { type PencilOperator, cayley, products, shiftInvert } from '../../../linalg/krylov/operator';
import type { Random } from '../../../linalg/random';
import type { Workspace } from '../../../linalg/wasm/workspace';
import type { SearchSettings } from '../provider';
import type { Bound } from './bound';
import { type Census, countTail } from './counting';
import { Cover } from './cover';
import { type Errand, Harvest, TRUSTED } from './harvest';
import { type Station, besidePoint, firstStation, towardGap, towardLead } from './shifts';
import type { Sighting, Survey } from './survey';
import { type SearchRule, type Wanted, wantedRegion } from './wanted';

const MAX_SHIFTS = 400;
/** Past this many operations, a search ends as soon as it has had its guaranteed number of shifts. */
const WORK = { operations: 1e11, guaranteedShifts: 16 };
/** Shifts in a row that neither lock a mode nor close the gap that they were meant for. */
const MAX_FRUITLESS = 12;
export const NEIGHBOURS = 6;
/** Up to this many modes, all are found. */
export const TINY_PLANT = 24;

export type Ending =
  | { kind: 'complete' | 'bounded' | 'covered' }
  | { kind: 'counted'; censuses: Census[] }
  | { kind: 'cut-short'; reason: string };

const cutShort = (reason: string): Ending => ({ kind: 'cut-short', reason });

/** Visits shifts until every wanted mode is locked and the rest of the wanted region is excluded or counted empty. */
export class Search {
  private cover: Cover;
  private leads: Sighting[] = [];
  private lastGap: Complex | null = null;
  private censuses: (Census | null)[] = [];
  private visits = 0;
  private fruitless = 0;
  private work = 0;

  constructor(
    private readonly survey: Survey,
    private readonly bound: Bound,
    private readonly rule: SearchRule,
    private readonly settings: SearchSettings,
    private readonly tools: { workspace: Workspace; random: Random },
  ) {
    this.cover = this.freshCover();
  }

  wanted(supposed: readonly Complex[] = []): Wanted {
    const { locked, slack } = this.survey;
    return wantedRegion(this.rule, this.settings.discrete, [...locked.modes, ...supposed], slack);
  }

  run(): Ending {
    const { survey, bound, rule } = this;
    if (!survey.factorsFit(false)) return this.runWithProducts();
    let stop = survey.shifts.length === 0 ? this.visit(firstStation(survey, bound, rule, this.wanted())) : null;
    for (;;) {
      const ending = this.conclusion() ?? stop ?? this.exhaustion();
      if (ending) return ending;
      const station = this.nextStation();
      if (!station) return this.proofByCounting('edge') ?? { kind: 'covered' };
      stop = this.visit(station);
    }
  }

  private runWithProducts(): Ending {
    const { survey } = this;
    const isCovered = (): boolean => this.cover.isClosedBy(this.wanted(), survey.exclusions);
    const isKnown = survey.exclusions.length > 0 && isCovered();
    const stop = isKnown ? null : this.gather(products(survey.pencil.A), 'products', 'with products alone');
    const ending = this.conclusion() ?? stop;
    if (ending) return ending;
    return isCovered()
      ? { kind: 'covered' }
      : cutShort(`products alone converge too slowly, as ${survey.describeFactors(false)}`);
  }

  private freshCover(): Cover {
    return new Cover(this.bound.box, this.wanted().anchors, this.survey.slack / 16);
  }

  private get found(): number {
    return this.survey.locked.modes.filter(this.wanted().contains).length;
  }

  private get hasTooMany(): boolean {
    // The last mode of a fixed number may bring its conjugate and its copies.
    const allowance = this.rule.kind === 'rightmost' || this.rule.kind === 'near' ? NEIGHBOURS : 0;
    return this.found > this.settings.maxModes + allowance;
  }

  private conclusion(): Ending | null {
    const { survey, bound, settings } = this;
    if (survey.isComplete) return { kind: 'complete' };
    if (bound.isProven && !this.wanted().witness(bound.box)) return { kind: 'bounded' };
    const proof = this.hasLead() && this.rule.kind === 'rightmost' ? null : this.proofByCounting('gap');
    if (!this.hasTooMany) return proof;
    const total = this.censuses.reduce((sum, census) => sum + (census?.modes ?? NaN), 0);
    const count = total > 0 ? ` (inertia counts about ${total})` : '';
    return (
      proof ?? cutShort(`there are more than ${counted(settings.maxModes, 'such mode')}${count}; raise --max-modes`)
    );
  }

  private exhaustion(): Ending | null {
    if (this.fruitless >= MAX_FRUITLESS) {
      const place = formatComplex(this.survey.shifts[this.survey.shifts.length - 1]);
      return cutShort(
        `${MAX_FRUITLESS} shifts could not resolve the modes near ${place}, which are too crowded or too sensitive`,
      );
    }
    const isSpent = this.visits >= MAX_SHIFTS || (this.work > WORK.operations && this.visits >= WORK.guaranteedShifts);
    if (!isSpent || this.cover.isClosedBy(this.wanted(), this.survey.exclusions)) return null;
    return cutShort(`it reached its limit of work after ${counted(this.visits, 'shift')}`);
  }

  private proofByCounting(place: 'gap' | 'edge'): Ending | null {
    const { survey, bound } = this;
    const { tails } = this.wanted();
    if (!bound.isReal || !tails || !survey.factorsFit(false)) return null;
    this.settings.progress({ message: 'Counting the modes by inertia' });
    this.censuses = tails.map((tail) => countTail(survey, bound.box, tail, place));
    const censuses = this.censuses.filter((census): census is Census => census?.isFound === true);
    return censuses.length === tails.length ? { kind: 'counted', censuses } : null;
  }

  /** The most wanted mode that the last run saw and did not lock. With nothing else to go by, any Ritz value will do. */
  private bestLead(): Sighting | undefined {
    const { contains, rank, isBounded } = this.wanted();
    const isLost = !isBounded || this.survey.locked.modes.length === 0;
    const ranked = [...this.leads].sort((a, b) => rank(b.mode) - rank(a.mode));
    const trusted = ranked.find(({ mode, error }) => error <= TRUSTED && (isLost || contains(mode)));
    return trusted ?? (isLost && this.fruitless < MAX_FRUITLESS / 3 ? ranked[0] : undefined);
  }

  private hasLead(): boolean {
    return this.bestLead() !== undefined;
  }

  private nextStation(): Station | null {
    const { survey, rule, lastGap } = this;
    const wanted = this.wanted();
    const gap = this.cover.nextGap(wanted, survey.exclusions, survey.shifts);
    if (!gap) return null;
    if (rule.kind === 'near') {
      const [point] = [...wanted.anchors].sort((a, b) => distance(a, gap) - distance(b, gap));
      const station = besidePoint(survey, point);
      if (survey.shifts.every((shift) => distance(shift, station.shift) > 0)) return station;
    }
    const lead = this.bestLead();
    if (lead) return towardLead(lead, wanted);
    const isRetry = lastGap !== null && distance(lastGap, gap) < 0.3 * distance(survey.shifts.at(-1) ?? gap, gap);
    if (!isRetry) this.fruitless = 0;
    this.lastGap = gap;
    return towardGap(survey, this.bound, wanted, gap, isRetry);
  }

  /** Returns an ending only if the search cannot go on. */
  private visit({ shift, zero }: Station): Ending | null {
    const { survey } = this;
    const isComplex = shift.im !== 0;
    if (!survey.factorsFit(isComplex)) return cutShort(survey.describeFactors(isComplex));
    this.visits++;
    this.fruitless++;
    this.leads = [];
    this.work += survey.factorizer.cost(isComplex).flops;
    survey.shifts.push(shift);
    try {
      const factors = survey.factorizer.at(shift);
      const operator = zero === undefined ? shiftInvert(survey.pencil, factors) : cayley(survey.pencil, factors, zero);
      return this.gather(operator, isComplex ? 'complex' : 'real', `near ${formatComplex(shift)}`);
    } catch (error) {
      if (error instanceof CapacityError) return cutShort(`memory ran out (${error.message})`);
      // A shift that sits on a mode, or defeats an inner iteration, leaves its gap open for the next one.
      if (error instanceof SingularError || error instanceof ConvergenceError) return null;
      throw error;
    }
  }

  /** Runs from fresh start vectors until one locks nothing, which also shows that no copy of a mode is missing. */
  private gather(operator: PencilOperator, kind: 'real' | 'complex' | 'products', place: string): Ending | null {
    const { survey, tools } = this;
    while (!survey.isComplete && !this.hasTooMany) {
      const effort = survey.effort(kind);
      if (!effort)
        return cutShort(
          `no more vectors fit in memory beside the ${counted(survey.locked.modes.length, 'mode')} found`,
        );
      const isThrifty = effort.isDear || kind === 'products';
      const errand = this.errand(isThrifty, (steps, converged) => {
        this.work += steps * effort.stepCost;
        this.settings.progress({
          message: `Searching ${place}: ${counted(this.found, 'mode')} found, ${converged} converging`,
        });
      });
      const { locked, seen } = tools.workspace.scoped(() =>
        new Harvest(survey, operator, effort, errand, tools).gather(),
      );
      this.leads = seen;
      survey.record(seen);
      if (locked === 0) break;
      this.fruitless = 0;
      if (this.rule.kind === 'near') this.cover = this.freshCover();
      // A count is cheaper than a run that finds nothing, and says more.
      if (effort.isDear && kind === 'real' && this.bound.isReal && this.wanted().tails && !this.hasLead()) break;
    }
    return null;
  }

  private errand(isThrifty: boolean, onSteps: Errand['onSteps']): Errand {
    const { survey, bound } = this;
    const wanted = this.wanted();
    const { left, right, top } = bound.box;
    const isFirst = survey.locked.modes.length === 0;
    const neighbours =
      survey.dimension <= TINY_PLANT
        ? Infinity
        : isThrifty
          ? Number(isFirst && this.rule.kind !== 'rightmost')
          : NEIGHBOURS;
    return {
      wantedWith: (modes) => this.wanted(modes),
      isSettledBy: (exclusion) =>
        isThrifty && !isFirst && this.cover.isClosedBy(wanted, [...survey.exclusions, exclusion]),
      neighbours,
      horizon: 2 * modulus(complex(Math.max(-left, right), top)) + survey.slack,
      onSteps,
    };
  }
}
