import type { Finding } from '../../../contract/findings';
import { formatPercent } from '../../../contract/format';
import type { Machine } from '../evaluator/machine';
import { cellOf, transposedOperand } from '../evaluator/provenance';
import type { Cell, Scope } from '../evaluator/store';
import { glance } from '../evaluator/values';
import { frobenius, negated } from '../library/algebra';
import { combine } from '../library/elementwise';
import { densified } from '../library/sparse';
import { type Tensor, transposed } from '../library/tensor';
import { excerpt, rangeOf, type Span } from '../syntax/text';
import { descendants, type Expression, lastWord, type StatementOf } from '../syntax/tree';
import { callersOf, sameRoute } from './call-record';
import { contextOf } from './context';
import { distanceUpToSign, SAME_GAIN, shapedAs } from './helper-checks';
import { limitedOperands, writtenInPlace } from './limiting-calls';
import type { Layout } from './layout';

// The variable that takes a design call's gain, and what the script later does to it.

type Assignment = StatementOf<'assign'>;
type Simple = StatementOf<'assign' | 'expression'>;

/** A later statement that sets the variable or a part of it, or that makes a rounded or limited copy. */
interface Change {
  statement: Simple;
  variable: Expression;
  callers: Span[];
  /** It is in a branch or a loop whose course is not known. */
  isDoubtful: boolean;
  /** The variable afterwards, known after the pass that solves the call. */
  value?: Tensor | null;
}

export interface KeptGain {
  /** Of the design call. Empty for an inserted gain. */
  route: Span[];
  statement: Simple;
  /** A formula makes it of the Riccati solution, perhaps in several steps. */
  isFormula?: boolean;
  variable: Expression;
  scope: Scope;
  /** The first may be its own statement, as in `K = 2 * lqr(…)`. */
  changes: Change[];
  /** The variable has since taken another design's result. */
  isReplaced?: boolean;
}

/** A gain is converted or tuned a few times; more is a simulation. */
const MOST_CHANGES = 16;
/** How far below the call a use of its gain is looked for. */
const STATEMENTS_SEARCHED = 200;
/** Above the rounding of a copy or of a solver, and below any change that is meant. */
const UNCHANGED = 1e-6;

