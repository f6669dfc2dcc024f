import type { Finding, Status } from './findings';
import type { Labels } from './labels';
import type { Method } from './methods';
import type { ObserverForm, SubspaceName } from './options';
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
  /** A bound on the gain's relative distance from the optimum, for `lqr`, `mirror` and a named gain with weights. */
  optimalityError: number | null;
  /** By what fraction the gain's cost is above the least. */
  excessCost: number | null;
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
  /** The same in cycles per second. Null where a discrete plant has no sample time. */
  hertz: number | null;
  /** How far the plant's true eigenvalue may lie from `value`. */
  errorBound: number | null;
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
  /** Each list has one name for each signal; a name may be empty. An observer's are those of the plant too. */
  labels: Labels;
  observer: boolean;
  method: Method | null;
  /** What produced the digits of the gain: the method, or the placement that replaces its gain where there is one input. */
  computedBy: Method | 'extended-precision' | null;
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
  /** The size of a gain that the ranks of SLEPc hold and can write. Where it is very large, `gain` is null. */
  storedGain?: { rows: number; cols: number };
  /** For a discrete observer: which of the next two `gain` is. */
  form: ObserverForm | null;
  /** L, whose error dynamics are A − LC. */
  predictorGain: Dense | null;
  /** M, which corrects the present estimate; L = AM unless the noises are correlated. Null where there is none. */
  filterGain: Dense | null;
  /** X, for `lqr` on the whole plant. With E it solves the generalized equation. */
  riccatiSolution: Dense | null;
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

/** The matrices of a report, which only a design that succeeded has. */
export const NO_MATRICES = { gain: null, predictorGain: null, filterGain: null, riccatiSolution: null } as const;

export const gainLetter = ({ observer, form }: Pick<Report, 'observer' | 'form'>): string =>
  form === 'filter' ? 'M' : observer ? 'L' : 'K';

/** The gain weighs only some modes, so it is not the optimum of the whole plant. */
export const isPartlyWeighted = ({ findings }: Pick<Report, 'findings'>): boolean =>
  findings.some(({ code }) => code === 'partial-weights');

/** False where a mode that is not stable is known to be out of reach. */
export const isStabilizable = ({ modes }: Pick<Report, 'modes'>): boolean =>
  modes.every(({ stable, verdict }) => stable || verdict !== 'uncontrollable');

export interface Progress {
  message: string;
  /** From 0 to 1, where it is known. */
  fraction?: number;
}

export type ProgressListener = (progress: Progress) => void;

/** The modes and poles of a report as doubles. As objects, thousands of them would hold up the extension host. */
export interface PackedSpectrum {
  modes: Float64Array;
  closedLoop: Float64Array;
}
