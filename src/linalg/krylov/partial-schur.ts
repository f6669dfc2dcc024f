import { scaleColumns } from '../any-matrix';
import { type Complex, conjugate, distance } from '../complex';
import {
  type Dense,
  EPSILON,
  add,
  at,
  frobeniusNorm,
  scale,
  block,
  column,
  fromFunction,
  identity,
  put,
  putBlock,
  subtract,
  vectorNorm,
} from '../dense/matrix';
import { dualBasis } from '../dense/dual-basis';
import { factorLu } from '../dense/lu';
import { multiply, transposeMultiply } from '../dense/product';
import { reorderSchur } from '../dense/reorder';
import { schur, schurEigenvalues } from '../dense/schur';
import { accurateTransposeProduct } from '../exact/compensated';
import { dot } from '../vector';
import {
  type Block,
  type Direction,
  asColumn,
  blockOf,
  combination,
  directionOf,
  image,
  joinColumns,
} from './directions';
import { modeOf, type PencilOperator } from './operator';
import { withConjugates } from './projection';
import { rightSubspace, type RightSearch } from './right-vectors';
import { fastestRate, type SearchPencil } from './scaling';

/** Vectors with a larger relative residual were spoilt by their shift, and are better found again from another. */
const ACCEPTED_RESIDUAL = 1e-11;
/** Residual corrections with the factors at hand: at most so many, and from so many roundings on. */
const SMOOTHING = { steps: 3, from: 30 };

/** A solve may magnify a locked mode so much against the new ones. Two solves of a Jordan block then leave 8 digits. */
const MAGNIFICATION = 100;

/** Where the pairs of a Schur form start. Rounding can turn a double real mode into a pair, which does not count. */
function pairStarts(T: Dense, rounding: number): boolean[] {
  const coupling = (j: number): number => Math.max(Math.abs(at(T, j + 1, j)), Math.abs(at(T, j, j + 1)));
  return Array.from({ length: T.rows }, (_, j) => j + 1 < T.rows && at(T, j + 1, j) !== 0 && coupling(j) > rounding);
}

const columnsOf = (M: Dense): Float64Array[] => Array.from({ length: M.cols }, (_, j) => column(M, j));

/** QᵀX */
const innerProducts = (span: readonly Direction[], rightVectors: readonly Float64Array[]): Dense =>
  fromFunction(span.length, span.length, (i, j) => dot(span[i].q, rightVectors[j]));

/** Aᵀ Y = Eᵀ Y T for the `vectors` Y, with the modes in the order of T. */
export interface SchurVectors {
  vectors: Float64Array[];
  rightVectors: Float64Array[];
  modes: Complex[];
  T: Dense;
}

/** The modes locked so far: Aᵀ Y = Q T with Q = Eᵀ Y orthonormal and T in real Schur form. It only ever grows. */
export class PartialSchur {
  readonly directions: Direction[] = [];
  modes: Complex[] = [];
  /** The same modes as the operators gave them. */
  readonly ritzValues: Complex[] = [];
  T = identity(0);
  /** They span the right subspace of the same modes, to a few digits. */
  private readonly rightVectors: Float64Array[] = [];
  private readonly entrySize: number;

  constructor(private readonly pencil: SearchPencil) {
    this.entrySize = pencil.secondOrder ? fastestRate(pencil) : pencil.norm;
  }

  /** Adds the modes of some converged Schur vectors of an operator, if they do extend the invariant subspace. */
  lock(operator: PencilOperator, X: Dense, run: Omit<RightSearch, 'operator' | 'added' | 'earlier'>): void {
    const found = run.values.map((value) => modeOf(operator.transform, value));
    const W = operator.leftVectors(X);
    const bySymmetry = this.mirrored(operator, W, found);
    const rightOf = (added: readonly Direction[]): Dense => bySymmetry ?? this.rightVectorsOf(operator, X, added, run);
    this.extend(W, found, rightOf, operator.stiffError);
  }

  /** The same for left vectors W with the modes `found`. Overwrites W. */
  extend(
    W: Dense,
    found: readonly Complex[],
    rightOf: (added: readonly Direction[]) => Dense,
    stiffError?: PencilOperator['stiffError'],
  ): void {
    const { A, E, secondOrder } = this.pencil;
    const known = this.directions.length;
    const span = [...this.directions];
    const start = blockOf(this.pencil, span, columnsOf(W));
    if (!start) return;
    const { directions: added, images } = secondOrder ? start : this.smoothed(start, stiffError);
    const rightVectors = [...this.rightVectors, ...columnsOf(rightOf(added))];
    const twoSided = secondOrder && this.twoSidedCoordinates([...span, ...added], rightVectors);
    if (twoSided === null) return;
    const H = twoSided
      ? block(twoSided, known, 0, W.cols, W.cols)
      : fromFunction(W.cols, W.cols, (i, j) => images[j].coordinates[known + i]);
    const { T: own, Z } = schur(H);
    const isPaired = pairStarts(own, 8 * EPSILON * (twoSided ? frobeniusNorm(H) : this.entrySize));
    for (let j = 0; j < W.cols; j++) span.push(directionOf(E, combination(added, column(Z, j))));

    const T = fromFunction(span.length, span.length, (i, j) => (i < known && j < known ? at(this.T, i, j) : 0));
    for (let j = known; j < span.length; j++) {
      const { y } = span[j];
      const { coordinates, residual } = image(A, span.slice(0, j + (isPaired[j - known] ? 2 : 1)), y);
      const size = this.entrySize * vectorNorm(y) + Math.hypot(...coordinates);
      if (!(vectorNorm(residual) <= ACCEPTED_RESIDUAL * size)) return;
      coordinates.forEach((value, i) => put(T, i, j, value));
    }
    if (twoSided) {
      putBlock(T, 0, known, multiply(block(twoSided, 0, 0, known, W.cols), Z));
      putBlock(T, known, known, own);
      isPaired.forEach((paired, j) => !paired && j + 1 < W.cols && put(T, known + j + 1, known + j, 0));
    }
    // Recomputed, a pair's block would be a rounding away from its standard form.
    isPaired.forEach((paired, j) => paired && putBlock(T, known + j, known + j, block(own, j, j, 2, 2)));
    this.directions.push(...span.slice(known));
    this.rightVectors.push(...rightVectors.slice(known));
    this.ritzValues.push(...found, ...found.map(conjugate));
    this.T = T;
    this.modes = schurEigenvalues(T);
  }

