import { emptyControllerReport } from '../contract/controller';
import { emptyReport } from '../contract/empty-report';
import { type Finding, INPUT_CODES, Refusal, statusOf } from '../contract/findings';
import { counted } from '../contract/format';
import { GAIN_FORMATS, type GainFormat, RANK_FORMATS, tooLargeToFetch } from '../contract/gain-formats';
import { LIMITS } from '../contract/limits';
import type { Report } from '../contract/report';
import type { FoundSystem, Reading } from '../contract/source';
import type { Job } from '../solver/protocol';
import { SolverService } from '../solver/service/service';
import type { Command, CommandName } from './command';
import { checkOutputFile, saveGain } from './gain-file';
import type { ControllerSolution } from './run-controller';
import { withProgress } from './terminal';

export interface Listing {
  /** With the number that `--system` knows each by. */
  systems: { system: FoundSystem; index: number }[];
  findings: Finding[];
}

export interface Solution {
  report: Report;
  /** The system that was used, and how many the file has. */
  system?: { name: string; index: number; count: number };
  /** The file that the gain was written to. */
  saved?: string;
}

export type Result = Listing | Solution | ControllerSolution;

export const isController = (result: Result): result is ControllerSolution =>
  'report' in result && result.report.kind === 'controller';

export const findingsOf = (result: Result): Finding[] => ('report' in result ? result.report : result).findings;

export function exitStatus(result: Result): 0 | 1 | 2 {
  const errors = findingsOf(result).filter(({ severity }) => severity === 'error');
  if (errors.some(({ code }) => INPUT_CODES.some((input) => input === code))) return 2;
  return errors.length > 0 ? 1 : 0;
}

function findingOf(error: unknown): Finding {
  if (error instanceof Refusal) return error.finding;
  const message = `Polewright failed, through no fault of the input: ${error instanceof Error ? error.message : error}`;
  return { code: 'solver-failed', severity: 'error', message };
}

/** A command that came to nothing, in the shape of one that worked. */
export function failure(name: CommandName | undefined, error: unknown): Result {
  const findings = [findingOf(error)];
  if (name === undefined || name === 'read') return { systems: [], findings };
  if (name === 'controller') return { report: emptyControllerReport(findings) };
  return { report: emptyReport(name === 'design' ? 'design' : 'analysis', findings) };
}

/** As in a design, the chosen system decides the status; the others keep their findings to themselves. */
function listing(reading: Reading, wanted: number | undefined): Listing {
  const all = reading.systems.map((system, k) => ({ system, index: k + 1 }));
  const systems = all.filter(({ index }) => wanted === undefined || index === wanted);
  if (systems.length === 0 && (all.length > 0 || statusOf(reading.findings) !== 'failed')) {
    const missing =
      all.length > 0
        ? new Refusal('invalid-option', `There is no system ${wanted}: the file has ${counted(all.length, 'system')}.`)
        : new Refusal(
            'no-system',
            'No plant was found in this file. Define matrices A and B, or name them with --var.',
          );
    return { systems, findings: [...(all.length > 0 ? [] : reading.findings), missing.finding] };
  }
  const isSettled = ({ code }: Finding): boolean =>
    code === 'ambiguous-system' && wanted !== undefined && all.length > 0;
  // Targets that cannot be evaluated take nothing from the plant that was read.
  const own = (systems[0]?.system.findings ?? []).map((finding): Finding =>
    finding.role === 'poles' && finding.code === 'unresolved-value' ? { ...finding, severity: 'warning' } : finding,
  );
  return { systems, findings: [...reading.findings.filter((finding) => !isSettled(finding)), ...own] };
}

/** Refuses before the design what could not be written after it. */
async function formatFor(out: string, service: SolverService, job: Job): Promise<GainFormat> {
  const { dependencies, systems } = await service.handle('outline', job);
  const format = checkOutputFile(out, [job.source.path, ...dependencies], GAIN_FORMATS);
  const { isStored, n = 0, m = 0 } = systems.at(0) ?? {};
  const entries = job.options.observer ? n : n * m;
  if (isStored && entries > LIMITS.fetchedGainEntries && !RANK_FORMATS.some((name) => name === format))
    throw tooLargeToFetch(entries);
  return format;
}

async function solve(service: SolverService, name: 'analyze' | 'design', job: Job, out?: string): Promise<Solution> {
  const format = out !== undefined && (await formatFor(out, service, job));
  const { report, systems, chosen } = await withProgress((progress) => service.handle(name, job, progress));
  const system = chosen === null ? undefined : { name: systems[chosen].name, index: chosen + 1, count: systems.length };
  if (!format || !(report.gain ?? report.storedGain) || report.status === 'failed') return { report, system };
  const saving =
    report.gain && !report.storedGain
      ? saveGain(out, format, report.gain, report)
      : service.handle('render', { ...job, format, saveTo: out }).then(({ findings }) => findings);
  const more = await saving.catch((error) => [findingOf(error)]);
  const findings = [...report.findings, ...more];
  const status = statusOf(findings);
  return { report: { ...report, findings, status }, system, saved: status === 'failed' ? undefined : out };
}

export async function run({ name, path, options, engine, out }: Command): Promise<Result> {
  const service = new SolverService();
  const job = { source: { path, neighbours: true }, options, engine };
  try {
    if (name === 'controller') return await (await import('./run-controller')).solveController(service, job, out);
    return name === 'read' ? listing(await service.read(job), options.system) : await solve(service, name, job, out);
  } finally {
    service.stopEngine();
  }
}
