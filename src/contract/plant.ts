import type { StoredMatrix } from './engine';
import type { Labels } from './labels';
import type { AnyMatrix, Dense } from './values';

/** M q'' + D q' + K q = B u, in place of A and E. The state is (q, q'). */
export const SECOND_ORDER_ROLES = ['mass', 'damping', 'stiffness'] as const;
export type SecondOrder = Partial<Record<(typeof SECOND_ORDER_ROLES)[number], AnyMatrix>>;

export const ROLES = ['A', 'B', 'C', 'D', 'E', 'poles', 'Q', 'R', 'N', 'K', ...SECOND_ORDER_ROLES] as const;

/** The covariances of the noise, and the gains beside K. Only a controller reads them, and no system holds them. */
export const CONTROLLER_ROLES = ['W', 'V', 'L', 'Ki', 'Kr'] as const;
export type ControllerRole = (typeof CONTROLLER_ROLES)[number];

export const ALL_ROLES = [...ROLES, ...CONTROLLER_ROLES] as const;
export type Role = (typeof ALL_ROLES)[number];

/** The weights of the cost xᵀQx + uᵀRu + 2xᵀNu. */
export const WEIGHT_ROLES = ['Q', 'R', 'N'] as const;
export type WeightRole = (typeof WEIGHT_ROLES)[number];

export const STORED_ROLES = ['A', 'B', 'C', 'E'] as const;
export type StoredParts = { A: StoredMatrix } & Partial<Record<(typeof STORED_ROLES)[number], StoredMatrix>>;

/** E x' = A x + B u, y = C x + D u. Sizes and entries are unchecked until the pipeline takes it. */
export interface Plant {
  A: AnyMatrix;
  B?: AnyMatrix;
  C?: AnyMatrix;
  D?: AnyMatrix;
  E?: AnyMatrix;
  /** The parts that only the ranks of SLEPc read. A is then empty. */
  stored?: StoredParts;
  discrete: boolean;
  /** Seconds per step, where a discrete plant states it. */
  sampleTime?: number;
  /** How many of the last states are integrators of tracking errors, where a design call added them. */
  integrators?: number;
  /** The state is (q, q'), so the names of q serve for both halves. */
  isSecondOrder?: boolean;
  /** What the user calls each part, for messages. */
  names?: Partial<Record<Role, string>>;
  labels?: Labels;
}

/** The cost xᵀQx + uᵀRu + 2xᵀNu. For an observer they are the covariances of the noise, and N is n×p. */
export type Weights<M = Dense> = Record<WeightRole, M>;
