import { Call, type Functions } from '../evaluator/call';
import { glance, known, listOf, type Model, type Value } from '../evaluator/values';
import { unsupported } from '../library/effort';
import { UNSTATED } from '../library/tensor';
import { transfer, transferVariable } from '../library/transfer';
import { estimator, krylovMatrix, placement, regulator, riccati, withIntegrators } from '../systems/designs';
import {
  announced,
  MATRIX_ROLES,
  matricesOf,
  modelOf,
  realization,
  sampled,
  sampleTimeOf,
  stateSpace,
  unknownRealization,
} from '../systems/models';
import { argument, operandsOfModel, sight } from '../systems/sighting';
import { matrixArgument } from './numpy-building';

const LABELS = ['name', 'inputs', 'outputs', 'states'];
const stepOf = (call: Call, position: number): number => sampleTimeOf(call.actual(position, 'dt')?.value);

const ALPHAS = new Map([
  ['bilinear', 0.5],
  ['tustin', 0.5],
  ['euler', 0],
  ['forward_diff', 0],
  ['backward_diff', 1],
]);

/** `(sys, step, method, alpha)`, as SciPy and python-control both take them. */
export function discretized(call: Call, model = modelOf(call, 0, 'sysc')): Model {
  const step = call.actual(1, 'Ts') ?? call.actual(1, 'dt') ?? unsupported(`${call.name} without a step`);
  const method = call.text(2, 'method', 'zoh');
  call.ignore('copy_names', ...LABELS);
  const alpha =
    method === 'zoh'
      ? undefined
      : method === 'gbt'
        ? call.number(3, 'alpha')
        : (ALPHAS.get(method) ?? unsupported(`sampling by "${method}"`));
  call.requireAllRead();
  return sampled(call, model, step.value, alpha);
}

function controlStateSpace(call: Call): Value {
  call.ignore(...LABELS);
  if (call.count >= 4) {
    const sampleTime = stepOf(call, 4);
    const args = call.args.map((actual, k) =>
      actual.value.kind === 'text' && k < 4 ? { ...actual, value: matrixArgument(call, k) } : actual,
    );
    call.rest();
    call.requireAllRead();
    return announced(call, stateSpace(call.with(args), MATRIX_ROLES, sampleTime));
  }
  const given = call.count === 1 ? call.value(0) : transfer(call.tensor(0), call.tensor(1), stepOf(call, 2));
  if (given.kind !== 'transfer') return copyOf(modelOf(call, 0));
  if (call.text(-1, 'method', '') !== 'scipy')
    return unknownRealization(call, given.sampleTime, 'scipy.signal.tf2ss, or method="scipy"');
  return announced(call, realization(given.numerator, given.denominator, given.sampleTime));
}

export function copyOf(model: Model): Model {
  return {
    ...model,
    parts: Object.fromEntries(
      Object.entries(model.parts).map(([role, part]) => [
        role,
        part && (glance(part).kind === 'unknown' ? glance(part) : known(part)),
      ]),
    ),
  };
}

function transferFunction(call: Call): Value {
  call.ignore(...LABELS);
  if (call.value(0).kind !== 'text') return transfer(call.tensor(0), call.tensor(1), stepOf(call, 2));
  return transferVariable(call.text(0) === 's' ? 0 : stepOf(call, 1) || UNSTATED);
}

function controlRegulator(call: Call, sampleTime: number): Value {
  const C = argument(call, 'C', -1, 'integral_action');
  return regulator(call, sampleTime, C && ((plant) => withIntegrators(call.machine, plant, { C, gain: 1 })));
}

export const CONTROL_FUNCTIONS: Functions = {
  'ss StateSpace tf2ss': controlStateSpace,
  'tf TransferFunction': transferFunction,
  'c2d sample_system': (call) => discretized(call),
  ssdata: (call) => listOf('tuple', matricesOf(modelOf(call, 0))),
  'place acker place_acker': (call) => placement(call),
  // With alpha it leaves some modes where they are.
  place_varga: (call) => (call.has(4, 'alpha') ? unsupported('place_varga with alpha') : placement(call)),
  lqr: (call) => controlRegulator(call, 0),
  dlqr: (call) => controlRegulator(call, UNSTATED),
  lqe: (call) => estimator(call, 0),
  dlqe: (call) => estimator(call, UNSTATED),
  care: (call) => riccati(call, false, { cross: 4, descriptor: 5 }),
  dare: (call) => riccati(call, true, { cross: 4, descriptor: 5 }),
  ctrb: (call) => krylovMatrix(call, 'B'),
  obsv: (call) => krylovMatrix(call, 'C'),
};

/** SciPy keeps the arrays that it is given, so later changes to them show in the model. */
function signalSystem(call: Call, defaultStep: number): Value {
  const sampleTime = call.has(-1, 'dt') ? stepOf(call, -1) : defaultStep;
  if (call.count === 2) return transfer(call.tensor(0), call.tensor(1), sampleTime);
  if (call.count === 1) return toStateSpace(call);
  if (call.count !== 4) unsupported(`this form of ${call.name}`);
  const model = announced(call, stateSpace(call, MATRIX_ROLES, sampleTime));
  const kept = MATRIX_ROLES.flatMap((role, k) => {
    const [given, content] = [call.raw(k), glance(call.raw(k))];
    return content.kind === 'tensor' && content.rank === 2 && !content.matrixClass ? [[role, given]] : [];
  });
  return { ...model, parts: { ...model.parts, ...Object.fromEntries(kept) } };
}

export function toStateSpace(call: Call): Model {
  const given = call.value(0);
  return given.kind === 'transfer'
    ? announced(call, realization(given.numerator, given.denominator, given.sampleTime))
    : copyOf(modelOf(call, 0));
}

function cont2discrete(call: Call): Value {
  const given = call.value(0, 'system');
  if (given.kind !== 'list' || given.items.length !== 4)
    return unsupported('cont2discrete of anything but (A, B, C, D)');
  const matrices = new Call(
    call.machine,
    call.at,
    call.name,
    given.items.map((value) => ({ value })),
  );
  const model = discretized(call, stateSpace(matrices, MATRIX_ROLES, 0));
  return listOf('tuple', [...matricesOf(model), call.raw(1, 'dt')]);
}

export const SIGNAL_FUNCTIONS: Functions = {
  'StateSpace lti TransferFunction': (call) => signalSystem(call, 0),
  dlti: (call) => signalSystem(call, UNSTATED),
  tf2ss: (call) => {
    const model = realization(call.tensor(0, 'num'), call.tensor(1, 'den'));
    sight(call, { kind: 'model', operands: operandsOfModel(call.machine, model, { label: call.at }) });
    return listOf('tuple', matricesOf(model));
  },
  cont2discrete,
  place_poles: (call) => placement(call, {}),
};

export const RICCATI_FUNCTIONS: Functions = {
  solve_continuous_are: (call) => riccati(call, false, { descriptor: 4, cross: 5 }),
  solve_discrete_are: (call) => riccati(call, true, { descriptor: 4, cross: 5 }),
};

/** The design calls of Drake and controlpy, which are known by their names in whichever module. */
export const OTHER_DESIGNS: Functions = {
  'LinearQuadraticRegulator controller_lqr': (call) => regulator(call, 0),
  'DiscreteTimeLinearQuadraticRegulator controller_lqr_discrete_time': (call) => regulator(call, UNSTATED),
};
