import { formatNumber } from '../../contract/format';
import { absoluteDense, apply } from '../../linalg/any-matrix';
import { complex, type Complex, distance, modulus } from '../../linalg/complex';
import { solve } from '../../linalg/dense/lu';
import {
  add,
  at,
  block,
  type Dense,
  fromBlocks,
  identity,
  pickColumns,
  putBlock,
  scale,
  subtract,
  transpose,
  zeros,
} from '../../linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { eigenvalues, schur } from '../../linalg/dense/schur';
import { ConvergenceError } from '../../linalg/errors';
import { accurateTransposeProduct, type Doubled } from '../../linalg/exact/compensated';
import { type Dyadic, exactProduct, exactSum, roundToDense, toDyadic } from '../../linalg/exact/dyadic';
import { alignedWith } from '../../linalg/matching';
import { unlessUnaffordable } from '../common/failure';
import { once } from '../common/once';
import type { Subspace } from '../common/subspace';
import { realAsComplex } from '../modes/rounding';
import type { Frame } from '../subspace/frame';
import type { ModeSearch } from '../subspace/provider';
import { closedLoopResidual } from './residual';
import type { Poles, Verifier } from './verifier';
import { EXACT_STATES, exactPoles, sampledPoles } from './whole';

export const UNCONFIRMED = 'The moved poles could not be confirmed';

/** The gap that is assumed where no kept mode is known, and √ε where one coincides with the pole. */
const UNKNOWN_GAP = { ofPole: 1e-2, least: 1e-8 };
/** A pole may be a mode too, so the shift is off it by far more than rounding and far less than is verified. */
const OFF_POLE = { share: 1e-9, atOrigin: 1e-3 };
/**
 * At a pole that meets a kept mode, the correction is c/δ for the shift's offset δ, and the true move is √c. So a
 * correction `from` this share of a pole on is taken again at that offset, and was such a resonance if it then drops.
 */
const RESONANCE = { from: 1e-6, drop: 0.5 };
/** Where the cheap estimate of a pole's error is below this, no solve at the targets is spent on it. */
const GOOD_ENOUGH = 1e-7;
/** A larger residual is not left by rounding or by a search's tolerance. */
const CONFIRMED = 1e-6;
/** Stands for |σ − λ| / |μ − λ| where no kept mode λ is known. */
const UNKNOWN_AMPLIFICATION = 100;

/** Keeps the mean of the moved modes from being one of them. */
const ASIDE = 1.01;

const trace = (S: Dense): number => S.data.reduce((sum, entry, k) => sum + (k % (S.rows + 1) === 0 ? entry : 0), 0);

export function gapToKeptModes(poles: readonly Complex[], kept: readonly Complex[]): number {
  const gaps = poles.flatMap((pole) =>
    kept.length > 0 ? kept.map((z) => distance(z, pole)) : [UNKNOWN_GAP.ofPole * modulus(pole)],
  );
  return Math.min(...gaps) || UNKNOWN_GAP.least;
}

/** A right basis P in the user's coordinates, with YᵀAP and YᵀEP to 32 digits. */
interface Trial {
  P: Dense;
  A: Dyadic;
  E: Dyadic;
}

/** The poles by the closed loop's own right subspace, found at shifts that are off them by the share `offset`. */
interface Correction {
  trial: Trial;
  poles: Poles;
  moves: number[];
  offset: number;
}

const largestShare = ({ poles, moves }: Correction): number =>
  Math.max(...moves.map((move, k) => move / (modulus(poles.values[k]) || OFF_POLE.atOrigin)));

const asDyadic = ({ high, low }: Doubled): Dyadic => exactSum(toDyadic(high), toDyadic(low));

function accurateInner({ high, low }: { high: Dense; low?: Dense }, P: Dense): Dyadic {
  const product = asDyadic(accurateTransposeProduct(high, P));
  return low ? exactSum(product, toDyadic(transposeMultiply(low, P))) : product;
}

/**
 * The moved poles of a large closed loop, as the eigenvalues of the small pencil (Yᵀ(A − BK)P, YᵀEP). Y is the plant's
 * left subspace. Their error is the residual of Y times the error of P, so P = Q will do when a rough correction to it
 * changes nothing; otherwise P is the closed loop's own right subspace, from one solve at each pole.
 */
export class ProjectedVerifier implements Verifier {
  readonly kind = 'projected';
  private readonly left: { A: Doubled; E: { high: Dense; low?: Dense }; B: Dyadic };
  private readonly inputs: Dense;
  /** A right inverse of Qᵀ. On a stiff plant it must be smooth, as the right subspace is and Q is not. */
  private readonly start: Dense;
  private readonly plain: Trial;
  private readonly residualOf: (K: Dense) => number;
  private sharpest?: Trial;

