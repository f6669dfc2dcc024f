import type { DesignOptions } from '../../contract/options';
import type { Metrics } from '../../contract/report';
import { columnNorms, columnSumNorm, scaleRows } from '../../linalg/any-matrix';
import { modulus } from '../../linalg/complex';
import { type Dense, EPSILON, oneNorm, transpose } from '../../linalg/dense/matrix';
import { eigenvalues } from '../../linalg/dense/schur';
import { twoNorm } from '../../linalg/dense/svd';
import { matchPoints } from '../../linalg/matching';
import { balanceWithCouplings } from '../../linalg/scaling/couplings';
import { reciprocals } from '../../linalg/scaling/units';
import { toDense } from '../../linalg/sparse/matrix';
import { dot } from '../../linalg/vector';
import { affords } from '../common/effort';
import { unlessUnsettled } from '../common/failure';
import type { Cause, Fault } from '../common/faults';
import { once } from '../common/once';
import { growth } from '../common/stability';
import { distanceToInstability } from '../measures/instability';
import type { Frame } from '../subspace/frame';
import { conditioningOf } from './conditioning';
import { effectOf, RoundingTrial } from './digits';
import type { Requirement, Verdict } from './judge';
import { poleChange, type PoleChange } from './pole-change';
import type { Verifier } from './verifier';
import { roundedClosedLoop, roundedVerifier } from './whole';

const DISPLAYED_DIGITS = 4;
/** Feedback this many times larger than both the plant and its poles works by cancelling six digits. */
const HIGH_GAIN = 1e6;
const MODEST_GAIN = 10;
/** Where double precision finds the poles to a hundredth of the 1 % that is tested for, it serves the rounding trials. */
const ROUNDED_SUFFICES = 1e-4;

/** A gain whose poles are known. */
export interface VerifiedGain {
  frame: Frame;
  K: Dense;
  verifier: Verifier;
  requirement: Requirement;
  verdict: Verdict;
  /** The closed loop of the moved modes stands in for a large one, and may bound its distance to instability. */
  projected?: { loop(): Dense; lowerBound(): number | null };
}

export interface Fragility {
  metrics: Partial<Metrics>;
  sensitivities: (number | null)[];
  findings: Fault[];
}

const feedbackOf = (B: Dense, transposedGain: Dense): number =>
  dot(Float64Array.from(columnNorms(B)), Float64Array.from(columnNorms(transposedGain)));

/** ‖B‖‖K‖ over the size of the plant and its poles. Balanced sizes are used where they exist, so that units do not count. */
function feedbackRatio({ frame, K, verdict, requirement: { targets } }: VerifiedGain): number {
  const { A, B, E, n, discrete } = frame.plant;
  const fastest = Math.max(0, ...(targets.length > 0 ? targets : verdict.achieved).map(modulus));
  const asGiven = feedbackOf(B, transpose(K)) / (columnSumNorm(A) + fastest * (E ? columnSumNorm(E) : 1));
  // Balancing takes a stray 1e-14 at its word, and would make a high gain of one that is modest as it stands.
  if (E || frame.A.rows < n || asGiven <= MODEST_GAIN) return asGiven;
  const ratio = feedbackOf(frame.B, frame.statesToUser(transpose(K))) / (frame.normOfA + fastest);
  if (!(ratio > HIGH_GAIN) || frame.kind.isSparse || discrete) return ratio;
  // The frame gives one-way couplings the plant's own rate, which may be far below the loop's.
  const { A: balanced, scale } = balanceWithCouplings(toDense(A), discrete, fastest);
  const feedback = feedbackOf(scaleRows(B, reciprocals(scale)), scaleRows(transpose(K), scale));
  return Math.min(ratio, feedback / (oneNorm(balanced) + fastest));
}

export function highGainFindings(gain: VerifiedGain): Fault[] {
  const ratio = feedbackRatio(gain);
  if (!(ratio > HIGH_GAIN)) return [];
  const cause: Cause = { kind: 'high-gain', norm: twoNorm(gain.K), ratio };
  return [{ code: 'high-gain', severity: 'warning', cause, role: gain.requirement.role }];
}

