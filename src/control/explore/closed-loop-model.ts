import { LIMITS } from '../../contract/limits';
import type { DesignOptions } from '../../contract/options';
import type { Plant } from '../../contract/plant';
import type { Dense } from '../../linalg/dense/matrix';
import { multiply } from '../../linalg/dense/product';
import { toDense } from '../../linalg/sparse/matrix';
import { goalOf } from '../design/goal';
import { project, type Projection } from '../design/projection';
import type { ModalAnalyzer } from '../modes/modal-analysis';
import { selectModes } from '../modes/select';
import { standardPair } from '../plant/descriptor';

const LEAST_STABLE = { kind: 'rightmost', count: 4 } as const;

/** A design as a small dense system without E, for simulation and contours. For an observer it is the dual pair. */
export interface ClosedLoopModel {
  A: Dense;
  B: Dense;
  K: Dense | null;
  C: Dense | null;
  D: Dense | null;
  observer: boolean;
  discrete: boolean;
  sampleTime?: number;
  /** True where the states are the moved modes of a large plant, and not the plant's own. */
  projected: boolean;
}

/** The whole plant where it is small, and otherwise the modes that the options select, or failing that the least stable. */
export function closedLoopModel(
  original: Plant,
  analyzer: ModalAnalyzer,
  K: Dense | null,
  options: DesignOptions,
): ClosedLoopModel {
  const { n, m, E, discrete, sampleTime, observer } = analyzer.plant;
  const goal = goalOf(analyzer.plant, options);
  const modal = analyzer.analyze(goal.rule, options, () => {});
  const projected = n > LIMITS.simulatedStates || original.stored !== undefined;
  const smallPair = (): { A: Dense; B: Dense; states: Dense } => {
    const selected = selectModes(modal.table, goal.rule, goal.targets).indices;
    const leastStable = (): Projection => {
      const wider = analyzer.analyze(LEAST_STABLE, options, () => {});
      return project(wider.table, selectModes(wider.table, LEAST_STABLE).indices);
    };
    const fits = selected.length > 0 && selected.length <= LIMITS.simulatedStates;
    const projection = fits ? project(modal.table, selected) : leastStable();
    const problem = projection.inUserUnits(projection.balanced);
    return { ...problem.pair, states: projection.states(problem) };
  };
  const { A, B, states } = projected ? smallPair() : standardPair(modal.table.frame.plant);
  // Outputs that depend on the states that were left out would be drawn wrong, so they are not offered.
  const hasOutputs = !observer && !projected && !(E && A.rows < n);
  const C = hasOutputs && original.C ? toDense(original.C) : null;
  const D = C && original.D?.rows === C.rows && original.D.cols === m ? toDense(original.D) : null;
  return { A, B, K: K && multiply(K, states), C, D, observer, discrete, sampleTime, projected };
}
