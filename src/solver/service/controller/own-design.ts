import type { Finding } from '../../../contract/findings';
import { counted, formatNumber } from '../../../contract/format';
import { LIMITS } from '../../../contract/limits';
import type { Plant } from '../../../contract/plant';
import type { FoundSystem } from '../../../contract/source';
import { zeroOrderHold } from '../../../controller/model/sampling';
import type { ControllerRequest } from '../../../controller/structure/request';
import { findingOf } from '../../../control/common/failure';
import { type Dense, transpose, zeros } from '../../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../../linalg/dense/product';
import { type AnyMatrix, toDense } from '../../../linalg/sparse/matrix';
import type { Variables } from '../../../readers/variables';
import { nearlyEqual, type Unaugmented, withoutIntegrators } from './integrators';
import type { NamedPart } from './named-parts';

// What a file says of a controller, across its design calls.

export const isObserverCall = ({ call }: FoundSystem): boolean => call?.observer === true && call.kind !== 'model';
export const isGainCall = ({ call }: FoundSystem): boolean => call?.observer === false && call.kind !== 'model';

/** Beyond this size plants are told apart by identity alone, since comparing them would make them dense. */
const isSmall = ({ A }: Plant): boolean => A.rows <= LIMITS.loopStates;

export function integratorsOf(
  system: FoundSystem,
  systems: readonly FoundSystem[],
  variables: Variables,
): Unaugmented | undefined {
  if (!isSmall(system.plant)) return undefined;
  const others = systems
    .filter((other) => other !== system)
    .toSorted((a, b) => Number(isObserverCall(b)) - Number(isObserverCall(a)));
  const named = [...variables].flatMap(([name, value]) =>
    value.kind === 'matrix' ? { name, matrix: value.matrix } : [],
  );
  return withoutIntegrators(system.plant, {
    stateMatrices: [...others.map(({ plant }) => plant.A), ...named.map(({ matrix }) => matrix)],
    outputsOf: (A) => [
      ...others.map(({ plant }) => plant).filter((plant) => nearlyEqual(plant.A, A)),
      ...named
        .filter(({ name }) => /(^|\.)C/.test(name))
        .map(({ name, matrix }) => ({
          C: matrix,
          D: named.find((other) => other.name === name.replace(/(^|\.)C/, '$1D'))?.matrix,
        })),
    ],
  });
}

/** The weights and the gain that were written for the file's states, for [x; xi]. */
export function inOwnStates({ Q, N, K }: ControllerRequest, { T }: Unaugmented): ControllerRequest {
  const changed = (M: AnyMatrix | undefined, fits: boolean, change: (M: Dense) => Dense): AnyMatrix | undefined =>
    M && fits ? change(toDense(M)) : M;
  return {
    Q: changed(Q, Q?.rows === T.rows && Q.cols === T.rows, (M) => transposeMultiply(T, multiply(M, T))),
    N: changed(N, N?.rows === T.rows, (M) => transposeMultiply(T, M)),
    K: changed(K, K?.cols === T.rows, (M) => multiply(M, T)),
  };
}

/** The same for a gain that was found by its name, which may stand as a column. */
export function gainInOwnStates({ matrix, origin }: NamedPart, split: Unaugmented): NamedPart {
  const K = matrix.cols === 1 ? transpose(toDense(matrix)) : matrix;
  return { matrix: inOwnStates({ K }, split).K ?? K, origin };
}

export function integratorNote({ factors }: Unaugmented): string {
  const count = counted(factors.length, 'integrator');
  const scales = factors.map((factor) => formatNumber(factor)).join(', ');
  const difference = factors.every((factor) => Math.abs(factor - 1) < 1e-9)
    ? ''
    : ` Here xi integrates r - y, and the file's is ${scales} times that, so Ki is ${scales} times the file's.`;
  return `The file's design adds ${count} to the plant, so the controller has integral action.${difference}`;
}

/** The file's observer for this plant. One for another plant gets a finding, since the user may expect it. */
export function observerOf(
  plant: Plant,
  systems: readonly FoundSystem[],
): { observer?: FoundSystem; findings: Finding[] } {
  const calls = systems.filter(isObserverCall);
  const isSame = ({ plant: other }: FoundSystem): boolean =>
    other.discrete === plant.discrete &&
    (isSmall(plant) ? nearlyEqual(other.A, plant.A) && nearlyEqual(other.E, plant.E) : other.A === plant.A);
  const [observer, second] = calls.filter(isSame);
  const passedOver = (other: FoundSystem, severity: Finding['severity'], reason: string): Finding => ({
    code: 'ambiguous-system',
    severity,
    message: `The observer that this ${other.call?.name} call designs is not part of the controller, since ${reason}.`,
    range: other.range,
  });
  if (observer?.call?.margin)
    return {
      findings: [passedOver(observer, 'warning', 'it prescribes a margin. --observer-poles or --kalman adds another')],
    };
  if (observer)
    return { observer, findings: second ? [passedOver(second, 'info', 'an earlier call designs one too')] : [] };
  const reason =
    'it is for another plant or time domain. --observer-poles or --kalman adds one, and --full-state says that none is wanted';
  return { findings: calls.slice(0, 1).map((other) => passedOver(other, 'warning', reason)) };
}

export function observerRequest({ call, poles, Q, R, N }: FoundSystem): ControllerRequest {
  const goal = call?.kind === 'lqr' ? { kalman: true, W: Q, V: R, noiseCross: N } : { observerPoles: poles };
  return { ...goal, form: call?.form };
}

/** The step at which the file samples this plant with a zero-order hold, if it does. */
export function ownSampleTime(plant: Plant, systems: readonly FoundSystem[]): number | undefined {
  const { A, B, E, discrete } = plant;
  if (discrete || E || !isSmall(plant) || A.rows !== A.cols || B?.rows !== A.rows) return undefined;
  const model = { A: toDense(A), B: toDense(B), C: zeros(0, A.rows), D: zeros(0, B.cols) };
  const isSampled = ({ plant: other }: FoundSystem): boolean => {
    try {
      return other.sampleTime !== undefined && nearlyEqual(other.A, zeroOrderHold(model, other.sampleTime).A);
    } catch (error) {
      // The design names what is wrong with such a plant.
      findingOf(error);
      return false;
    }
  };
  return systems.find(isSampled)?.plant.sampleTime;
}
