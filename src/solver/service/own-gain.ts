import type { Finding } from '../../contract/findings';
import { formatNumber } from '../../contract/format';
import type { DesignOptions } from '../../contract/options';
import type { Report } from '../../contract/report';
import type { FoundSystem } from '../../contract/source';
import { add, frobeniusNorm, subtract } from '../../linalg/dense/matrix';

/** The relative difference past which an optimal gain is a warning too. A formula in double precision stays far below it. */
export const SAME_GAIN = 1e-6;

/** Whether the design is the one that the file's call asks for, and no option has changed it. */
export function isFilesOwnDesign({ call, poles, Q, R, N }: FoundSystem, options: DesignOptions): boolean {
  if (!call || call.observer !== (options.observer ?? false) || call.form !== options.form) return false;
  if (options.move !== call.move || options.margin !== call.margin || options.poles !== poles) return false;
  if (options.dampingRatio !== undefined || options.weights) return false;
  return call.kind === 'place' || (options.method === 'lqr' && options.Q === Q && options.R === R && options.N === N);
}

/** A gain that merely stabilizes would otherwise pass for that of a filter or a recursion that was not read. */
function unusedWeightFindings({ unusedWeights }: FoundSystem, options: DesignOptions): Finding[] {
  const { poles, method = 'auto', move, margin, dampingRatio, weights, Q, R, K } = options;
  const hasGoal =
    method !== 'auto' || [poles, move, margin, dampingRatio, weights, Q, R, K].some((given) => given !== undefined);
  if (!unusedWeights || hasGoal) return [];
  const message = `This gain only stabilizes the plant, and does not use the file's ${unusedWeights.Q} and ${unusedWeights.R}, since no design call was read. --var Q=NAME --var R=NAME designs for weights, and with --observer for a filter's noise.`;
  return [{ code: 'gain-differs', severity: 'warning', message, range: unusedWeights.range }];
}

/** The second line of defence: a gain that the file computes by its own formula should be the one that was designed. */
export function ownGainFindings(
  system: FoundSystem,
  options: DesignOptions,
  { gain }: Pick<Report, 'gain'>,
): Finding[] {
  const { ownGains = [] } = system;
  if (!gain) return [];
  if (!isFilesOwnDesign(system, options)) return unusedWeightFindings(system, options);
  const size = frobeniusNorm(gain) || 1;
  const compared = ownGains
    .filter((own) => own.gain.rows === gain.rows && own.gain.cols === gain.cols)
    .map((own) => ({
      ...own,
      gap: frobeniusNorm(subtract(own.gain, gain)) / size,
      mirroredGap: frobeniusNorm(add(own.gain, gain)) / size,
    }));
  if (compared.length === 0 || compared.some(({ gap }) => gap <= SAME_GAIN)) return [];
  const negated = compared.find(({ mirroredGap }) => mirroredGap <= SAME_GAIN);
  if (negated) {
    const loop = options.observer ? 'the observer A − LC' : 'u = −Kx';
    const message = `${negated.name}, as the file computes it, is the negative of this gain, which is for ${loop}.`;
    return [{ code: 'gain-differs', severity: 'info', message, range: negated.range }];
  }
  const [{ name, gap, range }] = compared;
  const by = Number.isFinite(gap) ? ` by ${formatNumber(100 * gap, 2)} %` : '';
  const check = /^[\w.]+$/.test(name) ? ` Check it with analyze --var K=${name}.` : '';
  const message = `${name}, as the file computes it, differs from this gain${by}. Either its formula is off or stops early, or it is for another problem.${check}`;
  return [{ code: 'gain-differs', severity: 'warning', message, range }];
}
