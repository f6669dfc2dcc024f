import { complex, type Complex, modulus } from '../../../../linalg/complex';
import type { Extent } from '../../../../linalg/krylov/chebyshev/block-operator';
import { bestFoci, highestLevel, lowestLevel, type Polynomial } from '../../../../linalg/krylov/chebyshev/polynomial';
import type { SchurValue } from '../../../../linalg/krylov/chebyshev/subspace-iteration';
import type { Wanted } from '../wanted';

/** Excluding takes longer than converging where the next mode is within this share of the way to the block's last. */
const NEIGHBOUR = 0.3;
/** The vectors of a block that are no goals, and set the gap by which those converge: so many, and such a share. */
const GUARDS = { least: 3, share: 1 / 4 };

/** An oscillation has settled once its frequency is so many times its residual. */
const SETTLED = 3;
/** The next one is taken to be this much further from the first mode. */
const ONWARD = 1.5;
/** That guess may slow the filter by this factor at most. */
const GUESS_PRICE = 4;

/** What a block's Ritz values are to become. */
export interface Goals {
  /** So many are to converge: those of this rank or more. */
  count: number;
  leastRank: number;
  /** Whether the block has more wanted values than room. */
  overflows: boolean;
  /** The real points at which the wanted region begins. */
  edges: Complex[];
}

/** A family of Chebyshev polynomials, scaled to an ellipse that holds the modes that are to be damped. */
export interface Filter extends Omit<Polynomial, 'degree'> {
  /** The logarithm of what each degree gains for the last goal, or without one for the edge of the wanted region. */
  rate: number;
  /** The rank of that point, and how far it is beyond the damped ones. */
  target: number;
  gap: number;
  /** The Ritz values that the ellipse was fitted round. */
  damped: Complex[];
}

/** Chooses the goals of a block and the filter for them, from the Ritz values of one run (Saad's adaptive ellipse). */
export class FilterDesign {
  /** The last Ritz value of each block so far. Those off the axis show where earlier ellipses were too narrow. */
  private cuts: Complex[] = [];
  /** Where further oscillations are expected, behind those that the block holds. */
  private successors: Complex[] = [];

  constructor(
    private readonly extent: Extent,
    private readonly discrete: boolean,
    private readonly inherited: readonly Complex[],
  ) {}

  /** A polynomial finds modes in this order. */
  readonly rank = (z: Complex): number => (this.discrete ? modulus(z) : z.re);

  /** With `atLeastOne`, the first value is a goal even if it is not wanted. */
  next(values: readonly Complex[], wanted: Wanted, atLeastOne: boolean): { goals: Goals; filter: Filter } {
    const { rank } = this;
    const byRank = [...values].sort((a, b) => rank(b) - rank(a));
    const ranks = byRank.map(rank);
    const room = values.length - Math.max(GUARDS.least, GUARDS.share * values.length);
    const edge = this.edgeOf(wanted);
    this.cuts = [...this.cuts.filter((z) => rank(z) <= ranks[room + 1]), byRank[values.length - 1]];
    // While nothing is wanted, the last run's ellipse is better than what a fresh block can tell.
    const known = [...this.cuts, ...(ranks[0] < edge ? this.inherited.filter((z) => rank(z) < edge) : [])];
    const cut = Math.max(...known.map(rank));
    const successors = this.successors.map(({ re, im }) => complex(Math.min(re, cut), im));

    const from = atLeastOne ? Math.min(edge, ranks[0]) : edge;
    const near = ranks.filter((each) => each >= from || each > from - NEIGHBOUR * (from - cut)).length;
    const leastRank = near > 0 ? ranks[Math.min(near, room) - 1] : Infinity;
    const count = ranks.filter((each) => each >= leastRank).length;
    const goals = { count, leastRank, overflows: ranks[room] >= edge, edges: this.pointsAt(edge) };
    const target = count > 0 ? leastRank : edge;
    const [plain, wide] = [known, [...known, ...successors]].map((damped) => this.filterFor(target, cut, damped));
    return { goals, filter: wide.rate > plain.rate / GUESS_PRICE ? wide : plain };
  }

  /**
   * The modes of a flow leave the real axis along rays. Those just past the block show only as mixtures, which are nearly
   * real, so their place is guessed from the guards that have settled.
   */
  noteGuards(ritz: readonly SchurValue[], { count }: Goals): void {
    const first = Math.max(...ritz.map(({ value }) => value.re));
    const settled = ritz.slice(count).filter(({ value, residual }) => value.im > SETTLED * residual);
    if (this.discrete || settled.length === 0) return;
    this.successors = settled.map(({ value: { re, im } }) => complex(first + ONWARD * (re - first), ONWARD * im));
  }

  /** A wider block reaches past the modes that have been damped so far. */
  forgetCuts(): void {
    this.cuts = [];
  }

  private filterFor(target: number, cut: number, damped: Complex[]): Filter {
    const { extent, discrete } = this;
    const [left, right] = discrete ? [Math.max(extent.left, -cut), Math.min(extent.right, cut)] : [extent.left, cut];
    const points = [complex(left), complex(right), complex((left + right) / 2, extent.top), ...damped];
    const targets = this.pointsAt(target);
    const foci = bestFoci(points, targets);
    const level = highestLevel(foci, points);
    return { foci, level, rate: lowestLevel(foci, targets) - level, target, gap: target - cut, damped };
  }

  /** The lowest rank of a wanted point near the real axis. */
  private edgeOf({ tails, regions, isBounded }: Wanted): number {
    if (!isBounded) return -Infinity;
    if (tails) return tails[0].at;
    return Math.min(
      ...regions.map((disc) => (disc.kind === 'disc' ? this.rank(disc.centre) - disc.radius : -Infinity)),
    );
  }

  /** The real points of a rank that the spectrum may reach. */
  private pointsAt(rank: number): Complex[] {
    return this.discrete && this.extent.left <= -rank ? [complex(rank), complex(-rank)] : [complex(rank)];
  }
}
