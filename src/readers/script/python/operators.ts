import {
  describe,
  type Known,
  known,
  listOf,
  requireEvaluated,
  type Structure,
  text,
  perhapsShared,
  type Value,
} from '../evaluator/values';
import { joinPaths } from '../folders';
import { entrywise, matrixPower, negated, product } from '../library/algebra';
import { stretchedTo } from '../library/building';
import { scriptError, spend, Unevaluable, unsupported } from '../library/effort';
import { logicalNot, type OperationName } from '../library/elementwise';
import { densified, type Numeric } from '../library/sparse';
import {
  asColumn,
  asRow,
  boolean,
  countOf,
  integer,
  narrowed,
  numberOf,
  sameTensor,
  scalar,
  type Tensor,
} from '../library/tensor';
import { transferArithmetic } from '../library/transfer';
import { refuseModelArithmetic } from '../systems/models';
import { allEntries, keyOf } from '../evaluator/keys';
import { classedLike, isMatrixClass, numeric, plainOf } from './arrays';
import { onForeign, wrapped } from './foreign-arrays';
import { items } from './iteration';
import { defines, isFullyRead } from './objects/traits';
import { castFor } from './indexing';
import { withPercentFields } from './texts';

const ENTRYWISE = new Map<string, OperationName>([
  ...(['+', '-', '*', '/', '==', '!=', '<', '<=', '>', '>=', '&', '|'] as const).map((name) => [name, name] as const),
  ['**', '^'],
  ['%', 'mod'],
  ['//', 'floorDivide'],
]);

const isBool = (M: Numeric): boolean => M.kind === 'tensor' && M.type === 'bool';

/** `@` and `np.dot`: a vector is a row on the left and a column on the right. */
export function matmul(A: Numeric, B: Numeric): Numeric {
  if (isBool(A) && isBool(B)) unsupported('a matrix product of truth values');
  if (A.rank === 0 || B.rank === 0) return classedLike(entrywise('*', A, B), [A, B]);
  const result = product(A, B.rank === 1 ? asColumn(densified(B), 2) : B);
  const rank = A.rank + B.rank - 2;
  if (result.kind === 'sparse') return classedLike(result, [A, B]);
  return classedLike(
    rank < 2 ? asRow(result, rank) : result,
    [A, B].filter(({ kind }) => kind === 'tensor'),
  );
}

/** Refuses what Python's own numbers make an error of, and what depends on the last digits of a large integer. */
function requireExact(name: OperationName, A: Tensor, B: Tensor): void {
  const divides = name === '/' || name === 'mod' || name === 'floorDivide';
  if (
    A.rank + B.rank === 0 &&
    (divides ? B.re[0] === 0 && !B.im?.[0] : name === '^' && A.re[0] === 0 && !A.im && B.re[0] < 0)
  )
    scriptError('a number is divided by zero');
  if (!/^([-=!<>]|mod|floorDivide)/.test(name) && name !== '+') return;
  const isInexact = (M: Tensor): boolean => M.type === 'int' && M.re.some((x) => !Number.isSafeInteger(x));
  if (isInexact(A) || isInexact(B)) unsupported('integers of more than 15 digits');
  if (divides && A.type === 'int' && B.type === 'int' && B.re.includes(0)) scriptError('an integer is divided by zero');
}

export function elementwise(name: OperationName, A: Numeric, B: Numeric): Numeric {
  if ((name === '&' || name === '|') && !(isBool(A) && isBool(B))) unsupported('bitwise operators on numbers');
  if ((name === '+' || name === '*') && isBool(A) && isBool(B) && !(isWritten(A) && isWritten(B))) {
    if (name === '+' && A.rank + B.rank === 0)
      unsupported("a sum of truth values, which NumPy's and Python's differ on");
    return elementwise(name === '+' ? '|' : '&', A, B);
  }
  if (A.kind === 'tensor' && B.kind === 'tensor') requireExact(name, A, B);
  const result = entrywise(name, A, B);
  if (result.kind === 'tensor') {
    if (result.im && !(A.kind === 'tensor' && A.im) && !(B.kind === 'tensor' && B.im))
      scriptError('a negative number is raised to a fraction');
    if (result.type === 'int' && result.rank > 0 && result.re.some((x) => Math.abs(x) >= 2 ** 63))
      scriptError('the integers overflow');
  }
  const classed = classedLike(result, [A, B]);
  return name === '/' && classed.mayBeInteger ? { ...classed, mayBeInteger: false } : classed;
}

