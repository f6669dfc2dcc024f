import type { Call, Functions } from '../evaluator/call';
import { listOf, type Model, type ModelRole, type Value } from '../evaluator/values';
import { transposeOf } from '../library/algebra';
import { Unevaluable, unsupported } from '../library/effort';
import { fromRoots, paddedTo } from '../library/polynomials';
import { scaled } from '../library/sampling';
import { allOf, pick } from '../library/selection';
import type { Numeric } from '../library/sparse';
import { asRow, countOf, isVector, matrixShape, UNSTATED } from '../library/tensor';
import { transfer, transferVariable } from '../library/transfer';
import {
  crossWeightCaveat,
  design,
  estimator,
  krylovMatrix,
  noiseWeight,
  placement,
  plantArguments,
  regulator,
  riccati,
  weights,
  withIntegrators,
} from '../systems/designs';
import {
  announced,
  LABEL,
  MATRIX_ROLES,
  matricesOf,
  modelField,
  modelOf,
  realization,
  sampled,
  sampleTimeOf,
  stateSpace,
  unknownRealization,
} from '../systems/models';
import { argument, isModel, modelArgument, numericOf, operand, operandsOfModel, sight } from '../systems/sighting';

/** The sample time and the name-value pairs that follow a model's data. */
function trailingSampleTime(call: Call, from: number): number {
  const given = call.actual(from)?.value;
  const hasTime = given !== undefined && given.kind !== 'text';
  let sampleTime = !hasTime
    ? 0
    : given.kind === 'model' || given.kind === 'transfer'
      ? given.sampleTime
      : sampleTimeOf(given);
  for (let k = from + Number(hasTime); k < call.count; k += 2) {
    const [name, value] = [call.text(k), call.raw(k + 1)];
    if (/^ts(am)?$/i.test(name)) sampleTime = sampleTimeOf(value);
    else if (!LABEL.test(name)) unsupported(`a model with the property ${name}`);
  }
  return sampleTime;
}

function ss(call: Call, roles: readonly ModelRole[]): Value {
  if (call.count >= 4 || (call.count > 1 && !isModel(call.raw(0)) && call.raw(1).kind !== 'text')) {
    const model = stateSpace(call, roles, trailingSampleTime(call, roles.length));
    if (model.parts.E?.kind === 'tensor' && countOf(model.parts.E) === 0) model.parts.E = undefined;
    return announced(call, model);
  }
  const given = call.value(0);
  if (given.kind === 'transfer') return unknownRealization(call, given.sampleTime, '[A, B, C, D] = tf2ss(num, den)');
  return modelOf(call, 0);
}

function tf(call: Call): Value {
  if (call.value(0).kind === 'transfer') return call.value(0);
  if (call.value(0).kind === 'list') unsupported('a transfer function with several inputs or outputs');
  if (call.value(0).kind !== 'text') return transfer(call.tensor(0), call.tensor(1), trailingSampleTime(call, 2));
  return transferVariable(call.text(0) === 's' ? 0 : trailingSampleTime(call, 1) || UNSTATED);
}

function tfdata(call: Call): Value {
  const given = call.value(0);
  if (given.kind !== 'transfer') return unsupported('tfdata of a state-space model');
  const length = Math.max(given.numerator.re.length, given.denominator.re.length);
  const asVectors = call.text(1, undefined, '').startsWith('v');
  const parts = [given.numerator, given.denominator].map((p) => paddedTo(p, length));
  return listOf('outputs', asVectors ? parts : parts.map((p) => listOf('cell', [p])));
}

