import type { AbstractMatrix, Matrix } from 'ml-matrix';
import type {
  ControllerMatrices,
  ControllerOptions as PlainOptions,
  ControllerReport as PlainControllerReport,
  Spec,
  Tuning,
} from '../contract/controller';
import type { Finding } from '../contract/findings';
import type { Labels } from '../contract/labels';
import type { DesignOptions, MoveRule, RequestOptions } from '../contract/options';
import type { ControllerRole, WeightRole, Weights } from '../contract/plant';
import type { NO_MATRICES, ProgressListener, Report as PlainReport } from '../contract/report';
import type { Complex } from '../linalg/complex';

/** A sparse matrix. Indices count from 0, and repeated entries are summed. */
export interface Triplets {
  shape: readonly [rows: number, columns: number];
  i: ArrayLike<number>;
  j: ArrayLike<number>;
  v: ArrayLike<number>;
}

export type MatrixInput = AbstractMatrix | readonly ArrayLike<number>[] | Triplets;

/** A number, `[re, im]`, `{ re, im }` or a text such as `'-2+3i'`. */
export type Pole = number | readonly [re: number, im: number] | Complex | string;

export interface Options
  extends
    Omit<DesignOptions, 'poles' | 'move' | WeightRole | 'K' | 'start' | 'draft' | 'engine'>,
    Partial<Weights<MatrixInput>> {
  poles?: readonly Pole[] | string;
  /** A rule, or its words on the command line, such as `'unstable'` or `'re>-1'`. */
  move?: MoveRule | string;
  /** The gain that `analyze` checks. */
  K?: MatrixInput;
  onProgress?: ProgressListener;
  /** For `slepc`: the words that start the ranks in place of `mpiexec`, and the interpreter. A model's are not used. */
  launcher?: string[];
  python?: string;
}

/** E x' = A x + B u, y = C x + D u, with any options of its own. A parsed JSON model is one. */
export interface Model extends Options, Labels {
  A: MatrixInput;
  B?: MatrixInput;
  C?: MatrixInput;
  D?: MatrixInput;
  E?: MatrixInput;
  /** The sample time: absent or 0 for continuous time, and -1 for discrete time with no stated step. */
  Ts?: number;
  /** How many of the last states integrate tracking errors. It only shapes advice. */
  integrators?: number;
  /** From `read`. They join the report's, and an error among them stops the job. */
  findings?: Finding[];
}

/** M q'' + D q' + K q = B u. The state is (q, q'), and a C with one column for each of q reads positions. */
export interface SecondOrderModel extends Omit<Model, 'A' | 'E' | 'Ts' | 'integrators'> {
  mass: MatrixInput;
  /** The matrix. A damping ratio to design for is `dampingRatio`. */
  damping?: MatrixInput;
  stiffness: MatrixInput;
}

type OptionalPart = 'B' | 'C' | 'D' | 'E' | 'Q' | 'R' | 'N' | 'K';

/** A model from a file, with the targets, weights and options that the file gives it. */
export interface System extends Omit<Model, OptionalPart>, Partial<Record<OptionalPart, Matrix | Triplets>> {
  name: string;
  A: Matrix | Triplets;
  poles?: Complex[];
  findings: Finding[];
}

export interface ReadOptions extends Pick<RequestOptions, 'vars' | 'with' | 'sampleTime' | 'system'> {
  /** The file's text, where it is not on disk. The path then tells the language. */
  text?: string;
  /** Whether other files may be read: those that a script loads, and those in `with`. True unless it is given. */
  neighbours?: boolean;
}

export interface Reading {
  systems: System[];
  findings: Finding[];
}

export interface Report extends Omit<PlainReport, keyof typeof NO_MATRICES> {
  /** m×n, or n×p for an observer. Null for an analysis and when the design failed. */
  gain: Matrix | null;
  /** Both gains of a discrete observer; `form` says which of them `gain` is. */
  predictorGain: Matrix | null;
  filterGain: Matrix | null;
  /** X, for `lqr` on the whole plant. */
  riccatiSolution: Matrix | null;
}

export interface ControllerOptions
  extends
    Options,
    Omit<PlainOptions, 'track' | 'observerPoles' | 'limit' | 'step' | 'spec' | 'given'>,
    Partial<Record<ControllerRole, MatrixInput>> {
  /** By number from 1, or by name. */
  track?: readonly (number | string)[] | number | string;
  observerPoles?: Options['poles'];
  limit?: readonly number[] | number;
  step?: readonly number[] | number;
  /** A list, or its words on the command line, such as `'settling<0.5, overshoot<5'`. */
  spec?: readonly Spec[] | string;
}

export type ControllerModel = (Model | SecondOrderModel) & ControllerOptions;

export interface ControllerReport extends Omit<PlainControllerReport, 'controller' | 'law' | 'tuning'> {
  /** Null where no gains were found. It is there, and the status is `failed`, where a specification is missed. */
  controller: ControllerMatrices<Matrix> | null;
  tuning: Tuning<Matrix> | null;
}
