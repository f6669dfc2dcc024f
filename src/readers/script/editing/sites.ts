import type { SourceRange } from '../../../contract/findings';
import type { RequestOptions } from '../../../contract/options';
import { WEIGHT_ROLES } from '../../../contract/plant';
import type { GainFate, GainVariable, ScriptSites } from '../../../contract/script-sites';
import type { FoundSystem, Source } from '../../../contract/source';
import { densified } from '../library/sparse';
import type { Pass } from '../pass';
import { rangeOf, type Span } from '../syntax/text';
import type { CallRecord } from '../systems/call-record';
import type { CommentLine } from '../systems/comments';
import type { FileSystems } from '../systems/survey-calls';
import { dependentsOf } from './dependents';
import { type GainTrace, type Holder, traceGain, type TraceRequest } from './gain-trace';
import { GoalSites } from './goal-sites';
import { isTooLarge, ownCallOf } from './own-call';
import { slotsBelow } from './slots';
import { textOf } from './targets';
import { writtenVariable } from './written-gain';

const placeOf = (span: Span | undefined): SourceRange | undefined => span && rangeOf(span);

/**
 * The first variable feeds all the others, so it is the best, but for four cases: the script goes on to set the same
 * variable, as in `K = -K`; an observer's gain is still transposed; it is a field of SciPy's result; or the script
 * builds the gain from a Riccati solution, where Bᵀ X may pass for it.
 */
function byPreference(holders: Holder[], record: CallRecord): Holder[] {
  const ordered = record.returns?.[0] === 'X' ? holders.toReversed() : holders;
  const isSetAgain = (holder: Holder): boolean => holders[holders.indexOf(holder) + 1]?.name === holder.name;
  const rank = (holder: Holder): number =>
    4 * Number(holder.isField) + 2 * Number(isSetAgain(holder)) + Number(holder.transposed ?? false);
  return ordered.toSorted((a, b) => rank(a) - rank(b));
}

function variablesOf({ layout }: Pass, record: CallRecord, { holders, executions }: GainTrace): GainVariable[] {
  const depthOfCall = record.route.length - record.route.indexOf(record.at);
  const own = holders.filter(({ statement }) => !statement.unit.place.neighbour);
  const outer = own.filter(({ depth }) => depth <= depthOfCall);
  // A constructor that is handed the plant keeps the gain to itself.
  const visible = outer.length > 0 ? outer : own;
  return byPreference(visible, record).map(({ name, container, negated, transposed, statement, count }) => {
    const isFree = executions.get(statement) === count && !/^const\b/.test(lineOf(statement));
    const slots = isFree ? slotsBelow(statement, layout) : [];
    return { name, container, negated, transposed, slots, range: rangeOf(statement) };
  });
}

const lineOf = ({ unit, from, to }: Span): string =>
  textOf({ unit, from: from - unit.positionAt(from).column, to }).trimStart();

function sitesOf(pass: Pass, request: TraceRequest, comments: CommentLine[], all: CallRecord[]): ScriptSites {
  const plainComments = comments
    .filter(({ gain }) => !gain)
    .map(({ options, at }) => ({ options, range: rangeOf(at) }));
  const { record } = request;
  if (!record) return { variables: [], goal: {}, plainComments };
  const finder = new GoalSites(pass.programs.flat(), pass.layout, pass.rules.language);
  const goal: ScriptSites['goal'] = {};
  for (const role of ['poles', 'Q', 'R', 'N'] as const) {
    const part = record.operands[role];
    const value = part?.argument ?? part?.value;
    if (part && value && value.kind !== 'unknown' && !isTooLarge(part))
      goal[role] = finder.of(part, densified(value), record.at);
  }
  if (record.writtenGain) return { variables: writtenVariable(pass, record, record.writtenGain), goal, plainComments };
  const trace = traceGain(pass, { ...request, skipsInserted: true });
  const dependents = dependentsOf(trace, record, all);
  for (const role of WEIGHT_ROLES) {
    for (const variable of dependents.goal[role] ?? [])
      if (variable.number) goal[role]?.push({ kind: 'parameter', ...variable.number, variable });
  }
  return {
    variables: variablesOf(pass, record, trace),
    dependents,
    discardedAt: placeOf(trace.discard),
    goal,
    plainComments,
  };
}

function fateOf(pass: Pass, request: TraceRequest, all: CallRecord[]): GainFate | undefined {
  const trace = traceGain(pass, request);
  const { isComplete, isReached, isUsed, replacesCall, container, overwrite, bypass } = trace;
  if (!isComplete) return undefined;
  const [overwrittenAt, bypassedAt] = [overwrite, bypass].map(placeOf);
  const dependents = request.record && dependentsOf(trace, request.record, all);
  return { isReached, isUsed, replacesCall, container, overwrittenAt, bypassedAt, dependents };
}

/** Tells each system what an edit needs to know. The traces cost an evaluation each, so only the editor gets those. */
export function addSites(pass: Pass, survey: FileSystems, source: Source, request: RequestOptions): void {
  const { systems, records, calls, comments } = survey;
  const everyCall = [...(calls?.values() ?? [])];
  systems.forEach((system: FoundSystem, index) => {
    const call = calls?.get(system);
    if (call && call.kind !== 'model' && (records.has(system) || call.writtenGain))
      system.ownCall = ownCallOf(pass, call, everyCall);
    const isAsked = index === (request.system ?? 1) - 1;
    if (source.editing ? !isAsked : !source.unprompted) return;
    const stated = { ...system.comment?.options, ...(isAsked && request) };
    const isObserverCall = call?.observer ?? false;
    const isRival = call?.kind !== 'model' && (stated.observer ?? isObserverCall) === isObserverCall;
    const { all = [], used } = comments?.get(system) ?? {};
    const trace = { record: isRival ? call : undefined, form: stated.form ?? system.call?.form, inserted: used?.gain };
    if (trace.inserted) system.gainFate = fateOf(pass, trace, everyCall);
    if (source.editing) system.sites = sitesOf(pass, trace, all, everyCall);
  });
}