const OCTAVE = /^[ \t]*(pkg\b|endif\b|endfor\b|endfunction\b|endwhile\b|#)/m;

function tf2ss(call: Call): Value {
  if (OCTAVE.test(call.at.unit.text) || call.count === 1) {
    throw new Unevaluable(
      "Octave's tf2ss picks other states than MATLAB's",
      'unresolved-value',
      'Write the companion form out.',
    );
  }
  const numerator = call.tensor(0);
  if (numerator.cols === 1 && numerator.rows > 1) unsupported('tf2ss with a column as the numerator');
  const model = realization(isVector(numerator) ? asRow(numerator) : numerator, call.tensor(1));
  // The same form serves a transfer function in s and one in z.
  sight(call, { kind: 'model', operands: operandsOfModel(call.machine, model, { label: call.at }) });
  return listOf('outputs', matricesOf(model));
}

function requireHold(call: Call, position: number): void {
  const method = call.text(position, undefined, 'zoh');
  if (!/^z(oh)?$/i.test(method)) {
    throw new Unevaluable(
      `the states of a model sampled by "${method}" differ between tools`,
      'unresolved-value',
      'Use "zoh", or write the formula out.',
    );
  }
}

function c2d(call: Call): Value {
  if (call.count === 3 && call.raw(2).kind !== 'text' && !isModel(call.raw(0))) {
    return listOf('outputs', matricesOf(sampled(call, stateSpace(call, ['A', 'B'], 0), call.raw(2))).slice(0, 2));
  }
  requireHold(call, 2);
  return sampled(call, modelOf(call, 0), call.raw(1));
}

function ssdata(call: Call, roles: readonly string[]): Value {
  const given = call.value(0);
  const model: Model =
    given.kind === 'transfer' ? unknownRealization(call, given.sampleTime, 'tf2ss(num, den)') : modelOf(call, 0);
  if (!model.parts.E === roles.includes('E'))
    unsupported(`${call.name} of ${model.parts.E ? 'a descriptor' : 'an explicit'} model`);
  return listOf(
    'outputs',
    [...roles, 'Ts'].map((role) => modelField(model, role)),
  );
}

/** The plant is the sampled one, but sampling the cost gives it a cross weight. */
function lqrd(call: Call): Value {
  const model = sampled(call, stateSpace(call, ['A', 'B'], 0), call.raw(call.count - 1));
  const operands = operandsOfModel(call.machine, model, { label: call.at });
  const { A, B } = plantArguments(call, 'B', 0).operands;
  const { sightings } = call.machine;
  if (sightings.at(-1)?.route[0] === call.at && sightings.at(-1)?.kind === 'model') sightings.pop();
  const [sampledA, sampledB] = [
    operands.A && A && { ...operands.A, origin: A.origin },
    operands.B && B && { ...operands.B, origin: B.origin },
  ];
  const caveat = 'sampling the cost gives it a cross weight, which Polewright does not support';
  return sight(call, {
    kind: 'lqr',
    operands: { A: sampledA, B: sampledB },
    sampleTime: model.sampleTime,
    caveat,
    givesGain: 'first',
  });
}

function lqi(call: Call): Value {
  return regulator(call, 0, (plant) => {
    const { C, D } = plant.operands;
    return withIntegrators(call.machine, plant, { C, D, gain: -Math.abs(plant.sampleTime || 1) });
  });
}

/** Weights on the outputs: C' Q C, where D is zero. */
function lqry(call: Call): Value {
  const hasModel = call.count < 6;
  const plant = hasModel
    ? modelArgument(call, 0)
    : { operands: operandsOfModel(call.machine, stateSpace(call, MATRIX_ROLES, 0), { label: call.at }), sampleTime: 0 };
  const { C, D } = plant.operands;
  const next = hasModel ? 1 : 4;
  const { Q, R } = weights(call, next);
  const outputs = C && operand(call.machine, C.origin, () => transposeOf(numericOf(C)));
  const operands = { ...plant.operands, Q: outputs && Q && noiseWeight(call.machine, outputs, Q), R };
  const caveat = crossWeightCaveat(D) ?? crossWeightCaveat(argument(call, 'Q', next + 2));
  return design(call, { kind: 'lqr', operands, sampleTime: plant.sampleTime, caveat, givesGain: 'first' });
}

/** The model's last inputs are the noise. */
function kalman(call: Call): Value {
  const { machine } = call;
  const { operands, sampleTime } = modelArgument(call, 0);
  const { Q, R } = weights(call, 1);
  const noisy = (M: Numeric): Numeric => {
    const count = Q ? numericOf(Q).rows : 0;
    return pick(M, {
      down: allOf(M.rows),
      across: allOf(M.cols).slice(-count),
      shape: matrixShape(M.rows, Math.min(count, M.cols)),
    });
  };
  const [G, H] = [operands.B, operands.D].map(
    (part) => part && operand(machine, part.origin, () => noisy(numericOf(part))),
  );
  const choosesSignals = call.count > 4 && call.raw(4).kind !== 'text';
  const C =
    operands.C && choosesSignals
      ? operand(machine, operands.C.origin, () => unsupported('kalman with chosen sensors'))
      : operands.C;
  const cross = call.actual(3)?.value.kind === 'text' ? undefined : argument(call, 'Q', 3);
  const dual = { A: operands.A, C, E: operands.E, Q: G && Q && noiseWeight(machine, G, Q), R };
  return sight(call, {
    kind: 'lqr',
    observer: true,
    operands: dual,
    sampleTime,
    caveat: crossWeightCaveat(H) ?? crossWeightCaveat(cross),
  });
}

const RICCATI_ARGUMENTS = { cross: 4, descriptor: 5 };

export const CONTROL_FUNCTIONS: Functions = {
  ss: (call) => ss(call, MATRIX_ROLES),
  dss: (call) => ss(call, [...MATRIX_ROLES, 'E']),
  tf,
  zpk: (call) =>
    transfer(
      scaled(fromRoots(call.entries(0)), call.number(2)),
      fromRoots(call.entries(1)),
      trailingSampleTime(call, 3),
    ),
  tfdata,
  tf2ss,
  c2d,
  c2dm: (call) => (
    requireHold(call, 5),
    listOf('outputs', matricesOf(sampled(call, stateSpace(call, MATRIX_ROLES, 0), call.raw(4))))
  ),
  ssdata: (call) => ssdata(call, MATRIX_ROLES),
  dssdata: (call) => ssdata(call, [...MATRIX_ROLES, 'E']),
  'place acker': (call) => placement(call),
  lqr: (call) => regulator(call, 0),
  dlqr: (call) => regulator(call, UNSTATED),
  lqe: (call) => estimator(call, 0),
  dlqe: (call) => estimator(call, UNSTATED),
  'care icare': (call) => riccati(call, false, RICCATI_ARGUMENTS),
  'dare idare': (call) => riccati(call, true, RICCATI_ARGUMENTS),
  lqrd,
  lqi,
  lqry,
  kalman,
  ctrb: (call) => krylovMatrix(call, 'B'),
  obsv: (call) => krylovMatrix(call, 'C'),
};
