import type { Machine } from '../evaluator/machine';
import type { Rules, Sequence } from '../evaluator/rules';
import { describe, type Known, known, listOf, type Value } from '../evaluator/values';
import {
  adjointOf,
  entrywise,
  leftDivide,
  matrixPower,
  negated,
  product,
  rightDivide,
  transposeOf,
} from '../library/algebra';
import { inclusiveRange } from '../library/building';
import { scriptError, unsupported } from '../library/effort';
import { isOperation, logicalNot } from '../library/elementwise';
import { paddedTo } from '../library/polynomials';
import { densified, type Numeric } from '../library/sparse';
import { boolean, countOf, narrowed, numberOf, ordered, sameTensor, scalar } from '../library/tensor';
import { type Transfer, transferArithmetic } from '../library/transfer';
import type { Span } from '../syntax/text';
import { modelField } from '../systems/models';
import { index, numeric, shapeOfCell, store } from './indexing';
import { join } from './joining';
import { callUnknown, lookUp } from './names';
import { parseMatlab } from './parse';

function arithmetic(operator: string, A: Numeric, B: Numeric): Numeric {
  const [leftIsScalar, rightIsScalar] = [countOf(A) === 1, countOf(B) === 1];
  if (operator === '*' && !leftIsScalar && !rightIsScalar) return product(A, B);
  if (operator === '/' && !rightIsScalar) return rightDivide(A, B);
  if (operator === '\\' && !leftIsScalar) return leftDivide(A, B);
  if (operator === '^' && !rightIsScalar) return unsupported('a matrix as an exponent');
  if (operator === '^' && !leftIsScalar) return matrixPower(A, densified(B));
  const name = operator.replace('.', '');
  if (name === '\\') return entrywise('/', B, A);
  return isOperation(name) ? entrywise(name, A, B) : unsupported(`the operator ${operator}`);
}

function matchesCase(subject: Known, label: Known): boolean {
  if (label.kind === 'list') return label.items.some((item) => matchesCase(subject, known(item)));
  if (subject.kind === 'text' || label.kind === 'text')
    return subject.kind === 'text' && label.kind === 'text' && subject.value === label.value;
  return sameTensor(densified(numeric(subject)), densified(numeric(label)));
}

function binary(operator: string, left: Value, right: Value): Value {
  const [a, b] = [known(left), known(right)];
  if (operator === 'case') return boolean(matchesCase(a, b));
  if (
    a.kind === 'text' &&
    b.kind === 'text' &&
    /^[=!]=$/.test(operator) &&
    a.value.length === b.value.length &&
    (operator === '==' || a.value.length === 1)
  ) {
    return boolean((a.value === b.value) === (operator === '=='));
  }
  if (a.kind === 'transfer' || b.kind === 'transfer') {
    const [G, H] = [a, b].map((side) => (side.kind === 'transfer' ? side : densified(numeric(side))));
    return transferArithmetic(operator, G, H);
  }
  const result = arithmetic(operator, numeric(a), numeric(b));
  return result.kind === 'tensor' ? narrowed(result) : result;
}

function unary(operator: string, value: Value): Value {
  const operand = known(value);
  if (operand.kind === 'transfer' && operator === '-') return transferArithmetic('*', scalar(-1), operand);
  const A = numeric(operand);
  if (operator === "'") return adjointOf(A);
  if (operator === ".'") return transposeOf(A);
  return operator === '-' ? negated(A) : operator === '~' ? logicalNot(densified(A)) : A;
}

function truth(value: Known): boolean {
  const { re, im } = densified(numeric(value));
  if (re.some(Number.isNaN)) scriptError('NaN is neither true nor false');
  return re.length > 0 && re.every((x, k) => x !== 0 || Boolean(im?.[k]));
}

/** A loop takes the columns. */
function items(value: Value): Sequence {
  const source = known(value);
  if (source.kind === 'tensor') ordered(source);
  const { rows, cols } = source.kind === 'list' ? shapeOfCell(source) : numeric(source);
  if (source.kind === 'tensor' && rows === 1 && !source.im)
    return { length: cols, at: (k) => scalar(source.re[k], source.type) };
  return { length: rows === 0 ? 0 : cols, at: (k) => index(source, [{ kind: 'slice' }, scalar(k + 1)], false) };
}

function transferField({ numerator, denominator, sampleTime }: Transfer, name: string): Value {
  const length = Math.max(numerator.re.length, denominator.re.length);
  if (/^num(erator)?$/i.test(name)) return listOf('cell', [paddedTo(numerator, length)]);
  if (/^den(ominator)?$/i.test(name)) return listOf('cell', [paddedTo(denominator, length)]);
  return /^ts$/i.test(name) ? scalar(sampleTime) : unsupported(`the property ${name} of a transfer function`);
}

function field(machine: Machine, value: Value, name: string, at: Span): Value {
  const base = known(value);
  if (base.kind === 'model') return modelField(base, name.length === 1 ? name.toUpperCase() : name);
  if (base.kind === 'transfer') return transferField(base, name);
  if (base.kind !== 'structure') return scriptError(`${describe(base)} has no field ${name}`);
  return (
    base.table.get(name) ??
    base.table.unknownRest ??
    machine.unknown(at, `the field ${name} is not set before this line`)
  );
}

export const rules: Rules = {
  language: 'matlab',
  parse: parseMatlab,
  lookUp,
  numeric,
  truth,
  unary,
  binary,
  items,
  index,
  store,
  field,
  callUnknown,
  join,
  range: (start, step, stop) => inclusiveRange(numberOf(start), step ? numberOf(step) : 1, numberOf(stop)),
};
