import type { Finding } from '../../contract/findings';
import { type GainFormat, RANK_FORMATS } from '../../contract/gain-formats';
import { findingOf } from '../../control/common/failure';
import type { GainOnRanks } from '../../control/modes/stored-analysis';

/** Has the ranks write the gain, and gives what went wrong. Nothing where the file is not theirs to write. */
export async function saveFromRanks(
  gain: GainOnRanks,
  format: GainFormat,
  path?: string,
): Promise<Finding[] | undefined> {
  const own = RANK_FORMATS.find((name) => name === format);
  if (!own || path === undefined) return undefined;
  return gain.ranks.saveGain(gain, own, path).then(
    () => [],
    (error) => [findingOf(error)],
  );
}