  /** G, for which the closed loop's right subspace is `start` + X with A X − E X (S − B̃K̃) = G [K̃; I]. */
  private readonly coupling = once((): Dense => {
    const { A, B, E } = this.frame;
    const { start, subspace } = this;
    const masses = apply(E, start);
    return fromBlocks([
      [subtract(B, multiply(masses, this.inputs)), subtract(multiply(masses, subspace.S), apply(A, start))],
    ]);
  });

  /** (A − σE)⁻¹G at one shift, which serves every later gain too. The dense path has cheap solves and needs none. */
  private readonly rough = once((): { trial: Trial; shift: Complex } | undefined => {
    const { kind, provider } = this.frame;
    if (kind.hasCheapSolves) return undefined;
    const nearby = unlessUnaffordable(() => {
      const [{ nearbyShift }, { S }] = [this.search, this.subspace];
      const shift = nearbyShift ?? complex((ASIDE * trace(S)) / S.rows);
      return { shift, response: provider.solveShifted(shift, realAsComplex(this.coupling()), Boolean(nearbyShift)) };
    });
    return nearby && { trial: this.trial(add(nearby.response.re, nearby.response.im)), shift: nearby.shift };
  });

  constructor(
    private readonly frame: Frame,
    private readonly search: ModeSearch,
    private readonly subspace: Subspace,
    private readonly kept: readonly Complex[],
  ) {
    const { A, B, E } = frame.plant;
    const Y = frame.equationsToUser(subspace.Y);
    this.left = {
      A: accurateTransposeProduct(A, Y),
      E: E ? accurateTransposeProduct(E, Y) : { high: Y },
      B: asDyadic(accurateTransposeProduct(Y, B)),
    };
    this.inputs = transposeMultiply(subspace.Y, frame.B);
    this.start = subspace.slowModes === undefined ? subspace.Q : subspace.X;
    this.plain = this.trial(this.start);
    this.residualOf = closedLoopResidual(frame.plant, Y, this.plain.P);
  }

  poles(K: Dense, guesses: readonly Complex[], rough?: boolean): Poles {
    const poles = this.movedPoles(K, guesses, rough);
    const residual = rough ? 0 : this.residualOf(K);
    if (residual <= CONFIRMED) return poles;
    const message = `${UNCONFIRMED}: their residual on the plant is ${formatNumber(residual, 2)} of its terms. Try another --subspace.`;
    throw new ConvergenceError(message);
  }

  private movedPoles(K: Dense, guesses: readonly Complex[], rough?: boolean): Poles {
    const weights = transpose(K);
    const pencilOf = ({ P, A, E }: Trial): { M: Dyadic; E: Dyadic } => ({
      M: exactSum(A, exactProduct(this.left.B, accurateInner({ high: weights }, P)), -1n),
      E,
    });
    // A rounded copy of the last gain has, to first order, the same right subspace.
    if (rough) return smallPoles(pencilOf(this.sharpest ?? this.plain), guesses, true);

    const base = pencilOf(this.plain);
    const first = smallPoles(base, guesses);
    const projectedGain = multiply(K, this.plain.P);
    const coefficients = fromBlocks([[projectedGain], [identity(this.subspace.Q.cols)]]);
    const changes = (poles: Poles): number[] =>
      alignedWith(first.values, poles.values).map((z, k) => distance(z, first.values[k]));
    const total = (sizes: number[]): number => sizes.reduce((sum, size) => sum + size, 0);
    this.sharpest = undefined;

    let estimate: Poles | undefined;
    const nearby = this.rough();
    if (nearby) {
      const correction = pencilOf(nearby.trial);
      const C = toDyadic(scale(coefficients, this.amplification(nearby.shift, first.values)));
      const pencil = {
        M: exactSum(base.M, exactProduct(correction.M, C)),
        E: exactSum(base.E, exactProduct(correction.E, C)),
      };
      const moves = changes(smallPoles(pencil, first.values));
      estimate = {
        ...first,
        uncertainties: moves.map((move, k) => move + first.uncertainties[k]),
        drift: total(moves),
      };
      if (moves.every((move, k) => move <= GOOD_ENOUGH * (modulus(first.values[k]) || 1))) return estimate;
    }

    const closed = subtract(this.subspace.S, multiply(this.inputs, projectedGain));
    const rhs = multiply(this.coupling(), coefficients);
    const correctedAt = (offset: number): Correction | undefined => {
      const X = unlessUnaffordable(() => this.solveSylvester(closed, rhs, offset));
      if (!X) return undefined;
      const trial = this.trial(add(this.start, X));
      const poles = smallPoles(pencilOf(trial), first.values);
      const moves = alignedWith(poles.values, first.values).map((z, k) => distance(z, poles.values[k]));
      return { trial, poles, moves, offset };
    };
    const plain = correctedAt(OFF_POLE.share);
    if (!plain) return estimate ?? this.boundedByGap(first, base, rhs, pencilOf);
    const share = largestShare(plain);
    const wider = share > RESONANCE.from ? correctedAt(Math.sqrt(share * plain.offset)) : undefined;
    const isResonant = wider !== undefined && largestShare(wider) < RESONANCE.drop * share;
    const { trial, poles, moves, offset } = isResonant ? wider : plain;
    this.sharpest = trial;
    // P was found at the first poles, so it is off by their share of the correction.
    const left = (move: number, k: number): number => {
      const size = modulus(poles.values[k]);
      return isResonant ? 2 * move + offset * size : move * Math.min(1, move / size || 0);
    };
    const doubts = moves.map(left);
    // The trace of the closed loop is known exactly, so what the moved poles gained, the kept ones lost.
    return {
      ...poles,
      uncertainties: doubts.map((doubt, k) => poles.uncertainties[k] + doubt),
      drift: isResonant ? Math.max(...doubts) : total(moves),
    };
  }

