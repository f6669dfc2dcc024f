import { emptyReport } from '../../contract/empty-report';
import { type Finding, statusOf } from '../../contract/findings';
import { formatNumber } from '../../contract/format';
import { type DesignOptions, hasWeights } from '../../contract/options';
import { WEIGHT_ROLES } from '../../contract/plant';
import type { Report } from '../../contract/report';
import type { FoundSystem } from '../../contract/source';
import { optionsForPlant } from '../../control/plant/request';
import type { PlantStudy } from '../../control/study';
import { type Dense, frobeniusNorm, subtract } from '../../linalg/dense/matrix';
import { isSparse, toDense } from '../../linalg/sparse/matrix';
import { optionFinding } from './findings';
import { ownGainFindings } from './own-gain';

/** Larger plants are left to the commands, so that typing stays quick. */
export const STATES_INSPECTED = 500;
const STATES_TRIED_OUT = 20;
const STALE_GAIN_CHANGE = 0.01;

const isAboutGain = ({ role, code }: Finding): boolean =>
  role === 'K' || ['poles-missed', 'unstable-closed-loop', 'high-gain', 'fragile-gain'].includes(code);

const isAboutWeights = ({ role }: Finding): boolean => WEIGHT_ROLES.some((weight) => weight === role);

/** `ss(A, 0*B, C, D)` is the usual way to simulate a free response, and asks for no feedback. */
function isFreeResponse({ call, comment, plant: { B } }: FoundSystem): boolean {
  return call?.kind === 'model' && !comment && !!B && (isSparse(B) ? B.values : B.data).every((entry) => entry === 0);
}

function changeOfDesign(study: PlantStudy, options: DesignOptions, K: Dense): number {
  const { gain } = study.design(options);
  return gain ? frobeniusNorm(subtract(gain, K)) / frobeniusNorm(gain) : 0;
}

/** Why a gain that sits under a `polewright` comment line no longer does what that line asks, if it does not. */
function reasonForStaleness(study: PlantStudy, options: DesignOptions, analysis: Report): string | undefined {
  const failure = analysis.findings.find((finding) => isAboutGain(finding) && finding.severity === 'error');
  if (failure) return failure.message;
  if (options.method !== 'lqr' || !options.K) return undefined;
  const change = analysis.metrics.optimalityError ?? changeOfDesign(study, options, toDense(options.K));
  return change > STALE_GAIN_CHANGE ? `The optimal gain now differs by ${formatNumber(100 * change, 2)} %.` : undefined;
}

/** The analysis of a system, with what its own design call would run into and whether an inserted gain still holds. */
export function inspectSystem(study: PlantStudy, system: FoundSystem, requested: DesignOptions): Report {
  // Typing never starts the engine, and a plant of this size needs none.
  const subspace = requested.subspace === 'slepc' ? undefined : requested.subspace;
  let options: DesignOptions;
  try {
    options = optionsForPlant({ ...requested, subspace, metrics: 'quick' }, system.plant);
  } catch (error) {
    return emptyReport('analysis', [optionFinding(error, system)]);
  }
  const analysis = study.analyze(options);
  let { findings } = analysis;
  if (isFreeResponse(system)) findings = findings.filter(({ code }) => code !== 'uncontrollable-mode');
  const statement = system.comment?.gainStatement;
  if (options.K && statement) {
    const reason = reasonForStaleness(study, options, analysis);
    findings = findings.filter((finding) => !isAboutGain(finding) || (!reason && finding.severity !== 'error'));
    if (reason) {
      findings.push({
        code: 'stale-gain',
        severity: 'warning',
        message: `${system.origins.K?.name ?? 'The gain'} no longer fits the plant. ${reason}`,
        role: 'K',
        range: system.origins.K?.definition ?? statement,
        remedies: [{ kind: 'recompute-gain' }],
      });
    }
  } else if (!options.K && analysis.status !== 'failed' && system.n <= STATES_TRIED_OUT) {
    const isPlacement = Boolean(options.poles ?? options.dampingRatio);
    if (isPlacement || hasWeights(options)) {
      findings = [...findings, ...study.design(options).findings.filter(isPlacement ? isAboutGain : isAboutWeights)];
    }
    if (system.ownGains) findings = [...findings, ...ownGainFindings(system, options, study.design(options))];
  }
  return { ...analysis, findings, status: statusOf(findings) };
}
