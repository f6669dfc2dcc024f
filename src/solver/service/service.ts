import { asksForController } from '../../contract/controller';
import { emptyReport } from '../../contract/empty-report';
import { type Finding, Refusal, statusOf } from '../../contract/findings';
import { tooLargeToFetch } from '../../contract/gain-formats';
import type { DesignOptions, RequestOptions } from '../../contract/options';
import { gainLetter, NO_MATRICES, type ProgressListener, type Report } from '../../contract/report';
import type { FoundSystem, Reading, SystemOutline } from '../../contract/source';
import { compareMethods } from '../../control/compare';
import { optionsForPlant } from '../../control/plant/request';
import { StoredStudy } from '../../control/stored-study';
import { inputFindings, PlantStudy } from '../../control/study';
import { stopEngine } from '../../engine/engine';
import { packSpectrum } from '../../wire/packed-spectrum';
import type { Inspection, Job, Outcome, Outline, Requests, ScriptEdit } from '../protocol';
import type { SolvedController } from './controller/controller-service';
import { wantedGoal } from './editing/wanted-goal';
import { locate, missingSystem, optionFinding, withoutSettledAmbiguity } from './findings';
import { viewOfGain } from './gain-view';
import { faultOfWeights, withGoalFindings } from './goal';
import { insertedGainFindings } from './inserted-gain';
import { inspectSystem, STATES_INSPECTED } from './inspect';
import { resolveOptions } from './options';
import { checkNotAnInput } from './output-file';
import { ownGainFindings } from './own-gain';
import { SourceCache } from './sources';
import { saveFromRanks } from './stored-gain';
import { viewOfWeights } from './weights-view';

const FEWEST_MODES_PACKED = 500;

type Handlers = {
  [Name in keyof Requests]: (
    params: Requests[Name]['params'],
    progress?: ProgressListener,
  ) => Promise<Requests[Name]['result']>;
};

/** A job whose system was read, or the findings that say why it was not. */
interface Prepared {
  reading: Reading;
  chosen: number | null;
  findings: Finding[];
  stated: RequestOptions;
  ready?: { system: FoundSystem; study: PlantStudy; options: DesignOptions };
}

function outlineOf({ language, systems, findings, dependencies }: Reading): Outline {
  const outline = (system: FoundSystem): SystemOutline => {
    const { name, n, m, isStored, discrete, range, origins, call, insertAfter, comment, numpyAlias } = system;
    return {
      name,
      n,
      m,
      ...(isStored && { isStored }),
      discrete,
      range,
      origins,
      call,
      insertAfter,
      comment,
      numpyAlias,
    };
  };
  return { language, systems: systems.map(outline), findings, dependencies };
}

function withFindings(report: Report, earlier: Finding[], system: FoundSystem): Report {
  const findings = [...earlier, ...report.findings].map((finding) => locate(finding, system));
  return { ...report, findings, status: statusOf(findings) };
}

/** Joins readers, pipeline and writers. The solver process and the command line both run it. */
export class SolverService {
  private readonly sources = new SourceCache();

