import { Call, type Functions } from '../evaluator/call';
import { glance, known, listOf, type Model, NOTHING, overlapping, type Value } from '../evaluator/values';
import { leftDivide, product, rightDivide } from '../library/algebra';
import { unsupported } from '../library/effort';
import { combine } from '../library/elementwise';
import { densified, type Numeric } from '../library/sparse';
import { asRow, ordered, scalar, type Tensor, UNSTATED } from '../library/tensor';
import { type Transfer, transfer, transferVariable } from '../library/transfer';
import {
  announced,
  CONTINUOUS,
  knownSampleTime,
  MATRIX_ROLES,
  matricesOf,
  modelOf,
  realization,
  sampled,
  stateSpace,
  type Timing,
  timingOf,
  unknownRealization,
} from '../systems/models';
import { operandsOfModel, recordCall } from '../systems/call-record';
import { labelsIn } from '../systems/signal-names';
import { Arguments, declared } from '../systems/signature';
import { modelConstructors } from '../systems/unrecognised';
import { defaultSampleTime, requireUsualDefaults } from './library-state';
import { matrixArgument } from './numpy-building';

const LABELS = '~name ~inputs ~outputs ~states ~input_prefix ~output_prefix ~state_prefix';

const ALPHAS = new Map([
  ['bilinear', 0.5],
  ['tustin', 0.5],
  ['euler', 0],
  ['forward_diff', 0],
  ['backward_diff', 1],
]);

const tensorOf = (args: Arguments, name: string): Tensor =>
  ordered(densified(args.call.machine.rules.numeric(known(args.raw(name)))));

function sampledBy(args: Arguments, model: Model): Model {
  const method = args.text('method', 'zoh');
  const general = args.has('alpha') && method === 'gbt' ? args.number('alpha') : ALPHAS.get(method);
  if (method !== 'zoh' && general === undefined) unsupported(`sampling by "${method}"`);
  const step = args.raw('Ts');
  args.expectZero('prewarp_frequency');
  args.requireUnderstood();
  return announced(args.call, sampled(args.call, model, step, general));
}

const SAMPLING = {
  forms: ['sysc=sys Ts', 'sys dt=Ts'].map(
    (head) => `${head} method? alpha? prewarp_frequency? ~name ~copy_names ; ${LABELS}`,
  ),
};

/** `c2d`, and a model's method `sample` or `to_discrete`. */
export const discretized = declared(SAMPLING, (args) => {
  const source = modelOf(args);
  const model = sampledBy(args, source);
  if (args.call.name !== 'to_discrete') return model;
  // SciPy's new model may keep the C and D of the old one.
  const kept = (['C', 'D'] as const).flatMap((role) => {
    const [part, old] = [model.parts[role], source.parts[role]];
    return part && old ? [[role, overlapping(part, [old])]] : [];
  });
  return { ...model, parts: { ...model.parts, ...Object.fromEntries(kept) } };
});

/** The argument `dt`, or else python-control's default. */
function timing(args: Arguments): Timing {
  return timingOf(args.call, args.given('dt')?.value ?? defaultSampleTime(args.call));
}

function transferOf(args: Arguments, sampleTime: () => Timing): Transfer {
  return transfer(tensorOf(args, 'num'), tensorOf(args, 'den'), knownSampleTime(sampleTime()));
}

function controlStateSpace(call: Call): Value {
  requireUsualDefaults(call);
  // A matrix may be written as text, as for np.matrix.
  const actuals = call.args.map((actual, k) =>
    actual.value.kind === 'text' && k < 4 && call.count >= 4 ? { ...actual, value: matrixArgument(call, k) } : actual,
  );
  const forms = call.name === 'tf2ss' ? ['num den dt? ;', 'sys ; method'] : ['A B C D dt? ;', 'sys ; method dt'];
  const args = new Arguments(call.with(actuals), { forms: forms.map((form) => `${form} ${LABELS}`) });
  if (args.given('A')) {
    const model = stateSpace(args, timing(args));
    args.requireUnderstood();
    return announced(call, { ...model, labels: labelsIn(actuals.map(({ keyword, value }) => [keyword, value])) });
  }
  const given = args.given('sys') ? known(args.raw('sys')) : transferOf(args, () => timing(args));
  const method = args.text('method', '');
  args.requireUnderstood();
  if (given.kind !== 'transfer') return copyOf(modelOf(args));
  if (method !== 'scipy') return unknownRealization(call, given.sampleTime, 'scipy.signal.tf2ss, or method="scipy"');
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
  const variable = call.value(0).kind === 'text' ? call.text(0) : undefined;
  const args = new Arguments(call, {
    forms: [`${variable ? '~variable' : 'num den'} dt? ; ~display_format ${LABELS}`],
  });
  const step = (): number => (variable === 's' ? 0 : knownSampleTime(timing(args)) || UNSTATED);
  const result = variable ? transferVariable(step()) : transferOf(args, () => timing(args));
  args.requireUnderstood();
  return result;
}

