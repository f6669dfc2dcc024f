import type { Complex } from '../complex';
import { column, type ComplexDense, type Dense, zeros } from '../dense/matrix';
import type { Factorization } from './factorization';
import type { Sparse } from './matrix';
import { refine } from './refinement';
import type { Planes } from './residual';
import { keepAsSpare } from './spare';

/** With more growth than this, the factors may belong to a pencil too far from the given one to count its modes. */
const MODEST_GROWTH = 1e5;

export interface SolveOptions {
  /** Solves with the plain transpose, not the conjugate one. */
  transposed?: boolean;
  /** Refines to a backward error at rounding level, or throws ConvergenceError. It costs about one more solve. */
  refine?: boolean;
  /** Eight digits will do. */
  rough?: boolean;
}

/** The factors of A − shift·E. Several columns in one call cost less than one by one. */
export class ShiftedFactors {
  /** The signs of the eigenvalues of A − shift·E, if that is real and symmetric and its pivots grew little. */
  readonly inertia: { positive: number; negative: number } | null;
  private factorization: Factorization | null;

  constructor(
    private readonly pencil: { A: Sparse; E: Sparse | null },
    readonly shift: Complex,
    factorization: Factorization,
  ) {
    const { size, symmetric } = factorization.pencil.plan;
    const { growth, negativePivots: negative } = factorization;
    const counted = symmetric && shift.im === 0 && growth <= MODEST_GROWTH;
    this.inertia = counted ? { positive: size - negative, negative } : null;
    this.factorization = factorization;
  }

  solve(B: Dense, options: SolveOptions = {}): Dense {
    if (this.shift.im !== 0) throw new RangeError('A complex shift gives complex solutions: use solveComplex.');
    return this.solveParts([B], options)[0];
  }

  solveComplex(B: ComplexDense, options: SolveOptions = {}): ComplexDense {
    const [re, im] = this.solveParts([B.re, B.im], options);
    return { re, im };
  }

  /** For a complex shift, the columns pair up as the real and the imaginary part of complex ones. */
  solvePaired(B: Dense, options: SolveOptions = {}): Dense {
    if (this.shift.im === 0) return this.solve(B, options);
    const X = zeros(B.rows, B.cols);
    const pairsOf = (M: Dense): Planes[] =>
      Array.from({ length: M.cols / 2 }, (_, j) => [column(M, 2 * j), column(M, 2 * j + 1)]);
    this.solveColumns(pairsOf(B), pairsOf(X), options);
    return X;
  }

  /** Overwrites real columns, or the two parts of each complex one in turn, with their unrefined solutions. */
  solveInPlace(planes: readonly Float64Array[], transposed: boolean): void {
    this.held().solve(planes, planes, transposed);
  }

  /** Gives the memory to the pencil's next factorization. */
  release(): void {
    if (this.factorization) keepAsSpare(this.factorization.pencil);
    this.factorization = null;
  }

  private held(): Factorization {
    if (!this.factorization) throw new Error('These sparse factors were released.');
    return this.factorization;
  }

  private solveParts(parts: readonly Dense[], options: SolveOptions): Dense[] {
    const size = this.pencil.A.cols;
    const { cols } = parts[0];
    for (const part of parts) {
      if (part.rows === size && part.cols === cols) continue;
      throw new RangeError(`The right-hand side is ${part.rows}×${part.cols}, where ${size}×${cols} is needed.`);
    }
    const results = parts.map(() => zeros(size, cols));
    const byColumn = (matrices: readonly Dense[]): Planes[] =>
      Array.from({ length: cols }, (_, j) => matrices.map((M) => column(M, j)));
    this.solveColumns(byColumn(parts), byColumn(results), options);
    return results;
  }

  private solveColumns(B: Planes[], X: Planes[], { transposed = false, refine: refined }: SolveOptions): void {
    const { pencil, shift } = this;
    this.held().solve(B.flat(), X.flat(), transposed);
    if (refined) refine({ ...pencil, shift, transposed }, B, X, (planes) => this.solveInPlace(planes, transposed));
  }
}
