import { absolute, absoluteDense, apply, applyTransposed } from '../../linalg/any-matrix';
import { complex, type Complex, distance } from '../../linalg/complex';
import { dualBasis } from '../../linalg/dense/dual-basis';
import { factorLu } from '../../linalg/dense/lu';
import {
  add,
  block,
  copy,
  type Dense,
  EPSILON,
  frobeniusNorm,
  putBlock,
  subtract,
  transpose,
} from '../../linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { reorderSchur } from '../../linalg/dense/reorder';
import { eigenvalues, schur, type SchurForm } from '../../linalg/dense/schur';
import { accurateTransposeProduct } from '../../linalg/exact/compensated';
import { alignedWith } from '../../linalg/matching';
import { gaussian, seededRandom } from '../../linalg/random';
import { toDense } from '../../linalg/sparse/matrix';
import { unlessUnaffordable } from '../common/failure';
import { byInstability, growth, pace } from '../common/stability';
import type { Subspace } from '../common/subspace';
import { finiteSubspace } from '../plant/descriptor';
import type { Frame } from '../subspace/frame';
import type { ModeSearch } from '../subspace/provider';
import { SMALL_PLANT } from '../subspace/schur';
import { type Cluster, resolveModes } from './clusters';
import { packedEigenvectors } from './eigenvectors';
import { boundModes, ENTRY_ROUNDING, type SlowSolve } from './error-bounds';
import { requireResolved } from './resolution';
import { boundStandInModes, roundingOfStandIn } from './stand-in-bounds';

/** An entry of a small plant is disturbed by so many roundings, to see which of its modes trade places. */
const SAMPLED_ROUNDINGS = 32;
/**
 * A mode whose bound covers the boundary is on it, if its distance and its error are below this share of its speed, or for an
 * integrator of the distance to the next mode. A damping ratio of 1e-6 is below that of any structure.
 */
const ON_BOUNDARY = { ofSpeed: 1e-6, ofGap: 1e-3 };

/** Of the gap beside the slowest mode; no round number, so that it falls on no mode. */
const SLOW_SHIFT = 0.43;
/** A computed error above this share of a mode's speed leaves doubt that it is a mode at all. */
const ROUGH = 1e-2;

/** Some modes of a table: their subspace is the table's times V, and S is its own small matrix. */
export interface Part {
  V: Dense;
  S: Dense;
  /** Their right subspace is the table's times this. */
  dual: Dense;
}

/** The right basis with QᵀX = I, for which A X = E X S. */
function normalized(subspace: Subspace): Subspace {
  const { Q, X } = subspace;
  if (X === Q || Q.cols === 0) return subspace;
  const overlaps = factorLu(transposeMultiply(Q, X));
  const dual = overlaps.singular ? Q : multiply(X, overlaps.inverse());
  return { ...subspace, X: dual.data.every(Number.isFinite) ? dual : Q };
}

/** (YᵀA − S YᵀE) X on the plant as given, which is what S lacks. */
function defectOf({ plant, equationsToUser, statesToUser }: Frame, { Y, S, X }: Subspace, isPrecise: boolean): Dense {
  const left = equationsToUser(Y);
  const [image, mass] = [plant.A, plant.E].map((M) =>
    M && isPrecise ? accurateTransposeProduct(M, left).high : applyTransposed(M, left),
  );
  return transposeMultiply(subtract(image, multiplyTranspose(mass, S)), statesToUser(X));
}

/** The slow modes of a stiff plant were found with rounded factors. The two-sided Rayleigh quotient takes that out. */
function withSlowModesRefined(frame: Frame, subspace: Subspace): Subspace {
  const k = subspace.slowModes ?? 0;
  if (k === 0) return subspace;
  const [Q, Y, X] = [subspace.Q, subspace.Y, subspace.X].map((M) => (k < M.cols ? block(M, 0, 0, M.rows, k) : M));
  const slow = block(subspace.S, 0, 0, k, k);
  const S = copy(subspace.S);
  putBlock(S, 0, 0, add(slow, defectOf(frame, { Q, Y, X, S: slow }, true)));
  return { ...subspace, S };
}

