import { Refusal } from '../../contract/findings';
import { counted, formatNumber } from '../../contract/format';
import { choosesOwnPoles } from '../../contract/methods';
import { type DesignOptions, hasWeights } from '../../contract/options';
import type { Role } from '../../contract/plant';
import { frequency } from '../../contract/damping';
import { requireShape } from '../../control/plant/validate';
import { withDiagonals } from '../../control/riccati/tuned-weights';
import { apply } from '../../linalg/any-matrix';
import { doubles, symmetricPart } from '../../linalg/arithmetic';
import { type Complex, complex } from '../../linalg/complex';
import { block, type Dense, identity, largestMagnitude, scale, transpose, zeros } from '../../linalg/dense/matrix';
import { multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { type AnyMatrix, isSparse, sparseIdentity, toDense } from '../../linalg/sparse/matrix';
import { integratorStep } from '../../contract/controller';
import { beside, blockDiagonal, indices, stacked } from '../model/state-space';
import type { ControllerRequest } from './request';
import type { Remarks, Structure } from './structure';

/** A gain as numbers, or what it is to do: in the plant's own time, and for the states of the structure's model. */
export type GainGoal = { gain: Dense } | { options: DesignOptions };

export interface Goals {
  feedback: GainGoal;
  observer: GainGoal | null;
}

/** Default targets of integrators lie this factor apart, since one input cannot give a repeated pole two eigenvectors. */
const INTEGRATOR_SPACING = 1.1;

const assumed = (message: string, role: Role): Remarks['findings'][number] => ({
  code: 'assumed-value',
  severity: 'info',
  message,
  role,
});

/** A list of numbers fits a gain with one row or one column, whichever way it stands. */
export function givenGain(
  { plant, model }: Structure,
  role: Role,
  M: AnyMatrix,
  shape: [number, number],
  reason: string,
): Dense {
  if (model.coordinates) {
    const message = 'Gains that are given as numbers can be judged only on a plant with no algebraic states.';
    throw new Refusal('unsupported', message, { role });
  }
  const isTurned = Math.min(...shape) === 1 && M.rows === shape[1] && M.cols === shape[0];
  const gain = isTurned ? transpose(toDense(M)) : M;
  requireShape(plant, role, gain, shape, reason);
  return toDense(gain);
}

function givenFeedback(structure: Structure, K: AnyMatrix, Ki: AnyMatrix | undefined): Dense {
  const { plant, integrators } = structure;
  const [n, m] = [plant.A.rows, plant.B.cols];
  const sizes = `the plant has ${counted(m, 'input')} and ${counted(n, 'state')}`;
  if (integrators === 0) return givenGain(structure, 'K', K, [m, n], sizes);
  const added = counted(integrators, 'integrator');
  if (!Ki) return givenGain(structure, 'K', K, [m, n + integrators], `${sizes}, with ${added} and no Ki`);
  const ofIntegrators = givenGain(
    structure,
    'Ki',
    Ki,
    [m, integrators],
    `there are ${counted(m, 'input')} and ${added}`,
  );
  return beside(givenGain(structure, 'K', K, [m, n], sizes), ofIntegrators);
}

/** One number stands for that multiple of the identity, and so does none. */
function squareWeight(
  { plant }: Structure,
  role: Role,
  given: AnyMatrix | undefined,
  size: number,
  reason: string,
): AnyMatrix {
  const M = given ?? identity(1);
  const isScalar = M.rows === 1 && M.cols === 1;
  requireShape(plant, role, M, isScalar ? [1, 1] : [size, size], reason);
  return isScalar ? { ...sparseIdentity(size), values: new Float64Array(size).fill(toDense(M).data[0]) } : M;
}

/** PᵀMP, where a missing P is the identity. */
const congruent = (M: AnyMatrix, P: Dense | undefined): Dense =>
  P ? symmetricPart(doubles, transposeMultiply(P, apply(M, P))) : toDense(M);

function weightsOf(structure: Structure, request: ControllerRequest, remarks: Remarks): DesignOptions {
  const { plant, model, integrators } = structure;
  const [n, m] = [plant.A.rows, plant.B.cols];
  const lacking = request.lacksIntegrators && request.Q?.rows === n && request.weights?.Q?.length !== n + integrators;
  const size = lacking ? n : n + integrators;
  const states = `the plant has ${counted(n, 'state')}${size > n ? ` and ${counted(integrators, 'integrator')}` : ''}`;
  if (request.N) requireShape(plant, 'N', request.N, [request.lacksIntegrators ? n : size, m], states);
  const N = request.N ? toDense(request.N) : zeros(0, m);
  // A diagonal for the integrators too takes the place of a Q for the plant alone.
  const own = request.lacksIntegrators && request.Q?.rows === n && !lacking ? undefined : request.Q;
  const given = {
    Q: squareWeight(structure, 'Q', own, size, states),
    R: toDense(squareWeight(structure, 'R', request.R, m, `the plant has ${counted(m, 'input')}`)),
    N: stacked(N, zeros(size - N.rows, m)),
  };
  for (const role of ['Q', 'R'] as const) {
    if (!request[role] && !request.weights?.[role]) remarks.notes.push(`No ${role} was given, so it is the identity.`);
  }
  const weights = withDiagonals(given, request.weights);
  const P = model.coordinates && blockDiagonal(model.coordinates.P, identity(size - n));
  const [Q, cross] = [congruent(weights.Q, P), P ? transposeMultiply(P, weights.N) : weights.N];
  if (size === n + integrators) return { Q, R: weights.R, N: cross };
  const weight = largestMagnitude(isSparse(weights.Q) ? weights.Q.values : weights.Q.data) || 1;
  const message = `The weights say nothing of the integrators, so each gets the largest entry of Q, ${formatNumber(weight)}. --q-diagonal with ${n + integrators} numbers chooses them.`;
  remarks.findings.push(assumed(message, 'Q'));
  return {
    Q: blockDiagonal(Q, scale(identity(integrators), weight)),
    R: weights.R,
    N: stacked(cross, zeros(integrators, m)),
  };
}

/** Real targets as fast as the slowest of the others. */
function withIntegratorTargets(
  { plant, integrators, Ts }: Structure,
  poles: readonly Complex[],
  remarks: Remarks,
): Complex[] {
  const slowest = Math.min(...poles.map((pole) => frequency(pole, plant.discrete, integratorStep(Ts))));
  const added = indices(integrators)
    .map((k) => -slowest * INTEGRATOR_SPACING ** k)
    .map((s) => Number((plant.discrete ? Math.exp(s * integratorStep(Ts)) : s).toPrecision(plant.discrete ? 8 : 4)));
  const message = `The targets say nothing of the ${integrators === 1 ? 'integrator, which gets' : 'integrators, which get'} ${added.join(', ')}, as fast as the slowest of the others. --poles with ${poles.length + integrators} targets chooses them all.`;
  remarks.findings.push(assumed(message, 'poles'));
  return [...poles, ...added.map((pole) => complex(pole))];
}

const settingsOf = ({ refine, gainWeight, seed, threshold, engine }: DesignOptions): DesignOptions => ({
  ...{ refine, gainWeight, seed, threshold, engine },
  metrics: 'quick',
});

/** The goal of [K Ki]. */
function feedbackGoal(structure: Structure, request: ControllerRequest, remarks: Remarks): GainGoal {
  if (request.K) return { gain: givenFeedback(structure, request.K, request.Ki) };
  const { moved, integrators, model } = structure;
  const { method = 'auto', margin, dampingRatio, gamma, start } = request;
  const isCompleted = request.poles && request.lacksIntegrators && integrators > 0;
  const poles = isCompleted ? withIntegratorTargets(structure, request.poles ?? [], remarks) : request.poles;
  if (poles && !moved && !request.move && integrators > 0 && poles.length < model.A.rows + integrators) {
    const message = `With ${counted(integrators, 'integrator')} the loop has ${model.A.rows + integrators} poles and there are ${counted(poles.length, 'target')}, so only the least stable modes move.`;
    remarks.findings.push({ code: 'selection-adjusted', severity: 'info', message, role: 'poles' });
  }
  const isOptimal =
    !poles && dampingRatio === undefined && (method === 'auto' ? hasWeights(request) : method === 'lqr');
  // The model of a large plant holds just the selected modes.
  const move = moved ? (request.move && !poles ? ({ kind: 'all' } as const) : undefined) : request.move;
  const subspace = moved ? undefined : request.subspace;
  const weights = isOptimal ? weightsOf(structure, request, remarks) : {};
  return {
    options: { ...settingsOf(request), poles, move, subspace, method, margin, dampingRatio, gamma, start, ...weights },
  };
}

function noiseOf(structure: Structure, { W, V, noiseCross }: ControllerRequest, remarks: Remarks): DesignOptions {
  const { plant, model } = structure;
  const [n, p] = [plant.A.rows, plant.C.rows];
  const [states, outputs] = [counted(n, 'state'), counted(p, 'output')];
  if (!W || !V) {
    const defaults = [!W && 'W = B·Bᵀ, unit noise at each input', !V && 'V = I, unit noise on each output'];
    const message = `The Kalman filter assumes ${defaults.filter(Boolean).join(', and ')}. Name covariances with --var W=NAME --var V=NAME.`;
    remarks.findings.push(assumed(message, W ? 'V' : 'W'));
  }
  if (noiseCross) requireShape(plant, 'W', noiseCross, [n, p], `the plant has ${states} and ${outputs}`);
  const N = noiseCross && toDense(noiseCross);
  return {
    Q: W
      ? congruent(squareWeight(structure, 'W', W, n, `the plant has ${states}`), model.Y)
      : multiplyTranspose(model.B, model.B),
    R: toDense(squareWeight(structure, 'V', V, p, `the plant has ${outputs}`)),
    N: N && (model.Y ? transposeMultiply(model.Y, N) : block(N, 0, 0, n, p)),
  };
}

/** The goal of L, or in the filter form of M. A method that places K's poles places the observer's too. */
function observerGoal(structure: Structure, request: ControllerRequest, remarks: Remarks): GainGoal | null {
  const { plant, observer } = structure;
  const { L, observerPoles: poles, kalman, observerMethod } = request;
  if (!observer) return null;
  if (L) {
    const reason = `the plant has ${counted(plant.A.rows, 'state')} and ${counted(plant.C.rows, 'output')}`;
    return { gain: givenGain(structure, 'L', L, [plant.A.rows, plant.C.rows], reason) };
  }
  const settings = settingsOf(request);
  if (kalman || observerMethod === 'lqr')
    return { options: { ...settings, method: 'lqr', ...noiseOf(structure, request, remarks) } };
  const isShared = poles && !choosesOwnPoles(request.method) && (request.method !== 'hessenberg' || plant.C.rows === 1);
  return { options: { ...settings, poles, method: observerMethod ?? (isShared ? request.method : undefined) } };
}

export const goalsOf = (structure: Structure, request: ControllerRequest, remarks: Remarks): Goals => ({
  feedback: feedbackGoal(structure, request, remarks),
  observer: observerGoal(structure, request, remarks),
});
