import { type Value } from '../evaluator/values';
import { Unevaluable, unsupported } from '../library/effort';
import { blank, type Tensor } from '../library/tensor';
import type { Symbolic } from './arrays';
import { genericValues, isResolved, mayDependOn } from './graph/sampling';
import { withDerivativesTaken } from './graph/substitution';
import { type Constant, isValue, nameOf, type Term, variablesOf } from './graph/terms';
import { recordJacobian } from './linearizations';

/** Of the largest entry. The bounds are pessimistic, and half of the digits is more than any model has. */
const MOST_ERROR = 1e-7;
const NAMES_SHOWN = 4;

const AT_ANOTHER_POINT = 'Linearize at a point where the model is smooth, or write the matrices out.';

/** A function that has only a numerical form was given formulas. */
export class SymbolsLeft extends Unevaluable {}

function refuseVariables(terms: readonly Term[]): never {
  const variables = variablesOf(terms);
  if (variables.some((term) => term.op === 'symbol' && term.at))
    unsupported('this operation inside a function that is differentiated');
  const names = [...new Set(variables.map(nameOf))].sort();
  const shown = names.slice(0, NAMES_SHOWN).join(', ') + (names.length > NAMES_SHOWN ? ' and others' : '');
  const advice = 'Substitute a number for each symbol, or save the matrices to a data file and open that.';
  throw new SymbolsLeft(`it is symbolic: no number has been put in for ${shown}`, 'unresolved-value', advice);
}

/** The numbers that the terms are. Throws the reason why they are none. */
export function valuesOf(given: readonly Term[]): Constant[] {
  const terms = given.every(isValue) ? given : withDerivativesTaken(given);
  for (const term of terms) {
    if (term.op === 'undefined') throw new Unevaluable(term.reason, 'unresolved-value', AT_ANOTHER_POINT);
    if (term.op === 'equation') unsupported('an equation as a number');
  }
  const open = terms.filter((term) => !isValue(term));
  const values = (!mayDependOn(open, variablesOf(open)) && genericValues(terms)) || refuseVariables(open);
  if (!isResolved(values, MOST_ERROR))
    throw new Unevaluable('its formula cancels so far that double precision loses the result');
  return values;
}

export function numbersOf(A: Symbolic): Tensor {
  const result = { ...blank(A), matrixClass: A.matrixClass, covector: A.covector };
  valuesOf(A.entries).forEach(({ value }, k) => (result.re[k] = value));
  recordJacobian(result, A);
  return result;
}

export const isNumeric = ({ entries }: Symbolic): boolean => entries.every(({ op }) => op === 'constant');

/** NumPy and Julia have no arrays of constant formulas: those are numbers. */
export const settled = (A: Symbolic): Value =>
  (A.library === 'numpy' || A.library === 'julia') && isNumeric(A) ? numbersOf(A) : A;

/** One unknown's values in several solutions, whose order is the tool's. */
export function unorderedValues(A: Symbolic): Tensor {
  if (!isNumeric(A)) throw new Unevaluable("there are several solutions, whose order is the tool's");
  const values = numbersOf(A);
  return { ...values, unordered: values.re.some((x) => x !== values.re[0]) };
}
