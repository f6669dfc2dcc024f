import type { Call } from '../evaluator/call';
import type { Machine } from '../evaluator/machine';
import type { Unknown, Value } from '../evaluator/values';
import { denseProduct, entrywise, product, transposeOf } from '../library/algebra';
import { eye, filled, joinAcross, joinDown } from '../library/building';
import { unsupported } from '../library/effort';
import { krylovBlocks } from '../library/reductions';
import { scaled } from '../library/sampling';
import { compressed, densified, type Numeric } from '../library/sparse';
import { countOf, matrixShape, UNSTATED } from '../library/tensor';
import {
  argument,
  type Evidence,
  isModel,
  modelArgument,
  numericOf,
  type Operand,
  operand,
  type Operands,
  sight,
} from './sighting';

export type Plant = Pick<Evidence, 'operands' | 'sampleTime'>;

/** A model, or A and one more matrix. `rest` is how many arguments must follow, which tells when the first is unknown. */
export function plantArguments(call: Call, second: 'B' | 'C', rest: number): Plant & { next: number } {
  const first = call.actual(0, 'sys')?.value;
  if (isModel(first) || (first?.kind === 'unknown' && call.args.length < rest + 2))
    return { ...modelArgument(call, 0), next: 1 };
  const named = (role: 'A' | 'B' | 'C', position: number): Operand | undefined =>
    argument(call, role, position) ?? argument(call, role, position, role.toLowerCase());
  return { operands: { A: named('A', 0), [second]: named(second, 1) }, next: 2 };
}

const derived = (machine: Machine, from: Operand, compute: () => Numeric): Operand =>
  operand(machine, from.origin, compute);

/** A design on (A', C') is an observer for (A, C). */
function undualized(machine: Machine, evidence: Evidence): Evidence {
  const { A, B, E, ...others } = evidence.operands;
  if (!A?.origin.transposes || !B?.origin.transposes || evidence.observer) return evidence;
  const back = (part: Operand): Operand => {
    const origin = { ...(part.origin.transposes ?? part.origin), passedAt: part.origin.passedAt };
    return operand(machine, origin, () => transposeOf(numericOf(part)));
  };
  const operands = { poles: others.poles, Q: others.Q, R: others.R, A: back(A), C: back(B), E: E && back(E) };
  const isGain = evidence.givesGain === 'plain' || (evidence.givesGain === 'first' && machine.byValue);
  return { ...evidence, operands, observer: true, givesGain: isGain ? 'transposed' : undefined };
}

export function design(call: Call, evidence: Evidence): Unknown {
  return sight(call, undualized(call.machine, evidence));
}

export function placement(call: Call, how: Pick<Evidence, 'observer' | 'givesGain'> = { givesGain: 'plain' }): Unknown {
  const { operands, sampleTime, next } = plantArguments(call, how.observer ? 'C' : 'B', 1);
  const poles = argument(call, 'poles', next) ?? argument(call, 'poles', next, 'p');
  return design(call, { kind: 'place', operands: { ...operands, poles }, sampleTime, ...how });
}

export function crossWeightCaveat(N: Operand | undefined): string | undefined {
  if (!N) return undefined;
  const { value } = N;
  const isZero =
    value.kind !== 'unknown' && (value.kind === 'tensor' ? value.re : compressed(value).values).every((x) => x === 0);
  return isZero ? undefined : 'it has a cross weight, which Polewright does not support';
}

export function weights(call: Call, position: number): Operands {
  const named = (role: 'Q' | 'R', at: number): Operand | undefined =>
    argument(call, role, at) ?? argument(call, role, at, role.toLowerCase());
  return { Q: named('Q', position), R: named('R', position + 1) };
}

/** `lqr` and its kin. `sampleTime` is the time domain of the call when it is given matrices. */
export function regulator(call: Call, sampleTime: number, augment?: (plant: Plant) => Operands): Unknown {
  const plant = plantArguments(call, 'B', 2);
  const timed = { operands: plant.operands, sampleTime: plant.sampleTime || sampleTime };
  const operands = { ...(augment?.(timed) ?? plant.operands), ...weights(call, plant.next) };
  const caveat = crossWeightCaveat(argument(call, 'Q', plant.next + 2, 'N'));
  return design(call, {
    kind: 'lqr',
    operands,
    sampleTime: timed.sampleTime,
    caveat,
    givesGain: call.machine.rules.language === 'julia' ? 'plain' : 'first',
  });
}

