import type { Finding, Status } from './findings';
import type { Method, SubspaceName } from './options';
import type { Complex, Dense } from './values';

/** A metric that was not computed is null. docs/diagnostics.md defines each. */
export interface Metrics {
  gainNorm: number | null;
  poleError: number | null;
  /** ‖X‖_F ‖X⁻¹‖_F for closed-loop eigenvectors of unit length. */
  eigenvectorCondition: number | null;
  distanceToInstability: number | null;
  distanceToInstabilityLowerBound: number | null;
  distanceToUncontrollability: number | null;
  projectionRatio: number | null;
  digitsNeeded: number | null;
  /** The largest relative change of a mode that was meant to stay. */
  keptDrift: number | null;
  /** ‖QᵀA − S Qᵀ‖ / ‖A‖ for the invariant subspace that was used. */
  subspaceResidual: number | null;
}

/** One open-loop eigenvalue. Both members of a pair, and each copy of a multiple one, have an entry. */
export interface Mode {
  value: Complex;
  /** How well the inputs reach it, from 0 to 1. In an observer's report, how well the outputs see it. */
  controllability: number | null;
  observability: number | null;
  /** The smallest singular value of [A − λI, B], balanced and relative to its norm. */
  singularValue: number | null;
  verdict: 'controllable' | 'weak' | 'uncontrollable' | null;
  stable: boolean;
  damping: number | null;
  /** Radians per second, or per step where a discrete plant has no sample time. */
  frequency: number | null;
  multiplicity: number;
  selected: boolean;
}

/** A part of the complex plane in which every mode is known. Its mirror image in the real axis is implied. */
export type Region =
  | { kind: 'disc'; centre: Complex; radius: number }
  | { kind: 'outside'; radius: number }
  | { kind: 'half-plane'; rightOf: number };

export type SpectrumKnowledge = 'complete' | 'proven' | 'searched';

export interface Report {
  kind: 'analysis' | 'design';
  status: Status;
  /** Null when the input was refused before it was a plant. m counts outputs for an observer. */
  system: {
    n: number;
    m: number;
    discrete: boolean;
    sparse: boolean;
    descriptor: boolean;
    sampleTime: number | null;
  } | null;
  observer: boolean;
  method: Method | null;
  subspace: SubspaceName | null;
  spectrum: SpectrumKnowledge | null;
  searched: Region[];
  /** Sentences on how the result came about: why this method, what shift, what the proof was. */
  notes: string[];
  /** Least stable first. For a large plant, the modes that were found. */
  openLoop: Complex[];
  /** In the order of openLoop. */
  modes: Mode[];
  /** Aligned: moved[i] was sent to targets[i] and arrived at achieved[i]. With `lqr`, targets is empty. */
  moved: Complex[];
  targets: Complex[];
  achieved: Complex[];
  /** The condition number of each achieved pole. */
  sensitivities: (number | null)[];
  /** Every known closed-loop pole, kept ones included. */
  closedLoop: Complex[];
  /** m×n, or n×p for an observer. Null for an analysis and when the design failed. */
  gain: Dense | null;
  /** How the closed-loop poles were found. */
  verification: 'exact' | 'rounded' | 'projected' | null;
  /** Datta and Sarkissian's theorem 3.1 for the selected modes. Null where it is not known. */
  solution: { exists: boolean; unique: boolean | null } | null;
  controllableDimension: number | null;
  observableDimension: number | null;
  /** Where the distance to uncontrollability is attained. */
  leastControllablePoint: Complex | null;
  threshold: number;
  metrics: Metrics;
  findings: Finding[];
}

export interface Progress {
  message: string;
  /** From 0 to 1, where it is known. */
  fraction?: number;
}

export type ProgressListener = (progress: Progress) => void;
