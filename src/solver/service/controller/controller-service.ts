import {
  asksForController,
  type ControllerReport,
  emptyControllerReport,
  withoutControllerPart,
} from '../../../contract/controller';
import { type Finding, statusOf } from '../../../contract/findings';
import type { RequestOptions } from '../../../contract/options';
import type { ProgressListener } from '../../../contract/report';
import type { FoundSystem, Reading } from '../../../contract/source';
import type { Dense } from '../../../contract/values';
import { findingOf } from '../../../control/common/failure';
import { PlantStudy } from '../../../control/study';
import { type ControllerDesign, designController } from '../../../controller/controller';
import type { Job } from '../../protocol';
import { locate, missingSystem, withoutSettledAmbiguity } from '../findings';
import { resolveOptions } from '../options';
import { isFilesOwnDesign, ownGainFindings } from '../own-gain';
import type { SourceCache } from '../sources';
import { gainSystemIndex, poseController, type Posed } from './pose';
import { referenceGainFindings } from './untaken-parts';

export interface SolvedController extends ControllerDesign {
  reading: Reading;
  chosen: number | null;
  options: RequestOptions;
  posed?: Posed;
}

/** A finding about an option, a specification or the loop as a whole belongs to the comment line that asks for it. */
function located(finding: Finding, system: FoundSystem): Finding {
  const { comment } = system;
  const isOfLine =
    finding.role === undefined || (finding.role === 'L' && !system.origins.L) || finding.code === 'cannot-track';
  return comment && asksForController(comment.options) && isOfLine
    ? { range: comment.range, ...finding }
    : locate(finding, system);
}

function withFindings(report: ControllerReport, findings: Finding[], system?: FoundSystem): ControllerReport {
  const all = [...findings, ...report.findings].map((finding) => (system ? located(finding, system) : finding));
  return { ...report, findings: all, status: statusOf(all) };
}

/** The controller's gain for this call, unless sampling, integrators or an option have made its problem another. */
function gainForCall(
  system: FoundSystem,
  { request, observer }: Posed,
  { controller }: ControllerReport,
): Dense | null | undefined {
  if (request.sample !== undefined || request.integral) return undefined;
  if (!system.call?.observer) return request.K ? undefined : controller?.K;
  if (system !== observer || request.observerMethod || request.form !== system.call.form) return undefined;
  return system.call.form === 'filter' ? controller?.M : controller?.L;
}

/** A design call's gain is designed anew here, so the file's own formula for it must give the same. */
function formulaFindings(posed: Posed, system: FoundSystem, report: ControllerReport, job: Job): Finding[] {
  const { design } = resolveOptions(system, { source: job.source, defaults: job.defaults, options: {} });
  if (!system.ownGains?.length || !isFilesOwnDesign(system, design)) return [];
  const gain =
    gainForCall(system, posed, report) ?? new PlantStudy(system.plant).design({ ...design, metrics: 'quick' }).gain;
  return ownGainFindings(system, design, { gain }).filter(({ severity }) => severity === 'warning');
}

const SCOPE_NOTE =
  "This loop is built from the file's plant and gains by the law of the controller. The signs, limits and reference paths of the file's own simulation are not read.";

/** The controller for one system of a reading. */
export async function controllerOf(reading: Reading, job: Job, progress?: ProgressListener): Promise<SolvedController> {
  const chosen = gainSystemIndex(reading, job.options);
  const system: FoundSystem | undefined = reading.systems[chosen];
  const refused = (findings: Finding[], posed?: Posed): SolvedController => ({
    ...{ reading, chosen: system ? chosen : null, options: posed?.stated ?? job.options },
    report: withFindings(
      emptyControllerReport([]),
      withoutSettledAmbiguity(findings, job.options),
      posed?.system ?? system,
    ),
  });
  if (!system) return refused(missingSystem(reading, chosen + 1));
  let posed: Posed;
  try {
    posed = await poseController(job, reading, system);
  } catch (error) {
    return refused([...reading.findings, findingOf(error)]);
  }
  const findings = withoutSettledAmbiguity([...reading.findings, ...posed.findings], job.options);
  if (statusOf(findings) === 'failed') return refused(findings, posed);
  const { report, ...rest } = designController(posed.plant, posed.request, progress);
  const hasOwnLoop = posed.isFilesDesign && reading.language !== null && reading.language !== 'json';
  const noted = { ...report, notes: [...posed.notes, ...(hasOwnLoop ? [SCOPE_NOTE] : []), ...report.notes] };
  if (posed.isFilesDesign)
    findings.push(
      ...[...new Set([system, posed.observer ?? system])].flatMap((each) => formulaFindings(posed, each, report, job)),
    );
  return {
    reading,
    chosen,
    options: posed.stated,
    posed,
    ...rest,
    report: withFindings(noted, [...findings, ...referenceGainFindings(posed.ownReferenceGains, report)], posed.system),
  };
}

export async function solveController(
  sources: SourceCache,
  job: Job,
  progress?: ProgressListener,
): Promise<SolvedController> {
  progress?.({ message: 'Reading the plant' });
  const reading = await sources.read(job.source, { ...withoutControllerPart(job.options), observer: undefined });
  return controllerOf(reading, job, progress);
}
