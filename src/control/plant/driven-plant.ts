import { type FindingCode, Refusal } from '../../contract/findings';
import type { Labels } from '../../contract/labels';
import { counted } from '../../contract/format';
import { LIMITS } from '../../contract/limits';
import type { Plant } from '../../contract/plant';
import { type Dense, transpose, zeros } from '../../linalg/dense/matrix';
import {
  type AnyMatrix,
  countNonzeros,
  isSparse,
  sparseTranspose,
  toDense,
  toSparse,
} from '../../linalg/sparse/matrix';
import { withPressureLevels } from './free-pressure';
import { fittingLabels } from './labels';
import { withPenaltiesAlgebraic } from './penalty';
import type { StandIn } from './stored-plant';
import { validatePlant } from './validate';

/** The words in which a controller's findings differ from an observer's. */
export interface Vocabulary {
  role: 'B' | 'C';
  channel: string;
  signals: 'inputs' | 'outputs';
  measure: string;
  device: string;
  reach: string;
  reaches: string;
  loop: string;
  unreachable: FindingCode;
  weak: FindingCode;
}

const CONTROLLER: Vocabulary = {
  role: 'B',
  channel: 'input',
  signals: 'inputs',
  measure: 'controllability',
  device: 'An actuator',
  reach: 'reach',
  reaches: 'reaches',
  loop: 'A-B*K',
  unreachable: 'uncontrollable-mode',
  weak: 'nearly-uncontrollable',
};

const OBSERVER: Vocabulary = {
  role: 'C',
  channel: 'output',
  signals: 'outputs',
  measure: 'observability',
  device: 'A sensor',
  reach: 'see',
  reaches: 'sees',
  loop: 'A-L*C',
  unreachable: 'unobservable-mode',
  weak: 'nearly-unobservable',
};

/** The checked pencil and inputs that the pipeline works on: (A, E, B), or (Aᵀ, Eᵀ, Cᵀ) for an observer. */
export interface DrivenPlant extends Pick<Plant, 'A' | 'E' | 'discrete' | 'sampleTime' | 'names' | 'integrators'> {
  B: Dense;
  n: number;
  m: number;
  observer: boolean;
  words: Vocabulary;
  labels: Labels;
  /** What was done to make the pencil regular, or to take a penalty out of it. */
  notes: string[];
  /** The states that a penalty holds, and whose equations were made algebraic. */
  held?: number[];
  /** Set where this is a small plant with some modes of one that stays on the ranks of SLEPc. */
  standIn?: StandIn;
}

export const vocabularyFor = (observer: boolean): Vocabulary => (observer ? OBSERVER : CONTROLLER);

const transposed = (M: AnyMatrix): AnyMatrix => (isSparse(M) ? sparseTranspose(M) : transpose(M));

function isIdentity(E: AnyMatrix): boolean {
  if (countNonzeros(E) !== E.rows) return false;
  if (isSparse(E)) return E.values.every((value, k) => value === 1 && E.rowIndex[k] === k && E.colStart[k] === k);
  return Array.from({ length: E.rows }).every((_, i) => E.data[i * (E.rows + 1)] === 1);
}

export function drivenPlant(plant: Plant, observer: boolean): DrivenPlant {
  validatePlant(plant);
  const words = vocabularyFor(observer);
  const oriented = (M: AnyMatrix): AnyMatrix => (observer ? transposed(M) : M);
  const n = plant.A.rows;
  const B = plant[words.role];
  if (B && B.rows * B.cols > LIMITS.denseEntries) {
    const message = `${words.role} is ${B.rows}×${B.cols}, and so is the gain; the limit is ${LIMITS.denseEntries} entries.`;
    throw new Refusal('limit-exceeded', message, { role: words.role });
  }
  const inputs = B ? toDense(oriented(B)) : zeros(n, 0);
  const { discrete, sampleTime, names, integrators } = plant;
  const mass = plant.E && !isIdentity(plant.E) ? oriented(plant.E) : undefined;
  const A = oriented(plant.A);
  const penalties = discrete ? null : withPenaltiesAlgebraic(A, mass);
  const E = penalties?.E ?? mass;
  const levels = E && withPressureLevels(toSparse(A), toSparse(E), inputs, words.role);
  const notes = (levels?.fixed ?? []).map(
    (state) => `No equation fixes the pressure level, so state ${state + 1} was set to zero. That changes no mode.`,
  );
  const regular = levels && notes.length > 0 ? levels.A : A;
  if (penalties) {
    const { held } = penalties;
    notes.push(
      `A huge entry on the diagonal holds ${counted(held.length, 'state')}, the first of which is state ${held[0] + 1}. Their equations are taken as algebraic, so their very fast, stable modes are not listed.`,
    );
  }
  return {
    A: regular,
    notes,
    held: penalties?.held,
    E,
    B: inputs,
    n,
    m: inputs.cols,
    discrete,
    sampleTime,
    names,
    integrators,
    observer,
    words,
    labels: fittingLabels(plant).labels,
  };
}
