import type { Finding, Severity } from '../../contract/findings';
import { formatComplex, formatMode, formatNumber } from '../../contract/format';
import type { Role } from '../../contract/plant';
import { type Complex, distance, modulus } from '../../linalg/complex';
import { matchPoints } from '../../linalg/matching';
import { byInstability, growth } from '../boundary';
import type { Poles } from './verifier';

/** Relative misses above which a pole draws a warning, and fails the design. */
export const MISS = { warning: 1e-3, error: 1e-2 };
/** A target given k times is hit only to the k-th root of the gain's error; this is an error that rounding explains. */
const ROUNDING_OF_A_GAIN = 1e-10;

export interface KeptMode {
  value: Complex;
  stable: boolean;
  /** How well the value is known. */
  radius: number;
}

/** What a gain is meant to do. */
export interface Intent {
  discrete: boolean;
  targets: readonly Complex[];
  /** Whether the user asked for those targets. If not, they are only how a method stabilizes. */
  demanded: boolean;
  /** Modes that must stay where they are. */
  kept: readonly KeptMode[];
  /** Modes that are not stable and that the gain may leave so. */
  tolerated: readonly Complex[];
  margin: number;
  /** The part of the source that a finding points at. */
  role: Role;
}

/** A closed-loop pole, with what a later change to the gain is measured against. */
export interface Pole {
  value: Complex;
  /** A change of 1 % means 1 % of this. */
  size: number;
  mustBeStable: boolean;
}

export interface Verdict {
  /** In the order of the targets, then any poles that had none. */
  achieved: Complex[];
  /** The poles that the verifier found. */
  poles: Pole[];
  closedLoop: Complex[];
  poleError: number | null;
  /** The largest miss after taking each to the power of its target's multiplicity. */
  simpleError: number;
  keptDrift: number | null;
  findings: Finding[];
}

const percent = (fraction: number): string => `${formatNumber(100 * fraction, 2)} %`;

function largest<Item>(items: readonly Item[], measure: (item: Item) => number): Item | undefined {
  return items.reduce<Item | undefined>(
    (best, item) => (best && !(measure(item) > measure(best)) ? best : item),
    undefined,
  );
}

interface Hit {
  target: Complex;
  pole: Complex;
  miss: number;
  multiplicity: number;
}

const simpleMiss = ({ miss, multiplicity }: Hit): number => (miss < 1 ? miss ** multiplicity : miss);

function missFinding(hits: readonly Hit[], intent: Intent): Finding[] {
  const severityOf = (hit: Hit): Severity | undefined => {
    if (hit.miss <= MISS.warning) return undefined;
    const inherent = hit.multiplicity > 1 && simpleMiss(hit) <= ROUNDING_OF_A_GAIN;
    if (hit.miss <= MISS.error) return inherent || !intent.demanded ? 'info' : 'warning';
    return inherent || !intent.demanded ? 'warning' : 'error';
  };
  const rank = (hit: Hit): number =>
    [undefined, 'info', 'warning', 'error'].indexOf(severityOf(hit)) + hit.miss / (1 + hit.miss);
  const worst = largest(hits, rank);
  const severity = worst && severityOf(worst);
  if (!worst || !severity) return [];
  const amount = modulus(worst.target) > 0 ? percent(worst.miss) : formatNumber(worst.miss, 2);
  const cause =
    worst.multiplicity > 1
      ? ` A target given ${worst.multiplicity} times scatters under the least rounding of the gain; spreading the targets a little avoids it.`
      : '';
  const message = `The target ${formatComplex(worst.target)} is missed by ${amount}: the pole is at ${formatComplex(worst.pole, 6)}.${cause}`;
  return [{ code: 'poles-missed', severity, message, mode: worst.target, role: intent.role }];
}