  private readonly handlers: Handlers = {
    outline: async (job) => outlineOf(await this.readForGain(job)),
    inspect: (job) => this.inspect(job),
    analyze: (job, progress) => this.run('analysis', job, progress),
    design: async (job, progress) => {
      if (job.controller) {
        const [solved, { controllerOutcome }] = await Promise.all([
          this.solved(job, progress),
          import('./controller/view'),
        ]);
        return controllerOutcome(solved, outlineOf(solved.reading));
      }
      const outcome = await this.run('design', job, progress);
      const { report } = outcome;
      if (!job.gainView || !report.gain) return outcome;
      const gainView = viewOfGain(report.gain, report.observer);
      const staysHere = job.gainView === 'only' && gainView.stride > 1;
      return { ...outcome, gainView, report: { ...report, ...NO_MATRICES, gain: staysHere ? null : report.gain } };
    },
    compare: async (job, progress) => {
      const { ready } = await this.prepare('design', job);
      if (!ready) return [];
      const fault = job.stabilize ? undefined : faultOfWeights(ready.system.findings, ready.options.weights);
      const { metrics } = emptyReport('design', []);
      return compareMethods(ready.study, ready.options, progress).map((row) =>
        fault && row.method === 'lqr' ? { ...row, status: 'failed', reason: fault.message, metrics } : row,
      );
    },
    explore: async (job) => {
      const { ready, findings } = await this.prepare(job.request.analysis ? 'analysis' : 'design', job);
      if (!ready) throw new Error(findings.map(({ message }) => message).join(' '));
      const [{ study, options }, { request }] = [ready, job];
      if (request.kind === 'locus') {
        const { locus } = await import('../../control/explore/locus');
        return locus(study.analyzer(options.observer ?? false), options);
      }
      const { explore } = await import('../../control/explore/explore');
      return explore(study.closedLoopModel(options, request.analysis), request);
    },
    controller: async (job, progress) => {
      const { reading, chosen, options, report } = await this.solved(job, progress);
      return { ...outlineOf(reading), chosen, options, report };
    },
    render: (job, progress) => this.render(job, progress),
    renderController: async (job, progress) =>
      (await import('./controller/render')).renderController(await this.solved(job, progress), job),
    edit: async (job, progress) =>
      job.controller
        ? (await import('./controller/insert')).controllerInsertion(await this.solved(job, progress), job)
        : this.edit(job, progress),
    code: async ({ path }) => (await import('../../readers/files')).readCodeText(path),
    release: async ({ path }) => {
      this.sources.release(path);
      return null;
    },
  };

  handle<Name extends keyof Requests>(
    name: Name,
    params: Requests[Name]['params'],
    progress?: ProgressListener,
  ): Promise<Requests[Name]['result']> {
    return this.handlers[name](params, progress);
  }

  /** The systems with their matrices, each checked for sizes and finite entries. */
  async read({ source, options }: Job): Promise<Reading> {
    const reading = await this.sources.read(source, options);
    const systems = reading.systems.map((system) => {
      const problems = inputFindings(system.plant, system.poles).map((finding) => locate(finding, system));
      return { ...system, findings: [...system.findings, ...problems] };
    });
    return { ...reading, systems };
  }

  /** Ends the ranks of SLEPc, if any run. They end with this process too, but it does not wait for them then. */
  stopEngine(): void {
    stopEngine();
  }

  private readForGain({ source, options }: Job): Promise<Reading> {
    return this.sources.read(options.subspace === 'slepc' ? { ...source, isForRanks: true } : source, options);
  }

  /** The controller's code is loaded only here, so that a gain alone starts no slower for it. */
  private async solved(job: Job, progress?: ProgressListener): Promise<SolvedController> {
    return (await import('./controller/controller-service')).solveController(this.sources, job, progress);
  }

  private async prepare(kind: Report['kind'], job: Job): Promise<Prepared> {
    if (job.controller) {
      const { reading, chosen, options: stated, report, problem, posed } = await this.solved(job);
      const ready = problem &&
        posed && { system: posed.system, study: new PlantStudy(problem.plant), options: problem.options };
      return { reading, chosen, stated, findings: report.findings, ready };
    }
    const reading = await this.readForGain(job);
    const chosen = (job.options.system ?? 1) - 1;
    const system: FoundSystem | undefined = reading.systems[chosen];
    if (!system) {
      const findings = missingSystem(reading, chosen + 1);
      return { reading, chosen: null, findings, stated: job.options };
    }
    const { stated, design, override } = resolveOptions(system, job);
    const findings = withoutSettledAmbiguity(
      withGoalFindings([...reading.findings, ...system.findings], override, kind === 'design'),
      job.options,
    );
    if (statusOf(findings) === 'failed') return { reading, chosen, findings, stated };
    try {
      const options = optionsForPlant(design, system.plant);
      return {
        reading,
        chosen,
        findings,
        stated,
        ready: { system, study: this.sources.study(job.source, system), options },
      };
    } catch (error) {
      return { reading, chosen, findings: [...findings, optionFinding(error, system)], stated };
    }
  }

