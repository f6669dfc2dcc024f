import { RANK_FORMATS } from '../../contract/engine';
import { type Finding, Refusal } from '../../contract/findings';
import type { GainFormat } from '../../contract/gain-formats';
import { findingOf } from '../../control/common/failure';
import type { GainOnRanks } from '../../control/modes/stored-analysis';

export const tooLargeToFetch = ({ rows, cols }: { rows: number; cols: number }): Refusal =>
  new Refusal(
    'limit-exceeded',
    `The gain is ${rows}×${cols} and stays on the ranks, which write only .petsc and .npy files.`,
  );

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
