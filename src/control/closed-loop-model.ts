import type { Dense } from '../linalg/dense/matrix';

/** A design as a small dense system without E, for simulation and contours. For an observer it is the dual pair. */
export interface ClosedLoopModel {
  A: Dense;
  B: Dense;
  K: Dense | null;
  C: Dense | null;
  discrete: boolean;
  sampleTime?: number;
  /** True where the states are the moved modes of a large plant, and not the plant's own. */
  projected: boolean;
}
