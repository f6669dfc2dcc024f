import type { Call } from '../evaluator/call';
import type { Machine } from '../evaluator/machine';
import type { Provenance } from '../evaluator/provenance';
import { describe, known, type Model, type ModelRole, type Unknown, type Value } from '../evaluator/values';
import { eye, filled } from '../library/building';
import { Unevaluable, unsupported } from '../library/effort';
import { bilinear, scaled, zeroOrderHold } from '../library/sampling';
import { densified } from '../library/sparse';
import { fromDense, integer, matrixShape, numberOf, realPart, scalar, type Tensor, UNSTATED } from '../library/tensor';
import { controllerForm } from '../library/transfer';
import type { Span } from '../syntax/text';
import { argument, operandsOfModel, sight } from './sighting';

export const MATRIX_ROLES = ['A', 'B', 'C', 'D'] as const;

/** Properties of a model that change none of its numbers. */
export const LABEL =
  /^((state|input|output)_?(names?|units?|groups?|labels)|inname|outname|stname|[uy]|name|notes|userdata|timeunit)$/i;

const isRole = (name: string): name is ModelRole => /^[A-E]$/.test(name);

/** Marks a discrete model's state matrix, so that a later `place` on it is known to be discrete. */
function timed(model: Model): Model {
  const { A } = model.parts;
  if (A?.kind !== 'tensor') return model;
  return { ...model, parts: { ...model.parts, A: { ...A, sampleTime: model.sampleTime || undefined } } };
}

/** Records the model as a system of the file. */
export function announced(call: Call, given: Model): Model {
  const model = timed(given);
  const operands = operandsOfModel(call.machine, model, { label: call.at });
  for (const role of Object.keys(operands) as ModelRole[]) {
    const part = operands[role];
    if (part) part.origin = model.origins[role] ?? { label: call.at, field: role, definition: call.at };
  }
  sight(call, { kind: 'model', operands, sampleTime: model.sampleTime });
  return model;
}

/** A step that is not known still says that the model is discrete. */
export function sampleTimeOf(value: Value | undefined): number {
  if (!value || value.kind === 'nothing') return 0;
  if (value.kind !== 'tensor' || value.re.length !== 1) return UNSTATED;
  const step = numberOf(value);
  return step < 0 || (value.type === 'bool' && step === 1) ? UNSTATED : step;
}

/** A model holds floating-point matrices, whatever it is given. */
const plainMatrix = (A: Tensor): Tensor => ({ ...fromDense(realPart(A)), im: A.im, sampleTime: A.sampleTime });

/** From the call's first arguments, in the order of `roles`. */
export function stateSpace(call: Call, roles: readonly ModelRole[], sampleTime: number): Model {
  const model: Model = { kind: 'model', parts: {}, origins: {}, sampleTime };
  roles.forEach((role, position) => {
    const part = argument(call, role, position);
    if (part)
      [model.parts[role], model.origins[role]] = [
        part.value.kind === 'tensor' ? plainMatrix(part.value) : part.value,
        part.origin,
      ];
  });
  const { A, B, C, D } = model.parts;
  if (C?.kind === 'tensor' && call.positional[2]?.value.kind === 'scaling' && A?.kind === 'tensor') {
    model.parts.C = scaled(eye(A.rows), numberOf(C));
  }
  const [inputs, outputs] = [B, model.parts.C].map((part) =>
    part?.kind === 'tensor' || part?.kind === 'sparse' ? part : undefined,
  );
  if (inputs && outputs && (!D || (D.kind === 'tensor' && D.re.length <= 1 && !D.re[0]))) {
    model.parts.D = filled(matrixShape(outputs.rows, inputs.cols), 0);
  }
  return model;
}

export function realization(numerator: Tensor, denominator: Tensor, sampleTime = 0): Model {
  return { kind: 'model', parts: controllerForm(numerator, denominator), origins: {}, sampleTime };
}

/** A model whose states are the tool's own choice. */
export function unknownRealization(call: Call, sampleTime: number, instead: string): Model {
  const reason = `the states that ${call.name} picks for a transfer function differ between tools and versions`;
  const cause = call.machine.unknown(call.at, reason, {
    harmless: true,
    advice: `Use ${instead}, or write the matrices out.`,
  });
  call.ignoreRest();
  return announced(call, { kind: 'model', parts: { A: cause, B: cause, C: cause, D: cause }, origins: {}, sampleTime });
}

export function modelOf(call: Call, position: number, keyword?: string): Model {
  const model = call.value(position, keyword);
  return model.kind === 'model' ? model : unsupported(`${call.name} of ${describe(model)}`);
}

export function modelField(model: Model, name: string): Value {
  if (isRole(name)) return model.parts[name] ?? filled(matrixShape(0, 0), 0);
  return /^(Ts|dt)$/i.test(name) ? scalar(model.sampleTime) : unsupported(`the property ${name} of a model`);
}

/** The number of states, inputs or outputs. */
export function modelSize({ parts }: Model, of: 'states' | 'inputs' | 'outputs'): Tensor {
  const part = known(
    (of === 'states' ? parts.A : of === 'inputs' ? parts.B : parts.C) ?? unsupported(`the ${of} of this model`),
  );
  if (part.kind !== 'tensor' && part.kind !== 'sparse') return unsupported(`the ${of} of this model`);
  return integer(of === 'inputs' ? part.cols : part.rows);
}

export function withModelField(model: Model, name: string, value: Value, origin: Provenance): Model {
  const role = name.toUpperCase();
  if (isRole(role))
    return { ...model, parts: { ...model.parts, [role]: value }, origins: { ...model.origins, [role]: origin } };
  if (/^(Ts|dt)$/i.test(name)) return timed({ ...model, sampleTime: sampleTimeOf(value) });
  return LABEL.test(name) ? model : unsupported(`the property ${name} of a model`);
}

function orUnknown<Result>(machine: Machine, at: Span, compute: () => Result): Result | Unknown {
  try {
    return compute();
  } catch (fault) {
    return machine.causeOf(fault, at);
  }
}

/** `alpha` chooses a bilinear transform in place of the zero-order hold. */
export function sampled(call: Call, model: Model, step: Value, alpha?: number): Model {
  const { machine, at } = call;
  const matrix = (role: ModelRole): Tensor => densified(machine.rules.numeric(known(modelField(model, role))));
  const result = orUnknown(machine, at, () => {
    if (model.parts.E) unsupported('the sampling of a descriptor model');
    if (model.sampleTime !== 0) throw new Unevaluable('the model is discrete already');
    const h = numberOf(densified(machine.rules.numeric(known(step))));
    if (!(h > 0)) throw new Unevaluable(`its sample time is ${h}`, 'unresolved-value', 'Set a positive one.');
    if (alpha === undefined) {
      const [C, D] = (['C', 'D'] as const).map(
        (role) => model.parts[role] && orUnknown(machine, at, () => matrix(role)),
      );
      return { ...zeroOrderHold(matrix('A'), matrix('B'), h), C, D };
    }
    const { A, B, outputs } = bilinear(matrix('A'), matrix('B'), h, alpha);
    const pair = orUnknown(machine, at, () => outputs(matrix('C'), matrix('D')));
    const [C, D] = Array.isArray(pair) ? pair : [pair, pair];
    return { A, B, C, D };
  });
  const parts = 'kind' in result ? { A: result, B: result, C: result, D: result } : result;
  return announced(call, { kind: 'model', parts, origins: {}, sampleTime: sampleTimeOf(step) });
}

export const matricesOf = (model: Model): Value[] => MATRIX_ROLES.map((role) => modelField(model, role));