export function truth(value: Known): boolean {
  if (value.kind === 'nothing') return false;
  if (value.kind === 'text') return value.value !== '';
  if (value.kind === 'list') return value.items.length > 0;
  if (value.kind === 'external' || value.kind === 'sparse' || value.kind === 'symbolic')
    return unsupported(`the truth of ${describe(value)}`);
  if (value.kind === 'foreign') return value.type === 'range' ? items(value).length > 0 : truth(known(value.array));
  if (value.kind === 'structure') {
    const { type, plain, form, view } = value;
    if (form === 'dict' || view) return allEntries(value).length > 0;
    if (type && (!isFullyRead(type) || defines(type, '__bool__') || defines(type, '__len__')))
      unsupported('the truth of this object');
    if (plain) return truth(plain);
  }
  if (value.kind !== 'tensor') return true;
  return countOf(value) === 1
    ? value.re[0] !== 0 || Boolean(value.im?.[0])
    : scriptError('an array is neither true nor false');
}

/** An object of the script's own that is equal to nothing but itself. */
const isItsOwn = (value: Known): value is Structure =>
  value.kind === 'structure' &&
  (value.form === 'class'
    ? isFullyRead(value)
    : value.type !== undefined && isFullyRead(value.type) && !defines(value.type, '__eq__'));

export function equal(left: Known, right: Known): boolean {
  spend(1);
  const [a, b] = [left, right].map((side) => (side.kind === 'structure' && isItsOwn(side) ? plainOf(side) : side));
  if (a.kind === 'list' && b.kind === 'list') {
    return (
      a.form === b.form && a.items.length === b.items.length && a.items.every((item, k) => isMember(item, b.items[k]))
    );
  }
  if (a.kind === 'text' && b.kind === 'text') return a.value === b.value;
  if (a.kind === 'tensor' && b.kind === 'tensor' && a.rank + b.rank === 0) {
    if (Number.isNaN(a.re[0])) unsupported('comparing lists with NaN');
    return sameTensor(narrowed(a), narrowed(b));
  }
  const isSimple = (side: Known): boolean =>
    /^(text|nothing|list)$/.test(side.kind) || (side.kind === 'tensor' && side.rank === 0) || isItsOwn(side);
  if (!isSimple(a) || !isSimple(b)) unsupported(`comparing ${describe(a)} with ${describe(b)}`);
  return a.kind === 'structure' ? a === b : a.kind === b.kind;
}

/** As a list compares its items: one that is the very same is equal without being asked. */
export const isMember = (item: Value, wanted: Value): boolean =>
  (item.kind === 'structure' && item === wanted) || equal(known(item), known(wanted));

function contains(holder: Known, item: Known): boolean {
  if (holder.kind === 'text' && item.kind === 'text') return holder.value.includes(item.value);
  if (holder.kind === 'structure' && (holder.form === 'dict' || holder.view === 'keys')) {
    const value = holder.table.get(keyOf(item));
    const doubt = holder.table.unknownRest ?? (value?.kind === 'unknown' && value.mayBeAbsent ? value : undefined);
    return doubt ? truth(known(doubt)) : value !== undefined;
  }
  const isListed =
    holder.kind === 'list' ||
    (holder.kind === 'structure' && holder.view) ||
    (holder.kind === 'foreign' && holder.type === 'range');
  if (!isListed) return unsupported(`"in" for ${describe(holder)}`);
  const sequence = items(holder);
  for (let k = 0; k < sequence.length; k++) if (isMember(sequence.at(k), item)) return true;
  return false;
}

/** The values `True` and `False` as they are written. A truth value that is computed may be NumPy's, which is neither. */
export const TRUTH_VALUES = { True: boolean(true), False: boolean(false) };
const isWritten = (value: Value): boolean => value === TRUTH_VALUES.True || value === TRUTH_VALUES.False;

