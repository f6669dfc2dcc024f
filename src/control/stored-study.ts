import { LIMITS } from '../contract/limits';
import type { DesignOptions } from '../contract/options';
import type { Plant, StoredParts } from '../contract/plant';
import { NO_MATRICES, type ProgressListener, type Report } from '../contract/report';
import { transpose } from '../linalg/dense/matrix';
import { findingOf } from './common/failure';
import { type ClosedLoopModel, closedLoopModel } from './explore/closed-loop-model';
import { type GainOnRanks, StoredAnalyzer } from './modes/stored-analysis';
import { storedPlant } from './plant/stored-plant';
import { systemPart } from './report/open-loop';
import { PlantStudy } from './study';

/** These would be figures of the stand-in, and not of the plant. */
const UNMEASURED = { projectionRatio: null, distanceToInstabilityLowerBound: null } as const;

/** A plant whose rows stay on the ranks. The pipeline designs for its stand-in, and the ranks lift that gain. */
export class StoredStudy extends PlantStudy {
  private readonly storedAnalyzers = new Map<boolean, StoredAnalyzer>();
  private latest?: { ofStandIn: Report; report: Report; gain: GainOnRanks };

  constructor(
    plant: Plant,
    private readonly stored: StoredParts,
  ) {
    super(plant);
  }

  override analyzer(observer: boolean): StoredAnalyzer {
    const known = this.storedAnalyzers.get(observer);
    const analyzer = known ?? new StoredAnalyzer(storedPlant(this.plant, this.stored, observer));
    this.storedAnalyzers.set(observer, analyzer);
    return analyzer;
  }

  override analyze(options: DesignOptions = {}, progress?: ProgressListener): Report {
    return this.ofPlant(super.analyze(options, progress));
  }

  override design(options: DesignOptions = {}, progress?: ProgressListener): Report {
    if (this.latest?.gain.isCurrent() === false) this.forgetDesign();
    const ofStandIn = super.design(options, progress);
    if (ofStandIn === this.latest?.ofStandIn) return this.latest.report;
    this.latest = undefined;
    const report = this.ofPlant(ofStandIn);
    if (!ofStandIn.gain) return report;
    const gain = this.analyzer(report.observer).onRanks(ofStandIn.gain);
    const { rows, cols } = gain;
    try {
      const fetched = rows * cols <= LIMITS.fetchedGainEntries ? gain.ranks.gain(gain) : null;
      const matrices = { gain: fetched, predictorGain: report.form && fetched, storedGain: { rows, cols } };
      this.latest = { ofStandIn, gain, report: { ...report, ...matrices } };
      return this.latest.report;
    } catch (error) {
      this.forgetDesign();
      return { ...report, status: 'failed', findings: [findingOf(error), ...report.findings] };
    }
  }

  /** That of the latest design, if it has one. */
  get gainOnRanks(): GainOnRanks | undefined {
    return this.latest?.gain;
  }

  override closedLoopModel(options: DesignOptions, analysis = false): ClosedLoopModel {
    const analyzer = this.analyzer(options.observer ?? false);
    const gain = !analysis && this.design(options).moved.length > 0 && this.latest?.ofStandIn.gain;
    return closedLoopModel(this.plant, analyzer, gain ? (options.observer ? transpose(gain) : gain) : null, options);
  }

  private ofPlant(report: Report): Report {
    const system = report.system && (systemPart(this.analyzer(report.observer).plant, true).system ?? null);
    return { ...report, ...NO_MATRICES, system, metrics: { ...report.metrics, ...UNMEASURED } };
  }
}
