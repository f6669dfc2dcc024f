import { Unevaluable } from '../library/effort';
import { derivatives } from './graph/derivative';
import { atTracedPoint } from './graph/substitution';
import { constant, type SymbolTerm, type Term } from './graph/terms';
import { isolatedRoot } from './roots';
import { tracedVariables, tracing } from './tracing';

/** Two further roots would have to lie, with the turning points between them, within one of so many parts. */
const PARTS = 64;

type Equation = (unknowns: SymbolTerm[]) => readonly Term[];

function refuse(): never {
  const reason = 'the range that is searched does not plainly hold one solution';
  throw new Unevaluable(reason, 'unresolved-value', 'Give a narrower range, or write the solution out.');
}

/** The root of one equation between two numbers, if its sign changes once there and it turns towards zero nowhere else. */
export function rootBetween(low: number, high: number, equation: Equation): number {
  if (!Number.isFinite(high - low) || low === high) refuse();
  const [x] = tracedVariables([constant(low)]);
  let formulas: Term[] = [];
  let holdsEverywhere = false;
  const samples = Array.from({ length: PARTS + 1 }, (_, k) => {
    const place = Math.min(low, high) + (Math.abs(high - low) * k) / PARTS;
    x.at = constant(place);
    if (!holdsEverywhere) {
      const before = tracing.branches;
      const residuals = equation([x]);
      if (residuals.length !== 1) refuse();
      [formulas, holdsEverywhere] = [[...residuals, ...derivatives(residuals, [x])], tracing.branches === before];
    }
    const [value, slope] = atTracedPoint(formulas).map((term) => (term.op === 'constant' ? term.value : NaN));
    return Number.isNaN(value) ? refuse() : { place, value, slope };
  });
  const parts = samples.slice(1).map((right, k) => ({ left: samples[k], right }));
  const crossings = parts.filter(
    ({ left, right }, k) => left.value * right.value < 0 || right.value === 0 || (k === 0 && left.value === 0),
  );
  const dips = parts.some(
    ({ left, right }) => left.value * right.value > 0 && left.value * left.slope < 0 && right.value * right.slope > 0,
  );
  if (crossings.length !== 1 || dips) refuse();
  const [{ left, right }] = crossings;
  const [root] = isolatedRoot([(Math.abs(left.value) < Math.abs(right.value) ? left : right).place], equation);
  // At a pole the sign changes too.
  return root >= left.place && root <= right.place ? root : refuse();
}

/** `fzero` widens a range about its start, by √2 at a time from a fiftieth of it, until the sign changes. */
export function rootNear(start: number, equation: Equation): number {
  const [root] = isolatedRoot([start], equation);
  const reach = Math.SQRT2 * Math.max(Math.abs(root - start), (Math.abs(start) || 1) / 50);
  return rootBetween(start - reach, start + reach, equation);
}
