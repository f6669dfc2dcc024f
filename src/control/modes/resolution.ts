import { Refusal } from '../../contract/findings';
import { formatNumber } from '../../contract/format';
import { absolute, apply, applyTransposed } from '../../linalg/any-matrix';
import type { Complex } from '../../linalg/complex';
import { column, type Dense, fromFunction, largestMagnitude } from '../../linalg/dense/matrix';
import { pace } from '../common/stability';
import type { Frame } from '../subspace/frame';

/** States whose rates are below this share of ‖A‖ may have modes that the rounding of that norm hides. */
const SLOW_STATES = 1e-8;
/** Such a mode is resolved if its radius is below this share of its own speed, or for a multiple one, of those rates. */
const RESOLVED = { ofSpeed: 1e-3, ofRate: 1e-6 };
/** Of the largest participation; far above what rounding leaves on states that have none. */
const PARTICIPATION = 1e-2;

interface Modes {
  values: readonly Complex[];
  radii: readonly number[];
  isSimple: readonly boolean[];
  /** In the frame's coordinates. */
  left: Dense;
  right: Dense;
}

/** The fastest rate among the states that participate, by |yᵢxᵢ|, in a mode. */
function rateOfMode(rates: Float64Array, y: Float64Array, x: Float64Array): number {
  const shares = y.map((entry, i) => Math.abs(entry * x[i]));
  const least = PARTICIPATION * largestMagnitude(shares);
  return rates.reduce((fastest, rate, i) => (shares[i] >= least ? Math.max(fastest, rate) : fastest), 0);
}

/** Refuses modes that are only the rounding of far faster ones, and would pass for copies of one mode or for integrators. */
export function requireResolved({ A, normOfA, plant }: Frame, { values, radii, isSimple, left, right }: Modes): void {
  const doubtful = [...values.keys()].filter(
    (k) => !isSimple[k] || radii[k] > RESOLVED.ofSpeed * pace(values[k], plant.discrete),
  );
  if (doubtful.length === 0 || plant.discrete || plant.standIn) return;
  const [sizes, ones] = [absolute(A), fromFunction(A.rows, 1, () => 1)];
  const inColumn = applyTransposed(sizes, ones).data;
  const rates = apply(sizes, ones).data.map((inRow, i) => Math.max(inRow, inColumn[i]));
  for (const k of doubtful) {
    const rate = rateOfMode(rates, column(left, k), column(right, k));
    if (!(rate > 0 && rate < SLOW_STATES * normOfA && radii[k] > RESOLVED.ofRate * rate)) continue;
    const message = `The slow modes cannot be told from rounding: some states have rates of ${formatNumber(rate, 2)}, and others of ${formatNumber(normOfA, 2)}. Eliminate the fastest states, coarsen the finest cells, or lower a penalty.`;
    throw new Refusal('no-convergence', message, { role: 'A' });
  }
}
