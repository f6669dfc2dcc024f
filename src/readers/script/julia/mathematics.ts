import type { Call, Functions } from '../evaluator/call';
import type { Value } from '../evaluator/values';
import { eigenvaluesOf, frobenius, symmetricSquareRoot, twoNorm } from '../library/algebra';
import { unsupported } from '../library/effort';
import { applyElementary, combine, ELEMENTARY_NAMES } from '../library/elementwise';
import {
  COMMON,
  elementaryFunctions,
  pairwiseFunctions,
  random,
  sameNames,
  transitionMatrix,
} from '../library/functions';
import { convolve } from '../library/polynomials';
import { differences, reduce, type Reduction, runningSum, sorted } from '../library/reductions';
import { asColumn, complexScalar, scalar } from '../library/tensor';
import { ofType } from './arrays';
import { dot } from './operators';

/** `round(x)` and `round(Int, x)`, and the same for `floor` and `ceil`. */
const rounding = (name: 'roundEven' | 'floor' | 'ceil') => (call: Call) => {
  const scale = scalar(10 ** call.whole(-1, 'digits', 0));
  const rounded = combine('/', applyElementary(name, combine('*', call.entries(call.count - 1), scale)), scale);
  return call.count > 1 ? ofType(call.value(0), rounded) : rounded;
};

/** What `f.(x)` does; `f(x)` does the same for a number. */
export const ENTRYWISE_FUNCTIONS: Functions = {
  ...elementaryFunctions(sameNames(ELEMENTARY_NAMES)),
  ...pairwiseFunctions({ ...sameNames(['mod', 'rem', 'hypot']), div: 'truncateDivide', fld: 'floorDivide' }),
  atan: (call) =>
    call.count === 2 ? combine('atan2', call.entries(0), call.entries(1)) : applyElementary('atan', call.entries(0)),
  'max min': (call) =>
    call
      .rest()
      .map((_, k) => call.entries(k))
      .reduce((a, b) => combine(call.name === 'max' ? 'max' : 'min', a, b), call.entries(0)),
  abs2: (call) => combine('^', applyElementary('abs', call.entries(0)), scalar(2, 'int')),
  complex: (call) =>
    combine('+', call.entries(0), combine('*', call.has(1) ? call.entries(1) : scalar(0), complexScalar(0, 1))),
  round: rounding('roundEven'),
  floor: rounding('floor'),
  ceil: rounding('ceil'),
};

/** Without the dot, a function of a matrix is the matrix function. */
function undotted(names: string, run: Functions[string]): Functions[string] {
  return (call) => {
    const A = call.entries(call.count - 1);
    if (A.rank === 0 || /^(real|imag|conj|complex)$/.test(names)) return run(call);
    if (names === 'exp') return transitionMatrix(A);
    return names === 'sqrt' ? symmetricSquareRoot(A) : unsupported(`${call.name} of a matrix`);
  };
}

const reduction =
  (name: Reduction) =>
  (call: Call): Value =>
    reduce(name, call.entries(0), call.has(-1, 'dims') ? call.whole(-1, 'dims') - 1 : undefined);

export const MATHEMATICAL_FUNCTIONS: Functions = {
  ...Object.fromEntries(Object.entries(ENTRYWISE_FUNCTIONS).map(([names, run]) => [names, undotted(names, run)])),
  ...Object.fromEntries((['sum', 'prod', 'mean', 'any', 'all'] as const).map((name) => [name, reduction(name)])),
  ...COMMON,
  maximum: reduction('max'),
  minimum: reduction('min'),
  tr: COMMON.trace,
  dot: (call) => dot(call.tensor(0), call.tensor(1)),
  norm: (call) => scalar(frobenius(call.entries(0))),
  opnorm: (call) => scalar(twoNorm(call.tensor(0))),
  eigvals: (call) => sorted(eigenvaluesOf(call.tensor(0))),
  sort: (call) => sorted(call.tensor(0), call.number(-1, 'rev', 0) !== 0),
  conv: (call) => asColumn(convolve(call.tensor(0), call.tensor(1))),
  cumsum: (call) => runningSum(call.tensor(0)),
  diff: (call) => differences(call.tensor(0)),
  'rand randn sprand sprandn ssrand': random,
};
