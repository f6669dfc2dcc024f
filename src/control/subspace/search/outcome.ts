import type { Finding } from '../../../contract/findings';
import { counted, formatNumber } from '../../../contract/format';
import type { Region } from '../../../contract/report';
import { type Complex, conjugate, distance, modulus } from '../../../linalg/complex';
import { MISS_CHANCE } from '../../../linalg/krylov/exclusion';
import type { ModeSearch } from '../provider';
import type { Bound } from './bound';
import type { InertiaCount } from './counting';
import type { SearchHistory } from './history';
import type { Ending } from './search';
import type { Wanted } from './wanted';

/** Rounding spreads a triple mode by ε^⅓, so modes this close are reported together. */
const COPIES = 1e-5;
const BYSTANDERS = 30;
const BISECTIONS = 20;

/** The widest disc about each shift that one run excludes. */
export function clearedDiscs({
  exclusions,
  pencil,
  slack,
}: Pick<SearchHistory, 'exclusions' | 'slack'> & { pencil: { norm: number } }): Region[] {
  const widest = new Map<Complex, number>();
  for (const exclusion of exclusions) {
    const { pole } = exclusion.transform;
    if (!pole || modulus(pole) > 100 * pencil.norm) continue;
    let [low, high] = [slack, 1e3 * pencil.norm];
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      if (exclusion.margin(pole, middle) > 0) low = middle;
      else high = middle;
    }
    if (low > (widest.get(pole) ?? slack)) widest.set(pole, low);
  }
  return [...widest].map(([centre, radius]) => ({ kind: 'disc', centre, radius }));
}

function regionsOf(history: SearchHistory, wanted: Wanted, ending: Ending): Region[] {
  if (ending.kind === 'complete') return [];
  if (ending.kind === 'cut-short' || ending.kind === 'passive') return clearedDiscs(history);
  if (ending.kind === 'counted' && ending.inertiaCounts.length === 1) {
    return [{ kind: 'half-plane', rightOf: ending.inertiaCounts[0].at }];
  }
  return ending.kind === 'covered' ? [...wanted.regions, ...clearedDiscs(history)] : wanted.regions;
}

function describeCount({ modes, side, at }: InertiaCount): string {
  return `${modes === 0 ? 'no mode' : counted(modes, 'mode')} ${side > 0 ? 'above' : 'below'} ${formatNumber(at)}`;
}

function argument(history: SearchHistory, ending: Ending): string {
  const means = history.shortage
    ? `Krylov runs with products alone (${history.shortage})`
    : `Krylov runs at ${counted(history.shifts.length, 'shift')}`;
  switch (ending.kind) {
    case 'complete':
      return 'The search found every mode.';
    case 'bounded':
      return 'Proof: no wanted mode lies within that bound.';
    case 'counted':
      return `Proof: the inertia of A − sE counts ${ending.inertiaCounts.map(describeCount).join(' and ')}, and the search found as many.`;
    case 'passive':
      return `Proof: no mode of a passive plant grows. ${means} met no undamped oscillation, though one elsewhere on the axis is not ruled out.`;
    case 'covered':
      return `${means} covered the wanted region within that bound. That is no proof: a random start misses a given mode with a chance of about ${formatNumber(MISS_CHANCE)}.`;
    case 'cut-short':
      return `${means} covered only part of the wanted region.`;
  }
}

function findingsOf({ locked, ritzModes }: SearchHistory, ending: Ending): Finding[] {
  const isProven = ['complete', 'bounded', 'counted'].includes(ending.kind);
  if (!isProven && locked.modes.length + ritzModes.length === 0) {
    const cause = ending.kind === 'cut-short' ? ` It stopped because ${ending.reason}.` : '';
    const message = `The search found no mode at all, so nothing is known of this plant.${cause}`;
    return [{ code: 'search-incomplete', severity: 'error', message, role: 'A' }];
  }
  if (ending.kind !== 'cut-short') return [];
  const message = `Wanted modes may be missing. The search stopped because ${ending.reason}.`;
  return [{ code: 'search-incomplete', severity: 'warning', message, role: 'A' }];
}

/** Every locked mode is reported with its vectors, unless nobody asked for it and a copy of it could be missing. */
function reportedPositions(history: SearchHistory, wanted: Wanted): number[] {
  const { modes } = history.locked;
  const core = modes.filter(
    (z, position) => history.reported.has(position) || wanted.contains(z) || history.isConfirmed(z),
  );
  const belongs = (z: Complex, other: Complex): boolean =>
    Math.min(distance(z, other), distance(conjugate(z), other)) <= COPIES * modulus(z) + history.slack;
  const positions = [...modes.keys()].filter((position) => core.some((other) => belongs(modes[position], other)));
  for (const position of positions) history.reported.add(position);
  return positions;
}

/** What a finished search has to say, and which of the locked modes it reports. */
export function outcomeOf(history: SearchHistory, bound: Bound, wanted: Wanted, ending: Ending): ModeSearch {
  const { modes } = history.locked;
  const positions = reportedPositions(history, wanted);
  const unreported = modes.filter(({ im }, position) => im >= 0 && !positions.includes(position));
  const bystanders = [...unreported, ...history.ritzModes.map(({ mode }) => mode)]
    .filter((z) => !wanted.contains(z))
    .sort((a, b) => wanted.rank(b) - wanted.rank(a))
    .slice(0, BYSTANDERS)
    .flatMap((z) => (z.im === 0 ? [z] : [z, conjugate(z)]));
  const isProven = ending.kind === 'bounded' || ending.kind === 'counted';
  const gaps =
    bystanders.length > 0 ? ['Outside the wanted region, only the modes that the search met are listed.'] : [];
  const stall = history.stall ? [`${history.stall}.`] : [];
  return {
    locator: positions,
    modes: positions.map((position) => modes[position]),
    bystanders,
    spectrum: ending.kind === 'complete' ? 'complete' : isProven ? 'proven' : 'searched',
    searched: regionsOf(history, wanted, ending),
    notes:
      ending.kind === 'complete'
        ? [argument(history, ending)]
        : [bound.note, ...stall, argument(history, ending), ...gaps],
    findings: findingsOf(history, ending),
  };
}
