import type { ControllerOptions } from './controller';
import type { Engine, TransformName } from './engine';
import type { Labels } from './labels';
import type { Method } from './methods';
import type { Role, WeightRole, Weights } from './plant';
import type { AnyMatrix, Complex } from './values';

export const SUBSPACES = ['schur', 'krylov', 'sign', 'slepc'] as const;
export type SubspaceName = (typeof SUBSPACES)[number];

/** A discrete observer corrects the next estimate with L (`predictor`), or the present one with M (`filter`). */
export const OBSERVER_FORMS = ['predictor', 'filter'] as const;
export type ObserverForm = (typeof OBSERVER_FORMS)[number];

export type MoveRule =
  | { kind: 'all' }
  /** Every mode that is not stable, those on the boundary included. */
  | { kind: 'unstable' }
  /** The least stable modes: by real part, or by modulus in discrete time. */
  | { kind: 'rightmost'; count: number }
  | { kind: 're'; above: number }
  | { kind: 'abs'; above: number }
  | { kind: 'damping'; below: number }
  /** The nearest mode to each point; a point given twice takes two. With `hertz`, the points are ±2πf·i for each f. */
  | { kind: 'near'; points: Complex[]; hertz?: number[] };

export const DEFAULT_REACH_THRESHOLD = 1e-6;

/** Diagonals in place of those of Q and R. For an observer they are the variances of the noise. */
export interface TunedWeights {
  Q?: number[];
  R?: number[];
}

export const hasWeights = ({ Q, R, weights }: Pick<DesignOptions, 'Q' | 'R' | 'weights'>): boolean =>
  Boolean(Q ?? R ?? weights);

export interface DesignOptions extends Partial<Weights<AnyMatrix>> {
  weights?: TunedWeights;
  poles?: Complex[];
  move?: MoveRule;
  method?: Method | 'auto';
  subspace?: SubspaceName | 'auto';
  /** For `slepc`: how many MPI ranks, and what they iterate with. */
  ranks?: number;
  transform?: TransformName | 'auto';
  /** Set by the process that solves, and never sent. Without it `slepc` is refused. */
  engine?: Engine;
  margin?: number;
  /** Gives the modes of `move`, by default those with less damping, this damping ratio at their own frequencies. */
  dampingRatio?: number;
  observer?: boolean;
  /** Which gain of a discrete observer is wanted, or named as K. By default the predictor's. */
  form?: ObserverForm;
  /** False asks for the method's own gain, in double precision. */
  refine?: boolean;
  /** The gain that `analyze` checks: m×n, or n×p for an observer. */
  K?: AnyMatrix;
  /** For `robust`: 0 weighs only eigenvector conditioning, 1 only the gain's norm. */
  gainWeight?: number;
  /** The free matrix of `parametric`, inputs × moved modes, as rows. */
  gamma?: number[][];
  /** The gain from which a placement with several inputs starts, with a row for each input, or output of an observer. */
  start?: number[][];
  seed?: number;
  /** The most modes that a search looks for and that `deflation` moves. */
  maxModes?: number;
  /** A mode reached less than this, where 1 is best, is nearly uncontrollable. */
  threshold?: number;
  /** `quick` leaves out metrics that no finding needs; `full` computes costly ones on large plants too. */
  metrics?: 'quick' | 'auto' | 'full';
  /** For the middle of a drag: an optimal gain need be right to 1e-8 only, and not to its last digit. */
  draft?: boolean;
}

/** What a command line, a `polewright` comment line or the panel can say. */
export interface RequestOptions extends Omit<DesignOptions, WeightRole | 'K' | 'engine'>, ControllerOptions {
  /** Counted from 1. */
  system?: number;
  vars?: Partial<Record<Role, string>>;
  /** Paths of files that hold one role each. */
  with?: Partial<Record<Role, string>>;
  sampleTime?: number;
  labels?: Labels;
}
