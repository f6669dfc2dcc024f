import type { ObserverForm } from '../../../contract/options';
import type { Container, GainForm } from '../../../contract/script-sites';
import { assign } from '../evaluator/assignment';
import { evaluate } from '../evaluator/expressions';
import type { CallFrame, Machine } from '../evaluator/machine';
import { cellOf } from '../evaluator/provenance';
import type { Scope } from '../evaluator/store';
import { glance, type Unknown, type Value } from '../evaluator/values';
import { countOf, type Tensor } from '../library/tensor';
import { type Pass, runPass } from '../pass';
import type { Span } from '../syntax/text';
import { type Expression, lastWord, type Statement, type StatementOf } from '../syntax/tree';
import { type CallRecord, routeOf, sameRoute } from '../systems/call-record';
import { contextOf } from '../systems/context';
import { limitedOperands } from '../systems/limiting-calls';
import { DataFlow, type Definition } from './data-flow';
import { arrayOfSize, containerOf, formIn } from './gain-forms';
import { type Probe, probeFor, resultOfProbe } from './probe';
import { contains, isFixedTarget, rootOf, targetsOf, textOf } from './targets';

/** The field of SciPy's result that holds the gain. */
const GAIN_FIELD = 'gain_matrix';

/** A variable that was found to hold the call's gain after an assignment. */
export interface Holder extends GainForm {
  name: string;
  container: Container;
  target: Expression;
  statement: StatementOf<'assign'>;
  /** It is a field of what the statement assigns. */
  isField: boolean;
  /** How many calls deep the statement ran. */
  depth: number;
  /** How often it came to hold the gain. */
  count: number;
}

export interface TraceRequest {
  /** Absent where the gain has no design call to compete with. */
  record?: CallRecord;
  form?: ObserverForm;
  /** The statement below a comment line. */
  inserted?: StatementOf<'assign'>;
  /** Follow the script as it would run without that statement. */
  skipsInserted?: boolean;
}

/** Whether the statement does no more with a call's result than keep it, return it, print it or take a part of it. */
function standsAlone(call: Span, statement: Statement): boolean {
  const value = 'value' in statement ? statement.value : undefined;
  if (value?.kind === 'call' && /^(print(ln)?|disp(lay)?)$/.test(lastWord(value.callee) ?? '')) return true;
  return (value?.kind === 'index' || value?.kind === 'field' ? value.base : value) === call;
}

/** One evaluation that watches where the gain of a design call goes, and what becomes of an inserted one. */
export class GainTrace {
  readonly holders: Holder[] = [];
  readonly executions = new Map<Statement, number>();
  readonly program: readonly Statement[];
  readonly flow = new DataFlow();
  /** The variables that the call's poles or its Riccati solution are put in, and those with the solution. */
  readonly results = new Set<Definition>();
  readonly solutions = new Set<Definition>();
  /** The statements that work with one of those. */
  readonly otherUses = new Set<Statement>();
  /** The first statement that does more with the call's gain than hand it on, or that keeps it past the inserted one. */
  bypass?: Statement;
  /** The statement that sets the last variable with the call's gain to something else, before anything has used it. */
  discard?: Statement;
  overwrite?: Statement;
  isUsed = false;
  replacesCall = false;
  /** Of the inserted gain. */
  container?: Container;
  /** The evaluation came to its end. */
  readonly isComplete: boolean;

  private machine!: Machine;
  private hasMetCall = false;
  private isPeeking = false;
  private readonly readers = new Set<Statement>();
  /** The statement that each call under way has come to. */
  private readonly running = new WeakMap<CallFrame, Statement>();
  /** The statements under way that may set the last variable with the gain, which nothing has used yet. */
  private readonly overHolder = new Set<Statement>();
  private readonly otherReaders = new Set<Statement>();
  /** Where the inserted statement ran, once it has. */
  private scope?: Scope;
  /** What the inserted gain's variable held before each statement under way that may set it. */
  private readonly before = new Map<Statement, Value | undefined>();
  /** Unknowns keep their place through every operation, so a place of its own marks all that is made of one. */
  private readonly marks: Record<'inserted' | 'other', Span>;

  constructor(
    pass: Pass,
    private readonly request: TraceRequest,
    private readonly probe: Probe | undefined,
  ) {
    this.marks = { inserted: { ...pass.start }, other: { ...pass.start } };
    const { limit } = runPass(pass, pass.machine.needed, undefined, (machine) => this.watch(machine));
    this.isComplete = !limit;
    this.program = pass.programs.flat();
    this.flow.addUncalled(this.machine, this.program);
  }

