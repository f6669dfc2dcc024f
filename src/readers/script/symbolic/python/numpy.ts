import { type Actual, builtins, type Call } from '../../evaluator/call';
import { invoke } from '../../evaluator/calls';
import type { Machine } from '../../evaluator/machine';
import type { Rules } from '../../evaluator/rules';
import { type Builtin, known, type Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { integer } from '../../library/tensor';
import { typeName } from '../../python/element-types';
import { bound } from '../../python/methods';
import { libraryValue } from '../../python/names';
import type { Span } from '../../syntax/text';
import { arranged, asColumn, leftDivide, minimum } from '../arithmetic';
import { SCALAR, type Symbolic, symbolicIn, symbolicsAmong, symbolicScalar } from '../arrays';
import { apply, isValue, type Term } from '../graph/terms';
import { applied, ELEMENTARY, mathematics } from '../mathematics';
import { numbersOf, settled } from '../numbers';
import { measuring, rearranging, runWith } from '../rules';
import { placeholder, StandIns } from '../stand-ins';
import { isTraced, tracedNumber } from '../tracing';
import { asNumpy, inLibrary, listedIn, operandOf } from './operands';
import { matmul } from './operators';

export const NUMPY_MATHEMATICS = mathematics(
  `${ELEMENTARY} ceil arcsin=asin arccos=acos arctan=atan arctan2=atan2 atan2 arcsinh=asinh arctanh=atanh abs absolute=abs fabs=abs
  deg2rad radians=deg2rad rad2deg degrees=rad2deg log10 log2 square negative add subtract multiply divide true_divide=divide power
  pow=power float_power=power mod remainder=mod hypot maximum minimum fmax=maximum fmin=minimum copysign clip clamp=clip where conj real
  inv pinv expm det trace sum mean prod norm cross kron outer`,
);

/** How many of the first arguments each function moves the entries of. */
const REARRANGING = new Map(
  Object.entries({
    1: 'hstack vstack row_stack column_stack stack concatenate block bmat reshape ravel transpose squeeze expand_dims atleast_1d atleast_2d diag diagflat flip flipud fliplr roll tile delete swapaxes copy triu tril',
    2: 'append',
    Infinity: 'block_diag',
  }).flatMap(([count, names]) => names.split(' ').map((name) => [name, Number(count)] as const)),
);
const MEASURING = /^(shape|size|ndim|zeros_like|ones_like|empty_like|isscalar|isinstance)$/;
const FLOAT = /^(float(32|64|_)?|double|d|f8)$/;

/** A conversion to floats gives the numbers, unless they are being traced. */
function asFloats(A: Symbolic): Value {
  return isTraced(A) || (A.entries.every(isValue) && A.entries.some(({ op }) => op === 'undefined'))
    ? asNumpy(A)
    : numbersOf(A);
}

/** `np.array` and its kin. Undefined leaves it to NumPy's own rules, on the numbers. */
function converted(run: Builtin['run'], call: Call, name: string): Value | undefined {
  const type = name.startsWith('float') || name === 'double' ? 'float' : typeName(call, 1);
  const A = operandOf(call.raw(0));
  if (type !== undefined && type !== 'object' && !(FLOAT.test(type) && (isTraced(A) || !type.includes('32'))))
    return undefined;
  const others = call.args.filter(({ keyword }) => keyword && keyword !== 'dtype');
  const isOwn = symbolicIn(call.raw(0))?.library === 'numpy';
  if (type !== undefined && type !== 'object' && !isTraced(A)) {
    const numbers = asFloats(A);
    if (numbers.kind === 'tensor') return runWith(run, call, [{ value: numbers }, ...others]);
  }
  const result = rearranging(run, call, 'numpy', 1, [{ value: isOwn ? call.raw(0) : asNumpy(A) }, ...others]);
  return A.rank === 0 && !name.includes('mat') && others.length === 0 ? asNumpy(A) : result;
}

function solve(call: Call): Symbolic {
  const [A, B] = [operandOf(call.raw(0)), operandOf(call.raw(1))];
  return asNumpy(arranged(leftDivide(A, B.rank === 1 ? asColumn(B) : B), B));
}

export const extreme = (terms: readonly Term[], name: string): Symbolic =>
  symbolicScalar(
    'numpy',
    terms.reduce((a, b) => (name.endsWith('max') ? apply('max', a, b) : minimum(a, b))),
  );

/** A function of NumPy, of SciPy's algebra or of `math`, among whose arguments are formulas. */
export function numpyFunction(path: string, run: Builtin['run'], call: Call): Value | undefined {
  const name = path.slice(path.lastIndexOf('.') + 1);
  const formulas = symbolicsAmong(call.values);
  if (MEASURING.test(name)) {
    const A = symbolicIn(call.values[0]);
    if (name.startsWith('is') && !(A?.library === 'numpy' && (A.rank > 0 || isTraced(A))))
      return A && unsupported(`${name} of a formula`);
    return A
      ? measuring(run, call)
      : runWith(run, call, [{ value: placeholder(operandOf(call.raw(0))) }, ...call.args.slice(1)]);
  }
  if (/^(array|asarray|matrix|asmatrix|mat|float64|float32|double|float_)$/.test(name))
    return converted(run, call, name);
  const isStackOfNumbers = name === 'stack' && listedIn(call.raw(0))?.every((item) => operandOf(item).rank === 0);
  if (isStackOfNumbers) return (call.ignore('axis'), settled(asNumpy(operandOf(call.raw(0)))));
  const count = REARRANGING.get(name);
  if (count) return rearranging(run, call, 'numpy', count);
  const isCasadi = call.values.some((value) => symbolicIn(value)?.library === 'casadi');
  const chosen = NUMPY_MATHEMATICS.get(name);
  if (isCasadi && chosen?.isEntrywise)
    return applied(chosen, call, () => call.rest().map((value) => inLibrary('casadi', operandOf(value))));
  if (isCasadi || formulas.every(({ entries }) => entries.every(({ op }) => op === 'constant'))) {
    const withNumbers = (actual: Actual): Actual =>
      symbolicsAmong([actual.value]).length > 0 ? { ...actual, value: numbersOf(operandOf(actual.value)) } : actual;
    return runWith(run, call, call.args.map(withNumbers));
  }
  const operands = (): Symbolic[] => call.rest().map((value) => asNumpy(operandOf(value)));
  const result = ((): Symbolic | undefined => {
    if ((name === 'dot' || name === 'matmul') && call.count === 2) return operands().reduce(matmul);
    if (name === 'multi_dot') return listedIn(call.raw(0))?.map(operandOf).reduce(matmul);
    if (name === 'solve') return solve(call);
    if (/^a?(max|min)$/.test(name) && call.count === 1) return extreme(operandOf(call.raw(0)).entries, name);
    return applied(chosen, call, operands);
  })();
  return result && settled(path.startsWith('math.') ? arranged(result, SCALAR) : result);
}

/** Python's own functions of one formula. */
export function builtInFunction(name: string, call: Call, A: Symbolic): Value | undefined {
  if (name === 'abs') return settled(NUMPY_MATHEMATICS.get(name)?.apply([(call.has(0), A)]) ?? A);
  if (name === 'pow') return call.machine.rules.binary('**', call.raw(0), call.raw(1));
  if (!isTraced(A)) return undefined;
  call.has(0);
  if (name === 'float') return arranged(A, SCALAR);
  // A whole number that picks a gear or a mode stays the same when it is raised a little, as python-control does.
  return name === 'int' && tracedNumber(A) >= 0 ? integer(Math.floor(tracedNumber(A))) : undefined;
}

const METHODS = builtins({
  astype: (call) => {
    const [A, type] = [operandOf(call.raw(0)), typeName(call, 1) ?? ''];
    if (type === 'object' || (FLOAT.test(type) && isTraced(A))) return A;
    return /^(float(64|_)?|double)$/.test(type)
      ? asFloats(A)
      : runWith(runOf('numpy.array'), call, [{ value: numbersOf(A) }, ...call.args.slice(1)]);
  },
});

function runOf(path: string): Builtin['run'] {
  const found = libraryValue(path);
  return found?.kind === 'builtin' ? found.run : unsupported(path);
}

/** A field or a method of an array of NumPy's that holds formulas. */
export function numpyMember(plain: Rules, machine: Machine, value: Value, A: Symbolic, name: string, at: Span): Value {
  if (/^(shape|ndim|size)$/.test(name)) return plain.field(machine, placeholder(A), name, at);
  const moved = (use: (member: Value) => Value): Value => {
    const standIns = new StandIns('numpy');
    return standIns.restored(use(plain.field(machine, standIns.of(value), name, at)));
  };
  if (/^(T|A|A1|real)$/.test(name)) return moved((member) => member);
  if (name === 'I' && A.matrixClass) return settled(NUMPY_MATHEMATICS.get('inv')?.apply([A]) ?? A);
  if (/^(copy|flatten|tolist|item|diagonal)$/.test(name)) {
    const run = (call: Call): Value =>
      moved((method) => ((result) => (known(result), result))(invoke(method, call.with(call.args))));
    return { kind: 'builtin', name: `formulas.${name}`, run, self: value };
  }
  const isShared = /^(dot|transpose|reshape|ravel|squeeze|sum|prod|max|min|trace|clip|round)$/.test(name);
  const method = METHODS.get(name) ?? (isShared ? libraryValue(`numpy.${name}`) : undefined);
  return method?.kind === 'builtin' ? bound(method, value) : unsupported(`${name} of an array of formulas`);
}