function identical(left: Value, right: Value): boolean {
  const [a, b] = [left, right].map((side) => (side.kind === 'unknown' ? known(side) : requireEvaluated(side)));
  if (a.kind === 'nothing' || b.kind === 'nothing') return a.kind === b.kind;
  if (a.kind === 'structure' && b.kind === 'structure' && a.table !== b.table) return false;
  if (a.kind === 'reference' && b.kind === 'reference' && a.cell !== b.cell && !a.positions && !b.positions) {
    // What a function returns may be its argument itself, where it is a copy here.
    if (a.cell.content?.kind === 'list') return false;
  } else if (a.kind === 'reference' && b.kind === 'reference' && !a.positions && !b.positions) return true;
  if (a === b && /^(structure|iterator|reference)$/.test(a.kind)) return true;
  if (isWritten(a) && isWritten(b)) return a === b;
  const mayBeTruth = (side: Value): boolean => side.kind === 'tensor' && side.type === 'bool';
  const differ = a.kind !== b.kind ? a.kind === 'structure' || b.kind === 'structure' : false;
  if (differ || (isWritten(b) && !mayBeTruth(a))) return false;
  return unsupported('this use of "is"');
}

/** Texts, and lists item by item. */
function ordering(operator: string, a: Known, b: Known): boolean {
  if (a.kind === 'list' && b.kind === 'list' && a.form === b.form) {
    const k = a.items.findIndex((item, place) => place < b.items.length && !isMember(item, b.items[place]));
    const [x, y] = k < 0 ? [scalar(a.items.length), scalar(b.items.length)] : [a.items[k], b.items[k]];
    return truth(known(binary(operator, x, y)));
  }
  if (a.kind !== 'text' || b.kind !== 'text' || /[\ud800-\udfff]/.test(a.value + b.value))
    return unsupported(`"${operator}" between ${describe(a)} and ${describe(b)}`);
  return a.value === b.value ? operator.endsWith('=') : a.value < b.value === operator.startsWith('<');
}

/** Lists join and repeat; they do not add or scale. */
function onSequences(operator: string, a: Known, b: Known): Value | undefined {
  if (a.kind === 'text' && b.kind === 'text' && (operator === '+' || operator === '/')) {
    spend((a.value.length + b.value.length) / 4);
    return text(operator === '/' ? joinPaths([a.value, b.value]) : a.value + b.value);
  }
  if (a.kind === 'text' && operator === '%') return withPercentFields(a.value, b);
  const isArray = (side: Known): boolean => side.kind === 'sparse' || (side.kind === 'tensor' && side.rank > 0);
  if (isArray(a) || isArray(b) || (a.kind === 'tensor' && b.kind === 'tensor')) return undefined;
  if (operator === '==' || operator === '!=') return boolean(equal(a, b) === (operator === '=='));
  if (/^[<>]=?$/.test(operator)) return boolean(ordering(operator, a, b));
  if (a.kind === 'list' && b.kind === 'list') {
    if (operator !== '+' || a.form !== b.form) scriptError(`a ${a.form} and a ${b.form} cannot take "${operator}"`);
    spend((a.items.length + b.items.length) / 4);
    return listOf(a.form, a.items.concat(b.items));
  }
  const [list, count] = a.kind === 'list' ? [a, b] : [b, a];
  if (list.kind !== 'list' || operator !== '*') return undefined;
  if (count.kind !== 'tensor' || count.type === 'double' || count.type === 'single')
    return scriptError('a list can only be repeated a whole number of times');
  const length = Math.max(0, numberOf(count)) * list.items.length;
  spend(length);
  return listOf(
    list.form,
    Array.from({ length }, (_, k) => list.items[k % list.items.length]),
  );
}

/** Without `^`, which between numbers is more likely a power that was written wrongly. */
const BITWISE = new Map<string, (a: bigint, b: bigint) => bigint>([
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['<<', (a, b) => a << b],
  ['>>', (a, b) => a >> b],
]);

const isInteger = (A: Numeric): boolean =>
  A.kind === 'tensor' && A.rank === 0 && A.type === 'int' && Number.isSafeInteger(A.re[0]);

