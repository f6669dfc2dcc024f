import { type Finding, statusOf } from '../../contract/findings';
import { counted, formatNumber } from '../../contract/format';
import { twoNorm } from '../../linalg/dense/svd';
import { findingOf } from '../failure';
import { selectModes } from '../modes/select';
import { oncePer } from '../once';
import type { Survey } from '../survey';
import type { Goal } from './goal';
import { solveTask } from './task';

const STABILIZE: Goal = { kind: 'stabilize', rule: { kind: 'unstable' }, margin: 0 };

/** How many modes are not stable, and the norm of the gain that mirrors them; infinite if there is none. */
const mirrorCost = oncePer(
  (survey: Survey) => survey.table,
  (survey): { modes: number; gainNorm: number } => {
    const selection = selectModes(survey.table, STABILIZE.rule);
    const modes = selection.indices.length;
    if (modes === 0) return { modes, gainNorm: 0 };
    try {
      const { verified, findings } = solveTask(
        { survey, selection, goal: STABILIZE, options: { method: 'mirror' } },
        () => {},
      );
      return { modes, gainNorm: verified && statusOf(findings) !== 'failed' ? twoNorm(verified.K) : Infinity };
    } catch (error) {
      findingOf(error);
      return { modes, gainNorm: Infinity };
    }
  },
);

/** Where the targets are the trouble, adds what stabilizing alone would cost (He and Mehrmann, example 4). */
export function offerAlternative(
  findings: Finding[],
  survey: Survey,
  gainNorm: number,
  digitsNeeded: number | null,
): void {
  const isSerious = ({ code, severity }: Finding): boolean =>
    severity === 'error' || code === 'high-gain' || (code === 'fragile-gain' && (digitsNeeded ?? 0) > 7);
  const finding = findings.find(isSerious);
  if (!finding) return;
  const cost = mirrorCost(survey);
  if (cost.modes === 0) {
    finding.message += ' The plant is stable as it is: moving fewer modes, or less far, costs less.';
  } else if (cost.gainNorm < 0.5 * gainNorm) {
    finding.message += ` Stabilizing alone (the method mirror, on ${counted(cost.modes, 'mode')}) takes a gain of norm ${formatNumber(cost.gainNorm, 3)} in place of ${formatNumber(gainNorm, 2)}.`;
    finding.remedies = [{ kind: 'stabilize' }];
  }
}
