import { formatNumber } from '../../../contract/format';
import { isFixedTarget, rootOf } from '../editing/targets';
import { evaluate } from '../evaluator/expressions';
import type { Machine } from '../evaluator/machine';
import { provenanceOf, transposedOperand } from '../evaluator/provenance';
import { entrywise, identityLike } from '../library/algebra';
import { compressed, type Numeric } from '../library/sparse';
import { scalar } from '../library/tensor';
import type { Pass } from '../pass';
import { excerpt } from '../syntax/text';
import { type Expression, lastWord } from '../syntax/tree';
import { type CallRecord, fixed, type Operand, sameMatrix } from './call-record';
import { nameOf } from './data-values';
import { factorsOf, sumsIn, termsOf } from './feedback-terms';

// A design call that is handed A + αI, or A/ρ and B/ρ, for a loop that the script closes with A and B
// (Anderson and Moore's prescribed degree of stability).

/** What one sum or quotient loses, relative to the largest entry. */
const ROUNDING = 4 * Number.EPSILON;
const MOST_DIGITS = 17;

const PLANT_NAME = /^_?(A[cd]?|Phi)$/;

const entriesOf = (M: Numeric): Float64Array => (M.kind === 'tensor' ? M.re : compressed(M).values);
const largest = (M: Numeric): number => entriesOf(M).reduce((best, x) => (Math.abs(x) > Math.abs(best) ? x : best), 0);
const times = (M: Numeric, c: number): Numeric => entrywise('*', M, scalar(c));
const isNear = (M: Numeric, given: Numeric): boolean =>
  Math.abs(largest(entrywise('-', M, given))) <= ROUNDING * Math.abs(largest(given));

/** The number of fewest digits that fits, so that 0.1 is not read back as 0.09999999999999964. */
function shortest(estimate: number, fits: (c: number) => boolean): number | undefined {
  if (!Number.isFinite(estimate) || estimate === 0) return undefined;
  return Array.from({ length: MOST_DIGITS }, (_, k) => Number(estimate.toPrecision(k + 1))).find(fits);
}

interface Part {
  operand: Operand;
  M: Numeric;
  given: Numeric;
}

/** The variables of an argument's size among the terms or the factors of its formula. */
function partsOf(machine: Machine, { scope, operands }: CallRecord, role: 'A' | 'B', kind: 'sum' | 'product'): Part[] {
  const { value: given, origin } = operands[role] ?? {};
  const formula = origin?.value;
  if (!given || given.kind === 'unknown' || formula?.kind !== 'binary') return [];
  const factors = /^\.?\/$/.test(formula.operator) ? [formula.left] : factorsOf(formula);
  return (kind === 'sum' ? termsOf(formula) : factors).flatMap((node) => {
    const variable = transposedOperand(node) ?? node;
    if (!isFixedTarget(variable) || !scope.find(rootOf(variable) ?? '')) return [];
    const value = machine.inScope(scope, () => evaluate(machine, node));
    const operand = fixed(machine, role, value, provenanceOf(scope, node));
    const M = operand.value;
    return M.kind === given.kind && M.rows === given.rows && M.cols === given.cols ? { operand, M, given } : [];
  });
}

interface Shift {
  A: Operand;
  B?: Operand;
  /** α, or with B the factor 1/ρ. */
  amount: number;
}

function addedShift(machine: Machine, record: CallRecord): Shift | undefined {
  for (const { operand, M, given } of partsOf(machine, record, 'A', 'sum')) {
    if (M.rows !== M.cols || M.rows < 2) continue;
    const fits = (c: number): boolean => isNear(entrywise('+', M, times(identityLike(M), c)), given);
    const amount = shortest(largest(entrywise('-', given, M)), fits);
    if (amount) return { A: operand, amount };
  }
  return undefined;
}

function commonFactor(machine: Machine, record: CallRecord): Shift | undefined {
  const [[A], [B]] = (['A', 'B'] as const).map((role) => partsOf(machine, record, role, 'product'));
  if (!A || !B || A.M.rows < 2) return undefined;
  const fits = (radius: number): boolean => [A, B].every(({ M, given }) => isNear(times(M, 1 / radius), given));
  const radius = shortest(largest(A.M) / largest(A.given), fits);
  return radius && radius > 0 && radius !== 1 ? { A: A.operand, B: B.operand, amount: 1 / radius } : undefined;
}

/** A variable that is built as A₀ + cI may well be the plant itself. The loop that the script closes tells which is. */
function isPlant({ programs, machine }: Pass, inner: Operand, given: Operand, own: CallRecord): boolean {
  const formula = given.origin.value;
  if (given.origin.definition === formula) return true;
  const isInLoop = (part: Operand): boolean =>
    sumsIn(programs.flat()).some(
      (sum) => sum !== formula && termsOf(sum).some((term) => excerpt(term) === nameOf(part.origin)),
    ) || machine.records.some(({ route, operands }) => route !== own.route && sameMatrix(operands.A, part));
  const isNamedAsPlant = ({ origin }: Operand): boolean =>
    PLANT_NAME.test(lastWord((origin.transposes ?? origin).label as Expression) ?? '');
  return !isNamedAsPlant(given) && (isInLoop(inner) || (isNamedAsPlant(inner) && !isInLoop(given)));
}

function shiftOf(pass: Pass, record: CallRecord): Shift | undefined {
  const { machine } = pass;
  const { kind, operands, sampleTime, helper, integrators, at } = record;
  if (kind === 'model' || helper || integrators || operands.E || !operands.A) return undefined;
  try {
    // In discrete time I + A is a step of Euler's method.
    const shift = sampleTime ? commonFactor(machine, record) : addedShift(machine, record);
    return shift && isPlant(pass, shift.A, operands.A, record) ? shift : undefined;
  } catch (fault) {
    // Only a fault of ours is thrown on.
    return void machine.causeOf(fault, at);
  }
}

/** An optimal design gets the plant itself and a margin. Where no margin stands for the shift, a warning says so. */
export function withoutShift(pass: Pass, record: CallRecord): CallRecord {
  const shift = record.margin === undefined ? shiftOf(pass, record) : undefined;
  if (!shift) return record;
  const { name, kind, operands, observer, notes = [] } = record;
  const { A, B, amount } = shift;
  const [plant, given] = [A, operands.A ?? A].map(({ origin }) => nameOf(origin));
  const margin = B ? Number((1 - 1 / amount).toPrecision(15)) : amount;
  if (kind === 'lqr' && margin > 0 && !(B && observer)) {
    const bound = B ? `within the radius ${formatNumber(1 - margin)}` : `left of −${formatNumber(margin)}`;
    const message = `${name} is given ${given}, which keeps every pole ${bound}. The poles that are shown are those of the loop with ${plant} itself.`;
    const note = { code: 'assumed-value', severity: 'info', message } as const;
    return { ...record, operands: { ...operands, A, ...(B && { B }) }, margin, notes: [...notes, note] };
  }
  const moved = B
    ? `${formatNumber(1 / amount)} times as large`
    : `${formatNumber(Math.abs(amount))} further ${amount > 0 ? 'left' : 'right'}`;
  const message = `${name} is given ${given}, and the poles that are shown are for that matrix. In the loop with ${plant} itself, each is ${moved}.`;
  return { ...record, margin: 0, notes: [...notes, { code: 'assumed-value', severity: 'warning', message }] };
}
