import type { FindingCode } from '../../../contract/findings';
import { LIMITS } from '../../../contract/limits';

/** An operation has no value that can be trusted. The evaluator turns this into an unknown; it needs no stack trace. */
export class Unevaluable {
  constructor(
    readonly reason: string,
    readonly code: FindingCode = 'unresolved-value',
    readonly advice?: string,
  ) {}
}

export function unsupported(what: string): never {
  throw new Unevaluable(`Polewright does not evaluate ${what}`);
}

export function mismatch(reason: string): never {
  throw new Unevaluable(reason, 'size-mismatch');
}

/** The script itself would stop here. */
export function scriptError(reason: string): never {
  throw new Unevaluable(reason, 'unresolved-value', 'Correct that first.');
}

/** Work that is not done until a system is found to need it. */
export class Postponed {}

/** The evaluation has used up its steps: all of them, or those for code that may or may not run. */
export class Exhausted {
  constructor(readonly limit: 'evaluationSteps' | 'speculationSteps') {}
}

/** What an operation or a loop may cost before it is known to bear on a system: a few milliseconds. */
export const CASUAL_STEPS = 20_000;

/** What each kind of work costs, in steps of about equal time. */
export const STEPS = { statement: 8, operator: 8, allocation: 6, index: 20, call: 25, doubt: 4 } as const;
const ENTRIES_PER_STEP = 32;
const FLOPS_PER_STEP = 1000;

/** The account of the evaluation under way. Evaluation is synchronous, so one serves the process. */
export const effort = {
  steps: 0,
  patient: false,
  mostSteps: LIMITS.evaluationSteps as number,
  speculating: false,
  speculated: 0,
};

export function spend(steps: number): void {
  if (steps > CASUAL_STEPS && !effort.patient) throw new Postponed();
  effort.steps += steps;
  if (effort.steps > effort.mostSteps) throw new Exhausted('evaluationSteps');
  if (!effort.speculating || effort.patient) return;
  effort.speculated += steps;
  if (effort.speculated > LIMITS.speculationSteps) throw new Exhausted('speculationSteps');
}

/** Counts the work of code that may or may not run. */
export function speculate<Result>(run: () => Result): Result {
  const before = effort.speculating;
  effort.speculating = true;
  try {
    return run();
  } finally {
    effort.speculating = before;
  }
}

export const spendEntries = (count: number): void => spend(count / ENTRIES_PER_STEP);
export const spendFlops = (count: number): void => spend(count / FLOPS_PER_STEP);

function tooLarge(what: string, limit: number, advice: string): never {
  throw new Unevaluable(`${what} is past the limit of ${limit.toLocaleString('en')}`, 'limit-exceeded', advice);
}

function checkSizes(rows: number, cols: number): void {
  if (!(rows >= 0 && cols >= 0 && Math.floor(rows) === rows && Math.floor(cols) === cols)) {
    scriptError(`${rows}×${cols} is not a size`);
  }
}

/** Call before taking the memory. */
export function reserveDense(rows: number, cols: number): void {
  checkSizes(rows, cols);
  if (Math.max(rows * cols, rows, cols) > LIMITS.denseEntries) {
    tooLarge(
      `the number of entries of a dense ${rows}×${cols} matrix`,
      LIMITS.denseEntries,
      'Build it as a sparse matrix.',
    );
  }
  spend(STEPS.allocation + (rows * cols) / ENTRIES_PER_STEP);
}

export function reserveSparse(rows: number, cols: number, entries: number): void {
  checkSizes(rows, cols);
  const advice = 'Use a smaller model.';
  if (Math.max(rows, cols) > LIMITS.sparseStates) tooLarge(`a size of ${rows}×${cols}`, LIMITS.sparseStates, advice);
  if (entries > LIMITS.sparseEntries) tooLarge(`a sparse matrix of ${entries} entries`, LIMITS.sparseEntries, advice);
  spendEntries(entries + cols);
}
