import type { Call, Functions } from '../evaluator/call';
import { known, listOf, type Value } from '../evaluator/values';
import { unsupported } from '../library/effort';
import { UNSTATED } from '../library/tensor';
import { transfer, transferVariable } from '../library/transfer';
import {
  crossWeightCaveat,
  design,
  krylovMatrix,
  placement,
  plantArguments,
  regulator,
  riccati,
  weights,
} from '../systems/designs';
import {
  announced,
  MATRIX_ROLES,
  matricesOf,
  modelOf,
  sampled,
  sampleTimeOf,
  stateSpace,
  unknownRealization,
} from '../systems/models';
import { argument, type Operand, operand } from '../systems/sighting';

/** Takes a leading `Continuous` or `Discrete` off the call. */
function inDomain(run: (call: Call, sampleTime: number) => Value): Functions[string] {
  return (call) => {
    const first = call.positional[0];
    const domain = first?.value.kind === 'external' ? /(Continuous|Discrete)$/.exec(first.value.path)?.[1] : undefined;
    if (!domain) return run(call, 0);
    return run(call.with(call.args.filter((actual) => actual !== first)), domain === 'Discrete' ? UNSTATED : 0);
  };
}

function place(call: Call): Value {
  const option = call.positional.at(-1)?.value;
  const inner = option?.kind === 'text' ? call.with(call.args.filter(({ value }) => value !== option)) : call;
  return placement(inner, {
    observer: option?.kind === 'text' && option.value === 'o',
    givesGain: isDirect(call) ? undefined : 'plain',
  });
}

/** With `direct = true` the observer is A − LCA, and its gain is another one. */
const isDirect = (call: Call): boolean => call.has(-1, 'direct');

function kalman(call: Call, sampleTime: number): Value {
  const { operands, sampleTime: own, next } = plantArguments(call, 'C', 2);
  const caveat = crossWeightCaveat(argument(call, 'Q', next + 2));
  const evidence = { operands: { ...operands, ...weights(call, next) }, sampleTime: own ?? sampleTime, caveat };
  return design(call, { ...evidence, kind: 'lqr', observer: true, givesGain: isDirect(call) ? undefined : 'plain' });
}

/** MatrixEquations takes R before Q. With three arguments the second is B R⁻¹ B', and B cannot be had from it. */
function matrixEquation(call: Call, sampleTime: number): Value {
  const { operands } = plantArguments(call, 'B', 0);
  const lost = ({ origin }: Operand): Operand =>
    operand(call.machine, origin, () => unsupported(`${call.name} without B`));
  const B = call.count < 4 && operands.B ? lost(operands.B) : operands.B;
  const [R, Q] = [argument(call, 'R', 2), argument(call, 'Q', 3)];
  return design(call, {
    kind: 'lqr',
    operands: { A: operands.A, B, Q, R },
    sampleTime,
    caveat: crossWeightCaveat(argument(call, 'Q', 4)),
  });
}

function ss(call: Call): Value {
  if (call.count < 4) {
    const given = call.value(0);
    return given.kind === 'transfer' ? unknownRealization(call, given.sampleTime, 'ss(A, B, C, D)') : modelOf(call, 0);
  }
  const step = call.actual(4)?.value;
  // A value of the type Continuous or Discrete is not evaluated, and does not tell which it is.
  return announced(
    call,
    stateSpace(
      call,
      MATRIX_ROLES,
      step?.kind === 'unknown' && /Continuous|timeevol/.test(step.reason) ? (known(step), 0) : sampleTimeOf(step),
    ),
  );
}

function c2d(call: Call): Value {
  const method = call.text(2, undefined, 'zoh');
  if (method !== 'zoh' && method !== 'fwdeuler') unsupported(`sampling by :${method}`);
  return sampled(call, modelOf(call, 0), call.raw(1), method === 'zoh' ? undefined : 0);
}

const RICCATI_ARGUMENTS = { cross: 4, descriptor: -1 };

export const CONTROL_FUNCTIONS: Functions = {
  'ss StateSpace': ss,
  tf: (call) => {
    if (call.value(0).kind !== 'text')
      return transfer(call.tensor(0), call.tensor(1), sampleTimeOf(call.actual(2)?.value));
    return transferVariable(call.text(0) === 's' ? 0 : call.number(1));
  },
  c2d,
  ssdata: (call) => listOf('tuple', matricesOf(modelOf(call, 0))),
  'place acker': place,
  lqr: inDomain((call, sampleTime) => regulator(call, sampleTime)),
  dlqr: (call) => regulator(call, UNSTATED),
  kalman: inDomain(kalman),
  dkalman: (call) => kalman(call, UNSTATED),
  'are care': inDomain((call, sampleTime) => riccati(call, sampleTime !== 0, RICCATI_ARGUMENTS)),
  dare: (call) => riccati(call, true, RICCATI_ARGUMENTS),
  arec: (call) => matrixEquation(call, 0),
  ared: (call) => matrixEquation(call, UNSTATED),
  ctrb: (call) => krylovMatrix(call, 'B'),
  obsv: (call) => krylovMatrix(call, 'C'),
};
