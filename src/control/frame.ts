import { Refusal } from '../contract/findings';
import { LIMITS } from '../contract/limits';
import type { SubspaceName } from '../contract/options';
import { apply, applyTransposed, columnSumNorm, scaleRows } from '../linalg/any-matrix';
import { balanceSparse } from '../linalg/balance-sparse';
import { balance } from '../linalg/dense/balance';
import type { Dense } from '../linalg/dense/matrix';
import { type AnyMatrix, toDense, toSparse } from '../linalg/sparse/matrix';
import type { DrivenPlant } from './driven-plant';
import { finiteSubspace } from './subspace/descriptor';
import { krylovProvider } from './subspace/krylov';
import type { Subspace, SubspaceProvider } from './subspace/provider';
import { schurProvider } from './subspace/schur';
import { signProvider } from './subspace/sign-provider';

/** The plant in the coordinates that its modes are computed in: balanced, and on the dense path without E. */
export interface Frame {
  name: SubspaceName;
  plant: DrivenPlant;
  A: AnyMatrix;
  E?: AnyMatrix;
  B: Dense;
  normOfA: number;
  provider: SubspaceProvider;
  /** The ratio of the largest to the smallest unit that balancing gave a state. */
  spread: number;
  /** Columns that weigh states, such as Q or Kᵀ, in the user's coordinates. */
  weightsToUser(W: Dense): Dense;
  /** Columns that combine equations, such as Y, in the user's coordinates. */
  equationsToUser(Y: Dense): Dense;
  statesToUser(X: Dense): Dense;
}

interface Coordinates {
  A: AnyMatrix;
  E?: AnyMatrix;
  scale?: Float64Array;
  reduction?: Subspace;
}

function frameOf(name: SubspaceName, plant: DrivenPlant, coordinates: Coordinates, provider: SubspaceProvider): Frame {
  const { A, E, reduction } = coordinates;
  const scale = coordinates.scale?.some((unit) => unit !== 1) ? coordinates.scale : undefined;
  const inverse = scale?.map((unit) => 1 / unit);
  const scaled = (X: Dense, factors?: Float64Array): Dense => (factors ? scaleRows(X, factors) : X);
  const largest = (values?: Float64Array): number => values?.reduce((a, b) => Math.max(a, b)) ?? 1;
  return {
    name,
    plant,
    A,
    E,
    B: scaled(applyTransposed(reduction?.Y, plant.B), inverse),
    normOfA: columnSumNorm(A),
    provider,
    spread: largest(scale) * largest(inverse),
    weightsToUser: (W) => apply(reduction?.Q, scaled(W, inverse)),
    equationsToUser: (Y) => apply(reduction?.Y, scaled(Y, inverse)),
    statesToUser: (X) => apply(reduction?.Q, scaled(X, scale)),
  };
}

export function createFrame(plant: DrivenPlant, name: SubspaceName): Frame {
  if (name === 'krylov') {
    const E = plant.E && toSparse(plant.E);
    const coordinates = E ? { A: toSparse(plant.A), E } : balanceSparse(toSparse(plant.A));
    return frameOf(name, plant, coordinates, krylovProvider(coordinates.A, E ?? null));
  }
  if (plant.n > LIMITS.denseStates) {
    const message = `The plant has ${plant.n} states, and every mode can be computed for at most ${LIMITS.denseStates}. Move only some modes, with the subspace krylov.`;
    throw new Refusal('limit-exceeded', message, { role: 'A' });
  }
  const reduction = plant.E && finiteSubspace(toDense(plant.A), toDense(plant.E));
  const { A, scale } = balance(reduction?.S ?? toDense(plant.A));
  return frameOf(name, plant, { A, scale, reduction }, name === 'sign' ? signProvider(A) : schurProvider(A));
}