  get isReached(): boolean {
    return this.scope !== undefined;
  }

  private mark(kind: 'inserted' | 'other'): Unknown {
    return this.machine.unknown(this.marks[kind], 'it depends on a gain', { gain: true, harmless: true });
  }

  private watch(machine: Machine): void {
    this.machine = machine;
    const { record } = this.request;
    const { probe } = this;
    contextOf(machine).standIn = (call, own) => {
      if (!record || !probe || !sameRoute(routeOf(call), record.route)) return undefined;
      // The later passes of a loop that changes the problem are other designs.
      if (record.varies && this.hasMetCall) return undefined;
      this.hasMetCall = true;
      const isGiven = record.returns?.some((output) => output !== 'X' && probe.outputs[output]) || own;
      if (isGiven) this.noteCallers(record);
      return own ?? resultOfProbe(machine, record, probe, this.mark('other'));
    };
    const { onExecuted } = machine;
    machine.onUsed = (value) => this.used(value);
    machine.onExecuting = (statement) => this.peeking(() => this.executing(statement));
    machine.onExecuted = (statement) =>
      this.peeking(() => {
        if (statement === this.request.inserted) this.keepContainer(statement.targets[0]);
        onExecuted?.(statement);
        this.executed(statement);
      });
  }

  /** Each statement from the call out to the file's own gets the gain as a value, and may work with it on the spot. */
  private noteCallers({ route, at }: CallRecord): void {
    this.machine.frame.callers.slice(0, route.indexOf(at) + 1).forEach((frame, depth) => {
      const statement = depth === 0 ? this.machine.statement : this.running.get(frame);
      if (statement && !standsAlone(route[depth], statement)) this.readers.add(statement);
    });
  }

  /** The trace's own looks at a variable are no uses of it. */
  private peeking(look: () => void): void {
    if (this.isPeeking) return;
    this.isPeeking = true;
    try {
      look();
    } finally {
      this.isPeeking = false;
    }
  }

  private get gain(): Tensor | undefined {
    return this.hasMetCall ? this.probe?.gain : undefined;
  }

  private isSolution(value: Value): boolean {
    const X = this.probe?.X;
    return X !== undefined && arrayOfSize(value, countOf(X))?.re === X.re;
  }

  private formOf(value: Value | undefined): ReturnType<typeof formIn> {
    const { gain } = this;
    return value && gain && !this.isSolution(value) ? formIn(value, gain, this.machine.byValue) : undefined;
  }

  private hasMark(value: Value | undefined, kind: 'inserted' | 'other'): boolean {
    const content = value?.kind === 'reference' ? value.cell.content : value;
    return content?.kind === 'unknown' && content.at === this.marks[kind];
  }

  private used(value: Value): void {
    const { statement } = this.machine;
    if (!statement || this.isPeeking) return;
    if (this.hasMark(value, 'inserted')) this.isUsed = true;
    else if (this.formOf(value)) this.readers.add(statement);
    else if (this.hasMark(value, 'other') || this.isSolution(value)) this.otherReaders.add(statement);
  }

  private valueOf(target: Expression, scope = this.machine.scope): Value | undefined {
    if (target.kind === 'name' || !isFixedTarget(target)) return cellOf(scope, target)?.content;
    return this.machine.inScope(scope, () => evaluate(this.machine, target));
  }

  private keepContainer(target: Expression): void {
    const value = this.valueOf(target);
    const array = value && glance(value);
    if (array?.kind === 'tensor' && !this.machine.byValue) this.container ??= containerOf(array);
  }

  private executing(statement: Statement): void {
    const { frame } = this.machine;
    this.running.set(frame, statement);
    this.flow.before(this.machine, statement, frame.entry && this.running.get(frame.entry.caller));
    const last = this.holders.at(-1);
    const maySetLast =
      last && statement.kind === 'assign' && targetsOf(statement).some((each) => rootOf(each) === rootOf(last.target));
    if (maySetLast && !this.bypass && this.formOf(this.valueOf(last.target))) this.overHolder.add(statement);
    const { inserted } = this.request;
    if (!inserted) return;
    const [own] = inserted.targets;
    if (statement === inserted) return void this.before.set(statement, this.valueOf(own));
    const maySet =
      statement.kind === 'assign'
        ? own.kind === 'name' ||
          targetsOf(statement).some((target) => rootOf(target) === rootOf(own) || lastWord(target) === lastWord(own))
        : statement.kind === 'expression' && own.kind === 'name';
    if (this.scope && maySet) this.before.set(statement, this.valueOf(own, this.scope));
  }

