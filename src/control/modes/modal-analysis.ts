import { LIMITS } from '../../contract/limits';
import type { DesignOptions, MoveRule, SubspaceName } from '../../contract/options';
import type { ProgressListener } from '../../contract/report';
import { distance } from '../../linalg/complex';
import { countNonzeros, isSparse, toDense } from '../../linalg/sparse/matrix';
import { affords } from '../common/effort';
import { findingOf } from '../common/failure';
import { oncePer } from '../common/once';
import { growth } from '../common/stability';
import type { DrivenPlant } from '../plant/driven-plant';
import { createFrame, type Frame } from '../subspace/frame';
import type { ModeSearch, SearchSettings, SubspaceProvider } from '../subspace/provider';
import { ReachGauge } from './reach';
import { ModeTable, undecidedModes } from './table';

/** Up to this size the complete spectrum is worth its second or so, however sparse the plant. */
const ALWAYS_DENSE = 500;
/** Up to this size a sparse search that fails is replaced by the dense path. */
const DENSE_FALLBACK = 2500;
const SPARSE_FILL = 0.05;

/** What is known of a plant's modes for one request. */
export interface ModalAnalysis {
  search: ModeSearch;
  table: ModeTable;
  gauge: ReachGauge;
  notes: string[];
}

export function searchSettings(plant: DrivenPlant, options: DesignOptions, progress: ProgressListener): SearchSettings {
  const { discrete, sampleTime } = plant;
  return {
    discrete,
    sampleTime,
    maxModes: options.maxModes ?? LIMITS.searchedModes,
    seed: options.seed ?? 1,
    progress,
    engine: options.engine,
  };
}

const objectionTo = oncePer(
  (frame: Frame) => frame,
  ({ kind, A, plant }) => (kind.isSparse ? undefined : kind.declines?.(toDense(A), plant.discrete)),
);

function sameModes(a: ModeSearch, b: ModeSearch): boolean {
  return a.modes.length === b.modes.length && a.modes.every((z, k) => distance(z, b.modes[k]) === 0);
}

/** Finds the modes of one plant and keeps them, so that new targets for the same modes cost little. */
export class ModalAnalyzer {
  private readonly frames = new Map<SubspaceName, Frame>();
  private readonly latest = new Map<SubspaceName, ModalAnalysis>();

  constructor(readonly plant: DrivenPlant) {}

  analyze(rule: MoveRule, options: DesignOptions, progress: ProgressListener, analysis = false): ModalAnalysis {
    const everyMode = analysis && affords('everyMode', this.plant.n, options);
    const settings = { ...searchSettings(this.plant, options, progress), everyMode };
    const { subspace = 'auto' } = options;
    const by = (name: SubspaceName): ModalAnalysis => this.analyzeBy(name, rule, settings);
    const noted = (modal: ModalAnalysis, note: string): ModalAnalysis => ({ ...modal, notes: [...modal.notes, note] });
    if (subspace !== 'auto') {
      const objection = objectionTo(this.frame(subspace));
      return objection ? noted(by('schur'), objection) : by(subspace);
    }
    const orElse = (first: () => ModalAnalysis, second: () => ModalAnalysis): ModalAnalysis => {
      try {
        return first();
      } catch (error) {
        // Only the sparse path takes an index of 2.
        if (findingOf(error).role !== 'E' || findingOf(error).code !== 'unsupported') throw error;
        const modal = second();
        if (modal.table.values.length === 0) throw error;
        return modal;
      }
    };
    if (!this.suitsKrylov(rule))
      return orElse(
        () => by('schur'),
        () => by('krylov'),
      );
    if (this.plant.n > DENSE_FALLBACK) return by('krylov');
    if (!this.frames.has('schur')) {
      try {
        const modal = by('krylov');
        if (modal.search.findings.length === 0 && undecidedModes(modal.table).length === 0) return modal;
      } catch (error) {
        if (findingOf(error).code === 'unsupported') throw error;
      }
    }
    return orElse(
      () => noted(by('schur'), 'A sparse search did not suffice, so every mode was computed.'),
      () => by('krylov'),
    );
  }

  private frame(name: SubspaceName): Frame {
    const frame = this.frames.get(name) ?? createFrame(this.plant, name);
    this.frames.set(name, frame);
    return frame;
  }

  private suitsKrylov(rule: MoveRule): boolean {
    const { n, A } = this.plant;
    if (n > LIMITS.denseStates) return isSparse(A) || countNonzeros(A) <= SPARSE_FILL * n * n;
    return n > ALWAYS_DENSE && rule.kind !== 'all' && countNonzeros(A) <= SPARSE_FILL * n * n;
  }

  private analyzeBy(name: SubspaceName, rule: MoveRule, settings: SearchSettings): ModalAnalysis {
    const frame = this.frame(name);
    const search = frame.kind.isSparse
      ? searchWithUnstable(frame.provider, rule, settings)
      : frame.provider.search(rule, settings);
    const latest = this.latest.get(name);
    if (latest && sameModes(latest.search, search)) return { ...latest, search };
    const table = new ModeTable(frame, search);
    const modal = { search, table, gauge: new ReachGauge(table), notes: this.plant.notes };
    this.latest.set(name, modal);
    return modal;
  }
}

/** A gain cannot be called stabilizing while unstable modes may be hiding, so those are always looked for too. */
export function searchWithUnstable(
  provider: Pick<SubspaceProvider, 'search'>,
  rule: MoveRule,
  settings: SearchSettings,
): ModeSearch {
  const { discrete } = settings;
  const search = provider.search(rule, settings);
  const covers =
    rule.kind === 'unstable' ||
    rule.kind === 'all' ||
    (rule.kind === 're' && !discrete && rule.above < 0) ||
    (rule.kind === 'abs' && discrete && rule.above < 1) ||
    (rule.kind === 'damping' && rule.below > 0) ||
    (rule.kind === 'rightmost' && search.modes.filter((z) => growth(z, discrete) >= 0).length < rule.count);
  if (covers) return search;
  // The later search holds every mode found so far, but speaks only of the unstable ones.
  const both = provider.search({ kind: 'unstable' }, settings);
  const joined = <Item>(first: Item[], second: Item[]): Item[] => [
    ...new Map([...first, ...second].map((item) => [JSON.stringify(item), item])).values(),
  ];
  return {
    ...both,
    spectrum: search.spectrum === 'searched' ? 'searched' : both.spectrum,
    searched: joined(search.searched, both.searched),
    notes: joined(search.notes, both.notes),
    findings: joined(search.findings, both.findings),
  };
}