/** With `digits` unknown, only the displayed digits are tried. */
function roundingFindings(trial: RoundingTrial, digits: number | null, requirement: Requirement): Fault[] {
  const displayed = effectOf(trial.withDigits(DISPLAYED_DIGITS));
  if (digits === null ? displayed === 'intact' : digits <= DISPLAYED_DIGITS) return [];
  const single = (digits ?? 0) > 6 ? effectOf(trial.inSinglePrecision()) : 'intact';
  if (displayed === 'intact' && single === 'intact') return [];
  const cause: Cause = { kind: 'needs-digits', digits, shown: DISPLAYED_DIGITS, asShown: displayed, inSingle: single };
  // Poles that nobody asked for may move, as long as they stay stable.
  const matters = [displayed, single].some(
    (effect) => effect === 'unstable' || (effect === 'far' && requirement.demanded),
  );
  return [{ code: 'fragile-gain', severity: matters ? 'warning' : 'info', cause, role: requirement.role }];
}

/** How far off a double-precision eig of the rounded closed loop finds the poles. */
function errorOfRoundedEig(closed: Dense, { verdict, requirement }: VerifiedGain): PoleChange {
  const values = eigenvalues(closed);
  if (values.length !== verdict.poles.length) return { largest: Infinity, ofCentres: Infinity };
  return poleChange(verdict.poles, values, requirement.discrete);
}

function eigFindings(seen: PoleChange, { frame, requirement }: VerifiedGain): Fault[] {
  const effect = effectOf(seen);
  if (effect === 'intact') return [];
  const cause: Cause = {
    kind: 'eig-disagrees',
    loop: frame.plant.words.loop,
    error: seen.largest,
    unstable: seen.unstable,
  };
  return [{ code: 'fragile-gain', severity: effect === 'moved' ? 'info' : 'warning', cause, role: requirement.role }];
}

function distances(
  closed: Dense,
  condition: number | undefined,
  gain: VerifiedGain,
  options: DesignOptions,
): Partial<Metrics> {
  const { discrete } = gain.requirement;
  const decay = -growth(gain.verdict.closedLoop[0], discrete);
  if (decay <= 0) return { distanceToInstability: 0, distanceToInstabilityLowerBound: 0 };
  const exact = affords('distanceToInstability', closed.rows, options)
    ? (unlessUnsettled(() => distanceToInstability(closed, discrete).distance) ?? 0)
    : 0;
  // A distance below the rounding of the closed loop's entries is noise.
  const resolved = exact > 10 * EPSILON * oneNorm(closed);
  return {
    distanceToInstability: resolved ? exact : null,
    distanceToInstabilityLowerBound: condition ? decay / condition : null,
  };
}

/** How much a design that is right can take before it is wrong. */
export function assessFragility(gain: VerifiedGain, options: DesignOptions): Fragility {
  const { frame, K, verifier, requirement, verdict } = gain;
  const { plant } = frame;
  const closed = once(() => roundedClosedLoop(plant, K));
  const metrics: Partial<Metrics> = {};
  const findings = highGainFindings(gain);

  const seen = verifier.kind === 'exact' ? errorOfRoundedEig(closed(), gain) : undefined;
  if (!plant.standIn && affords('digits', plant.n, options)) {
    const trial = new RoundingTrial(
      seen && seen.largest < ROUNDED_SUFFICES ? roundedVerifier(plant) : verifier,
      K,
      verdict.poles,
      plant.discrete,
    );
    metrics.digitsNeeded = options.metrics === 'quick' ? null : trial.digitsNeeded();
    findings.push(...roundingFindings(trial, metrics.digitsNeeded, requirement));
  }
  if (seen) findings.push(...eigFindings(seen, gain));

  const isWhole = affords('eigenvectors', plant.n, options) && (!frame.kind.isSparse || verifier.kind === 'exact');
  const loop = isWhole ? closed() : options.metrics !== 'quick' && gain.projected?.loop();
  const conditioning = loop && affords('eigenvectors', loop.rows, options) ? conditioningOf(loop) : null;
  metrics.eigenvectorCondition = conditioning?.condition ?? null;
  if (isWhole) Object.assign(metrics, distances(closed(), conditioning?.condition, gain, options));
  else if (affords('blockBound', plant.n, options))
    metrics.distanceToInstabilityLowerBound = unlessUnsettled(() => gain.projected?.lowerBound()) ?? null;
  const sensitivities =
    conditioning && conditioning.values.length >= verdict.achieved.length
      ? matchPoints(verdict.achieved, conditioning.values).map((k) => conditioning.sensitivities[k])
      : verdict.achieved.map(() => null);
  return { metrics, sensitivities, findings };
}
