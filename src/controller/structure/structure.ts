import { type ControllerReport, integratorStep } from '../../contract/controller';
import { type Finding, Refusal } from '../../contract/findings';
import { counted } from '../../contract/format';
import { LIMITS } from '../../contract/limits';
import { type DesignOptions, hasWeights } from '../../contract/options';
import type { ProgressListener } from '../../contract/report';
import { marginRule } from '../../control/design/goal';
import { fittingLabels } from '../../control/plant/labels';
import { identity, scale, zeros } from '../../linalg/dense/matrix';
import { countNonzeros } from '../../linalg/sparse/matrix';
import { type MovedModes, movedModes } from '../model/moved-modes';
import { type FullPlant, type PlantModel, wholeModel } from '../model/plant-model';
import { zeroOrderHold } from '../model/sampling';
import { beside, indices, stacked, type StateSpace, withOutputs } from '../model/state-space';
import type { Pair } from '../../control/common/pair';
import { type ControllerRequest, wantsObserver } from './request';
import { requireSteadyState, trackedOutputs } from './tracking';
import { invalid, perSignal, validateRequest } from './validate';

export type Signals = NonNullable<ControllerReport['signals']>;

/** What kind of controller is wanted, and the model for which its gains are designed. */
export interface Structure {
  plant: FullPlant;
  signals: Signals;
  /** In the plant's own time. */
  model: PlantModel;
  /** The model in the controller's time. */
  sampled: StateSpace;
  /** Set where the model holds only the moved modes of a large plant. */
  moved?: MovedModes;
  /** Set where a continuous plant is sampled. */
  sample?: number;
  /** 0 in continuous time, and −1 in discrete time with no stated step. */
  Ts: number;
  tracked: number[];
  /** As many as tracked outputs, or none. */
  integrators: number;
  feedforward: boolean;
  observer: 'predictor' | 'filter' | null;
  steps: number[];
  limits?: number[];
}

/** What the steps of a design have to tell, beside their results. */
export interface Remarks {
  notes: string[];
  findings: Finding[];
}

export function signalNames(plant: FullPlant): Signals {
  const { labels } = fittingLabels(plant);
  const named = (given: string[] | undefined, count: number, letter: string): string[] =>
    indices(count).map((i) => given?.[i] || `${letter}${i + 1}`);
  const n = plant.A.rows;
  const states = n <= LIMITS.loopStates ? named(labels.states, n, 'x') : [];
  const outputs = plant.hasOutputs ? named(labels.outputs, plant.C.rows, 'y') : states;
  return { inputs: named(labels.inputs, plant.B.cols, 'u'), outputs, states };
}

/** The options that select the modes of a large plant, or nothing where the design is for all of them. */
function selection(
  { A, discrete }: FullPlant,
  request: ControllerRequest,
  integrators: number,
): DesignOptions | undefined {
  const { poles, move, margin, dampingRatio, subspace, engine, maxModes, seed, K, L } = request;
  const count = poles && poles.length - (request.lacksIntegrators ? 0 : integrators);
  const isOptimal = !poles && (request.method === 'lqr' || hasWeights(request));
  const isForAll =
    K !== undefined || L !== undefined || move?.kind === 'all' || (!move && (isOptimal || count === A.rows));
  if (A.rows <= LIMITS.simulatedStates || (isForAll && A.rows <= LIMITS.loopStates)) return undefined;
  if (isForAll) {
    const message = `The plant has ${A.rows} states, and a controller for all its modes takes at most ${LIMITS.loopStates}. Design for some of them, such as with --move unstable.`;
    throw new Refusal('limit-exceeded', message, { role: 'A' });
  }
  const byDefault =
    count !== undefined
      ? ({ kind: 'rightmost', count: Math.max(0, count) } as const)
      : dampingRatio !== undefined
        ? ({ kind: 'damping', below: dampingRatio } as const)
        : marginRule(margin ?? 0, discrete);
  return { move: move ?? byDefault, subspace, engine, maxModes, seed };
}

function observerForm(
  plant: FullPlant,
  request: ControllerRequest,
  model: StateSpace,
  Ts: number,
): Structure['observer'] {
  if (!wantsObserver(request)) return null;
  if (request.form !== 'filter' || Ts === 0) return 'predictor';
  if (countNonzeros(model.D) === 0 && countNonzeros(plant.D) === 0) return 'filter';
  const message =
    'In the filter form u depends on the present y, which depends on u through the feedthrough, so no code could run it. Use --form predictor.';
  throw new Refusal('unsupported', message, { role: 'D' });
}

function sizes(request: ControllerRequest, references: number, inputs: number): Pick<Structure, 'steps' | 'limits'> {
  const { step = [1], limit } = request;
  if (!step.every((size) => Number.isFinite(size) && size !== 0))
    throw invalid('Each --step must be a number other than 0.');
  if (limit && !limit.every((size) => size > 0)) throw invalid('Each --limit must be above 0, or inf for none.');
  return {
    steps: perSignal(step, references, '--step', 'tracked output'),
    limits: limit?.some(Number.isFinite) ? perSignal(limit, inputs, '--limit', 'input') : undefined,
  };
}

export function structureOf(
  plant: FullPlant,
  request: ControllerRequest,
  remarks: Remarks,
  progress: ProgressListener,
): Structure {
  validateRequest(request, plant);
  const signals = signalNames(plant);
  const inputs = plant.B.cols;
  if (!plant.hasOutputs && (wantsObserver(request) || signals.outputs.length === 0)) {
    const message =
      'There is no output matrix C, so nothing says what is measured. Define it, or name it with --var C=NAME.';
    throw new Refusal('no-system', message, { role: 'A' });
  }
  const tracked = trackedOutputs(request, signals.outputs, inputs);
  if (!plant.hasOutputs) remarks.notes.push('The plant has no C, so its outputs are its states.');
  if (tracked.length === 0 && !request.track) {
    remarks.notes.push(
      `The plant has ${counted(signals.outputs.length, 'output')} and ${counted(inputs, 'input')}, so none follows a reference. --track chooses some.`,
    );
  }
  const integrators = request.integral ? tracked.length : 0;
  const checked = sizes(request, tracked.length, inputs);
  const options = selection(plant, request, integrators);
  const moved = options && movedModes(plant, options, progress);
  const model = moved?.model ?? wholeModel(plant);
  remarks.findings.push(...(moved?.findings ?? []));
  requireSteadyState(model, plant.discrete, tracked, signals.outputs);
  const sample = plant.discrete ? undefined : request.sample;
  const Ts = plant.discrete ? (plant.sampleTime ?? -1) : (sample ?? 0);
  return {
    ...{ plant, signals, model, moved, sample, Ts, tracked, integrators, ...checked },
    sampled: sample ? zeroOrderHold(model, sample) : model,
    feedforward: integrators === 0 || request.feedforward === true,
    observer: observerForm(plant, request, model, Ts),
  };
}

/** The dynamics of [x; xi], where xi' = r − y, or xi⁺ = xi + Ts (r − y). */
export function withIntegrators(model: StateSpace, { tracked, integrators }: Structure, Ts: number): Pair {
  const { A, B, C, D } = withOutputs(model, tracked.slice(0, integrators));
  const h = integratorStep(Ts);
  const memory = Ts === 0 ? zeros(integrators, integrators) : identity(integrators);
  return {
    A: stacked(beside(A, zeros(A.rows, integrators)), beside(scale(C, -h), memory)),
    B: stacked(B, scale(D, -h)),
    discrete: Ts !== 0,
  };
}
