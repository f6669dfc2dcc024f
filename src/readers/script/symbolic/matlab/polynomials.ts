import type { Call, Functions } from '../../evaluator/call';
import { listOf, type Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { matrixShape } from '../../library/tensor';
import { characteristicPolynomial } from '../arithmetic';
import { type Symbolic, symbolicArray, symbolicScalar, variablesIn, withEntries } from '../arrays';
import { vectorEntries } from '../calculus';
import { freshSymbol, isZero, ONE, symbol, type Term, ZERO } from '../graph/terms';
import { definiteIntegrals } from '../integrals';
import { numbersOf } from '../numbers';
import { coefficientsOf, polynomialOf } from '../polynomials';
import { onlyEntry, optionStart } from './arguments';
import { defaultVariable, formulasOf, listedSymbols } from './substituting';

const row = (entries: readonly Term[]): Symbolic => symbolicArray('matlab', matrixShape(1, entries.length), entries);

function onlyVariable(call: Call, given: readonly Term[]): Term {
  return given.length <= 1 ? (given[0] ?? symbol('x')) : unsupported(`${call.name} in several variables`);
}

/** One result lists them from the lowest power up; two results, or the option `All`, from the highest down. */
function coeffs(call: Call): Value {
  const hasAll = call.count > 1 && call.raw(call.count - 1).kind === 'text' && /^all$/i.test(call.text(call.count - 1));
  const term = onlyEntry(call, formulasOf(call, 0));
  const x = onlyVariable(
    call,
    call.count > (hasAll ? 2 : 1) ? variablesIn(call, [call.raw(1)]) : listedSymbols([term]),
  );
  const all = coefficientsOf(term, x);
  if (all.length === 0) unsupported('the coefficients of zero, on which MATLAB and Octave differ');
  const powers = [...all.keys()].filter((k) => hasAll || !isZero(all[k]));
  if (hasAll || call.outputs > 1) powers.reverse();
  const monomial = (degree: number): Term => polynomialOf([...new Array<Term>(degree).fill(ZERO), ONE], x);
  return listOf('outputs', [row(powers.map((k) => all[k])), row(powers.map(monomial))]);
}

function int(call: Call): Symbolic {
  const A = formulasOf(call, 0);
  const count = optionStart(call, /^IgnoreSpecialCases$/i);
  const x = count % 2 === 0 ? onlyVariable(call, variablesIn(call, [call.raw(1)])) : defaultVariable(A);
  // The constant of an indefinite integral is the tool's choice.
  if (count < 3 || count > 4 || x.op !== 'symbol' || A.parameters) unsupported('this form of int');
  const [from, to] = [count - 2, count - 1].map((k) => onlyEntry(call, formulasOf(call, k)));
  return withEntries(A, definiteIntegrals(A.entries, x, from, to));
}

export const POLYNOMIALS: Functions = {
  coeffs,
  int,
  sym2poly: (call) => {
    const term = onlyEntry(call, formulasOf(call, 0));
    const all = coefficientsOf(term, onlyVariable(call, listedSymbols([term])));
    return numbersOf(row(all.length > 0 ? all.toReversed() : [ZERO]));
  },
  poly2sym: (call) => {
    const x = call.has(1) ? onlyEntry(call, formulasOf(call, 1)) : symbol('x');
    return symbolicScalar('matlab', polynomialOf(vectorEntries(formulasOf(call, 0), call.name).toReversed(), x));
  },
  charpoly: (call) => {
    const A = formulasOf(call, 0);
    if (call.has(1)) return symbolicScalar('matlab', characteristicPolynomial(A, onlyEntry(call, formulasOf(call, 1))));
    const s = freshSymbol('');
    const result = row(coefficientsOf(characteristicPolynomial(A, s), s).toReversed());
    return call.raw(0).kind === 'symbolic' ? result : numbersOf(result);
  },
};