const GAIN_NAME = /(^|[.'"_])[KkLF]|[gG]ain/;

const keyIn = (node: Expression): string | undefined =>
  node.kind === 'index' && node.indices[0]?.kind === 'text' ? node.indices[0].value : undefined;

/** K in `K(2)`, `K[0, 1]` and `K[0][1]`. An entry of a dictionary is a variable too. */
export function variableOf(target: Expression): Expression {
  if (target.kind === 'index' && keyIn(target) === undefined) return variableOf(target.base);
  return target.kind === 'call' ? variableOf(target.callee) : target;
}

export function cellOfVariable(scope: Scope, variable: Expression): Cell | undefined {
  const key = keyIn(variable);
  if (variable.kind !== 'index' || key === undefined) return cellOf(scope, variable);
  const content = cellOf(scope, variable.base)?.content;
  return content?.kind === 'structure' ? content.table.cells.get(key) : undefined;
}

/** Whether an expression only picks a result of the call, or transposes it. */
function isResultOf(node: Expression, call: Span): boolean {
  const inner = transposedOperand(node) ?? (node.kind === 'index' || node.kind === 'field' ? node.base : undefined);
  return inner ? isResultOf(inner, call) : encloses(call, node);
}

export const encloses = (outer: Span, inner: Span): boolean =>
  outer.unit === inner.unit && outer.from <= inner.from && inner.to <= outer.to;

/** The first pass starts to follow a gain that stands below a comment line. */
export function keepInsertedGain(machine: Machine, statement: Assignment, kept: KeptGain[]): void {
  const [variable] = statement.targets;
  const cell = cellOfVariable(machine.scope, variable);
  if (!cell) return;
  const gain = { route: [], statement, variable, scope: machine.scope, changes: [] };
  contextOf(machine).holders.set(cell, gain);
  kept.push(gain);
}

/** After a statement: the first pass records who keeps a gain and what changes it, and the eager pass takes the values. */
export function traceKeptGains(machine: Machine, statement: Simple, kept: KeptGain[]): void {
  const { gains, solutions, holders, eager } = contextOf(machine);
  if (eager ? kept.every(({ changes }) => changes.length === 0) : gains.size + solutions.size + holders.size === 0)
    return;
  const assigned = statement.kind === 'assign' ? statement.targets : [];
  const targets = assigned.flatMap((each) => (each.kind === 'list' ? each.items : each));
  for (const target of [...writtenInPlace(statement.value), ...targets]) {
    const variable = variableOf(target);
    const cell = cellOfVariable(machine.scope, variable);
    if (!cell?.content) continue;
    const content = glance(cell.content);
    const isHere = (change: Change): boolean =>
      change.variable === variable && sameRoute(change.callers, callersOf(machine));
    if (eager) {
      for (const change of kept.flatMap(({ changes }) => changes.filter(isHere))) {
        // A test of the gain itself can be decided now.
        change.isDoubtful &&= machine.store.isSpeculating;
        change.value ??= content.kind === 'tensor' ? { ...content, re: content.re.slice() } : null;
      }
      continue;
    }
    const route = content.kind === 'unknown' && variable === target ? gains.get(content.at) : undefined;
    // A structure that is copied on change gives its field a new cell.
    const isSameField = (gain: KeptGain): boolean =>
      variable.kind === 'field' && gain.scope === machine.scope && excerpt(gain.variable) === excerpt(variable);
    const original = limitedOperands(statement.value)?.flatMap((each) => cellOfVariable(machine.scope, each) ?? []);
    const holder =
      holders.get(cell) ??
      kept.findLast((gain) => isSameField(gain) && !gain.isReplaced) ??
      original?.map((each) => holders.get(each)).find(Boolean);
    const solved = content.kind === 'unknown' && variable === target ? solutions.get(content.at)?.route : undefined;
    const change = { statement, variable, callers: callersOf(machine), isDoubtful: machine.store.isSpeculating };
    const isMadeHere = route?.some((call) => encloses(statement.value, call));
    const isUnpacked = !holder && statement.value.kind === 'field' && lastWord(statement.value) === 'gain_matrix';
    if (route && (isMadeHere || isUnpacked)) {
      const isReworked = isMadeHere && GAIN_NAME.test(excerpt(variable)) && !isResultOf(statement.value, route[0]);
      const gain = { route, statement, variable, scope: machine.scope, changes: isReworked ? [change] : [] };
      holders.set(cell, gain);
      kept.push(gain);
    } else if (
      machine.records.some(
        ({ kind, route }) => kind !== 'model' && route.some((call) => encloses(statement.value, call)),
      )
    ) {
      if (holder?.statement === statement) continue;
      holders.delete(cell);
      if (holder) holder.isReplaced = true;
    } else if (holder && holder.changes.length < MOST_CHANGES && !holder.changes.some(isHere))
      holder.changes.push(change);
    else if (!holder && solved && GAIN_NAME.test(excerpt(variable))) {
      const gain = { route: solved, statement, variable, scope: machine.scope, changes: [change], isFormula: true };
      holders.set(cell, gain);
      kept.push(gain);
    }
  }
}

/** Whether the gain goes into another value, before `end` if that is given. To print it is no use. */
export function isUsed({ statement, variable }: KeptGain, layout: Layout, end?: Simple): boolean {
  const name = excerpt(variable);
  for (const later of layout.statementsAfter(statement, STATEMENTS_SEARCHED)) {
    if (later === end) break;
    if ((later.kind !== 'assign' && later.kind !== 'jump') || !later.value) continue;
    const isRead = [...descendants([later.value])].some(
      (node) => node.kind === variable.kind && excerpt(node) === name,
    );
    if (later.kind === 'assign' && later.targets.some((target) => excerpt(target) === name)) {
      if (!isRead) break;
    } else if (isRead) return true;
  }
  return false;
}

/** Whatever the values are, it is no mere copy: it sets an entry, or does arithmetic on the variable. */
function isArithmetic({ statement, variable }: Change): boolean {
  const { value } = statement;
  if (statement.kind !== 'assign' || writtenInPlace(value).length > 0) return true;
  const { targets, operator } = statement;
  const isVariable = (node: Span): boolean => excerpt(node) === excerpt(variable);
  if (operator || targets.some((target) => target !== variable && variableOf(target) === variable)) return true;
  const operands =
    value.kind === 'binary' ? descendants([value], ({ kind }) => kind === 'binary') : limitedOperands(value);
  return [...(operands ?? [])].some(isVariable);
}

export interface GainChange {
  finding: Finding;
  /** What the statement does, unless it only turns the sign or is another branch's own choice of gain. */
  what?: string;
}

/** The first change that leaves the variable with another gain of the same size. `gain` is absent if it is not unique. */
export function firstChange(
  kept: KeptGain,
  layout: Layout,
  size: [number, number],
  gain?: Tensor,
): GainChange | undefined {
  const isInserted = kept.route.length === 0;
  let isComplete = !kept.isFormula;
  for (const change of kept.changes) {
    const { value, variable, statement, isDoubtful } = change;
    const forms = value ? [value, transposed(value)].flatMap((M) => shapedAs(M, ...size) ?? []) : [];
    const isNotTaken = isDoubtful && value === undefined && gain !== undefined;
    if (isNotTaken || (value ? forms.length === 0 : !isArithmetic(change))) continue;
    const gapTo = (exact: Tensor): number =>
      Math.min(...forms.map((M) => frobenius(combine('-', M, exact)) / (frobenius(exact) || 1)));
    const isNegated = gain !== undefined && forms.some((M) => distanceUpToSign(M, gain) <= UNCHANGED);
    const isOwnStatement = statement === kept.statement;
    const isConvention = isOwnStatement || isInserted || kept.isFormula;
    const gap = gain ? Math.min(gapTo(gain), isConvention ? gapTo(densified(negated(gain))) : Infinity) : Infinity;
    isComplete ||= gap <= UNCHANGED;
    // `K = -lqr(…)` is the file's convention of sign, and the report states its own.
    if (gap <= UNCHANGED || !isComplete || (isOwnStatement && !gain)) continue;
    // To set an inserted gain anew is to overwrite it, which has a finding of its own.
    const [name, own] = [variable, kept.variable].map(excerpt);
    const isRead = [...descendants([statement.value])].some((node) => excerpt(node) === own);
    if (isInserted && name === own && !isArithmetic(change) && !isRead) return undefined;
    const how = isNegated ? ' to its negative' : Number.isFinite(gap) ? ` by ${formatPercent(gap)}` : '';
    const verb = isDoubtful ? 'may change' : 'changes';
    const [changed, copy] = [`${verb} ${own}`, name === own ? '' : `, as ${name}`];
    const check = isNegated || isInserted ? '' : ` Check the file's last ${name} with analyze --var K=${name}.`;
    const source = isInserted ? 'that is checked is the inserted one' : "that is reported is the design call's";
    const message = `The file ${changed} here${how}${copy}. The gain ${source}, before this change.${check}`;
    // A gain that was used first is a design of its own, and the new value is the next trial.
    const isMinor = isNegated || isDoubtful || gap <= SAME_GAIN || (!isOwnStatement && isUsed(kept, layout, statement));
    const at = variable.unit.place.neighbour ? kept.route.find(({ unit }) => !unit.place.neighbour) : statement;
    return {
      finding: { code: 'gain-differs', severity: isMinor ? 'info' : 'warning', message, range: at && rangeOf(at) },
      what: isNegated || (isDoubtful && !isArithmetic(change)) ? undefined : `${changed}${how}${copy}`,
    };
  }
  return undefined;
}
