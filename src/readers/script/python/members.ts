import { builtins, type Call } from '../evaluator/call';
import { itemsOf } from '../evaluator/expressions';
import type { Machine } from '../evaluator/machine';
import {
  describe,
  glance,
  known,
  type List,
  listOf,
  NOTHING,
  perhapsShared,
  type Structure,
  text,
  unblocked,
  type Value,
  viewOf,
} from '../evaluator/values';
import { adjointOf, inverse, transposeOf } from '../library/algebra';
import { diagonalOf } from '../library/building';
import { unsupported } from '../library/effort';
import { applyElementary } from '../library/elementwise';
import { allOf, putSparse } from '../library/selection';
import { densified, type Numeric } from '../library/sparse';
import { asRow, boolean, countOf, integer, rearranged, scalar } from '../library/tensor';
import type { Span } from '../syntax/text';
import { modelField, modelSize, sampleTimeField } from '../systems/models';
import { asMatrix, asPlain, classedLike, flattened, flipped, numeric, sizesOf } from './arrays';
import { coefficients, discretized, toStateSpace } from './models';
import { castFor, store } from './indexing';
import { imported, libraryValue } from './names';
import { typed, typeName } from './element-types';
import { elementwise } from './operators';
import { DICTIONARY_METHODS, LIST_METHODS, TUPLE_METHODS } from './containers';
import { duplicate } from './copying';
import { foreignMember } from './foreign-arrays';
import { bound, changing } from './methods';
import { attribute } from './objects/attributes';
import { propertyMember } from './objects/decorators';
import { namedTupleMember } from './objects/named-tuples';
import { PATH_METHODS, pathProperty } from './paths';
import { TEXT_FILE_METHODS } from './text-files';
import { TEXT_METHODS } from './texts';
import { avoidsCopy, converting } from './numpy-building';
import { complexPart, inRowOrder, isByColumns, viewing } from './numpy-views';

function toList(call: Call, A: Value): Value {
  const content = unblocked(glance(A));
  return content.kind === 'tensor' && content.rank > 0
    ? listOf(
        'list',
        itemsOf(call.machine, asPlain(content)).map((item) => toList(call, item)),
      )
    : A;
}

const ARRAY_METHODS = builtins({
  copy: (call) => inRowOrder(call.entries(0)),
  view: (call) => viewing(call, (A) => A),
  flatten: (call) => {
    const A = isByColumns(call, 1) ? asRow(call.tensor(0)) : flattened(call.tensor(0));
    return A.matrixClass ? asMatrix(A) : A;
  },
  astype: (call) => {
    const A = call.value(0);
    if (A.kind !== 'sparse' && avoidsCopy(call)) return converting(call, (M) => M);
    if (A.kind !== 'sparse') return typed(call, 1, call.entries(0));
    return /^float(64)?$/.test(typeName(call, 1) ?? '')
      ? { ...classedLike(A, [A]), mayBeInteger: false }
      : unsupported('this element type');
  },
  'conj conjugate': (call) => (call.entries(0).im ? applyElementary('conj', call.entries(0)) : call.raw(0)),
  tolist: (call) => toList(call, call.tensor(0)),
  item: (call) => {
    const A = flattened(call.tensor(0));
    const position = countOf(A) === 1 && call.count === 1 ? 0 : call.whole(1);
    return position >= 0 && position < A.cols
      ? { ...rearranged(A, scalar(0), () => position), matrixClass: false }
      : unsupported('this item');
  },
  diagonal: (call) => {
    const A = call.numeric(0);
    if (A.kind === 'sparse') return asRow(diagonalOf(A));
    return viewOf(call.raw(0), A, (M) => asRow(diagonalOf(M), M.matrixClass ? 2 : 1));
  },
  fill: changing((old, call, inPlace) => store(old, [{ kind: 'slice' }], call.raw(1), { inPlace })),
});

const SPARSE_METHODS = builtins({
  // A matrix that has the format already is returned itself.
  'tocsr tocsc tocoo tolil todok todia asformat': (call) => (
    call.ignoreRest(),
    perhapsShared(call.raw(0), classedLike(call.numeric(0), [call.numeric(0)]))
  ),
  copy: (call) => duplicate(call.raw(0), false),
  toarray: (call) => ({ ...call.tensor(0), mayBeInteger: call.numeric(0).mayBeInteger }),
  todense: (call) => classedLike({ ...call.tensor(0), mayBeInteger: call.numeric(0).mayBeInteger }, [call.numeric(0)]),
  transpose: (call) => perhapsShared(call.raw(0), classedLike(transposeOf(call.numeric(0)), [call.numeric(0)])),
  multiply: (call) => elementwise('*', call.numeric(0), call.numeric(1)),
  'eliminate_zeros sum_duplicates sort_indices': (call) => (call.raw(0), NOTHING),
  setdiag: changing((old, call, inPlace) => {
    const [A, offset] = [numeric(old), call.whole(2, 'k', 0)];
    const places = allOf(countOf(diagonalOf(A, offset)));
    const selection = {
      down: places.map((k) => k - Math.min(0, offset)),
      across: places.map((k) => k + Math.max(0, offset)),
      paired: true,
      shape: { rows: 1, cols: places.length, rank: 1 },
    };
    return A.kind === 'sparse'
      ? { ...putSparse(A, selection, castFor(A, call.tensor(1)), inPlace), mayBeInteger: A.mayBeInteger }
      : unsupported('setdiag');
  }),
});