  private async run(
    kind: Report['kind'],
    job: Requests['design']['params'],
    progress?: ProgressListener,
  ): Promise<Outcome> {
    progress?.({ message: 'Reading the plant' });
    const { reading, chosen, findings, stated, ready } = await this.prepare(kind, job);
    let report = emptyReport(kind, findings);
    let canUpdate = false;
    if (ready) {
      const { system, study, options } = ready;
      const found = study[kind === 'design' ? 'design' : 'analyze'](options, progress);
      report = withFindings(found, [...findings, ...ownGainFindings(system, options, found)], system);
      canUpdate = report.gain !== null && 'changes' in wantedGoal(system, options, report);
    }
    const weights = ready && kind === 'design' ? viewOfWeights(ready.system, job, report.system) : undefined;
    const outcome = { ...outlineOf(reading), chosen, options: stated, report, weights, canUpdate };
    if (!job.mayPack || report.modes.length < FEWEST_MODES_PACKED) return outcome;
    return { ...outcome, report: { ...report, modes: [], openLoop: [], closedLoop: [] }, packed: packSpectrum(report) };
  }

  private async inspect(job: Job): Promise<Inspection> {
    const reading = await this.sources.read({ ...job.source, unprompted: true }, job.options);
    const reports = reading.systems.map((system) => {
      if (system.n > STATES_INSPECTED) return null;
      const { design } = resolveOptions(system, job);
      const report = inspectSystem(this.sources.study(job.source, system), system, design);
      return withFindings(report, [...system.findings, ...insertedGainFindings(system, job.source)], system);
    });
    if (reading.systems.some(({ comment }) => asksForController(comment?.options))) {
      const { withControllerFindings } = await import('./controller/inspect');
      return { ...outlineOf(reading), reports: await withControllerFindings(reading, reports, job) };
    }
    return { ...outlineOf(reading), reports };
  }

  private async edit(job: Requests['edit']['params'], progress?: ProgressListener): Promise<ScriptEdit> {
    const { chosen, findings, stated, ready } = await this.prepare('design', job);
    const report = ready?.study.design(ready.options, progress);
    if (!ready || !report?.gain || chosen === null) {
      const errors = [...findings, ...(report?.findings ?? [])].filter(({ severity }) => severity === 'error');
      return { refusal: errors.map(({ message }) => message).join(' ') };
    }
    progress?.({ message: 'Reading the edited script' });
    const { editScript } = await import('./editing/edit-script');
    const { study, options } = ready;
    return editScript(
      job.how,
      { source: job.source, chosen, study, stated, options, report, gain: report.gain },
      job.options,
    );
  }

  private async render(
    job: Requests['render']['params'],
    progress?: ProgressListener,
  ): Promise<Requests['render']['result']> {
    const { report, chosen, dependencies } = await this.run('design', job, progress);
    if (report.storedGain) {
      const study = (await this.prepare('design', job)).ready?.study;
      const gain = study instanceof StoredStudy ? study.gainOnRanks : undefined;
      const findings = gain && (await saveFromRanks(gain, job.format, job.saveTo));
      if (findings || !report.gain)
        return {
          content: null,
          findings: findings ?? [tooLargeToFetch(report.storedGain.rows * report.storedGain.cols).finding],
        };
    }
    if (!report.gain || chosen === null) return { content: null, findings: report.findings };
    const { writeGain } = await import('../../writers/write-gain');
    const written = writeGain(report.gain, job.format, {
      name: job.name ?? gainLetter(report),
      digitsNeeded: report.metrics.digitsNeeded ?? undefined,
      observer: report.observer,
      filter: report.form === 'filter',
      labels: report.labels,
    });
    if (job.saveTo === undefined) return written;
    const { saveAtomically } = await import('../../writers/save');
    try {
      checkNotAnInput(job.saveTo, [job.source.path, ...dependencies]);
      await saveAtomically(job.saveTo, written.content);
      return { content: null, findings: written.findings };
    } catch (error) {
      if (error instanceof Refusal) return { content: null, findings: [error.finding] };
      throw error;
    }
  }
}