function slowSolve({ provider, plant, forcesToFrame, statesToUser }: Frame, { nearbyShift }: ModeSearch): SlowSolve {
  return (F, gap) => {
    const shift = nearbyShift ?? complex(Number(plant.discrete) + SLOW_SHIFT * gap);
    if (!Number.isFinite(shift.re)) return null;
    const forces = { re: forcesToFrame(F.re), im: forcesToFrame(F.im) };
    const X = unlessUnaffordable(() => provider.solveShifted(shift, forces, true));
    return X ? { re: statesToUser(X.re), im: statesToUser(X.im) } : null;
  };
}

/** The modes of a plant for which there are vectors, with how well each is known. Indices are Schur positions. */
export class ModeTable {
  readonly basis: Subspace;
  /** The Schur form of basis.Sᵀ. */
  readonly form: SchurForm;
  /** YᵀB */
  readonly inputs: Dense;
  /** ‖YᵀA − S Qᵀ‖ */
  readonly residual: number;
  readonly values: Complex[];
  /** The error bound of each value, and that of its distance from the stability boundary. */
  readonly radii: number[];
  readonly growthRadii: number[];
  readonly errorBounds: number[];
  /** The part of `growthRadii` that is error of the computation, and not the rounding of the plant's entries. */
  private readonly errors: number[];
  private readonly isSimple: boolean[];
  readonly clusters: Cluster[];
  readonly bystanders: Complex[];

  constructor(
    readonly frame: Frame,
    readonly search: ModeSearch,
  ) {
    const found = normalized(frame.provider.subspace(search, [...search.modes.keys()]));
    const { Q, Y, S, X } = (this.basis = withSlowModesRefined(frame, found));
    this.form = schur(transpose(S));
    this.inputs = transposeMultiply(Y, frame.B);
    const { standIn } = frame.plant;
    this.residual = standIn?.residual ?? frobeniusNorm(subtract(applyTransposed(frame.A, Y), multiplyTranspose(Q, S)));
    this.bystanders = search.bystanders ?? [];

    const computed = this.form.eigenvalues;
    const before = S === found.S ? computed : alignedWith(computed, found.ritzValues ?? eigenvalues(found.S));
    const small = packedEigenvectors(this.form);
    const inFrame = { left: multiply(Y, small.left), right: multiply(X, small.right) };
    const [left, right] = [frame.equationsToUser(inFrame.left), frame.statesToUser(inFrame.right)];
    const moved = computed.map((z, k) => distance(z, before[k]));
    const bounds = standIn
      ? boundStandInModes(standIn, computed, small, this.bystanders)
      : boundModes(frame.plant, { values: computed, left, right }, this.bystanders, moved, slowSolve(frame, search));
    const modes = resolveModes(this.form, bounds, () => this.perturbedSpectra(), this.bystanders, frame.plant.discrete);
    this.isSimple = bounds.map(({ isSimple }) => isSimple);
    requireResolved(frame, { ...modes, ...inFrame, isSimple: this.isSimple });
    ({ values: this.values, radii: this.radii, growthRadii: this.growthRadii, clusters: this.clusters } = modes);
    this.errorBounds = modes.errorBounds;
    this.errors = bounds.map(({ error, isSimple }, k) => Math.min(isSimple ? error : Infinity, this.growthRadii[k]));
  }

  get isWhole(): boolean {
    return this.basis.Q.cols === this.basis.Q.rows;
  }

  /** Whether some columns of the basis are in the units of slow modes, and so not orthonormal. */
  get isGraded(): boolean {
    return this.basis.slowModes !== undefined;
  }

  /** The size of A, against which the residual of the basis is measured. */
  get norm(): number {
    return this.frame.normOfA;
  }

  /** A mode whose error bound covers the boundary is not stable. */
  isStable(index: number): boolean {
    return growth(this.values[index], this.frame.plant.discrete) < -this.growthRadii[index];
  }

  /** A search that settles for such a value has missed the true mode, and a design would move the wrong one. */
  private isRough(i: number): boolean {
    const matters = this.frame.kind.isSparse || !this.isStable(i);
    return matters && this.isSimple[i] && this.errors[i] > ROUGH * pace(this.values[i], this.frame.plant.discrete);
  }