const OTHER_METHODS = builtins({
  'sample to_discrete': (call) => discretized(call),
  to_ss: (call) => toStateSpace(call),
  ...PATH_METHODS,
  ...TEXT_FILE_METHODS,
  ...TEXT_METHODS,
  lower: (call) => text(call.text(0).toLowerCase()),
  upper: (call) => text(call.text(0).toUpperCase()),
  startswith: (call) => boolean(call.text(0).startsWith(call.text(1))),
  endswith: (call) => boolean(call.text(0).endsWith(call.text(1))),
});

/** NumPy's functions that are methods of an array too, with the same meaning. */
const DELEGATED =
  /^(dot|transpose|reshape|ravel|squeeze|sum|prod|mean|std|var|max|min|any|all|round|trace|clip|swapaxes|argmax|argmin|cumsum|repeat|nonzero)$/;

function arrayProperty(value: Value, A: Numeric, name: string): Value | undefined {
  switch (name) {
    case 'shape':
      return listOf('tuple', sizesOf(A).map(integer));
    case 'ndim':
      return integer(A.rank);
    case 'T':
      return A.kind === 'sparse' ? perhapsShared(value, classedLike(transposeOf(A), [A])) : viewOf(value, A, flipped);
    case 'H':
      return perhapsShared(value, classedLike(adjointOf(numeric(known(value))), [A]));
    case 'I':
      return classedLike(inverse(A), [A]);
  }
  if (A.kind === 'sparse') return name === 'A' ? densified(A) : undefined;
  if (name === 'size') return integer(countOf(A));
  if (name === 'A' || name === 'A1') return viewOf(value, A, (M) => asPlain(name === 'A' ? M : flattened(M)));
  return name === 'real' || name === 'imag' ? complexPart(name, value, A) : undefined;
}

function classMember(machine: Machine, base: Structure | List, name: string, at: Span): Value {
  const found = (base.kind === 'list' ? namedTupleMember(base, name) : undefined) ?? attribute(machine, base, name, at);
  return found ?? machine.unknown(at, `${name} is not set before this line`);
}

export function field(machine: Machine, value: Value, name: string, at: Span): Value {
  const base = unblocked(glance(value));
  if (base.kind === 'external')
    return machine.globals.get(`${base.path}.${name}`) ?? imported(`${base.path}.${name}`, base.absence);
  if (base.kind === 'structure' && base.form !== 'dict' && !base.view) return classMember(machine, base, name, at);
  if (base.kind === 'list' && base.type) return classMember(machine, base, name, at);
  if (base.kind === 'foreign') return foreignMember(machine, base, name, at);
  const accessor = base.kind === 'closure' && base.binding === 'property' ? propertyMember(base, name) : undefined;
  if (accessor) return accessor;
  if (base.kind === 'closure' || base.kind === 'iterator' || (base.kind === 'structure' && base.view)) {
    if (base.kind === 'closure' && base.cache)
      machine.store.obscure(base.cache.results, machine.unknown(at, `${name} may change the cache`));
    return machine.unknown(at, `Polewright does not evaluate ${name} of ${describe(base)}`, { holds: [base] });
  }
  if (base.kind === 'model' && /^([A-D]|dt)$/.test(name)) return modelField(base, name);
  if (base.kind === 'transfer' && name === 'dt') return sampleTimeField(base, name);
  if (base.kind === 'transfer' && (name === 'num' || name === 'den')) return coefficients(base, name);
  const counted = (['states', 'inputs', 'outputs'] as const).find((of) => name === `n${of}`);
  if (base.kind === 'model' && counted) return modelSize(base, counted);
  const ofPath = base.kind === 'text' && pathProperty(base.value, name);
  if (ofPath) return ofPath;
  if (base.kind === 'builtin') return imported(`${base.name}.${name}`);
  let method: Value | undefined;
  if (base.kind === 'tensor' || base.kind === 'sparse') {
    const property = arrayProperty(value, base, name);
    if (property) return property;
    const isDelegated =
      base.kind === 'tensor'
        ? DELEGATED.test(name) && !(base.matrixClass && name === 'ravel')
        : /^(dot|sum)$/.test(name);
    method =
      (base.kind === 'sparse' ? SPARSE_METHODS.get(name) : undefined) ??
      (isDelegated ? libraryValue(`numpy.${name}`) : ARRAY_METHODS.get(name));
  } else
    method = (
      base.kind === 'list'
        ? base.form === 'list'
          ? LIST_METHODS
          : TUPLE_METHODS
        : base.kind === 'structure'
          ? DICTIONARY_METHODS
          : OTHER_METHODS
    ).get(name);
  return method?.kind === 'builtin' ? bound(method, value) : unsupported(`${name} of ${describe(base)}`);
}
