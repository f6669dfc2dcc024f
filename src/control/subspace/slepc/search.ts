import type { EngineOperator, TransformName } from '../../../contract/engine';
import { counted, formatMode } from '../../../contract/format';
import { complex, type Complex, distance } from '../../../linalg/complex';
import { CapacityError } from '../../../linalg/errors';
import { Exclusion } from '../../../linalg/krylov/exclusion';
import { modeOf, type Transform } from '../../../linalg/krylov/operator';
import { pace } from '../../common/stability';
import type { SearchSettings } from '../provider';
import { Cover } from '../search/cover';
import { type SearchRule, upper, type Wanted, wantedRegion } from '../search/wanted';
import { describeOperator, type LockedModes } from './locked-modes';
import { firstShift, shiftFor } from './shifts';
import { TRANSFORM_WORDS } from './transforms';

/** Of its speed: modes that agree to this are copies, and a rule that wants one wants all. */
export const COPIES = 1e-5;
/** A run asks for the first count, which doubles up to the second while every mode that it finds is wanted. */
const COUNTS = { first: 6, most: 24 };
const MOST_SHIFTS = 50;
const FRUITLESS_SHIFTS = 3;
/** Modes that are locked only because they stand in the way, beyond the limit on wanted ones. */
const MOST_BYSTANDERS = 300;
/** The steps of an Arnoldi run between two looks at what it has cleared, and its limit. */
const ARNOLDI_STEPS = {
  mumps: { stride: 10, most: 80 },
  multigrid: { stride: 5, most: 120 },
  products: { stride: 40, most: 20_000 },
};
/** So many looks in a row may show no gain at the nearest gap. */
const STALLED_LOOKS = 4;
/** A Ritz value that is known to this share of its distance from the anchor is worth a Krylov-Schur run. */
const PROMISING = 0.05;
/** Of the distances of a gap and of the shift from the anchor. */
const OUT_OF_RANGE = 10;

/** What the searches on one set of ranks have learnt. */
export interface SearchState {
  locked: LockedModes;
  exclusions: Exclusion[];
  operators: EngineOperator[];
  /** Why each transform that was given up failed. */
  failures: Map<TransformName, string>;
}

export interface Ending {
  wanted: Wanted;
  /** Why the wanted region is not covered, if it is not. */
  shortfall?: string;
  /** The bound on the modes leaves no room for a wanted one. */
  isBounded: boolean;
}

/**
 * Krylov-Schur runs lock modes, and Arnoldi runs from fresh random vectors exclude regions of the plane. They take
 * turns until no point is left at which a wanted mode, or a further copy of one, could lie.
 */
export class EngineSearch {
  private wanted: Wanted;
  private cover: Cover;

  constructor(
    private readonly state: SearchState,
    private readonly rule: SearchRule,
    private readonly settings: SearchSettings,
  ) {
    this.wanted = this.region();
    this.cover = this.freshCover();
  }

  run(transforms: readonly TransformName[]): Ending {
    const { locked, failures } = this.state;
    const isBounded =
      locked.ranks.facts.box !== null &&
      this.wanted.isBounded &&
      this.freshCover().nextGap(this.wanted, [], []) === null;
    const shortfalls: string[] = [];
    for (const transform of transforms) {
      let shortfall = failures.get(transform);
      try {
        shortfall ??= this.coverBy(transform);
      } catch (error) {
        if (!(error instanceof CapacityError)) throw error;
        failures.set(transform, (shortfall = error.message));
      }
      if (!shortfall || isBounded) return { wanted: this.wanted, isBounded };
      shortfalls.push(shortfall);
      if (this.excess()) break;
    }
    return { wanted: this.wanted, isBounded, shortfall: shortfalls.join(', and then ') };
  }

  private region(): Wanted {
    const { slack, isFinite } = this.state.locked;
    const [{ rule }, { discrete }, modes] = [this, this.settings, this.state.locked.modes.filter(isFinite)];
    const named = rule.kind === 'rightmost' || rule.kind === 'near' ? modes : [];
    const paces = named.filter(wantedRegion(rule, discrete, modes, slack).contains).map((z) => pace(z, discrete));
    const wanted = wantedRegion(rule, discrete, modes, slack + COPIES * Math.max(0, ...paces));
    return { ...wanted, contains: (z) => isFinite(z) && wanted.contains(z) };
  }

