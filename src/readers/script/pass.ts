import type { Finding } from '../../contract/findings';
import { LIMITS } from '../../contract/limits';
import type { DesignSolver } from '../../contract/source';
import { enterUncalled } from './evaluator/entries';
import { assign } from './evaluator/assignment';
import { evaluate } from './evaluator/expressions';
import { Machine } from './evaluator/machine';
import { provenanceOf } from './evaluator/provenance';
import type { Rules } from './evaluator/rules';
import { executeAll } from './evaluator/statements';
import { effort, Exhausted } from './library/effort';
import type { Neighbours } from './neighbours';
import type { SymbolicLoader } from './symbolic/loading';
import { rangeOf, type Span } from './syntax/text';
import type { ExpressionOf, Statement, StatementOf } from './syntax/tree';
import type { CommentLine } from './systems/comments';
import { contextOf, type Dialect } from './systems/context';
import { isClosedLoop } from './systems/distinct';
import { watchingEulerSteps } from './systems/euler';
import { keepInsertedGain, type KeptGain, traceKeptGains } from './systems/kept-gains';
import type { Layout } from './systems/layout';
import { type Formula, traceFormulas } from './systems/own-gains';
import { traceRecursion } from './systems/recursions';
import { fixed, type Operand } from './systems/call-record';
import { watchingUnknownCalls } from './systems/unrecognised';

/** Enough to find a plant by its names, and too little to be noticed in a file that has none. */
const STEPS_AT_A_GLANCE = 200_000;

const LIMIT_MESSAGES = {
  evaluationSteps:
    `Evaluating this takes more than the limit of ${LIMITS.evaluationSteps.toLocaleString('en')} steps. ` +
    'Build the matrices without the loop, or save them to a data file and open that.',
  speculationSteps:
    'This depends on values that are not known, and has too many possible courses to follow. ' +
    'Build the matrices in a script of their own, or save them to a data file and open that.',
  depth: 'Expressions or calls are nested too deeply to evaluate. Split them into several statements.',
};

/** A file that has been parsed. */
export interface Script {
  rules: Rules;
  symbolic: SymbolicLoader;
  neighbours: Neighbours;
  /** The statements of the file, or of each cell. */
  programs: Statement[][];
  layout: Layout;
  comments: CommentLine[];
  designCalls: ExpressionOf<'call'>[];
  /** More than the names of its variables says that it is about a plant. */
  isControlCode: boolean;
  /** It is not, and nobody asked for it to be read. */
  isGlance: boolean;
  /** The place for a finding that has no other. */
  start: Span;
  /** In the place of the usual limit on steps. */
  mostSteps?: number;
  dialect: Dialect;
  solver?: DesignSolver;
  /** What the first pass saw, in which no design call is solved and whatever comes of one can be traced. */
  history: { closedLoops: Span[][]; formulas: Formula[]; keptGains: KeptGain[] };
}

/** One evaluation of a script. */
export interface Pass extends Script {
  machine: Machine;
  /** What each statement below a comment line set. */
  gains: Map<Statement, Operand>;

  /** Why the evaluation stopped short, if it did. */
  limit?: Finding;
}

/** Keeps an inserted gain, and hides it from the script as a computed one is, so that it adds no closed-loop systems. */
function keepGain({ machine, gains }: Pass, statement: StatementOf<'assign'>): void {
  const [target] = statement.targets;
  const origin = { ...provenanceOf(machine.scope, target), use: undefined };
  if (!gains.has(statement)) {
    const held = evaluate(machine, target);
    // A part of a design call's result cannot be read back, since that result has not been worked out.
    const isHidden = held.kind === 'unknown' && target.kind !== 'name' && !statement.operator;
    gains.set(statement, fixed(machine, 'K', isHidden ? evaluate(machine, statement.value) : held, origin));
  }
  if (effort.patient || contextOf(machine).eager) return;
  assign(machine, target, { ...machine.postponed(statement), gain: true }, { value: statement.value });
}

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError && /call stack/.test(error.message);

/** Throws any error that is not a limit. */
export function limitFinding({ machine, start }: Pass, error: unknown): Finding {
  if (!isStackOverflow(error) && !(error instanceof Exhausted)) throw error;
  const { unit, from } =
    [machine.loop.statement, machine.statement].find((each) => each && !each.unit.place.neighbour) ?? start;
  // The steps may run out while a recursion without end is unwound, which is then the cause.
  const runaway = machine.frame.callers.find((frame) => frame.runaway)?.runaway;
  const message = runaway
    ? `This cannot be evaluated, because ${runaway.reason}. ${runaway.advice ?? ''}`.trim()
    : LIMIT_MESSAGES[error instanceof Exhausted ? error.limit : 'depth'];
  return { code: 'limit-exceeded', severity: 'error', message, range: rangeOf({ unit, from, to: unit.lineEnd(from) }) };
}

/** `first` is traced for the script's history. `eager` solves every design call, to evaluate the formulas in that history. */
export function runPass(
  script: Script,
  needed: Machine['needed'],
  purpose?: 'first' | 'eager',
  watch?: (machine: Machine) => void,
): Pass {
  const own = script.symbolic.extend(script.rules, () => machine);
  const rules = watchingUnknownCalls(watchingEulerSteps(own, () => machine));
  const machine: Machine = new Machine(rules, script.neighbours, needed);
  Object.assign(contextOf(machine), { dialect: script.dialect, solver: script.solver, eager: purpose === 'eager' });
  const pass: Pass = { ...script, machine, gains: new Map() };
  const inserted = new Set<Statement | undefined>(script.comments.map(({ gain }) => gain));
  machine.onExecuted = (statement) => {
    traceRecursion(machine, statement);
    if (purpose && statement.kind === 'expression') traceKeptGains(machine, statement, script.history.keptGains);
    if (statement.kind !== 'assign') return;
    if (inserted.has(statement)) {
      keepGain(pass, statement);
      return purpose === 'first' ? keepInsertedGain(machine, statement, script.history.keptGains) : undefined;
    }
    if (!purpose) return;
    traceFormulas(machine, statement, script.history.formulas);
    traceKeptGains(machine, statement, script.history.keptGains);
  };
  watch?.(machine);
  script.neighbours.startPass();
  const mostSteps = script.isGlance ? STEPS_AT_A_GLANCE : (script.mostSteps ?? LIMITS.evaluationSteps);
  Object.assign(effort, { steps: 0, speculated: 0, patient: false, mostSteps });
  try {
    for (const program of script.programs) executeAll(machine, program);
    for (const { state } of machine.top.parked.splice(0)) machine.store.discard(state);
    enterUncalled(machine);
  } catch (error) {
    pass.limit = limitFinding(pass, error);
  }
  if (purpose === 'first') script.history.closedLoops = machine.records.filter(isClosedLoop).map(({ route }) => route);
  contextOf(machine).solved = 0;
  // Collecting the results is not the script's work.
  Object.assign(effort, { steps: 0, patient: true, mostSteps: LIMITS.evaluationSteps });
  return pass;
}
