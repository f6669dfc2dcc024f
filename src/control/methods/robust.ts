import { Refusal } from '../../contract/findings';
import { minimize } from '../../linalg/minimize';
import { gaussian, seededRandom } from '../../linalg/random';
import { eigenstructure, gainFromVectors } from './eigenstructure';
import type { MethodResult, Placement } from './problem';
import { RobustObjective } from './robust-objective';

export interface RobustOptions {
  seed: number;
  /** 0 weighs only the conditioning of the eigenvectors, 1 only the norm of the gain. */
  gainWeight: number;
  effort: 'quick' | 'thorough';
}

/** Among the gains that place the targets, one with well-conditioned eigenvectors, or a small norm, or a blend. */
export function robustGain(placement: Placement, { seed, gainWeight, effort }: RobustOptions): MethodResult {
  if (!(gainWeight >= 0 && gainWeight <= 1)) {
    throw new Refusal('invalid-option', `The gain weight must lie between 0 and 1, not ${gainWeight}.`);
  }
  const structure = eigenstructure(placement);
  const objective = new RobustObjective(structure, gainWeight);
  const random = seededRandom(seed);
  const starts = effort === 'quick' || placement.A.rows > 12 ? 1 : 6;
  const best = Array.from({ length: starts }, () => {
    const start = Float64Array.from({ length: objective.dimension }, () => gaussian(random));
    const settings = { maxIterations: effort === 'quick' ? 40 : 300, tolerance: 1e-4, patience: 5, firstStep: 1 };
    return minimize(objective.evaluate, start, settings);
  }).reduce((a, b) => (b.value < a.value ? b : a));
  return { K: gainFromVectors(structure.form, objective.vectorsAt(best.x)), notes: structure.notes };
}
