import type { Finding } from '../../contract/findings';
import type { Complex } from '../../linalg/complex';

/** What rounding a gain does to its loop: a pole has `moved` by more than 1 % of its size, and `far` by more than a tenth. */
export type RoundingEffect = 'intact' | 'moved' | 'far' | 'unstable';

/** A mode and its copies. */
export interface MultipleMode {
  centre: Complex;
  multiplicity: number;
}

/** The facts behind each kind of finding. `report/wording.ts` has the sentences. */
export interface Causes {
  'on-threshold': { mode: Complex; isMoved: boolean };
  'equally-near': { rivals: MultipleMode[]; point: Complex; mode: Complex };
  'far-from-point': { point: Complex; mode: Complex };
  'kept-whole': { cluster: MultipleMode };
  'partly-held': { mode: Complex; modes: number; held: number; targetsNeeded: number };

  'target-missed': { target: Complex; pole: Complex; miss: number; multiplicity: number };
  'kept-mode-moved': { mode: Complex; miss: number; isMeasured: boolean };
  'poles-not-finite': object;
  'unstable-pole': { pole: Complex };
  'uncertain-pole': { pole: Complex; uncertainty: number };
  'unstable-mode-kept': { mode: Complex };
  'unstable-target': { target: Complex; discrete: boolean; looksDiscrete: boolean };
  'pole-left-behind': { pole: Complex };
  'margin-missed': { pole: Complex; margin: number; isCertain: boolean };
  'damping-missed': { pole: Complex; damping: number; asked: number };

  'high-gain': { norm: number; ratio: number };
  'needs-digits': { digits: number | null; shown: number; asShown: RoundingEffect; inSingle: RoundingEffect };
  'eig-disagrees': { loop: string; error: number; unstable?: Complex };

  'off-optimum': { error: number; of: 'weights' | 'effort' };
  'optimum-unchecked': { of: 'weights' | 'effort' };
  'saddle-point': { indefinite: string };
  'poorly-conditioned': { ratio: number };
  'partial-weights': { modes: number; states: number; reason: 'asked' | 'size' | 'sparse' };
  'unweighted-mode': { name: string; modes: Complex[]; states: number[]; observer: boolean; hasMargin: boolean };

  'own-gain-outside': { name: string; share: number; isUnweighted: boolean };
  'own-gain-unchecked': { name: string };
  'own-gain-off-optimum': { name: string; error: number; excessCost: number };
}

export type Cause = { [Kind in keyof Causes]: { kind: Kind } & Causes[Kind] }[keyof Causes];

/** A finding before it is worded. A refusal has its words already, since the place that raises it knows best why. */
export type Fault = Finding | (Omit<Finding, 'message'> & { cause: Cause });
