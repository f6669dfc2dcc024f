import type { Finding } from '../../../contract/findings';
import { counted } from '../../../contract/format';
import type { RequestOptions } from '../../../contract/options';
import { type Role, ROLES } from '../../../contract/plant';
import type { FoundSystem } from '../../../contract/source';
import { diagonal } from '../../../linalg/dense/matrix';
import { assembleSystem, type Parts, setSampleTime } from '../../system';
import { isFixedTarget, targetsOf } from '../editing/targets';
import { transposedOperand } from '../evaluator/provenance';
import { countOf } from '../library/tensor';
import { excerpt, rangeOf } from '../syntax/text';
import type { Expression } from '../syntax/tree';
import { nameOf, toData } from './data-values';
import { movedModes } from './kept-modes';
import type { Layout } from './layout';
import type { Operands, Output, CallRecord } from './call-record';
import { widened } from './weights';

/** `_`, and the name that the parser gives to MATLAB's `~`. */
const IGNORED_RESULT = /^(#|_$)/;

/** The variable that takes the call's gain as Polewright reports it, and which gain that is. */
export function takenGain(
  record: CallRecord,
  layout: Layout,
  byValue: boolean,
): { output: Output; name: string } | undefined {
  const { at, route, returns = [], dual = false, helper } = record;
  const statement = layout.statementAround(at);
  if (at !== route[0] || statement?.kind !== 'assign' || statement.operator) return undefined;
  const { value, targets } = statement;
  const [target] = targets;
  if ((dual ? transposedOperand(value) : value) !== at || (helper && target.kind === 'list')) return undefined;
  const isFirstAlone = returns.length === 1 || byValue;
  const takers: Expression[] =
    target.kind !== 'list' ? (isFirstAlone ? [target] : []) : returns.length > 1 && !dual ? target.items : [];
  for (const output of ['K', 'M'] as const) {
    const taker = takers[returns.indexOf(output)];
    if (taker?.kind === 'name' && !IGNORED_RESULT.test(taker.name)) return { output, name: taker.name };
  }
  return undefined;
}

/** The one variable that the statement around a call sets, unless the call is only a part of what it gets. */
function assignedVariable({ at, kind }: CallRecord, layout: Layout): string | undefined {
  const statement = layout.statementAround(at);
  if (statement?.kind !== 'assign' || statement.value.kind === 'binary') return undefined;
  const targets = targetsOf(statement).filter(isFixedTarget);
  return targets.length === 1 && (kind !== 'model' || statement.value === at) ? excerpt(targets[0]) : undefined;
}

/** Roles whose absence leaves the plant as it is. */
const DESIGN_ROLES: readonly Role[] = ['poles', 'Q', 'R', 'N'];

/** One number stands for that multiple of the identity. */
function withFullSizes(operands: Operands, observer: boolean): Operands {
  const [A, driven] = [operands.A?.value, operands[observer ? 'C' : 'B']?.value];
  if (!A || A.kind === 'unknown') return operands;
  const inputs = driven && driven.kind !== 'unknown' ? (observer ? driven.rows : driven.cols) : 1;
  const full = { ...operands };
  for (const [role, size] of [
    ['E', A.rows],
    ['Q', A.rows],
    ['R', inputs],
  ] as const) {
    const part = operands[role];
    if (part?.value.kind === 'tensor' && !part.value.im && part.value.re.length === 1)
      full[role] = { ...part, value: widened(part.value, size) };
  }
  return full;
}

/** Why the call's targets or weights are not taken, if they are not. `comment` may say which modes the targets are for. */
function caveatOf(
  { caveat, kind, movesAny, keeps, operands }: CallRecord,
  comment: RequestOptions,
): string | undefined {
  if (caveat) return caveat;
  const [A, poles] = [operands.A?.value, operands.poles?.value];
  if (
    movesAny &&
    !keeps &&
    !comment.move &&
    A &&
    A.kind !== 'unknown' &&
    poles?.kind === 'tensor' &&
    countOf(poles) > 0 &&
    countOf(poles) < A.rows
  )
    return `it has ${counted(countOf(poles), 'target')} for ${A.rows} modes, and does not say which modes they are for`;
  const needed: Role[] = kind === 'lqr' ? ['Q', 'R'] : kind === 'place' ? ['poles'] : [];
  const lacking = needed.find((role) => {
    const value = operands[role]?.value;
    return !value || (value.kind !== 'unknown' && countOf(value) === 0);
  });
  return lacking && `it is given no ${lacking === 'poles' ? 'targets' : lacking}`;
}

/** The finding for targets or weights that are not taken, unless the user has put others in their place. */
function refusalOf({ kind, name, at }: CallRecord, caveat: string, { vars, with: files }: RequestOptions): Finding[] {
  const roles: Role[] = kind === 'place' ? ['poles'] : kind === 'lqr' ? ['Q', 'R'] : [];
  const role = roles.find((each) => !vars?.[each] && !files?.[each]);
  const [what, way] =
    kind === 'place'
      ? ['targets', 'Give targets with --poles.']
      : ['weights', 'Give targets with --poles, or name weights with --var Q=NAME --var R=NAME.'];
  const message = `The ${what} of this ${name} call are not used, because ${caveat}. ${way}`;
  return role ? [{ code: 'unsupported', severity: 'warning', role, message, range: rangeOf(at) }] : [];
}

const OTHER_PASSES =
  'This call is made more than once, with values that change or may. The system is that of its first pass, and the script may end with the gain of another.';

/** `options` are those of the request over those of the `comment`. Throws a Refusal if A is unusable. */
export function foundSystem(
  record: CallRecord,
  layout: Layout,
  byValue: boolean,
  options: RequestOptions,
  comment: RequestOptions,
): FoundSystem {
  const { at, name, kind, observer = false, sampleTime = 0, notes = [], integrators } = record;
  const operands = withFullSizes(record.operands, observer);
  const caveat = caveatOf(record, comment);
  const parts: Parts = {};
  for (const role of ROLES) {
    const [part, isNamed] = [operands[role], options.vars?.[role] !== undefined];
    if (!part || (caveat && DESIGN_ROLES.includes(role) && !isNamed)) continue;
    const isOptional = role === 'D' || role === (observer ? 'B' : 'C');
    if (part.value.kind === 'unknown' && isOptional && !isNamed) continue;
    const label = options.vars?.[role] ?? nameOf(part.origin);
    const severity = DESIGN_ROLES.includes(role) && !isNamed ? 'warning' : 'error';
    parts[role] = {
      name: label,
      value: toData(label, part, part.origin.use?.unit.place.neighbour ? at : (part.origin.use ?? at), severity),
    };
  }
  const absent = { name: 'A', value: { kind: 'matrix', matrix: diagonal([]) } } as const;
  const system = assembleSystem({ ...parts, A: parts.A && !options.with?.A ? parts.A : absent });
  const range = rangeOf(at);
  if (typeof sampleTime === 'number') setSampleTime(system, sampleTime);
  if (integrators?.count && !options.with?.A) system.plant.integrators = integrators.count;
  if (Object.keys(record.labels ?? {}).length > 0) system.plant.labels = record.labels;
  if (observer && parts.C) system.name = `${parts.A?.name}, ${parts.C.name}`;
  if (caveat) system.findings.push(...refusalOf(record, caveat, options));
  const isSettled = ({ message }: Pick<Finding, 'message'>): boolean =>
    options.sampleTime !== undefined && message.includes('--ts');
  system.findings.push(...notes.filter((note) => !isSettled(note)).map((note) => ({ ...note, range })));
  if (record.varies) system.findings.push({ code: 'ambiguous-system', severity: 'info', message: OTHER_PASSES, range });
  system.range = range;
  const taken = takenGain(record, layout, byValue);
  const form = taken?.output === 'M' ? 'filter' : record.form;
  const move = caveat ? undefined : movedModes(record);
  const variable = taken?.name ?? assignedVariable(record, layout);
  system.call = {
    name,
    kind,
    observer,
    ...(form && { form }),
    ...(move && { move }),
    ...(record.margin && { margin: record.margin }),
    ...(taken && { resultName: taken.name }),
    ...(variable && { variable }),
  };
  if (!at.unit.place.neighbour) system.insertAfter = layout.insertionAt(at);
  return system;
}