export function binary(operator: string, left: Value, right: Value): Value {
  if (operator === 'is' || operator === 'is not') return boolean(identical(left, right) === (operator === 'is'));
  if (operator === 'in' || operator === 'not in')
    return boolean(contains(known(right), known(left)) === (operator === 'in'));
  if (left.kind === 'foreign' || right.kind === 'foreign') return onForeign(operator, left, right);
  const [a, b] = [plainOf(known(left)), plainOf(known(right))];
  if (operator === '*=') {
    const staysArray = a.kind === 'tensor' && a.rank > 0 && !a.matrixClass && b.kind === 'tensor';
    return staysArray ? elementwise('*', a, b) : binary('*', a, b);
  }
  refuseModelArithmetic(operator, a, b);
  if (a.kind === 'transfer' || b.kind === 'transfer') {
    const [G, H] = [a, b].map((side) => (side.kind === 'transfer' ? side : densified(numeric(side))));
    return transferArithmetic(operator === '**' ? '^' : operator, G, H);
  }
  const sequence = onSequences(operator, a, b);
  if (sequence) return sequence;
  const [A, B] = [numeric(a), numeric(b)];
  if (operator === '@') return matmul(A, B);
  const bits = BITWISE.get(operator);
  if (bits && isInteger(A) && isInteger(B)) {
    const [x, y] = [A, B].map((side) => BigInt(numberOf(densified(side))));
    if (operator.length === 2 && (y < 0 || y > 52)) unsupported('a shift by so many bits');
    return integer(Number(bits(x, y)));
  }
  if (operator === '*' && A.rank > 0 && B.rank > 0 && (isMatrixClass(A) || isMatrixClass(B))) {
    // np.matrix takes a vector on its right for a row.
    return matmul(A, A.kind === 'tensor' && B.kind === 'tensor' ? { ...B, rank: 2 } : B);
  }
  if (operator === '**' && isMatrixClass(A)) {
    const power = classedLike(matrixPower(A, densified(B)), [A]);
    return densified(B).re[0] === 1 ? perhapsShared(left, power) : power;
  }
  if (operator === '^')
    throw new Unevaluable('"^" is exclusive or in Python', 'unresolved-value', 'Write ** for a power.');
  return elementwise(ENTRYWISE.get(operator) ?? unsupported(`the operator ${operator}`), A, B);
}

export function unary(operator: string, value: Value): Value {
  if (operator === 'not') return boolean(!truth(known(value)));
  if (value.kind === 'foreign' && value.type !== 'range') return wrapped(value.type, unary(operator, value.array));
  const operand = plainOf(known(value));
  if (operand.kind === 'transfer' && operator === '-') return transferArithmetic('*', scalar(-1), operand);
  if (operand.kind !== 'tensor' && operand.kind !== 'sparse')
    return /^(text|list|nothing)$/.test(operand.kind)
      ? scriptError(`${describe(operand)} cannot take a sign`)
      : unsupported(`a sign before ${describe(operand)}`);
  if (operator === '~' && isInteger(operand)) return integer(-1 - numberOf(densified(operand)));
  if (operator === '~')
    return operand.kind === 'tensor' && operand.type === 'bool' && operand.rank > 0
      ? logicalNot(operand)
      : unsupported('"~" on numbers');
  const number = operand.kind === 'tensor' && operand.type === 'bool' ? { ...operand, type: 'int' as const } : operand;
  return classedLike(operator === '-' ? negated(number) : number, [operand]);
}

/** `A += X` keeps A's shape and element type. */
export function overwrite(old: Known, value: Known): Known {
  if (old.kind === 'sparse' || (old.kind === 'list' && value.kind === 'list')) return value;
  if (old.kind !== 'tensor') return unsupported(`changing ${describe(old)} in place`);
  const values = densified(numeric(value));
  if (old.type === 'int' && values.type !== 'int') scriptError('an array of integers cannot take fractions in place');
  const stored = stretchedTo(densified(castFor(old, values)), old);
  return { ...stored, matrixClass: old.matrixClass, mayBeInteger: old.mayBeInteger };
}