  /** Some modes alone. Either member of a pair brings the other. */
  select(positions: readonly number[]): SchurVectors {
    const marked = withConjugates(this.modes, new Set(positions));
    const form = { T: this.T, Z: identity(this.T.rows), eigenvalues: this.modes };
    const { T, Z, eigenvalues } = reorderSchur(form, marked);
    const k = marked.filter(Boolean).length;
    const modes = eigenvalues.slice(0, k);
    const overlaps = k > 0 ? factorLu(innerProducts(this.directions, this.rightVectors)) : undefined;
    const dual = dualBasis({ T, Z }, k);
    const weights = overlaps && !overlaps.singular ? overlaps.solve(dual) : dual;
    const right = this.rightVectors.map((y) => ({ y, q: y }));
    return {
      vectors: modes.map((_, j) => combination(this.directions, column(Z, j))),
      rightVectors: modes.map((_, j) => combination(right, column(weights, j))),
      modes,
      T: block(T, 0, 0, k, k),
    };
  }

  /** The right vectors of a symmetric structure, from its left ones W and one solve. */
  private mirrored(
    { transform: { pole }, rightVectors }: PencilOperator,
    W: Dense,
    modes: readonly Complex[],
  ): Dense | null {
    if (!pole || !rightVectors) return null;
    const farthest = Math.max(...modes.map((mode) => distance(mode, pole)));
    if (this.modes.some((locked) => MAGNIFICATION * distance(locked, pole) < farthest)) return null;
    const momenta = this.pencil.secondOrder?.momentaOf(W);
    const X = momenta && rightVectors(momenta);
    return X ? scale(X, 1 / frobeniusNorm(X)) : null;
  }

  private rightVectorsOf(
    { transposed }: PencilOperator,
    X: Dense,
    added: readonly Direction[],
    run: Omit<RightSearch, 'operator' | 'added' | 'earlier'>,
  ): Dense {
    const vectors = added.map(({ y }) => y);
    if (this.pencil.isSymmetric) return joinColumns(X.rows, vectors);
    const [own, earlier] = [added, this.directions].map((each) => each.map(({ q }) => q));
    const found = rightSubspace({ ...run, operator: transposed, added: own, earlier });
    if (!transposed.transform.pole) return found ?? X;
    // A solve damps the error along stiff modes. Copies of one mode have nothing else, and take a second.
    const solved = (V: Dense): Dense => {
      const image = add(transposed.apply(V), V, -transposed.transform.offset);
      return scale(image, 1 / frobeniusNorm(image));
    };
    // The right vector of a complex mode is nearer to the conjugate of its left one.
    const signs = own.map((_, j) => (transposed.isComplex && j % 2 === 1 ? -1 : 1));
    return solved(found ?? solved(scaleColumns(X, signs)));
  }

  /**
   * The new columns of T, by projecting along the right vectors. Rounding y leaves a rough residual that is far larger
   * than a slow mode; a right vector is smooth and does not see it, where q would. Null if the two subspaces do not meet.
   */
  private twoSidedCoordinates(span: readonly Direction[], rightVectors: readonly Float64Array[]): Dense | null {
    const { A } = this.pencil;
    const added = span.slice(this.directions.length).map(({ y }) => y);
    const image = accurateTransposeProduct(A, joinColumns(A.rows, added)).high;
    const overlaps = factorLu(innerProducts(span, rightVectors));
    if (overlaps.singular) return null;
    return overlaps.solveTransposed(transposeMultiply(joinColumns(A.rows, rightVectors), image));
  }

  /** Making nearly parallel vectors orthogonal magnifies their noise, and a stiff A magnifies it again. */
  private smoothed(start: Block, stiffError: PencilOperator['stiffError']): Block {
    const { pencil } = this;
    let best = start;
    const rounding = EPSILON * pencil.norm * Math.hypot(...best.directions.map(({ y }) => vectorNorm(y)));
    for (let step = 0; stiffError && step < SMOOTHING.steps && best.residual > SMOOTHING.from * rounding; step++) {
      const errors = stiffError(
        joinColumns(
          pencil.A.rows,
          best.images.map(({ residual }) => residual),
        ),
      );
      const vectors = best.directions.map(({ y }, j) => subtract(asColumn(y), asColumn(column(errors, j))).data);
      const next = blockOf(pencil, this.directions, vectors);
      if (!next || !(next.residual < best.residual)) break;
      best = next;
    }
    return best;
  }
}