  private freshCover(): Cover {
    const { ranks, slack, finiteRadius: far } = this.state.locked;
    const { left, right, top } = ranks.facts.box ?? { left: -far, right: far, top: far };
    const box = { left: left - slack, right: right + slack, bottom: 0, top };
    return new Cover({ box }, this.wanted.anchors, slack / 100);
  }

  /** The nearest point at which a wanted mode could still lie. */
  private gap(): Complex | null {
    const { locked, exclusions, operators } = this.state;
    if (locked.modes.length === locked.n) return null;
    if (!this.wanted.isBounded) return this.wanted.anchors[0];
    const shifts = operators.flatMap(({ transform, shift }) => (transform === 'products' ? [] : [shift]));
    return this.cover.nextGap(this.wanted, exclusions, [...shifts, ...this.wanted.anchors.map(this.beside)]);
  }

  /** A gap is located to a share of its distance from the shifts. Before there are any, this stands in for one. */
  private readonly beside = (anchor: Complex): Complex =>
    firstShift({ ...this.wanted, anchors: [anchor] }, this.state.locked.ranks.facts);

  private excess(): string | undefined {
    const { modes } = this.state.locked;
    const { maxModes } = this.settings;
    if (this.wanted.isBounded && modes.filter(this.wanted.contains).length > maxModes)
      return `it found more wanted modes than --max-modes allows (${maxModes})`;
    return modes.length > maxModes + MOST_BYSTANDERS ? `it had locked ${modes.length} modes` : undefined;
  }

  /** Nothing if the region is covered, and otherwise the reason why not. */
  private coverBy(transform: TransformName): string | undefined {
    const { locked, operators } = this.state;
    const tried = operators.filter((each) => each.transform === transform).map(({ shift }) => shift);
    for (let visits = 0, fruitless = 0; ; visits++) {
      const gap = this.gap();
      if (!gap && operators.length > 0) return undefined;
      const isFirst = !gap || tried.length === 0 || !this.wanted.isBounded;
      let shift = isFirst
        ? firstShift(this.wanted, locked.ranks.facts, transform === 'multigrid')
        : shiftFor(gap, this.wanted, this.settings.discrete, tried);
      if (transform === 'products') shift = complex(0);
      const isStuck = transform === 'products' ? visits > 0 : transform === 'multigrid' && shift.im !== 0;
      const place = `${TRANSFORM_WORDS[transform]} did not clear the plane near ${formatMode(gap ?? shift, 3)}`;
      if (isStuck || fruitless === FRUITLESS_SHIFTS) return place;
      if (visits === MOST_SHIFTS) return `${place} within ${counted(MOST_SHIFTS, 'shift')}`;
      const known = locked.modes.length;
      tried.push(shift);
      operators.push({ transform, shift });
      this.visit({ transform, shift }, isFirst, !!gap && distance(shift, gap) < distance(gap, this.wanted.anchors[0]));
      if (this.excess()) return this.excess();
      const hasGained = locked.modes.length > known || !gap || this.isCleared(gap);
      fruitless = hasGained ? 0 : fruitless + 1;
    }
  }

  private isCleared(point: Complex): boolean {
    return this.state.exclusions.some((exclusion) => exclusion.margin(point, 0) > 0) && !this.isGap(point);
  }

  private isGap(point: Complex): boolean {
    const gap = this.gap();
    return gap !== null && distance(gap, point) === 0;
  }

  /** Each pass that does not end the visit locks a mode, so the limit on modes bounds the loop. */
  private visit(operator: EngineOperator, isFirst: boolean, isAtGap: boolean): void {
    // Products are slow to find a mode beyond the wanted ones, which may be at the edge of a crowd.
    const isExact = operator.transform === 'products' && this.rule.kind === 'rightmost';
    if (isFirst) this.converge(operator, isExact ? Math.max(1, this.rule.count) : COUNTS.first);
    // A real shift that fails is followed by a complex one where there are factors, which sees the modes better.
    let mayGuess = operator.transform === 'products' || (!isFirst && (operator.transform === 'multigrid' || isAtGap));
    while (this.wanted.isBounded && !this.excess()) {
      const gap = this.gap();
      if (!gap) return;
      const suspects = this.exclude(operator, true);
      // The first shift is not meant for any gap, and a later one has done its job if it clears its own.
      if (suspects === 0 && (!mayGuess || !this.gap() || (operator.transform !== 'products' && this.isCleared(gap))))
        return;
      const found = this.converge(operator, Math.max(suspects, suspects > 0 ? 2 : COUNTS.first));
      if (found.some(this.wanted.contains)) continue;
      if (suspects > 0 || found.length > 0) this.exclude(operator, false);
      if (found.length === 0 || !mayGuess) return;
      mayGuess = operator.transform === 'products';
    }
  }

