import { Refusal } from '../../../contract/findings';
import { withWayOut } from '../../../contract/limits';
import { complex, type Complex, distance } from '../../../linalg/complex';
import { EPSILON } from '../../../linalg/dense/matrix';
import type { Excluding } from '../../../linalg/krylov/exclusion';
import { Factorizer } from '../../../linalg/krylov/factorizer';
import { dynamicStates } from '../../../linalg/krylov/operator';
import { PartialSchur } from '../../../linalg/krylov/partial-schur';
import { scalePencil, type SearchPencil } from '../../../linalg/krylov/scaling';
import type { SecondOrder } from '../../../linalg/second-order/structure';
import type { Pencil } from '../../../linalg/sparse/matrix';
import { type Effort, formatBytes, productEffort, requireBasisRoom, type Sizes, solveEffort } from './effort';
import { upper } from './wanted';

/** A mode within this many roundings of a threshold might lie on either side of it. */
const SLACK_ROUNDINGS = 1e3;
/** A Ritz value with this relative residual is worth reporting, and two this near are taken for the same mode. */
const CLEAR = 1e-7;
const SAME_MODE = 1e-4;

/** A Ritz value, as a mode. */
export interface RitzMode {
  mode: Complex;
  /** Its residual, relative to the operator's eigenvalue. */
  error: number;
  /** Its distance from the shift that saw it, which is the scale of that error. */
  range: number;
}

const uncertainty = ({ error, range }: RitzMode): number => error * range;

/** All that has been learnt about the modes of one pencil. Every search of that pencil adds to it. */
export class SearchHistory {
  readonly pencil: SearchPencil;
  /** At least the number of finite modes. */
  readonly dimension: number;
  readonly slack: number;
  readonly locked: PartialSchur;
  /** The positions of the locked modes that some search has returned. Later ones return them too. */
  readonly reported = new Set<number>();
  readonly exclusions: Excluding[] = [];
  readonly shifts: Complex[] = [];
  /** How many modes of a real spectrum lie above a point. Null where the factorization could not tell. */
  readonly counts: { at: number; above: number | null }[] = [];
  /** Modes that were seen clearly, though not locked. One member stands for a pair. */
  ritzModes: RitzMode[] = [];
  readonly factorizer: Factorizer;
  /** Why a search had to do with products alone, if one did. */
  shortage: string | undefined;
  /** Why filtered products were given up, if they were. */
  stall: string | undefined;

  constructor(
    readonly original: Pencil,
    readonly memoryBytes: number,
    secondOrder?: SecondOrder,
  ) {
    requireBasisRoom(original.A.rows, memoryBytes);
    this.pencil = scalePencil(original, secondOrder);
    this.dimension = dynamicStates(original.E)?.length ?? original.A.rows;
    this.slack = SLACK_ROUNDINGS * EPSILON * (secondOrder?.rates.undamped ?? this.pencil.norm);
    this.locked = new PartialSchur(this.pencil);
    this.factorizer = new Factorizer(this.pencil);
  }

  /** A guess at the spacing of the slowest modes, between that of a string and that of a membrane. */
  get spacing(): number {
    const { norm, secondOrder } = this.pencil;
    if (secondOrder) return secondOrder.frequency / 8;
    return Math.max((0.37 * norm) / this.dimension ** 1.25, 1e3 * this.slack);
  }

  get isComplete(): boolean {
    return this.locked.modes.length === this.dimension;
  }

  factorsFit(isComplex: boolean): boolean {
    return this.factorizer.cost(isComplex).bytes <= this.memoryBytes;
  }

  describeFactors(isComplex: boolean): string {
    const needed = formatBytes(this.factorizer.cost(isComplex).bytes);
    const kind = isComplex ? 'complex' : 'sparse';
    return `the ${kind} factors need about ${needed}, and the limit is ${formatBytes(this.memoryBytes)}`;
  }

  /** Products alone cannot divide by E. */
  requireFactors(): void {
    if (this.factorsFit(false)) return;
    const message = `This E has to be factored together with A, but ${this.describeFactors(false)}. Lump E to a diagonal, or reduce the model.`;
    throw new Refusal('limit-exceeded', withWayOut(message), { role: 'E' });
  }

  solveEffort(isComplex: boolean): Effort | null {
    return solveEffort(this.sizes, isComplex, this.factorizer.cost(isComplex));
  }

  productEffort(budget: number): Effort | null {
    return productEffort(this.sizes, this.pencil.A.values.length, budget);
  }

  /** Keeps the sharpest Ritz value of each mode. */
  record(seen: readonly RitzMode[]): void {
    const sharpestFirst = [...this.ritzModes, ...seen.filter(({ error }) => error <= CLEAR)].sort(
      (a, b) => uncertainty(a) - uncertainty(b),
    );
    this.ritzModes = [];
    for (const ritzMode of sharpestFirst) {
      const mode = upper(ritzMode.mode);
      const isAt = (other: Complex): boolean => distance(other, mode) <= SAME_MODE * ritzMode.range;
      if (this.locked.modes.some(isAt) || this.ritzModes.some((kept) => isAt(kept.mode))) continue;
      this.ritzModes.push({ ...ritzMode, mode: isAt(complex(mode.re)) ? complex(mode.re) : mode });
    }
  }

  /** Whether no further copy of a locked mode can be hiding. */
  isConfirmed(mode: Complex): boolean {
    return this.isComplete || this.exclusions.some((exclusion) => exclusion.margin(upper(mode), this.slack) > 0);
  }

  nearestShift(z: Complex): Complex | undefined {
    return [...this.shifts].sort((a, b) => distance(a, z) - distance(b, z))[0];
  }

  private get sizes(): Sizes {
    return { n: this.pencil.A.rows, locked: this.locked.modes.length, memoryBytes: this.memoryBytes };
  }
}
