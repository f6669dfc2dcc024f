import type { Call, Functions } from '../evaluator/call';
import { listOf, type Value } from '../evaluator/values';
import {
  eigenvaluesOf,
  frobenius,
  leftDivide,
  lowerCholesky,
  singularValuesOf,
  symmetricSquareRoot,
  twoNorm,
} from '../library/algebra';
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
import { companion, convolve, evaluatePolynomial, fromRoots, rootsOf } from '../library/polynomials';
import { differences, reduce, type Reduction, REDUCTIONS, runningSum, sorted } from '../library/reductions';
import {
  asColumn,
  boolean,
  complexScalar,
  conjugated,
  countOf,
  isVector,
  narrowed,
  rowOf,
  sameTensor,
  scalar,
  type Tensor,
  transposed,
} from '../library/tensor';
import { modelField } from '../systems/models';
import { known } from '../evaluator/values';
import { densified } from '../library/sparse';
import { numeric } from './indexing';

function reduction(name: Reduction, call: Call): Value {
  const A = call.entries(0);
  const isExtreme = name === 'max' || name === 'min';
  if (isExtreme && call.count === 2) {
    const result = combine(name, A, call.entries(1));
    return result.re.some(Number.isNaN) ? unsupported(`${name} of NaN`) : result;
  }
  if (isExtreme && call.count > 2 && countOf(call.tensor(1)) > 0) unsupported(`this form of ${name}`);
  const position = isExtreme ? 2 : 1;
  if (!call.has(position)) return reduce(name, A, isVector(A) || A.rows + A.cols === 0 ? undefined : 0);
  if (call.value(position).kind !== 'text') return reduce(name, A, call.whole(position) - 1);
  return call.text(position) === 'all' ? reduce(name, A) : unsupported(`this form of ${name}`);
}

function norm(call: Call): Tensor {
  const A = call.entries(0);
  const given = call.has(1) ? call.value(1) : scalar(2);
  const kind = given.kind === 'text' ? given.value.toLowerCase() : String(call.number(1, undefined, 2));
  if (kind === '2' || kind === 'fro') return scalar(kind === '2' ? twoNorm(A) : frobenius(A));
  if (!/^(1|inf|Infinity)$/.test(kind)) unsupported('this norm');
  const sizes = applyElementary('abs', isVector(A) ? asColumn({ ...A, unordered: false }) : A);
  return reduce('max', reduce('sum', sizes, kind === '1' ? 0 : 1));
}

function eig(call: Call): Tensor {
  if (call.outputs > 1) unsupported('eigenvectors, whose scale and order differ between tools');
  const given = call.value(0);
  if (given.kind === 'transfer') return asColumn(rootsOf(given.denominator));
  if (given.kind !== 'model') return eigenvaluesOf(call.tensor(0));
  if (given.parts.E) unsupported('the poles of a descriptor model');
  return { ...eigenvaluesOf(densified(numeric(known(modelField(given, 'A'))))), unordered: true };
}

function conv(call: Call): Tensor {
  const [a, b] = [call.tensor(0), call.tensor(1)];
  const isColumn = (p: Tensor): boolean => p.cols === 1 && p.rows > 1;
  if (!isVector(a) || !isVector(b) || (isColumn(a) !== isColumn(b) && countOf(a) > 1 && countOf(b) > 1)) {
    unsupported('conv of anything but two rows or two columns');
  }
  return narrowed(isColumn(a) || isColumn(b) ? asColumn(convolve(a, b)) : convolve(a, b));
}

function sort(call: Call): Tensor {
  const A = narrowed(call.entries(0));
  // Complex numbers are sorted by modulus, where conjugates tie.
  const direction = call.text(1, undefined, 'ascend');
  return A.im ? { ...A, unordered: true } : sorted(A, direction === 'descend');
}

function round(call: Call): Tensor {
  const scale = scalar(10 ** call.whole(1, undefined, 0));
  return combine('/', applyElementary('roundAway', combine('*', call.entries(0), scale)), scale);
}

const constant = (value: number) => () => scalar(value);

export const MATHEMATICAL_FUNCTIONS: Functions = {
  ...elementaryFunctions({ ...sameNames(ELEMENTARY_NAMES), fix: 'trunc' }, true),
  ...pairwiseFunctions({
    ...sameNames(['rem', 'atan2', 'hypot']),
    power: '^',
    times: '*',
    plus: '+',
    minus: '-',
    and: '&',
    or: '|',
  }),
  ...Object.fromEntries(REDUCTIONS.map((name) => [name, (call: Call) => reduction(name, call)])),
  ...COMMON,
  pi: constant(Math.PI),
  e: constant(Math.E),
  eps: constant(Number.EPSILON),
  realmax: constant(Number.MAX_VALUE),
  'i j': () => complexScalar(0, 1),
  complex: (call) => combine('+', call.tensor(0), combine('*', call.tensor(1), complexScalar(0, 1))),
  mod: (call) =>
    call.tensor(1).re.includes(0) ? unsupported('mod by zero') : combine('mod', call.tensor(0), call.tensor(1)),
  atan2d: (call) => applyElementary('rad2deg', combine('atan2', call.tensor(0), call.tensor(1))),
  round,
  norm,
  'eig pole': eig,
  svd: (call) =>
    call.outputs > 1 ? unsupported('singular vectors') : asColumn(rowOf(singularValuesOf(call.tensor(0)))),
  expm: (call) => transitionMatrix(call.tensor(0)),
  sqrtm: (call) => symmetricSquareRoot(call.tensor(0)),
  chol: (call) => transposed(lowerCholesky(call.tensor(0))),
  'mldivide linsolve': (call) => leftDivide(call.numeric(0), call.numeric(1)),
  dot: (call) => {
    if (!isVector(call.tensor(0)) || !isVector(call.tensor(1))) unsupported('dot of matrices');
    return reduce('sum', combine('*', conjugated(asColumn(call.tensor(0))), asColumn(call.tensor(1))));
  },
  poly: (call) => fromRoots(isVector(call.entries(0)) ? call.entries(0) : eigenvaluesOf(call.tensor(0))),
  roots: (call) => asColumn(rootsOf(call.tensor(0))),
  conv,
  compan: (call) => companion(call.tensor(0)),
  polyval: (call) => narrowed(evaluatePolynomial(call.tensor(0), call.entries(1))),
  sort,
  cumsum: (call) => runningSum(call.tensor(0)),
  diff: (call) => differences(call.tensor(0)),
  isreal: (call) => boolean(!call.entries(0).im),
  isequal: (call) => {
    const [a, b] = [call.value(0), call.value(1)];
    if (a.kind === 'text' && b.kind === 'text') return boolean(a.value === b.value);
    return boolean(sameTensor(call.tensor(0), call.tensor(1)) && !call.tensor(0).re.some(Number.isNaN));
  },
  deal: (call) =>
    listOf(
      'outputs',
      call.count === 1 ? Array.from({ length: Math.max(1, call.outputs) }, () => call.raw(0)) : call.rest(),
    ),
  'rand randn randi randperm sprand sprandn rss drss': random,
};
