import { builtins, type Call } from '../../evaluator/call';
import type { Rules } from '../../evaluator/rules';
import { type Builtin, type Known, known, text, type Value } from '../../evaluator/values';
import { scriptError, unsupported } from '../../library/effort';
import { boolean, converted, isVector, scalar, type Tensor } from '../../library/tensor';
import { indexPages, storeInPages } from '../../matlab/pages';
import { broadcast, leftDivide, logicalNot, matrixOperator } from '../arithmetic';
import { lifted, mapped, type Symbolic, symbolicsAmong, withEntries, transposedArray } from '../arrays';
import { checkedPair } from '../calculus';
import { residualOf } from '../equations';
import { vanishes } from '../graph/sampling';
import { constant, equation, negate, type Term } from '../graph/terms';
import type { Extension } from '../loading';
import { applied, ELEMENTARY, mathematics, summed } from '../mathematics';
import { isNumeric, numbersOf, valuesOf } from '../numbers';
import { indexed, measuring, rearranging, runWith, stored, withFormulas } from '../rules';
import { StandIns } from '../stand-ins';
import { isTraced } from '../tracing';
import { DECLARATIONS } from './declarations';
import { POLYNOMIALS } from './polynomials';
import { SOLVING } from './solving';
import { evaluated, formulasOf, replaced, SUBSTITUTING } from './substituting';
import { diff, TOOLBOX } from './toolbox';

const FUNCTIONS = builtins({
  ...DECLARATIONS,
  ...SUBSTITUTING,
  ...TOOLBOX,
  ...SOLVING,
  ...POLYNOMIALS,
  linsolve: (call) => leftDivide(formulasOf(call, 0), formulasOf(call, 1)),
});

const MATHEMATICS = mathematics(
  `${ELEMENTARY} abs ceil sec csc cot sind cosd tand atand mod deg2rad rad2deg log10 log2 heaviside conj real imag atan2 hypot
  max=maximum min=minimum asind acosd atan2d acot sech inv pinv adjoint=adjugate expm det trace sum mean prod norm dot cross kron`,
);

const MEASURING =
  /^(size|numel|length|rows|columns|height|width|ndims|isempty|isscalar|isvector|isrow|iscolumn|ismatrix)$/;
const REARRANGING =
  /^(reshape|repmat|diag|triu|tril|flip|fliplr|flipud|circshift|squeeze|permute|rot90|num2cell|full)$/;
const JOINING = /^(horzcat|vertcat|blkdiag|cell2mat)$/;
const OPERATORS = new Map(
  Object.entries({
    plus: '+',
    minus: '-',
    times: '.*',
    mtimes: '*',
    rdivide: './',
    mrdivide: '/',
    mldivide: '\\',
    power: '.^',
    mpower: '^',
    eq: '==',
  }),
);

/** Whatever is made of a symbolic function is one too. */
function inheriting(operands: readonly Value[], result: Value): Value {
  const [parameters, ...others] = symbolicsAmong(operands).flatMap((A) => (A.parameters ? [A.parameters] : []));
  if (!parameters || result.kind !== 'symbolic') return result;
  if (others.some((list) => list.length !== parameters.length || list.some((term, k) => term !== parameters[k])))
    scriptError('the symbolic functions have different arguments');
  return { ...result, parameters };
}

/** Whether each equation or comparison holds, where that is the same for all values of the symbols. */
function verdictsOf(A: Symbolic): Tensor {
  const holds = (term: Term): boolean =>
    term.op === 'equation'
      ? vanishes(residualOf(term)) || valuesOf([residualOf(term)])[0].value === 0
      : valuesOf([term])[0].value !== 0;
  return converted(
    numbersOf(
      withEntries(
        A,
        A.entries.map((term) => constant(Number(holds(term)))),
      ),
    ),
    'bool',
  );
}