  /** The members of a cluster that cannot be told to be stable, unstable or on the boundary. */
  undecidedIn(cluster: Cluster): number[] {
    const { discrete } = this.frame.plant;
    return cluster.members.filter((i) => {
      const [away, speed] = [Math.abs(growth(this.values[i], discrete)), pace(this.values[i], discrete)];
      const doubt = away + this.errors[i];
      if (away > this.growthRadii[i]) return this.isRough(i);
      if (doubt <= ON_BOUNDARY.ofSpeed * speed) return false;
      const mayBeIntegrator = this.values[i].im === 0 && speed <= this.radii[i];
      const gap = Math.min(this.gapAround(cluster), this.norm);
      // Where the entries would fix it far better, only the computation keeps it from being decided.
      const isBlurred = this.isSimple[i] && this.errors[i] > Math.max(this.radii[i] / 2, ON_BOUNDARY.ofSpeed * gap);
      return !mayBeIntegrator || isBlurred || doubt > ON_BOUNDARY.ofGap * gap;
    });
  }

  part(indices: readonly number[]): Part {
    const leading = this.values.map(() => false);
    for (const index of indices) leading[index] = true;
    const { T, Z } = reorderSchur(this.form, leading);
    const k = indices.length;
    return { V: block(Z, 0, 0, Z.rows, k), S: transpose(block(T, 0, 0, k, k)), dual: dualBasis({ T, Z }, k) };
  }

  subspaceOf({ V, S, dual }: Part): Subspace {
    const Q = multiply(this.basis.Q, V);
    const Y = this.basis.Y === this.basis.Q ? Q : multiply(this.basis.Y, V);
    return { Q, Y, S, X: multiply(this.basis.X, dual), slowModes: this.isGraded ? 0 : undefined };
  }

  /** The distance from a cluster to the nearest other known mode; infinite if there is none. */
  gapAround({ members, centre }: Cluster): number {
    const others = [...this.values.filter((_, index) => !members.includes(index)), ...this.bystanders];
    return others.reduce((gap, z) => Math.min(gap, distance(z, centre)), Infinity);
  }

  /**
   * The eigenvalues again after perturbations a little larger than rounding. They go entry by entry, so that zeros
   * stay zeros and the modes of a triangular A count as exact, however ill-conditioned.
   */
  private perturbedSpectra(): Complex[][] {
    const { A, E, n } = this.frame.plant;
    const { S } = this.basis;
    const sizes = this.isWhole && n <= SMALL_PLANT && !this.isGraded ? undefined : this.projectedRounding();
    const sample = (index: number): Dense => {
      // Samples come in opposite pairs, of which at least one turns the ring of a defective mode.
      const [random, sign] = [seededRandom(index >> 1), index % 2 === 0 ? 1 : -1];
      const disturbed = (M: Dense, size: (k: number) => number): Dense => ({
        ...M,
        data: M.data.map((entry, k) => entry + sign * gaussian(random) * size(k)),
      });
      if (sizes) return disturbed(S, (k) => sizes.data[k]);
      const given = toDense(A);
      const M = disturbed(given, (k) => SAMPLED_ROUNDINGS * EPSILON * given.data[k]);
      return E ? finiteSubspace(M, toDense(E)).S : M;
    };
    return Array.from({ length: S.rows <= SMALL_PLANT ? 4 : 1 }, (_, index) =>
      alignedWith(this.form.eigenvalues, eigenvalues(sample(index))),
    );
  }

  /** For each entry of S, what rounding the plant's entries can change in it, and what it is off by. */
  private projectedRounding(): Dense {
    const { frame, basis } = this;
    const { A, E, standIn } = frame.plant;
    if (standIn) return roundingOfStandIn(standIn);
    const [Y, X] = [frame.equationsToUser(basis.Y), frame.statesToUser(basis.X)].map(absoluteDense);
    const masses = multiply(absoluteDense(basis.S), transposeMultiply(Y, apply(E && absolute(E), X)));
    const entries = add(transposeMultiply(Y, apply(absolute(A), X)), masses);
    const defect = absoluteDense(defectOf(frame, basis, false));
    return add(add(defect, defect), entries, ENTRY_ROUNDING);
  }
}

/** The modes whose error bounds cover the stability boundary, least stable first. One member stands for a pair. */
export function undecidedModes(table: ModeTable): number[] {
  const { values, frame } = table;
  const order = byInstability(frame.plant.discrete);
  return table.clusters
    .flatMap((cluster) => table.undecidedIn(cluster))
    .filter((i) => values[i].im >= 0)
    .sort((i, j) => order(values[i], values[j]));
}
