import type { Finding } from '../contract/findings';
import type { DesignOptions } from '../contract/options';
import type { Plant } from '../contract/plant';
import type { ProgressListener, Report } from '../contract/report';
import type { Complex } from '../linalg/complex';
import { affords } from './common/effort';
import { findingOf } from './common/failure';
import { namedGain } from './design/named-gain';
import { closedLoopModel, type ClosedLoopModel } from './explore/closed-loop-model';
import { ModalAnalyzer } from './modes/modal-analysis';
import { analyze, design } from './pipeline';
import { UNCONFIRMED } from './verify/projected';
import { drivenPlant } from './plant/driven-plant';
import { fittingLabels } from './plant/labels';
import { validatePlant, validateTargets } from './plant/validate';
import { buildReport, type Steps } from './report/build';
import { systemPart } from './report/open-loop';

const silent: ProgressListener = () => {};

/** What is wrong with a plant and its targets before any mode is computed. */
export function inputFindings(plant: Plant, poles?: readonly Complex[]): Finding[] {
  try {
    validatePlant(plant);
    validateTargets(poles ?? [], plant.A.rows);
    return [];
  } catch (error) {
    return [findingOf(error)];
  }
}

function sameOptions(a: DesignOptions, b: DesignOptions): boolean {
  const text = (options: DesignOptions): string => JSON.stringify({ ...options, Q: null, R: null, N: null, K: null });
  return a.Q === b.Q && a.R === b.R && a.N === b.N && text(a) === text(b);
}

/** The sparse search solves a structure in the units of its slow modes, and may confirm poles that the dense path cannot. */
function deservesSparseSearch({ findings }: Report, { subspace = 'auto' }: DesignOptions): boolean {
  return subspace === 'auto' && findings.some(({ message }) => message.startsWith(UNCONFIRMED));
}

/** One plant, and everything that has been computed for it. Bad input and failures come back as findings. */
export class PlantStudy {
  private readonly analyzers = new Map<boolean, ModalAnalyzer>();
  private lastDesign?: { options: DesignOptions; report: Report };

  constructor(readonly plant: Plant) {}

  analyze(options: DesignOptions = {}, progress = silent): Report {
    return this.report('analysis', options, (analyzer) => {
      const seesOutputs =
        !options.observer && this.plant.C?.rows && affords('observability', analyzer.plant.n, options);
      return analyze(analyzer, seesOutputs ? this.analyzer(true) : undefined, options, progress);
    });
  }

  design(options: DesignOptions = {}, progress = silent): Report {
    if (!this.lastDesign || !sameOptions(this.lastDesign.options, options)) {
      const by = (chosen: DesignOptions): Report =>
        this.report('design', chosen, (analyzer) => design(analyzer, chosen, progress));
      const report = by(options);
      const second = deservesSparseSearch(report, options) ? by({ ...options, subspace: 'krylov' }) : undefined;
      // The engine may well start, or last, the next time.
      if (report.findings.some(({ code }) => code.startsWith('engine-'))) return report;
      this.lastDesign = { options, report: second?.gain ? second : report };
    }
    return this.lastDesign.report;
  }

  /** With `analysis`, the gain is the one that the options name, and none is designed. */
  closedLoopModel(options: DesignOptions, analysis = false): ClosedLoopModel {
    const analyzer = this.analyzer(options.observer ?? false);
    if (analysis) return closedLoopModel(this.plant, analyzer, namedGain(analyzer.plant, options), options);
    const { gain, predictorGain } = this.design(options);
    return closedLoopModel(
      this.plant,
      analyzer,
      namedGain(analyzer.plant, { K: predictorGain ?? gain ?? undefined }),
      options,
    );
  }

  analyzer(observer: boolean): ModalAnalyzer {
    const analyzer = this.analyzers.get(observer) ?? new ModalAnalyzer(drivenPlant(this.plant, observer));
    this.analyzers.set(observer, analyzer);
    return analyzer;
  }

  protected forgetDesign(): void {
    this.lastDesign = undefined;
  }

  private report(kind: Report['kind'], options: DesignOptions, pipeline: (analyzer: ModalAnalyzer) => Steps): Report {
    return buildReport(kind, options, this.steps(options, pipeline));
  }

  private *steps({ observer = false }: DesignOptions, pipeline: (analyzer: ModalAnalyzer) => Steps): Steps {
    const analyzer = this.analyzer(observer);
    yield { ...systemPart(analyzer.plant), ...fittingLabels(this.plant) };
    yield* pipeline(analyzer);
  }
}