function onFormulas({ name, run }: Pick<Builtin, 'name' | 'run'>, call: Call): Value | undefined {
  const { rules } = call.machine;
  const [first] = call.values;
  if (/^(zeros|ones|eye)$/.test(name)) {
    const option = call.positional.findIndex(({ value }) => value.kind === 'text' && /^(sym|like)$/.test(value.value));
    return option < 0 ? undefined : run(call.with(call.args.slice(0, option)));
  }
  if (name === 'eval' && first?.kind === 'tensor') return call.raw(0);
  if (symbolicsAmong(call.values).length === 0) return undefined;
  const operator = OPERATORS.get(name);
  if (operator) return rules.binary(operator, call.raw(0), call.raw(1));
  if (/^c?transpose$/.test(name)) return rules.unary("'", call.raw(0));
  if (name === 'diff') return diff(call);
  if (name === 'char') {
    const [only, more] = formulasOf(call, 0).entries;
    return only?.op === 'symbol' && only.name && !more ? text(only.name) : unsupported('a formula as text');
  }
  if (name === 'eval') return evaluated(call);
  if (name === 'isa' && !isTraced(formulasOf(call, 0)) && /^(sym|double|numeric|float)$/.test(call.text(1)))
    return boolean(call.text(1) === 'sym');
  if (/^(all|any|logical|isAlways)$/.test(name)) {
    const verdicts = verdictsOf(formulasOf(call, 0));
    return /^a/.test(name) ? runWith(run, call, call.args.with(0, { value: verdicts })) : verdicts;
  }
  if (name === 'sum' && (call.count === 2 ? call.raw(1).kind === 'tensor' : !isVector(formulasOf(call, 0))))
    return summed(
      formulasOf(call, 0),
      ({ 1: 'down', 2: 'across' } as const)[call.whole(1, undefined, 1)] ?? unsupported('this sum'),
    );
  if (
    name === 'norm' &&
    call.count === 2 &&
    call.raw(1).kind === 'tensor' &&
    call.number(1) === 2 &&
    isVector(formulasOf(call, 0))
  )
    return onFormulas({ name, run }, call.with(call.args.slice(0, 1)));
  if (name === 'double' && isTraced(formulasOf(call, 0))) return call.raw(0);
  if (name === 'isnumeric' && isTraced(formulasOf(call, 0))) return boolean(true);
  if (MEASURING.test(name)) return measuring(run, call);
  if (REARRANGING.test(name) || JOINING.test(name))
    return inheriting(call.values, rearranging(run, call, 'matlab', JOINING.test(name) ? call.count : 1));
  if (/^(eig|roots|svd)$/.test(name) && call.outputs <= 1) {
    // The toolbox does not sort them as the numerical functions do.
    const values = run(call);
    return values.kind === 'tensor' ? { ...values, unordered: values.re.length > 1 } : values;
  }
  const result = applied(MATHEMATICS.get(name), call, () => call.rest().map((_, k) => formulasOf(call, k)));
  if (result) return inheriting(call.values, result);
  // What the toolbox works out from numbers is symbolic too, and so is not differenced by `diff`.
  return MATHEMATICS.has(name) && call.outputs <= 1 ? lifted(rules, run(call), 'matlab') : undefined;
}

function binary(plain: Rules, operator: string, left: Value, right: Value): Value {
  const [A, B] = [left, right].map((side) => lifted(plain, side, 'matlab'));
  if (operator === '==' && !isTraced(A) && !isTraced(B)) return inheriting([A, B], broadcast([A, B], equation));
  const result = matrixOperator(operator, A, B);
  return /^([<>&|]|!=)/.test(operator) && isNumeric(result)
    ? converted(numbersOf(result), 'bool')
    : inheriting([A, B], result);
}

function unary(operator: string, A: Symbolic): Symbolic {
  if (operator.endsWith("'")) return { ...transposedArray(A), parameters: A.parameters };
  return operator === '+' ? A : mapped(A, operator === '-' ? negate : logicalNot);
}

