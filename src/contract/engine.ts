import type { RANK_FORMATS } from './gain-formats';
import type { ProgressListener } from './report';
import type { AnyMatrix, Complex, Dense } from './values';

/** Shift-invert with MUMPS, shift-invert with multigrid, and products alone. */
export const TRANSFORMS = ['mumps', 'multigrid', 'products'] as const;
export type TransformName = (typeof TRANSFORMS)[number];

/** The programs that start the ranks. They come from the command line, a machine setting or a caller, never a file. */
export interface EngineLaunch {
  /** A program and its arguments, in place of `mpiexec`. */
  launcher?: string[];
  python?: string;
  /** Nobody asked for this job, so it may use ranks that run but must start none. */
  isUnprompted?: boolean;
}

/** A matrix in PETSc's binary format, of which only the header has been read. */
export interface StoredMatrix {
  path: string;
  rows: number;
  cols: number;
  /** Null for a dense matrix or a vector. */
  entries: number | null;
  indexBytes: 4 | 8;
  /** The length of the header. */
  offset: number;
}

export type MatrixSource = AnyMatrix | StoredMatrix;

export interface EnginePlant {
  A: MatrixSource;
  E?: MatrixSource;
  /** The inputs, or with `isDual` the outputs C, for which the ranks work on the transposed plant. */
  B?: MatrixSource;
  isDual: boolean;
  /** Otherwise it is balanced already. */
  needsBalancing: boolean;
}

/** What the entries of the balanced pencil show. */
export interface PencilFacts {
  ranks: number;
  norm: number;
  /** The largest ratio of a row of A to its row of E. */
  rate: number;
  /** The upper half of a rectangle that holds every mode. Null unless E is diagonal and invertible. */
  box: { left: number; right: number; bottom: number; top: number } | null;
  isSymmetric: boolean;
  hasAlgebraicStates: boolean;
  /** An algebraic equation lacks its own state, as in an incompressible flow. */
  hasConstraints: boolean;
  hasStrongDiagonal: boolean;
  /** About 2 for a flat mesh and 3 for a solid one. */
  dimension: number;
  /** The ratio of the largest to the smallest unit that balancing gave a state. */
  spread: number;
}

/** E (A − shift·E)⁻¹, or A E⁻¹ for products. */
export interface EngineOperator {
  transform: TransformName;
  shift: Complex;
}

export type Rows = number[][];

/** Combinations of the locked vectors of each side, which span the subspaces of the same modes. */
export interface Combinations {
  left: Rows;
  right: Rows;
}

/** One cycle of an Arnoldi run, as far as it has come. */
export interface ArnoldiCycle {
  roots: Complex[];
  residuals: number[];
  logNorms: number;
  norm: number;
  endsCycle: boolean;
  isExhausted: boolean;
}

/** For the left basis Y, Q = EᵀY and the right basis X with QᵀX = I. The residual is R = AᵀY − Q Sᵀ. */
export interface ProjectedPlant {
  /** YᵀB, and the norms of the columns of B and of Y. */
  inputs: Rows;
  inputNorms: number[];
  lengths: number[];
  /** ‖R‖ and |R|ᵀ|X| */
  residual: number;
  defects: Rows;
  /** |Y|ᵀ|A||X| + |S||Y|ᵀ|E||X| */
  entries: Rows;
  /** The triangular factor of Q in the user's units. */
  triangle: Rows;
}

/** A − BK between a left basis Y and a right one P. */
export interface ProjectedLoop {
  loop: Rows;
  /** Of each column of Y in the closed loop, over its length. */
  residuals: number[];
  /** A bound on ‖BK‖. */
  feedbackNorm: number;
  /** The product of the left and the right residual. */
  coupling: Rows;
  /** |Y|ᵀ|B||K||P| */
  entries: Rows;
}

/** The requests whose parameters and results are small. */
export interface EngineRequests {
  /** One Krylov-Schur run, which locks what converges. Gives T for all locked Y: A Y = E Y T, transposed on the left. */
  converge: {
    params: {
      side: keyof Combinations;
      operator: EngineOperator;
      count: number;
      capacity: number;
      restarts: number;
      /** For products: which end of the spectrum is wanted, and the real part or modulus at which to stop. */
      end: { byModulus: boolean; floor: number | null };
      seed: number;
    };
    result: Rows;
  };
  /** From a random vector, without the locked modes. A complex shift doubles the dimension. */
  startArnoldi: { params: { operator: EngineOperator; capacity: number; seed: number }; result: null };
  expandArnoldi: { params: { steps: number }; result: ArnoldiCycle };
  /** The ranks keep these bases for the requests that follow. */
  project: { params: Combinations & { S: Rows }; result: ProjectedPlant };
  /** Lifts the gain Kᵀ = Q·coefficients. `left` and `right` combine the columns of Y and X. */
  closeLoop: { params: Combinations & { coefficients: Rows }; result: ProjectedLoop };
}

/** K, or an observer's L. With no coefficients it is zero. */
export interface LiftedGain {
  coefficients: Rows;
  rows: number;
  cols: number;
  isObserver: boolean;
}

/** Ranks that hold one plant. A linear solver that gives up is a CapacityError, and a rank that dies a Refusal. */
export interface Ranks {
  readonly facts: PencilFacts;
  readonly isAlive: boolean;
  ask<Name extends keyof EngineRequests>(
    name: Name,
    params: EngineRequests[Name]['params'],
    onRestart?: (restart: number, converged: number) => void,
  ): EngineRequests[Name]['result'];
  /** (A − shift·E)⁻¹ B, where the real columns stand before the imaginary ones. */
  solve(operator: EngineOperator, B: Dense): Dense;
  /** The left basis beside the right one. */
  bases(combinations: Combinations): Dense;
  /** WᵀQW, for the basis W of the gain in the user's units. */
  weigh(Q: AnyMatrix): Rows;
  gain(gain: LiftedGain): Dense;
  /** The file appears whole or not at all. */
  saveGain(gain: LiftedGain, format: (typeof RANK_FORMATS)[number], path: string): Promise<void>;
}

/** The pipeline's way to SLEPc. Opening a plant ends the ranks of the one before. */
export interface Engine {
  transform?: TransformName;
  /** The same for two engines whose ranks could serve each other. */
  key: string;
  open(plant: EnginePlant, progress: ProgressListener): Ranks;
}
