import { Refusal } from '../../contract/findings';
import { LIMITS } from '../../contract/limits';
import { apply } from '../../linalg/any-matrix';
import { doubles, symmetricPart } from '../../linalg/arithmetic';
import type { Complex } from '../../linalg/complex';
import { identity, transpose } from '../../linalg/dense/matrix';
import { transposeMultiply } from '../../linalg/dense/product';
import type { Cause, Fault } from '../common/faults';
import { growth } from '../common/stability';
import { nameOf } from '../plant/validate';
import { type Reduction, wholePlant, withoutModes } from '../riccati/reduction';
import { StandardForm } from '../riccati/standard-form';
import { unweightedModes } from '../riccati/unweighted';
import { givenWeights, type GivenWeights, indefiniteness, requireInputCost } from '../riccati/weights';
import { project, type Projection } from './projection';
import type { Task } from './task';

/** The Riccati problem that a request poses. */
export interface RegulatorProblem extends Reduction {
  /** Null where every mode is left alone. */
  form: StandardForm | null;
  /** Every mode of the plant is weighed. */
  isWhole: boolean;
  /** Modes on the boundary that cost nothing, which the optimal gain leaves alone. */
  unweighted: Complex[];
  /** Why the cost can be negative, if it can. */
  indefinite?: string;
  notes: string[];
  findings: Fault[];
}

export function weighsEveryMode({ modal: { table }, selection }: Task): boolean {
  return selection.indices.length === table.frame.A.rows;
}

/** A warning unless the user chose the modes. */
export function partialWeightsFinding({ modal, selection, options }: Task): Fault {
  const { plant } = modal.table.frame;
  const n = plant.standIn?.states ?? plant.n;
  const reason = options.move ? 'asked' : n > LIMITS.riccatiStates ? 'size' : 'sparse';
  const cause: Cause = { kind: 'partial-weights', modes: selection.indices.length, states: n, reason };
  return { code: 'partial-weights', severity: options.move ? 'info' : 'warning', cause, role: 'Q' };
}

function unweightedFinding({ modal, goal }: Task, modes: Complex[], states: number[]): Fault {
  const { plant } = modal.table.frame;
  const facts = { name: nameOf(plant, 'Q'), modes, states, observer: plant.observer, hasMargin: goal.margin > 0 };
  return {
    code: 'unweighted-mode',
    severity: 'warning',
    cause: { kind: 'unweighted-mode', ...facts },
    mode: modes[0],
    role: 'Q',
  };
}

/** The weights count only within the span of the selected modes' left vectors (He and Mehrmann, section 3). */
function selectedModes(projection: Projection, { Q, R, N }: GivenWeights, margin: number): Reduction {
  const { balanced, frame, subspace } = projection;
  const P = projection.states(balanced);
  const weights = { Q: symmetricPart(doubles, transposeMultiply(P, apply(Q, P))), R, N: transposeMultiply(P, N) };
  const W = projection.lift(balanced, identity(P.cols));
  return {
    regulator: { ...balanced.pair, ...weights, margin },
    coordinates: { W, Y: transpose(frame.equationsToUser(subspace.Y)), P },
  };
}

export function regulatorProblem(task: Task): RegulatorProblem {
  const { modal, selection, goal, options } = task;
  const { table } = modal;
  const { plant } = table.frame;
  if (selection.indices.length > LIMITS.riccatiStates) {
    const message = `The Riccati equation would have ${selection.indices.length} states; the limit is ${LIMITS.riccatiStates}. Select fewer modes with --move.`;
    throw new Refusal('limit-exceeded', message);
  }
  const weights = givenWeights(
    plant,
    plant.standIn && options.Q ? { ...options, Q: plant.standIn.weigh(options.Q) } : options,
  );
  const isWhole = weighsEveryMode(task);
  const posed = isWhole
    ? wholePlant(plant, weights, goal.margin)
    : selectedModes(project(table, selection.indices), weights, goal.margin);
  requireInputCost(posed.regulator.R, plant);
  const indefinite = indefiniteness(posed.regulator);

  const isOnBoundary = (i: number): boolean =>
    Math.abs(growth(table.values[i], plant.discrete) + goal.margin) <= table.growthRadii[i];
  const marginal = selection.clusters.filter(({ members }) => members.every(isOnBoundary));
  const unweighted = unweightedModes(
    posed.regulator,
    marginal.map(({ members }) => members.map((i) => table.values[i])),
  );
  const deflated = unweighted && withoutModes(posed, unweighted);
  const { regulator, coordinates } = deflated ?? posed;
  return {
    regulator,
    coordinates,
    form: regulator.A.rows > 0 ? new StandardForm(regulator) : null,
    isWhole,
    unweighted: unweighted?.modes ?? [],
    indefinite,
    notes: [
      ...weights.notes,
      ...(indefinite
        ? [`${indefinite}, so the cost can be negative. The gain is that of the stabilizing solution.`]
        : []),
    ],
    findings: [
      ...(isWhole ? [] : [partialWeightsFinding(task)]),
      ...(deflated ? [unweightedFinding(task, unweighted.modes, deflated.states)] : []),
    ],
  };
}