/** Matches the poles that a verifier found with what was intended, and says where they differ. */
export function judge({ values, uncertainties, drift }: Poles, intent: Intent): Verdict {
  const { discrete, targets, margin, role } = intent;
  const findings: Finding[] = [];
  const seesKept = drift === undefined;
  const expected = [...targets, ...(seesKept ? intent.kept.map(({ value }) => value) : [])];
  if (values.length < expected.length || values.some((z) => !Number.isFinite(modulus(z)))) {
    const message = 'With this gain some poles of the closed loop are not finite.';
    findings.push({ code: 'poles-missed', severity: 'error', message, role });
    return {
      achieved: [],
      poles: [],
      closedLoop: [],
      poleError: null,
      simpleError: Infinity,
      keptDrift: null,
      findings,
    };
  }
  const partners = matchPoints(expected, values);
  const order = byInstability(discrete);
  const isMatched = new Set(partners);
  const free = values
    .map((_, k) => k)
    .filter((k) => !isMatched.has(k))
    .sort((a, b) => order(values[a], values[b]));

  const hits = targets.map((target, i): Hit => {
    const size = modulus(target) || 1;
    const miss =
      Math.max(
        distance(values[partners[i]], target),
        uncertainties[partners[i]] > 1e-13 * size ? uncertainties[partners[i]] : 0,
      ) / size;
    const copies = [...targets, ...intent.kept.map(({ value }) => value)].filter(
      (z) => distance(z, target) <= 1e-9 * size,
    );
    return { target, pole: values[partners[i]], miss, multiplicity: copies.length };
  });
  findings.push(...missFinding(hits, intent));

  // A mode at the origin has no size of its own, and borrows that of the slowest pole that was placed.
  const placed = [...targets, ...free.map((k) => values[k])].map(modulus).filter((size) => size > 0);
  const slowest = placed.length > 0 ? placed.reduce((a, b) => Math.min(a, b)) : 1;
  const sizeOf = (z: Complex, radius = 0): number =>
    discrete ? 1 : modulus(z) > Math.max(radius, 1e-6 * slowest) ? modulus(z) : slowest;
  const kept = intent.kept.map((mode, i) => {
    const k = partners[targets.length + i];
    const move = seesKept ? Math.max(0, distance(values[k], mode.value) - mode.radius - uncertainties[k]) : drift;
    return { ...mode, k, now: seesKept ? values[k] : mode.value, drift: move / sizeOf(mode.value, mode.radius) };
  });
  const drifter = largest(kept, (mode) => mode.drift);
  if (drifter && drifter.drift > MISS.warning) {
    const message = `The mode ${formatMode(drifter.value)} was to stay, but ${seesKept ? 'moves' : 'may move'} by ${percent(drifter.drift)}.`;
    const severity = drifter.drift > MISS.error && intent.demanded ? 'error' : 'warning';
    findings.push({ code: 'poles-missed', severity, message, mode: drifter.value, role });
  }

  const isTolerated = (z: Complex): boolean =>
    intent.tolerated.some((mode) => distance(mode, z) <= MISS.error * sizeOf(mode));
  const isStableTarget = (z: Complex): boolean => growth(z, discrete) < (discrete ? -1e-15 : 0);
  const duties = [
    ...targets.map((target, i) => ({
      k: partners[i],
      size: modulus(target) || 1,
      mustBeStable: isStableTarget(target),
    })),
    ...free.map((k) => ({ k, size: sizeOf(values[k]), mustBeStable: !isTolerated(values[k]) })),
    ...(seesKept ? kept : []).map(({ k, value, radius, stable }) => ({
      k,
      size: sizeOf(value, radius),
      mustBeStable: stable,
    })),
  ];
  const worstGrowth = (k: number): number => growth(values[k], discrete) + uncertainties[k];
  const culprit = largest(
    duties.filter(({ mustBeStable }) => mustBeStable),
    ({ k }) => worstGrowth(k),
  );
  const closedLoop = [...values, ...(seesKept ? [] : kept.map(({ now }) => now))].sort(order);
  const leftUnstable = [
    ...kept.filter(({ stable }) => !stable).map(({ value }) => value),
    ...free.map((k) => values[k]).filter(isTolerated),
  ].sort(order);
  const unstableTarget = targets.find((z) => !isStableTarget(z));

  if (culprit && worstGrowth(culprit.k) >= 0) {
    const pole = values[culprit.k];
    const message =
      growth(pole, discrete) >= 0
        ? `The closed loop is not stable: it has the pole ${formatMode(pole)}.`
        : `The closed loop cannot be shown to be stable: its pole ${formatMode(pole)} is uncertain by ${formatNumber(uncertainties[culprit.k], 2)}.`;
    findings.push({ code: 'unstable-closed-loop', severity: 'error', message, mode: pole, role });
  } else if (leftUnstable.length > 0) {
    const message = `The closed loop is not stable, because the mode ${formatMode(leftUnstable[0])} is not among those moved. Give more targets, or stabilize.`;
    findings.push({
      code: 'unstable-closed-loop',
      severity: 'warning',
      message,
      mode: leftUnstable[0],
      role,
      remedies: [{ kind: 'stabilize' }],
    });
  } else if (unstableTarget) {
    const region = discrete ? 'inside the unit circle' : 'in the left half-plane';
    const hint =
      !discrete && targets.every((z) => modulus(z) < 1) ? ' If the plant is discrete, say so with --ts.' : '';
    const message = `The closed loop is not stable, as asked: the target ${formatMode(unstableTarget)} is not ${region}.${hint}`;
    findings.push({ code: 'unstable-closed-loop', severity: 'warning', message, mode: unstableTarget, role });
  }
  const [slowestPole] = closedLoop;
  if (margin > 0 && slowestPole && growth(slowestPole, discrete) > -margin * (1 - 1e-6)) {
    const message = `The pole ${formatMode(slowestPole, 6)} does not keep the margin ${formatNumber(margin)}.`;
    findings.push({ code: 'poles-missed', severity: 'error', message, mode: slowestPole, role });
  }

  return {
    achieved: [
      ...hits.map(({ pole }) => pole),
      ...(intent.demanded && targets.length > 0 ? [] : free.map((k) => values[k])),
    ],
    poles: duties.map(({ k, size, mustBeStable }) => ({ value: values[k], size, mustBeStable })),
    closedLoop,
    poleError: hits.length > 0 ? Math.max(...hits.map(({ miss }) => miss)) : null,
    simpleError: Math.max(0, ...hits.map(simpleMiss)),
    keptDrift: drifter?.drift ?? null,
    findings,
  };
}
