import { labelsAmong } from '../../../contract/labels';
import type { RequestOptions } from '../../../contract/options';
import { type Role, ROLES } from '../../../contract/plant';
import type { FoundSystem } from '../../../contract/source';
import { findingOf, setPart } from '../../system';
import type { Scope } from '../evaluator/store';
import { negated, transposeOf } from '../library/algebra';
import type { Pass } from '../pass';
import { rangeOf } from '../syntax/text';
import { type Placed, systemOf } from './comment-owner';
import { combined, type CommentLine, overlaid } from './comments';
import { namedValues, nameOf, toData } from './data-values';
import { fixed, numericOf, operand, type Operand, type Operands, type CallRecord } from './call-record';
import { withTimeDomain } from './time-domain';

// What the options of a request, or a comment line, change in a system that the file has.

export function variable({ machine, start }: Pass, scope: Scope, role: Role, name: string): Operand {
  for (const table of [...scope.chain, machine.top.scope]) {
    const found = namedValues(machine, table, start, (each) => each === name || name.startsWith(`${each}.`));
    const [part] = found.values();
    if (part && (found.has(name) || part.value.kind === 'unknown'))
      return fixed(machine, role, part.value, part.origin);
  }
  const advice = 'Correct the name after --var.';
  const value =
    scope.unknownRest ?? machine.unknown(start, 'the file has no such variable', { code: 'no-system', advice });
  return { value, origin: { label: start } };
}

/** With the variables that the options name in place of the call's own. */
export function withVariables(pass: Pass, record: CallRecord, { vars = {} }: RequestOptions): CallRecord {
  const operands: Operands = { ...record.operands };
  for (const role of ROLES) {
    const [name, own] = [vars[role], operands[role]];
    if (name !== undefined && !(own && nameOf(own.origin) === name))
      operands[role] = variable(pass, record.scope, role, name);
  }
  const isOwn = (role: Role): boolean => operands[role] === record.operands[role];
  const { states, inputs, outputs } = record.labels ?? {};
  const labels = labelsAmong({ states, inputs: isOwn('B') && inputs, outputs: isOwn('C') && outputs });
  const [before, after] = [record.operands.A?.value, operands.A?.value];
  if (before === after) return { ...record, operands, labels };
  const changed = { ...record, operands, integrators: undefined, labels: undefined, margin: undefined };
  if (before?.kind === 'unknown') return changed;
  if (after?.kind !== 'unknown' && before?.rows !== after?.rows) {
    for (const role of ['C', 'D', 'E', 'poles', 'Q', 'R', 'N'] as const) {
      if (!vars[role] && !(role === 'C' && record.observer)) operands[role] = undefined;
    }
    changed.caveat = `they are for a plant of ${before?.rows} states, and ${vars.A} has ${after?.rows}`;
  }
  const alone = { ...changed, kind: 'model', sampleTime: undefined, notes: [] } satisfies CallRecord;
  const { sampleTime, notes } = withTimeDomain(pass.machine, alone, pass.machine.records);
  return { ...changed, sampleTime, notes };
}

/** The other reading of a call on transposes is chosen by `--observer`, or by naming its second argument as B. */
export function readingFor(record: CallRecord, { observer, vars }: RequestOptions): CallRecord {
  const other = record.otherReading;
  const B = other?.operands.B;
  const isAsked = other?.observer ? observer === true : B !== undefined && vars?.B === nameOf(B.origin);
  return other && isAsked ? other : record;
}

/** With the time domain that `--ts` states, where the file's own is not known. */
export function inStatedDomain(record: CallRecord, sampleTime: number | undefined): CallRecord {
  if (typeof record.sampleTime !== 'object' || sampleTime === undefined) return record;
  return { ...record, sampleTime, operands: { ...record.operands, ...record.integrators?.inDomain(sampleTime) } };
}

/** A system that comes after a design call that could not be read must be asked for, or it would pass for that design. */
export function isChosen({ comments }: Pass, request: RequestOptions): boolean {
  const names = ({ system, vars, with: files }: RequestOptions): boolean =>
    system !== undefined || (vars?.A ?? files?.A) !== undefined;
  return names(request) || comments.some(({ options, gain }) => gain !== undefined || names(options));
}

/** The gain that a variable holds with another sign or shape. */
function asReported({ machine }: Pass, held: Operand, { notes, options }: CommentLine, system: FoundSystem): Operand {
  return operand(machine, held.origin, () => {
    const signed = notes.negated ? negated(numericOf(held)) : numericOf(held);
    // An array of one dimension has been read as a row.
    const isObserver = options.observer ?? system.call?.observer;
    const isFlat = isObserver && !machine.byValue && signed.rows === 1 && signed.cols === system.n && system.n > 1;
    return notes.transposed || isFlat ? transposeOf(signed) : signed;
  });
}

export function attachComment(
  pass: Pass,
  system: FoundSystem,
  comment: CommentLine | undefined,
  request: RequestOptions,
): void {
  if (!comment) return;
  system.comment = { options: comment.options, range: rangeOf(comment.at) };
  if (!comment.gain) return;
  system.comment.gainStatement = rangeOf(comment.gain);
  if (Object.keys(comment.notes).length > 0) system.comment.notes = comment.notes;
  const [name, gain] = [comment.options.vars?.K ?? 'K', pass.gains.get(comment.gain)];
  if (!gain || (request.vars?.K ?? name) !== name) return;
  system.findings = system.findings.filter(({ role }) => role !== 'K');
  try {
    setPart(system, 'K', { name, value: toData(name, asReported(pass, gain, comment, system), comment.at) });
  } catch (error) {
    system.findings.push(findingOf(error));
  }
}

/** The comment of the system at an index, and all that is asked of that system. */
export function optionsFor(
  pass: Pass,
  request: RequestOptions,
  index: number,
  places: Placed[],
  observer = false,
): { comment?: CommentLine; all: CommentLine[]; options: RequestOptions } {
  const isAsked = index === (request.system ?? 1) - 1;
  const all = pass.comments.filter((each) => systemOf(each, places) === index);
  const comment = combined(all, isAsked ? request.observer : undefined, observer);
  const options = overlaid(comment?.options ?? {}, isAsked ? request : {});
  // The gain below a comment has the value of that statement, whatever the variable holds later.
  const isInserted = comment?.gain && pass.gains.has(comment.gain) && options.vars?.K === comment.options.vars?.K;
  return { comment, all, options: isInserted ? { ...options, vars: { ...options.vars, K: undefined } } : options };
}
