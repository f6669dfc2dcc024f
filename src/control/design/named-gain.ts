import { Refusal } from '../../contract/findings';
import { counted } from '../../contract/format';
import type { DesignOptions, MoveRule } from '../../contract/options';
import type { ProgressListener } from '../../contract/report';
import type { Complex } from '../../linalg/complex';
import { type Dense, transpose, zeros } from '../../linalg/dense/matrix';
import { toDense } from '../../linalg/sparse/matrix';
import { type ModalAnalysis, ModalAnalyzer } from '../modes/modal-analysis';
import type { DrivenPlant } from '../plant/driven-plant';
import { rivalsPenalty } from '../plant/penalty';
import { requireShape } from '../plant/validate';
import type { Frame } from '../subspace/frame';
import type { ModeSearch } from '../subspace/provider';
import { borderedLoop } from '../verify/bordered';
import type { VerifiedGain } from '../verify/fragility';
import { judge, type Requirement, type Verdict } from '../verify/judge';
import { verifyGain } from '../verify/verify';
import { predictorGain, wantsFilter } from './filter-form';
import { marginRule } from './goal';
import type { Task } from './task';

/** The user's gain as the K of A − BK; an observer's L is its transpose, and a filter's M gives that L. */
export function namedGain(plant: DrivenPlant, options: DesignOptions): Dense | null {
  const gain = options.K;
  if (!gain) return null;
  const { n, m, observer, words } = plant;
  const reason = `the plant has ${counted(n, 'state')} and ${counted(m, words.channel)}`;
  requireShape(plant, 'K', gain, observer ? [n, m] : [m, n], reason);
  const K = observer ? transpose(toDense(gain)) : toDense(gain);
  return wantsFilter(plant, options) ? predictorGain(plant, K, options) : K;
}

export interface NamedGainCheck {
  verdict: Verdict;
  /** Where the verifier found every pole. */
  verified?: VerifiedGain;
  /** Otherwise, the search of the closed loop. */
  search?: ModeSearch;
}

/** A gain from elsewhere may move any mode of a large plant, so its closed loop is searched like a plant of its own. */
function searchClosedLoop(
  { plant, kind }: Frame,
  K: Dense,
  requirement: Requirement,
  options: DesignOptions,
  progress: ProgressListener,
): NamedGainCheck {
  const { A, E } = borderedLoop(plant, K);
  const analyzer = new ModalAnalyzer({ ...plant, A, E, B: zeros(A.rows, 0), n: A.rows, m: 0, notes: [] });
  const find = (rule: MoveRule): ModalAnalysis => analyzer.analyze(rule, { ...options, subspace: kind.name }, progress);
  if (requirement.targets.length > 0) find({ kind: 'near', points: [...requirement.targets] });
  const { table, search } = find(marginRule(requirement.margin, plant.discrete));
  // A search may know the poles of a stable loop by value alone.
  const values = table.values.length > 0 ? table.values : table.bystanders;
  const uncertainties = values.map((_, k) => table.growthRadii[k] ?? 0);
  return { search, verdict: judge({ values, uncertainties }, requirement) };
}

/** `unweighted` are modes on the boundary that the optimal gain leaves there too. */
export function checkNamedGain(
  { modal: { table }, selection, goal, options }: Task,
  K: Dense,
  unweighted: readonly Complex[],
  progress: ProgressListener,
): NamedGainCheck {
  const { frame } = table;
  const { plant } = frame;
  if (plant.held && rivalsPenalty(plant.A, plant.B, K, plant.held)) {
    const message =
      'This gain feeds states that a penalty holds back into their own equations, so their fast modes cannot be checked. Eliminate those states from the plant.';
    throw new Refusal('unsupported', message, { role: 'K' });
  }
  const targets = goal.targets ?? selection.targets ?? [];
  const tolerated: Complex[] = table.values.filter((_, i) => !table.isStable(i) && !selection.indices.includes(i));
  const requirement: Requirement = {
    discrete: plant.discrete,
    targets,
    demanded: targets.length > 0,
    kept: unweighted.map((value) => ({
      value,
      stable: false,
      radius: table.radii[table.values.indexOf(value)],
      explained: true,
    })),
    tolerated,
    margin: goal.margin,
    role: 'K',
  };
  progress({ message: 'Verifying the gain' });
  if (frame.kind.isSparse) return searchClosedLoop(frame, K, requirement, options, progress);
  const verified = verifyGain(frame, K, requirement, { isStiff: table.isGraded });
  return { verified, verdict: verified.verdict };
}