/** A Riccati solver, with a cross weight and a descriptor matrix at the given positions. */
export function riccati(call: Call, discrete: boolean, at: { cross: number; descriptor: number }): Unknown {
  const { operands } = plantArguments(call, 'B', 0);
  const E = argument(call, 'E', at.descriptor) ?? argument(call, 'E', at.descriptor, 'e');
  const cross = argument(call, 'Q', at.cross, 'S') ?? argument(call, 'Q', at.cross, 's');
  const given = weights(call, 2);
  const R = given.R ?? (given.Q && derived(call.machine, given.Q, () => eye(1)));
  const sampleTime = discrete ? UNSTATED : 0;
  return design(call, {
    kind: 'lqr',
    operands: { ...operands, E, Q: given.Q, R },
    sampleTime,
    caveat: crossWeightCaveat(cross),
  });
}

/** The weight of the dual problem, G Q G'. */
export function noiseWeight(machine: Machine, G: Operand, Q: Operand): Operand {
  return derived(machine, Q, () => {
    const [input, covariance] = [numericOf(G), numericOf(Q)];
    return product(
      countOf(covariance) === 1 ? entrywise('*', input, covariance) : product(input, covariance),
      transposeOf(input),
    );
  });
}

/** `lqe(A, G, C, Q, R)` or `lqe(sys, Q, R)`, where the noise enters as the input does. */
export function estimator(call: Call, sampleTime: number): Unknown {
  const hasModel = isModel(call.actual(0)?.value) || call.count < 5;
  const plant: Plant = hasModel
    ? modelArgument(call, 0)
    : { operands: { A: argument(call, 'A', 0), C: argument(call, 'C', 2) } };
  const G = hasModel ? plant.operands.B : argument(call, 'B', 1, 'G');
  const next = hasModel ? 1 : 3;
  const { Q, R } = weights(call, next);
  const isIdentity = G?.value.kind === 'tensor' && G.value.re.length === 0;
  const operands = { ...plant.operands, Q: G && Q && !isIdentity ? noiseWeight(call.machine, G, Q) : Q, R };
  const caveat = crossWeightCaveat(argument(call, 'Q', next + 2, 'NN'));
  return sight(call, {
    kind: 'lqr',
    observer: true,
    operands,
    sampleTime: plant.sampleTime || sampleTime,
    caveat,
    givesGain: plant.sampleTime || sampleTime ? undefined : 'first',
  });
}

/** Adds states that sum `gain` · (C x + D u). */
export function withIntegrators(
  machine: Machine,
  { operands: { A, B, E }, sampleTime }: Plant,
  outputs: { C?: Operand; D?: Operand; gain: number },
): Operands {
  const { C, D, gain } = outputs;
  if (!A || !B || !C) return {};
  const sensed = (part: Operand): Numeric => scaled(densified(numericOf(part)), gain);
  const zeros = (rows: number, cols: number): Numeric => filled(matrixShape(rows, cols), 0);
  const augmentedA = derived(machine, A, () => {
    if (E) unsupported('integral action on a descriptor model');
    const { rows } = numericOf(C);
    const top = joinAcross([numericOf(A), zeros(numericOf(A).rows, rows)]);
    return joinDown([top, joinAcross([sensed(C), sampleTime ? eye(rows) : zeros(rows, rows)])]);
  });
  const augmentedB = derived(machine, B, () =>
    joinDown([numericOf(B), D ? sensed(D) : zeros(numericOf(C).rows, numericOf(B).cols)]),
  );
  return { A: augmentedA, B: augmentedB };
}

/** `ctrb` and `obsv`, whose value is computed as well, since scripts branch on its rank. */
export function krylovMatrix(call: Call, second: 'B' | 'C'): Value {
  const { operands, sampleTime } = plantArguments(call, second, 0);
  design(call, { kind: 'model', operands, sampleTime, observer: second === 'C' && !operands.B });
  const [A, first] = [operands.A, operands[second]].map((part) =>
    densified(numericOf(part ?? unsupported(`${call.name} with one matrix`))),
  );
  const next = (block: typeof A): typeof A => (second === 'B' ? denseProduct(A, block) : denseProduct(block, A));
  return { ...krylovBlocks(first, A.rows, next, second === 'C'), sampleTime: undefined };
}