  /** With no factorization to be had, the resolvent is taken as one over the distance to the nearest kept mode. */
  private boundedByGap(
    first: Poles,
    base: { M: Dyadic; E: Dyadic },
    rhs: Dense,
    pencilOf: (trial: Trial) => { M: Dyadic },
  ): Poles {
    const { Q } = this.subspace;
    const X = scale(subtract(rhs, multiply(Q, transposeMultiply(Q, rhs))), 1 / gapToKeptModes(first.values, this.kept));
    const moved = smallPoles({ M: exactSum(base.M, pencilOf(this.trial(X)).M), E: base.E }, first.values);
    const moves = alignedWith(first.values, moved.values).map((z, k) => distance(z, first.values[k]));
    return { ...first, uncertainties: moves, drift: Math.max(...moves) };
  }

  private trial(working: Dense): Trial {
    const P = this.frame.statesToUser(working);
    return { P, A: accurateInner(this.left.A, P), E: accurateInner(this.left.E, P) };
  }

  /** How much larger the resolvent may be at the poles than at `shift`. */
  private amplification(shift: Complex, poles: readonly Complex[]): number {
    if (this.kept.length === 0) return UNKNOWN_AMPLIFICATION;
    const ratios = poles.flatMap((pole) => this.kept.map((z) => distance(shift, z) / distance(pole, z)));
    return Math.min(
      1e8,
      ratios.reduce((a, b) => Math.max(a, b), 1),
    );
  }

  /** A X − E X F = rhs for a small F, one real mode or pair of F at a time. */
  private solveSylvester(F: Dense, rhs: Dense, offset: number): Dense {
    const { T, Z, eigenvalues: poles } = schur(F);
    const rotated = multiply(rhs, Z);
    const X = zeros(rhs.rows, F.cols);
    poles.forEach((pole, j) => {
      if (pole.im < 0) return;
      const width = pole.im > 0 ? 2 : 1;
      const earlier = apply(this.frame.E, multiply(block(X, 0, 0, X.rows, j), block(T, 0, j, j, width)));
      const right = add(block(rotated, 0, j, X.rows, width), earlier);
      // (1, i·ratio) is the eigenvector of a standardized 2 × 2 block.
      const ratio = width === 2 ? pole.im / at(T, j, j + 1) : 0;
      const combined = { re: pickColumns(right, [0]), im: scale(pickColumns(right, [width - 1]), ratio) };
      // A pole may be an open-loop mode, at which A − sE is singular.
      const shift = complex(pole.re + offset * (modulus(pole) || OFF_POLE.atOrigin), pole.im);
      const { re, im } = this.frame.provider.solveShifted(shift, combined);
      putBlock(X, 0, j, width === 2 ? fromBlocks([[re, scale(im, 1 / ratio)]]) : re);
    });
    return multiplyTranspose(X, Z);
  }
}

function smallPoles({ M, E }: { M: Dyadic; E: Dyadic }, guesses: readonly Complex[], rough?: boolean): Poles {
  if (M.rows <= EXACT_STATES.always) return exactPoles(M, E, M.rows, guesses, rough);
  const rounded = roundToDense(M);
  return sampledPoles(rounded, absoluteDense(rounded), (matrix) => eigenvalues(solve(roundToDense(E), matrix)), rough);
}
