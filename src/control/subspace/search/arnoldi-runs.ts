import { counted } from '../../../contract/format';
import type { Complex } from '../../../linalg/complex';
import { distanceToBox } from '../../../linalg/krylov/bounds';
import type { Excluding } from '../../../linalg/krylov/exclusion';
import type { PencilOperator } from '../../../linalg/krylov/operator';
import type { Random } from '../../../linalg/random';
import type { Workspace } from '../../../linalg/wasm/workspace';
import type { SearchSettings } from '../provider';
import { ArnoldiRun, type RunGoal, TRUSTED } from './arnoldi-run';
import type { Bound } from './bound';
import { countableTails } from './counting';
import { Cover } from './cover';
import type { Effort } from './effort';
import type { RitzMode, SearchHistory } from './history';
import { type SearchRule, upper, type Wanted, wantedRegion } from './wanted';

/** The unwanted modes next to the wanted ones that are worth having, where steps are cheap. */
const NEIGHBOURS = 6;
/** Up to this many modes, all are found. */
const TINY_PLANT = 24;
/** The last of a fixed number of modes may bring its conjugate and its copies. */
const EXTRA_MODES = 6;

export interface Request {
  history: SearchHistory;
  bound: Bound;
  rule: SearchRule;
  settings: SearchSettings;
  workspace: Workspace;
  random: Random;
}

/** How to spend one operator. */
export interface RunPlan {
  /** For progress messages: `near 3 + 4i`. */
  place: string;
  /** Null if too few vectors fit beside the locked ones. */
  effort(): Effort | null;
  /** Restarts keep the Ritz values nearest to this point. */
  focus?: Complex;
}

/** Makes the Krylov runs of one search, and knows what is still wanted after them. */
export class ArnoldiRuns {
  /** What the last run saw and did not lock. */
  unlocked: RitzMode[] = [];
  steps = 0;
  /** Operations spent on those steps. */
  work = 0;
  private cover: Cover;

  constructor(private readonly request: Request) {
    this.cover = this.freshCover();
  }

  wanted(supposed: readonly Complex[] = []): Wanted {
    const { history, rule, settings } = this.request;
    return wantedRegion(rule, settings.discrete, [...history.locked.modes, ...supposed], history.slack);
  }

  get hasTooMany(): boolean {
    const { rule, settings } = this.request;
    return this.found > settings.maxModes + (rule.kind === 'rightmost' || rule.kind === 'near' ? EXTRA_MODES : 0);
  }

  /** Whether the last run saw a wanted mode clearly without locking it. */
  get sawWantedMode(): boolean {
    const { contains } = this.wanted();
    return this.unlocked.some(({ mode, error }) => error <= TRUSTED && contains(mode));
  }

  nextGap(): Complex | null {
    const { exclusions, shifts } = this.request.history;
    return this.cover.nextGap(this.wanted(), exclusions, shifts);
  }

  /** Whether nothing would be left to do, given this exclusion. */
  isSettledBy(exclusion: Excluding): boolean {
    return this.cover.isClosedBy(this.wanted(), [...this.request.history.exclusions, exclusion]);
  }

  /** Call when modes have been locked. The regions of other rules than `near` only shrink then. */
  reconsider(): void {
    if (this.request.rule.kind === 'near') this.cover = this.freshCover();
  }

  /**
   * Runs from fresh start vectors until one locks nothing, which also shows that no copy of a mode is missing.
   * Returns false if memory ended it.
   */
  perform(operator: PencilOperator, plan: RunPlan): boolean {
    const { request } = this;
    const { history, bound, workspace } = request;
    while (!history.isComplete && !this.hasTooMany) {
      const effort = plan.effort();
      if (!effort) return false;
      const goal = this.goal(effort, plan);
      const { locked, seen } = workspace.scoped(() =>
        new ArnoldiRun(history, operator, effort, goal, request).perform(),
      );
      this.unlocked = seen;
      history.record(seen);
      if (locked === 0) break;
      this.reconsider();
      // A count is cheaper than a run that finds nothing, and says more.
      const canCount = operator.transform.pole && countableTails(bound, this.wanted());
      if (effort.isThrifty && canCount && !this.sawWantedMode) break;
    }
    return true;
  }

  private get found(): number {
    return this.request.history.locked.modes.filter(this.wanted().contains).length;
  }

  private freshCover(): Cover {
    const { bound, history } = this.request;
    return new Cover(bound, this.wanted().anchors, history.slack / 16);
  }

  private goal({ isThrifty, stepCost }: Effort, { place, focus }: RunPlan): RunGoal {
    const { history, bound, rule, settings } = this.request;
    const wanted = this.wanted();
    const found = counted(this.found, 'mode');
    const isFirst = history.locked.modes.length === 0;
    const isTiny = history.dimension <= TINY_PLANT;
    // Even a stable plant should show one mode.
    const fewest = Number(isFirst && rule.kind !== 'rightmost');
    // A wanted Jordan block may scatter beyond the bound, and must be locked all the same.
    const isStrict = !isTiny && !wanted.witness(bound.box);
    const leeway = isStrict ? history.slack : Math.max(-bound.box.left, bound.box.right, history.pencil.norm);
    return {
      wantedWith: (modes) => this.wanted(modes),
      isSettledBy: (exclusion) => isThrifty && !isFirst && this.isSettledBy(exclusion),
      neighbours: isTiny ? Infinity : isThrifty ? fewest : NEIGHBOURS,
      focus,
      isPossible: (mode) => distanceToBox(bound.box, upper(mode)) <= leeway,
      onSteps: (steps, converged) => {
        this.steps += steps;
        this.work += steps * stepCost;
        const converging = converged > 0 ? `, and ${converged} more converged` : '';
        settings.progress({ message: `Searching ${place}: ${found} found${converging}` });
      },
    };
  }
}
