import { type Finding, Refusal } from '../../contract/findings';
import { withWayOut } from '../../contract/limits';
import { CapacityError, ConvergenceError, SingularError } from '../../linalg/errors';

/** The finding for a failure that a plant or a request can cause. Anything else is a fault, and is thrown on. */
export function findingOf(error: unknown): Finding {
  if (error instanceof Refusal) return error.finding;
  if (error instanceof ConvergenceError || error instanceof SingularError) {
    return { code: 'no-convergence', severity: 'error', message: error.message };
  }
  if (error instanceof CapacityError)
    return { code: 'limit-exceeded', severity: 'error', message: withWayOut(error.message) };
  if (error instanceof RangeError && /allocat|memory|array buffer/i.test(error.message)) {
    return { code: 'limit-exceeded', severity: 'error', message: 'There is not enough free memory for this plant.' };
  }
  throw error;
}

/** The result of a solve, or nothing where its factors do not fit or do not exist. */
export function unlessUnaffordable<Value>(compute: () => Value): Value | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof CapacityError || error instanceof SingularError) return undefined;
    throw error;
  }
}

/** A metric, or nothing where its iteration reaches its limit. No verdict depends on one, so the job goes on. */
export function unlessUnsettled<Value>(compute: () => Value): Value | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof ConvergenceError) return undefined;
    throw error;
  }
}