  private executed(statement: Statement): void {
    const { inserted, skipsInserted } = this.request;
    this.flow.after(this.machine, statement);
    if (statement.kind === 'assign') this.keepResults(statement);
    const before = this.before.get(statement);
    this.before.delete(statement);
    const isReader = this.readers.delete(statement);
    const isOtherReader = this.otherReaders.delete(statement);
    if (statement === inserted) {
      this.replacesCall ||= this.formOf(before) !== undefined;
      const value = skipsInserted ? before : this.mark('inserted');
      if (value) assign(this.machine, inserted.targets[0], value);
      if (!skipsInserted) [this.scope, this.overwrite] = [this.machine.scope, undefined];
      return;
    }
    if (inserted && this.hasMark(before, 'inserted')) {
      const now = this.valueOf(inserted.targets[0], this.scope);
      // `clear`, and a call that may do anything, give it no other value.
      const isSet = statement.kind === 'assign' || (now !== undefined && glance(now).kind === 'tensor');
      if (isSet && !this.hasMark(now, 'inserted')) this.overwrite ??= statement;
    }
    this.executions.set(statement, (this.executions.get(statement) ?? 0) + 1);
    const handsOn = statement.kind === 'assign' ? this.keepHolders(statement) : this.returnsGain(statement);
    const last = this.overHolder.delete(statement) && !handsOn && !isReader ? this.holders.at(-1) : undefined;
    if (last && !this.formOf(this.valueOf(last.target))) this.discard ??= statement;
    // The caller gets the call's gain, whatever was set above.
    if (statement.kind === 'jump' && handsOn && this.isReached && this.executions.get(statement) === 1)
      this.bypass ??= statement;
    if (isReader && !handsOn) this.bypass ??= statement;
    if (isOtherReader && !handsOn) this.otherUses.add(statement);
  }

  private returnsGain(statement: Statement): boolean {
    const result = this.machine.frame.result.content;
    if (statement.kind !== 'jump' || !result) return false;
    return (result.kind === 'list' ? result.items : [result]).some((item) => this.formOf(item));
  }

  private keepResults(statement: StatementOf<'assign'>): void {
    if (!this.request.record?.route.some((call) => contains(statement, call))) return;
    for (const target of targetsOf(statement).filter(isFixedTarget)) {
      const value = this.valueOf(target);
      const isSolution = value !== undefined && this.isSolution(value);
      if (isSolution) this.solutions.add(target);
      if (isSolution || this.hasMark(value, 'other')) this.results.add(target);
    }
  }

  /** Whether the statement has put the gain into a variable. */
  private keepHolders(statement: StatementOf<'assign'>): boolean {
    // A limit that leaves the probe as it is may not leave the gain so.
    if (!this.gain || limitedOperands(statement.value)) return false;
    const found = targetsOf(statement).flatMap((target) => {
      if (!isFixedTarget(target)) return [];
      const value = this.valueOf(target);
      const isField = value?.kind === 'structure' && !this.machine.byValue;
      const form = this.formOf(isField ? value.table.get(GAIN_FIELD) : value);
      return form
        ? { ...form, target, isField, name: isField ? `${textOf(target)}.${GAIN_FIELD}` : textOf(target) }
        : [];
    });
    for (const each of found) {
      const known = this.holders.find((holder) => holder.statement === statement && holder.name === each.name);
      if (known) known.count++;
      else this.holders.push({ ...each, statement, depth: this.machine.frame.callers.length, count: 1 });
      if (!known && this.isReached) this.bypass ??= statement;
    }
    return found.length > 0;
  }
}

/** With a random Riccati solution first. A script that checks the residual stops on that, and gets the true one. */
export function traceGain(pass: Pass, request: TraceRequest): GainTrace {
  const { record, form, inserted, skipsInserted } = request;
  const probe = (exact: boolean): Probe | undefined => {
    try {
      return record && probeFor(pass.machine, record, form, exact);
    } catch (fault) {
      // Only a fault of ours is thrown on.
      return void pass.machine.causeOf(fault, pass.start);
    }
  };
  const random = probe(false);
  const trace = new GainTrace(pass, request, random);
  const hasStopped = trace.holders.length === 0 || (inserted && !skipsInserted && !trace.isReached);
  const exact = hasStopped && random?.X ? probe(true) : undefined;
  return exact ? new GainTrace(pass, request, exact) : trace;
}
