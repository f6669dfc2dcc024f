import { isPiecewise } from './folding';
import { substitute, withoutRemainders } from './substitution';
import { type Constant, constant, nodesOf, type Term, variablesOf } from './terms';

// Nothing is simplified, so a variable that cancels, as θ does in sin²θ + cos²θ, stays in the graph. An analytic
// function that has the same value at several unrelated points does not depend on it.

/** The size of the values at each sample, and whether they take both signs. */
const SAMPLES = [
  [1, false],
  [1, true],
  [7, false],
  [0.2, true],
  [3, true],
  [0.3, false],
] as const;
const LEAST_SAMPLES = 3;
/** The error bounds are of first order. */
const SAFETY = 4;
/** Two values count as the same only if they are known to this share of the largest. */
const RESOLUTION = 1e-9;

/** Functions that are constant, to rounding, over whole ranges. */
const hasPlateaus = (op: string): boolean => isPiecewise(op) || op === 'select' || /^(exp|tanh)/.test(op);

/** Fractional parts of multiples of square roots are the same on every run, and in no simple ratio. */
function sampled(variables: readonly Term[], draw: number): [Term, Term][] {
  const [size, hasSigns] = SAMPLES[draw % SAMPLES.length];
  return variables.map((variable, k) => {
    const fraction = (Math.sqrt(1009 * k + 101 * draw + 2) * 7919 + Math.SQRT2) % 1;
    const isNegative = hasSigns && (k + draw) % 2 === 1 && !(variable.op === 'symbol' && variable.isPositive);
    return [variable, constant((isNegative ? -size : size) * (0.4 + fraction))];
  });
}

function valuesAt(terms: readonly Term[], point: [Term, Term][]): Constant[] | undefined {
  const values = substitute(terms, new Map(point));
  return values.every((term) => term.op === 'constant') ? values : undefined;
}

/** Whether each error is within this share of the largest value. What cancels to zero is measured against 1 at least. */
export function isResolved(values: readonly Constant[], share: number): boolean {
  const largest = values.reduce((most, { value }) => Math.max(most, Math.abs(value)), 0);
  return values.every(({ value, error }) => error <= share * (value === 0 ? Math.max(largest, 1) : largest));
}

/** The terms at the first sample where all are defined. */
export function genericValues(given: readonly Term[]): Constant[] | undefined {
  const terms = withoutRemainders(given);
  const variables = variablesOf(terms);
  for (let draw = 0; draw < SAMPLES.length; draw++) {
    const values = valuesAt(terms, sampled(variables, draw));
    if (values) return values;
  }
  return undefined;
}

/** False only if the terms stay as they are when these variables change. */
export function mayDependOn(given: readonly Term[], candidates: readonly Term[]): boolean {
  const terms = withoutRemainders(given);
  const variables = variablesOf(terms);
  const varied = variables.filter((variable) => candidates.includes(variable));
  if (varied.length === 0) return false;
  const affected = new Set<Term>(varied);
  for (const node of nodesOf(terms)) {
    if (!node.args.some((each) => affected.has(each))) continue;
    if (hasPlateaus(node.op)) return true;
    affected.add(node);
  }
  let agreements = 0;
  for (let draw = 0; draw < SAMPLES.length; draw++) {
    const point = sampled(variables, draw);
    const [first, second] = [[], sampled(varied, draw + SAMPLES.length + 2)].map((changes) =>
      valuesAt(terms, [...point, ...changes]),
    );
    if (!first || !second) continue;
    const margins = first.map(({ error }, k) => SAFETY * (error + second[k].error));
    if (first.some(({ value }, k) => Math.abs(value - second[k].value) > margins[k])) return true;
    if (isResolved(first, RESOLUTION) && isResolved(second, RESOLUTION)) agreements++;
  }
  return agreements < LEAST_SAMPLES;
}

/** Whether the term is zero, to rounding, whatever its variables are. */
export function vanishes(term: Term): boolean {
  const [own] = mayDependOn([term], variablesOf([term])) ? [] : (genericValues([term]) ?? []);
  return own !== undefined && Math.abs(own.value) <= own.error && isResolved([{ ...own, value: 0 }], RESOLUTION);
}
