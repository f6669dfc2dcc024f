import type { Finding } from '../../contract/findings';
import { LIMITS } from '../../contract/limits';
import { enterUncalled } from './evaluator/entries';
import { assign } from './evaluator/assignment';
import { evaluate } from './evaluator/expressions';
import { Machine } from './evaluator/machine';
import { provenanceOf } from './evaluator/provenance';
import type { Rules } from './evaluator/rules';
import { executeAll } from './evaluator/statements';
import { effort, Exhausted } from './library/effort';
import type { Neighbours } from './neighbours';
import { rangeOf, type Span } from './syntax/text';
import type { Statement, StatementOf } from './syntax/tree';
import type { CommentLine } from './systems/comments';
import type { Layout } from './systems/layout';
import { fixed, type Operand } from './systems/sighting';

/** A file that has been parsed. */
export interface Script {
  rules: Rules;
  neighbours: Neighbours;
  /** The statements of the file, or of each cell. */
  programs: Statement[][];
  layout: Layout;
  comments: CommentLine[];
  /** The place for a finding that has no other. */
  start: Span;
}

/** One evaluation of a script. */
export interface Pass extends Script {
  machine: Machine;
  /** What each statement below a comment line set. */
  gains: Map<Statement, Operand>;
  /** The calls that the file does not make, and that were made with unknown arguments. */
  supposed: Set<Span>;
  /** Why the evaluation stopped short, if it did. */
  limit?: Finding;
}

/** Keeps an inserted gain, and hides it from the script as a computed one is, so that it adds no closed-loop systems. */
function keepGain({ machine, gains }: Pass, statement: StatementOf<'assign'>): void {
  const [target] = statement.targets;
  const origin = { ...provenanceOf(machine.scope, target), use: undefined };
  gains.set(statement, gains.get(statement) ?? fixed(machine, 'K', evaluate(machine, target), origin));
  if (effort.patient) return;
  assign(machine, target, { ...machine.postponed(statement), gain: true }, { value: statement.value });
}

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError && /call stack/.test(error.message);

/** Throws any error that is not a limit. */
export function limitFinding({ machine, start }: Pass, error: unknown): Finding {
  const isTooDeep = isStackOverflow(error);
  if (!isTooDeep && !(error instanceof Exhausted)) throw error;
  const { unit, from } =
    [machine.loop.statement, machine.statement].find((each) => each && !each.unit.place.neighbour) ?? start;
  const message = isTooDeep
    ? 'Expressions or calls are nested too deeply to evaluate. Split them into several statements.'
    : `Evaluating this takes more than the limit of ${LIMITS.evaluationSteps.toLocaleString('en')} steps. ` +
      'Build the matrices without the loop, or save them to a data file and open that.';
  return { code: 'limit-exceeded', severity: 'error', message, range: rangeOf({ unit, from, to: unit.lineEnd(from) }) };
}

export function runPass(script: Script, needed: Machine['needed']): Pass {
  const machine = new Machine(script.rules, script.neighbours, needed);
  const pass: Pass = { ...script, machine, gains: new Map(), supposed: new Set() };
  const inserted = new Set<Statement | undefined>(script.comments.map(({ gain }) => gain));
  machine.onExecuted = (statement) =>
    statement.kind === 'assign' && inserted.has(statement) && keepGain(pass, statement);
  script.neighbours.startPass();
  Object.assign(effort, { steps: 0, patient: false });
  try {
    for (const program of script.programs) executeAll(machine, program);
    for (const { state } of machine.top.parked.splice(0)) machine.store.discard(state);
    pass.supposed = enterUncalled(machine);
  } catch (error) {
    pass.limit = limitFinding(pass, error);
  }
  // Collecting the results is not the script's work.
  Object.assign(effort, { steps: 0, patient: true });
  return pass;
}