  private converge(operator: EngineOperator, first: number): Complex[] {
    const { rule, settings, state } = this;
    const byModulus = rule.kind === 'abs' || (settings.discrete && rule.kind !== 're');
    const all: Complex[] = [];
    for (let count = Math.min(first, COUNTS.most); ; count = Math.min(2 * count, COUNTS.most)) {
      const floor = rule.kind === 'damping' ? null : (this.wanted.tails?.[0].at ?? null);
      const found = state.locked.converge({ operator, count, end: { byModulus, floor } }, settings.progress);
      all.push(...found);
      this.wanted = this.region();
      this.cover = this.freshCover();
      const isFull = state.locked.modes.length === state.locked.n || this.excess();
      if (isFull || found.length < count || !found.every(this.wanted.contains)) return all;
    }
  }

  /** One Arnoldi run. If it `heeds` signs of wanted modes it stops at the first, and says how many it saw. */
  private exclude(operator: EngineOperator, heeds: boolean): number {
    const { locked, exclusions } = this.state;
    const { stride, most } = ARNOLDI_STEPS[operator.transform];
    const parts = operator.shift.im === 0 ? 1 : 2;
    const transform: Transform = {
      pole: operator.transform === 'products' ? null : operator.shift,
      offset: 0,
      weight: 1,
    };
    const capacity = parts * (8 + 2 * locked.spareVectors);
    locked.ranks.ask('startArnoldi', { operator, capacity, seed: locked.nextSeed() });
    let earlier = { roots: [] as Complex[], logNorms: 0 };
    let [gap, margin, stalled] = [this.gap(), -Infinity, 0];
    const slot = exclusions.length;
    for (let steps = 0; gap && steps < parts * most && stalled < STALLED_LOOKS; steps += stride) {
      this.settings.progress({ message: `Looking for further modes by ${describeOperator(operator)}: step ${steps}` });
      const cycle = locked.ranks.ask('expandArnoldi', { steps: stride });
      const product = { roots: [...earlier.roots, ...cycle.roots], logNorms: earlier.logNorms + cycle.logNorms };
      const exclusion = new Exclusion(transform, {
        ...product,
        unit: 1,
        norm: cycle.norm,
        dimension: parts * locked.n,
      });
      // With products there would be hundreds, each nearly implied by the next.
      exclusions[transform.pole ? exclusions.length : slot] = exclusion;
      if (cycle.endsCycle) earlier = product;
      const suspects = cycle.roots.filter((root, k) => this.isPromising(transform, root, cycle.residuals[k])).length;
      if (heeds && suspects > 0) return suspects;
      if (cycle.isExhausted) break;
      stalled = exclusion.margin(gap, 0) > margin ? 0 : stalled + 1;
      const next = this.gap();
      if (!next || (transform.pole && this.isOutOfRange(operator.shift, next) && exclusion.margin(next, 0) < 0)) break;
      margin = Math.max(distance(next, gap) === 0 ? margin : -Infinity, exclusion.margin(next, 0));
      gap = next;
    }
    return 0;
  }

  /** Whether a shift of its own would clear the gap sooner than more steps at this one. */
  private isOutOfRange(shift: Complex, gap: Complex): boolean {
    const [own, needed] = [shift, gap].map((z) => distance(z, this.wanted.anchors[0]));
    return needed > OUT_OF_RANGE * own;
  }

  private isPromising(transform: Transform, root: Complex, residual: number): boolean {
    const mode = upper(modeOf(transform, root));
    const error = transform.pole ? residual * distance(modeOf(transform, root), transform.pole) ** 2 : residual;
    const { slack } = this.state.locked;
    const away = distance(mode, this.wanted.anchors[0]);
    return this.wanted.contains(mode) && error <= PROMISING * Math.min(away, this.depth(mode)) + slack;
  }

  /** How far a point lies inside the wanted region, where that can be told. */
  private depth(z: Complex): number {
    const { tails, rank } = this.wanted;
    return tails ? rank(z) - rank(complex(tails[0].at)) : Infinity;
  }
}
