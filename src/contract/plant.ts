import type { AnyMatrix } from './values';

export const ROLES = ['A', 'B', 'C', 'D', 'E', 'poles', 'Q', 'R', 'K'] as const;
export type Role = (typeof ROLES)[number];

/** E x' = A x + B u, y = C x + D u. Sizes and entries are unchecked until the pipeline takes it. */
export interface Plant {
  A: AnyMatrix;
  B?: AnyMatrix;
  C?: AnyMatrix;
  D?: AnyMatrix;
  E?: AnyMatrix;
  discrete: boolean;
  /** Seconds per step, where a discrete plant states it. */
  sampleTime?: number;
  /** What the user calls each part, for messages. */
  names?: Partial<Record<Role, string>>;
}
