import type { Combinations, EngineOperator, EngineRequests, Ranks } from '../../../contract/engine';
import { formatMode } from '../../../contract/format';
import type { ProgressListener } from '../../../contract/report';
import { type Complex, distance, modulus } from '../../../linalg/complex';
import { block, type Dense, fromRows, toRows, transpose, zeros } from '../../../linalg/dense/matrix';
import { reorderSchur } from '../../../linalg/dense/reorder';
import { eigenvalues, schur } from '../../../linalg/dense/schur';
import { ConvergenceError } from '../../../linalg/errors';
import { matchPoints } from '../../../linalg/matching';
import { unlessUnaffordable } from '../../common/failure';
import { TRANSFORM_WORDS } from './transforms';

type Side = keyof Combinations;
type Run = Pick<EngineRequests['converge']['params'], 'operator' | 'count' | 'end'>;

/** Products gain a digit in many steps, and shift-invert in a few. A mode that takes longer deserves another shift. */
const RESTARTS = { mumps: 12, multigrid: 8, products: 1000 };
/** Vectors beyond twice the wanted count. Above so many states for each rank, memory counts for more than steps. */
const SPARE_VECTORS = { usual: 16, fewest: 4, fromStates: 4e6 };
/** Of its size: the two sides agree on a mode to this, even where it is defective or ill-conditioned. */
const SAME_MODE = 1e-4;
/** Of the fastest rate: what rounding does to a mode of moderate condition. */
const ROUNDING = 1e-12;
/**
 * Where no theorem bounds the modes, those beyond so many times the fastest rate count as infinite. Rounding brings
 * infinite modes of index 2 down to about 1/√ε times that rate.
 */
const FINITE_RATES = { usual: 1e9, constrained: 1e5 };
/** So many runs in a row may find no right vector that is missing. */
const FRUITLESS_RUNS = 3;

/** Some locked modes, with the combinations of the locked vectors that span their subspaces. */
export interface ChosenModes extends Combinations {
  modes: Complex[];
  /** YᵀA = S YᵀE */
  S: Dense;
}

/** The modes that the ranks have locked, with left vectors, and as far as needed with right ones. */
export class LockedModes {
  /** In the order of locking. */
  readonly modes: Complex[] = [];
  readonly slack: number;
  readonly finiteRadius: number;
  readonly spareVectors: number;
  private readonly runs: Run[] = [];
  private readonly T: Record<Side, Dense> = { left: zeros(0, 0), right: zeros(0, 0) };
  private seedsDrawn = 0;

  constructor(
    readonly ranks: Ranks,
    readonly n: number,
    private readonly seed: number,
  ) {
    this.slack = ROUNDING * (ranks.facts.rate || 1);
    this.finiteRadius = FINITE_RATES[ranks.facts.hasConstraints ? 'constrained' : 'usual'] * (ranks.facts.rate || 1);
    this.spareVectors = SPARE_VECTORS[n / ranks.facts.ranks > SPARE_VECTORS.fromStates ? 'fewest' : 'usual'];
  }

  readonly isFinite = (z: Complex): boolean => modulus(z) <= this.finiteRadius;

  /** Each run needs a start of its own: the same one would find the same copy of a multiple mode. */
  nextSeed(): number {
    return (this.seed % 2 ** 31) * 2 ** 20 + this.seedsDrawn++;
  }

  /** The modes that one more run locks. */
  converge(run: Run, progress: ProgressListener): Complex[] {
    const known = this.modes.length;
    this.runOn('left', run, progress);
    const added = this.T.left.rows - known;
    const found = added > 0 ? eigenvalues(block(this.T.left, known, known, added, added)) : [];
    this.modes.push(...found);
    this.runs.push(...found.map(() => run));
    return found;
  }

  choose(positions: readonly number[], progress: ProgressListener): ChosenModes {
    const modes = positions.map((k) => this.modes[k]);
    if (modes.length === 0) return { modes, S: zeros(0, 0), left: [], right: [] };
    const left = leadingPart(this.T.left, modes);
    if (!this.ranks.facts.isSymmetric) this.findRightVectors(positions, progress);
    const right = this.ranks.facts.isSymmetric ? left : leadingPart(this.T.right, modes);
    return { modes, S: transpose(left.T), left: toRows(left.Z), right: toRows(right.Z) };
  }

  private runOn(side: Side, run: Run, progress: ProgressListener): void {
    const task = side === 'left' ? 'Searching' : 'Finding right eigenvectors';
    const doing = `${task} by ${describeOperator(run.operator)}`;
    progress({ message: doing });
    const limits = { capacity: 2 * run.count + this.spareVectors, restarts: RESTARTS[run.operator.transform] };
    const rows = this.ranks.ask('converge', { ...run, ...limits, side, seed: this.nextSeed() }, (restart, converged) =>
      progress({ message: `${doing}: restart ${restart}, ${converged} converged` }),
    );
    this.T[side] = rows.length > 0 ? fromRows(rows) : zeros(0, 0);
  }

  private withoutPartner(positions: readonly number[]): number[] {
    const free = this.T.right.rows > 0 ? eigenvalues(this.T.right) : [];
    return positions.filter((k) => {
      const gaps = free.map((z) => distance(z, this.modes[k]));
      const nearest = Math.min(...gaps);
      // In a crowded spectrum, a neighbour must not pass for the mode itself.
      const isOwn = (z: Complex): boolean =>
        this.modes.every((other) => distance(z, other) >= nearest / 2 - this.slack);
      const isSame = nearest <= SAME_MODE * modulus(this.modes[k]) + this.slack && isOwn(free[gaps.indexOf(nearest)]);
      if (isSame) free.splice(gaps.indexOf(nearest), 1);
      return !isSame;
    });
  }

  /** The run that found a mode's left vector is repeated on the other side, the latest first. */
  private findRightVectors(positions: readonly number[], progress: ProgressListener): void {
    let missing = this.withoutPartner(positions);
    for (let fruitless = 0; missing.length > 0;) {
      const [before, last] = [missing.length, missing[missing.length - 1]];
      if (fruitless === FRUITLESS_RUNS) {
        const message = `No right eigenvector was found for the mode at ${formatMode(this.modes[last])}, so its error cannot be bounded. It may be too ill-conditioned for double precision. Try another --subspace or --seed.`;
        throw new ConvergenceError(message);
      }
      const run = this.runs[last];
      unlessUnaffordable(() => this.runOn('right', { ...run, count: run.count * 2 ** fruitless }, progress));
      missing = this.withoutPartner(positions);
      fruitless = missing.length < before ? 0 : fruitless + 1;
    }
  }
}

export function describeOperator({ transform, shift }: EngineOperator): string {
  return TRANSFORM_WORDS[transform] + (transform === 'products' ? '' : ` at ${formatMode(shift, 3)}`);
}

/** The Schur vectors of T for these eigenvalues, and their block of its Schur form. */
function leadingPart(T: Dense, modes: readonly Complex[]): { Z: Dense; T: Dense } {
  const form = schur(T);
  const chosen = new Set(matchPoints(modes, form.eigenvalues));
  const sorted = reorderSchur(
    form,
    form.eigenvalues.map((_, k) => chosen.has(k)),
  );
  const k = modes.length;
  return { Z: block(sorted.Z, 0, 0, T.rows, k), T: block(sorted.T, 0, 0, k, k) };
}