/** Round brackets call a symbolic function. */
function called(plain: Rules, A: Symbolic, args: Known[]): Symbolic {
  const given = args.map((value) => lifted(plain, value, 'matlab').entries);
  const { parameters = [] } = A;
  if (given.length !== parameters.length) scriptError(`the symbolic function takes ${parameters.length} arguments`);
  if (given.some(({ length }) => length !== 1)) unsupported('a symbolic function of arrays');
  return {
    ...replaced(
      A,
      parameters.map((term, k) => checkedPair(term, given[k][0])),
    ),
    parameters: undefined,
  };
}

const isSymbolic = (value: Value | undefined): value is Symbolic => value?.kind === 'symbolic';

export const extend: Extension = (plain, machineOf) => {
  const common = withFormulas(plain, machineOf, onFormulas);
  const rules: Rules = {
    ...common,
    lookUp: (machine, node) => {
      const found = plain.lookUp(machine, node);
      return (found.kind === 'external' && FUNCTIONS.get(node.name)) || found;
    },
    callUnknown: (call, callee) => {
      const name = callee.kind === 'external' ? callee.path : '';
      if (!(MATHEMATICS.has(name) || /^(diff|isa|isAlways)$/.test(name)) || !call.values.some(isSymbolic))
        return plain.callUnknown(call, callee);
      return call.machine.attempt(
        call.at,
        () => onFormulas({ name, run: () => unsupported(name) }, call) ?? unsupported(`this form of ${name}`),
      );
    },
    binary: (operator, left, right) =>
      isSymbolic(left) || isSymbolic(right)
        ? binary(plain, operator, left, right)
        : plain.binary(operator, left, right),
    unary: (operator, value) => (isSymbolic(value) ? unary(operator, value) : plain.unary(operator, value)),
    truth: (value) =>
      isSymbolic(value) && value.entries.length > 0 && value.entries.every(({ op }) => op === 'equation')
        ? verdictsOf(value).re.every(Boolean)
        : common.truth(value),
    items: (value) => {
      if (!isSymbolic(value) || value.parameters) return plain.items(value);
      return {
        length: value.cols,
        at: (k) => indexed(plain, value, 'matlab', [{ kind: 'slice' }, scalar(k + 1)], false),
      };
    },
    index: (base, indices, braces) => {
      if (base.kind === 'pages' && !braces)
        return indexPages(base, indices, (page, own) => rules.index(page, own, false));
      if (!isSymbolic(base)) return plain.index(base, indices, braces);
      return base.parameters && !braces
        ? called(plain, base, indices)
        : indexed(plain, base, 'matlab', indices, braces);
    },
    store: (base, indices, value, how) => {
      if (how.braces || base?.kind === 'list') return plain.store(base, indices, value, how);
      const pages = storeInPages(base, indices, value, (page, own) =>
        rules.store(page, own, value, { ...how, inPlace: false }),
      );
      if (pages) return pages;
      if (indices.length > 0 && indices.every(isSymbolic)) {
        const parameters = indices.flatMap(({ entries }) => entries);
        return parameters.every(({ op }) => op === 'symbol')
          ? { ...lifted(plain, value, 'matlab'), parameters }
          : unsupported('a formula as an index');
      }
      if (isSymbolic(base) && base.parameters) unsupported('assigning to a part of a symbolic function');
      return isSymbolic(base) || isSymbolic(value)
        ? stored(plain, base, 'matlab', indices, value)
        : plain.store(base, indices, value, how);
    },
    join: (parts, direction, spans) => {
      const join = plain.join ?? unsupported('joining');
      if (parts.length === 1 || !parts.some(isSymbolic) || parts.some(({ kind }) => kind === 'list'))
        return join(parts, direction, spans);
      const standIns = new StandIns('matlab');
      return inheriting(
        parts,
        standIns.restored(
          join(
            parts.map((part) => standIns.of(known(part))),
            direction,
            spans,
          ),
        ),
      );
    },
  };
  return rules;
};
