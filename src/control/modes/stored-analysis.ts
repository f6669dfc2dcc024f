import type { EnginePlant, LiftedGain, Ranks } from '../../contract/engine';
import { Refusal } from '../../contract/findings';
import type { DesignOptions, MoveRule } from '../../contract/options';
import type { ProgressListener } from '../../contract/report';
import { type Dense, transpose } from '../../linalg/dense/matrix';
import type { DrivenPlant } from '../plant/driven-plant';
import type { ModeSearch } from '../subspace/provider';
import { EngineModes } from '../subspace/slepc/engine-modes';
import type { ChosenModes } from '../subspace/slepc/locked-modes';
import { type StandInFrame, standInFrame } from '../subspace/slepc/stand-in';
import { type ModalAnalysis, ModalAnalyzer, searchSettings, searchWithUnstable } from './modal-analysis';
import { ReachGauge } from './reach';
import { ModeTable } from './table';

/** A gain that the ranks can lift, for as long as they hold the basis that it was designed on. */
export interface GainOnRanks extends LiftedGain {
  ranks: Ranks;
  isCurrent(): boolean;
}

function requireSupported({ K, N, weights, form }: DesignOptions): void {
  const asked = [
    K && 'The check of a gain from elsewhere',
    N && 'A cross weight',
    weights?.Q && 'A list of state weights',
    form === 'filter' && 'The filter form',
  ].find(Boolean);
  if (!asked) return;
  const message = `${asked} is not offered for a plant that stays on the ranks. Use another --subspace, or give A in another format than PETSc's.`;
  throw new Refusal('unsupported', message);
}

/** Finds the modes of a plant whose rows stay on the ranks, and gives the pipeline a small stand-in for it. */
export class StoredAnalyzer extends ModalAnalyzer {
  private readonly modes: EngineModes;
  private projected?: { chosen: ChosenModes; ranks: Ranks; frame: StandInFrame; table: ModeTable; gauge: ReachGauge };

  constructor({ outline, toLoad }: { outline: DrivenPlant; toLoad: EnginePlant }) {
    super(outline);
    this.modes = new EngineModes(toLoad);
  }

  override analyze(rule: MoveRule, options: DesignOptions, progress: ProgressListener): ModalAnalysis {
    requireSupported(options);
    const settings = searchSettings(this.plant, options, progress);
    const found = searchWithUnstable({ search: (each) => this.modes.search(each, settings).search }, rule, settings);
    // Every mode of the stand-in is not every mode of the plant, so no verdict may be drawn from it as a whole.
    const search: ModeSearch = found.spectrum === 'complete' ? { ...found, spectrum: 'proven' } : found;
    const { chosen, ranks } = this.modes.search(rule, settings);
    if (this.projected?.chosen !== chosen) {
      progress({ message: 'Projecting the plant' });
      const frame = standInFrame(this.plant, ranks, search, chosen);
      const table = new ModeTable(frame, search);
      this.projected = { chosen, ranks, frame, table, gauge: new ReachGauge(table) };
    }
    return { search, table: this.projected.table, gauge: this.projected.gauge, notes: [] };
  }

  /** For a gain of the latest stand-in, laid out as in a report. */
  onRanks(gain: Dense): GainOnRanks {
    const { projected } = this;
    if (!projected) throw new Error('No gain comes before the modes.');
    const { n, m, observer } = this.plant;
    return {
      coefficients: projected.frame.coefficientsOf(observer ? transpose(gain) : gain),
      ...(observer ? { rows: n, cols: m } : { rows: m, cols: n }),
      isObserver: observer,
      ranks: projected.ranks,
      isCurrent: () => this.projected === projected && projected.ranks.isAlive,
    };
  }
}
