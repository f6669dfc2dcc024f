import type { Method } from './options';
import type { Metrics } from './report';
import type { Status } from './findings';

/** One row of the comparison of methods. */
export interface MethodOutcome {
  method: Method;
  status: Status;
  /** Why it failed or does not apply. */
  reason: string | null;
  metrics: Metrics;
}
