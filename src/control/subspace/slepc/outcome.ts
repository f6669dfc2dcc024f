import type { PencilFacts } from '../../../contract/engine';
import type { Finding } from '../../../contract/findings';
import { counted, formatNumber } from '../../../contract/format';
import { MISS_CHANCE } from '../../../linalg/krylov/exclusion';
import type { ModeSearch } from '../provider';
import { clearedDiscs } from '../search/outcome';
import { type Ending, type SearchState } from './search';
import { TRANSFORM_WORDS } from './transforms';

function boundNote({ box }: PencilFacts, finiteRadius: number): string {
  if (!box)
    return `No theorem bounds the modes for this E. Those beyond ${formatNumber(finiteRadius, 2)} count as infinite.`;
  const height = box.top === 0 ? 'are real' : `have imaginary parts of at most ${formatNumber(box.top)}`;
  return `By Gershgorin's discs the modes ${height}, and lie between ${formatNumber(box.left)} and ${formatNumber(box.right)}.`;
}

function meansNote({ locked, operators, failures }: SearchState): string {
  const means = [...new Set(operators.map(({ transform }) => transform))].map((transform) => {
    const shifts = operators.filter((each) => each.transform === transform).length;
    const where = transform === 'products' ? '' : ` at ${counted(shifts, 'shift')}`;
    return TRANSFORM_WORDS[transform] + where + (failures.has(transform) ? ` (${failures.get(transform)})` : '');
  });
  return `SLEPc ran on ${counted(locked.ranks.facts.ranks, 'rank')}, by ${means.join(', then by ')}.`;
}

function argument({ shortfall, isBounded }: Ending): string {
  if (isBounded) return 'Proof: no wanted mode lies within that bound.';
  if (shortfall) return 'The search covered only part of the wanted region.';
  return `Arnoldi runs from fresh starts covered the wanted region within that bound, and met no further mode or copy. That is no proof: a random start misses a given mode with a chance of about ${formatNumber(MISS_CHANCE)}.`;
}

function findingsOf({ locked }: SearchState, { shortfall }: Ending): Finding[] {
  if (!shortfall) return [];
  const isBlind = locked.modes.length === 0;
  const loss = isBlind ? 'The search found no mode at all.' : 'Wanted modes may be missing.';
  const message = `${loss} It stopped because ${shortfall}.`;
  return [{ code: 'search-incomplete', severity: isBlind ? 'error' : 'warning', message, role: 'A' }];
}

/** How far the spectrum was searched, and why that may be believed. */
export function outcomeOf(
  state: SearchState,
  ending: Ending,
): Pick<ModeSearch, 'spectrum' | 'searched' | 'notes' | 'findings'> {
  const { locked, exclusions } = state;
  const { facts } = locked.ranks;
  if (locked.modes.length === locked.n)
    return {
      spectrum: 'complete',
      searched: [],
      notes: [meansNote(state), 'The search found every mode.'],
      findings: [],
    };
  return {
    spectrum: ending.isBounded ? 'proven' : 'searched',
    searched: ending.shortfall
      ? clearedDiscs({ exclusions, pencil: facts, slack: locked.slack })
      : ending.wanted.regions,
    notes: [meansNote(state), boundNote(facts, locked.finiteRadius), argument(ending)],
    findings: findingsOf(state, ending),
  };
}
