import { UNSTATED } from '../library/tensor';
import type { RequestOptions } from '../../../contract/options';
import { type Role, ROLES } from '../../../contract/plant';
import type { FoundSystem } from '../../../contract/source';
import { diagonal } from '../../../linalg/dense/matrix';
import { assembleSystem, type Parts, setSampleTime } from '../../system';
import { rangeOf } from '../syntax/text';
import { nameOf, toData } from './data-values';
import type { Layout } from './layout';
import type { Sighting } from './sighting';
import { LIMITS } from '../../../contract/limits';
import { isSparse, sparseIdentity } from '../../../linalg/sparse/matrix';
import type { AnyMatrix } from '../../../contract/values';

/** One number stands for that multiple of the identity. */
function widened(weight: AnyMatrix | undefined, size: number): AnyMatrix | undefined {
  if (!weight || isSparse(weight) || weight.data.length !== 1 || size <= 1) return weight;
  const values = new Float64Array(size).fill(weight.data[0]);
  return size <= LIMITS.riccatiStates ? diagonal(values) : { ...sparseIdentity(size), values };
}

/** The variable that takes the gain itself. */
function resultName({ at, givesGain }: Sighting, layout: Layout, byValue: boolean): string | undefined {
  const statement = layout.statementAround(at);
  if (statement?.kind !== 'assign' || statement.operator) return undefined;
  const { value } = statement;
  const [target] = statement.targets;
  const isTransposed =
    (value.kind === 'unary' && value.operator.endsWith("'") && value.operand === at) ||
    (value.kind === 'field' && value.base === at && value.name.kind === 'text' && value.name.value === 'T');
  const form = isTransposed ? 'transposed' : value === at ? 'plain' : undefined;
  const isFirstOfSeveral = target.kind === 'list' && form === 'plain' && (byValue || givesGain === 'first');
  const taker = isFirstOfSeveral ? target.items[0] : target;
  const takesGain = givesGain === 'first' ? (byValue && form === 'plain') || isFirstOfSeveral : givesGain === form;
  return takesGain && form && taker?.kind === 'name' && taker.name !== '~' && taker.name !== '_'
    ? taker.name
    : undefined;
}

/** Roles whose absence leaves the plant as it is. */
const DESIGN_ROLES: readonly Role[] = ['poles', 'Q', 'R'];

/** Throws a Refusal if A is unusable. */
export function foundSystem(
  sighting: Sighting,
  layout: Layout,
  byValue: boolean,
  options: RequestOptions,
): FoundSystem {
  const { operands, at, name, kind, observer = false, caveat } = sighting;
  const parts: Parts = {};
  for (const role of ROLES) {
    const part = operands[role];
    if (!part || (caveat && (role === 'Q' || role === 'R') && !options.vars?.[role])) continue;
    const isOptional =
      role === 'D' || role === (observer ? 'B' : 'C') || (DESIGN_ROLES.includes(role) && options.poles !== undefined);
    if (part.value.kind === 'unknown' && isOptional && !options.vars?.[role]) continue;
    const label = options.vars?.[role] ?? nameOf(part.origin);
    const severity = DESIGN_ROLES.includes(role) && !options.vars?.[role] ? 'warning' : 'error';
    parts[role] = {
      name: label,
      value: toData(label, part, part.origin.use?.unit.place.neighbour ? at : (part.origin.use ?? at), severity),
    };
  }
  const absent = { name: 'A', value: { kind: 'matrix', matrix: diagonal([]) } } as const;
  const system = assembleSystem({ ...parts, A: parts.A && !options.with?.A ? parts.A : absent });
  setSampleTime(system, sighting.sampleTime ?? 0);
  if (observer && parts.C) system.name = `${parts.A?.name}, ${parts.C.name}`;
  if (system.Q && system.R) {
    system.Q = widened(system.Q, system.n);
    system.R = widened(system.R, observer ? (system.plant.C?.rows ?? 0) : system.m);
  } else if (!options.vars?.Q && !options.vars?.R && !options.with) system.Q = system.R = undefined;
  if (caveat && !options.poles) {
    const message = `The weights of this ${name} call are not used, because ${caveat}. Give targets, or other weights with --var.`;
    system.findings.push({ code: 'unsupported', severity: 'warning', role: 'Q', message, range: rangeOf(at) });
  }
  const { value } = operands.A ?? {};
  if (
    sighting.sampleTime === UNSTATED &&
    kind === 'place' &&
    value?.kind === 'tensor' &&
    !value.sampleTime &&
    options.sampleTime === undefined
  ) {
    const message = `${parts.A?.name} is taken as discrete, with no stated step. Use --ts T to give one, or --ts 0 if it is continuous.`;
    system.findings.push({ code: 'ambiguous-system', severity: 'info', message, range: rangeOf(at) });
  }
  system.range = rangeOf(at);
  system.call = { name, kind, observer };
  const result = resultName(sighting, layout, byValue);
  if (result) system.call.resultName = result;
  if (!at.unit.place.neighbour) system.insertAfter = layout.insertionAt(at);
  return system;
}