/** The field `num` or `den`. python-control has an array for each output and input. */
export function coefficients(G: Transfer, name: 'num' | 'den'): Value {
  const p = asRow(name === 'num' ? G.numerator : G.denominator);
  return G.isMonic ? combine('/', p, scalar(G.denominator.re[0])) : listOf('list', [listOf('list', [p])]);
}

function tfdata(call: Call): Value {
  const G = call.value(0, 'sys');
  if (G.kind !== 'transfer' || G.isMonic) return unsupported('tfdata of anything but a transfer function');
  return listOf('tuple', [coefficients(G, 'num'), coefficients(G, 'den')]);
}

/** In the coordinates z = T x, or x = T z if `inverse`, and with the time scaled. */
function similarityTransform(call: Call): Model {
  const model = call.value(0, 'xsys');
  if (model.kind !== 'model') return unsupported('similarity_transform of this value');
  const [A, B, C] = matricesOf(model).map((part) => call.machine.rules.numeric(known(part)));
  const [given, scale] = [
    { ...call.tensor(1, 'T'), rank: 2, matrixClass: false },
    scalar(call.number(2, 'timescale', 1)),
  ];
  const isInverse = call.has(3, 'inverse') && call.machine.rules.truth(call.value(3, 'inverse'));
  const into = (M: Numeric): Numeric => (isInverse ? leftDivide(given, M) : product(given, M));
  const from = (M: Numeric): Numeric => (isInverse ? product(M, given) : rightDivide(M, given));
  const scaled = (M: Numeric): Tensor => combine('/', densified(M), scale);
  const parts = { ...copyOf(model).parts, A: scaled(from(into(A))), B: scaled(into(B)), C: densified(from(C)) };
  return announced(call, { ...model, parts, origins: {}, labels: undefined });
}

export const CONTROL_MODELS: Functions = {
  similarity_transform: similarityTransform,
  ...modelConstructors({ 'ss StateSpace tf2ss': controlStateSpace }),
  'tf TransferFunction': transferFunction,
  tfdata,
  'c2d sample_system': discretized,
  ssdata: declared('sys', (args) => {
    const model = modelOf(args);
    args.requireUnderstood();
    return listOf('tuple', matricesOf(model));
  }),
};

/** SciPy keeps the arrays that it is given, so later changes to them show in the model. */
function signalSystem(call: Call, usual: Timing): Value {
  if (call.count === 1) return toStateSpace(call);
  const args = new Arguments(call, { forms: ['A B C D ; dt', 'num den ; dt'] });
  const stated = args.given('dt') ? timingOf(call, args.raw('dt')) : usual;
  // Any dt but None makes a model of SciPy's discrete.
  const time = stated.sampleTime === 0 && !stated.timebase ? { sampleTime: UNSTATED } : stated;
  const made = args.given('A') ? stateSpace(args, time) : transferOf(args, () => time);
  args.requireUnderstood();
  if (made.kind === 'transfer') return { ...made, isMonic: true };
  const model = announced(call, made);
  const kept = MATRIX_ROLES.flatMap((role) => {
    const [given, content] = [args.raw(role), glance(args.raw(role))];
    return content.kind === 'tensor' && content.rank === 2 && !content.matrixClass ? [[role, given]] : [];
  });
  return { ...model, parts: { ...model.parts, ...Object.fromEntries(kept) } };
}

export const toStateSpace = declared('sys', (args) => {
  const given = known(args.raw('sys'));
  args.requireUnderstood();
  return given.kind === 'transfer'
    ? announced(args.call, realization(given.numerator, given.denominator, given.sampleTime))
    : copyOf(modelOf(args));
});

function cont2discrete(args: Arguments): Value {
  const { machine, at, name } = args.call;
  const given = known(args.raw('system'));
  if (given.kind !== 'list' || given.items.length !== 4)
    return unsupported('cont2discrete of anything but (A, B, C, D)');
  const matrices = new Call(
    machine,
    at,
    name,
    given.items.map((value) => ({ value })),
  );
  const model = sampledBy(args, stateSpace(new Arguments(matrices, { forms: ['A B C D'] }), CONTINUOUS));
  // A zero-order hold returns the very C and D that it was given.
  const isKept = (k: number): boolean =>
    k >= 2 && args.text('method', 'zoh') === 'zoh' && glance(given.items[k]).kind === 'tensor';
  const parts = matricesOf(model).map((part, k) => (isKept(k) ? overlapping(part, [given.items[k]]) : part));
  return listOf('tuple', [...parts, args.raw('Ts')]);
}

export const SIGNAL_MODELS: Functions = {
  ...modelConstructors({
    'StateSpace lti TransferFunction': (call) => signalSystem(call, timingOf(call, NOTHING)),
    dlti: (call) => signalSystem(call, { sampleTime: UNSTATED }),
  }),
  tf2ss: declared('num den', (args) => {
    const { call } = args;
    const model = realization(tensorOf(args, 'num'), tensorOf(args, 'den'));
    args.requireUnderstood();
    recordCall(call, { kind: 'model', operands: operandsOfModel(call.machine, model, { label: call.at }) });
    return listOf('tuple', matricesOf(model));
  }),
  cont2discrete: declared('system dt=Ts method? alpha?', cont2discrete),
};
