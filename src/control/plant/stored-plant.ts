import type { EnginePlant, MatrixSource, ProjectedLoop } from '../../contract/engine';
import { Refusal } from '../../contract/findings';
import { counted } from '../../contract/format';
import type { Plant, Role, StoredParts } from '../../contract/plant';
import { type Dense, zeros } from '../../linalg/dense/matrix';
import type { AnyMatrix } from '../../linalg/sparse/matrix';
import type { Subspace } from '../common/subspace';
import { type DrivenPlant, vocabularyFor } from './driven-plant';
import { nameOf, requireShape, requireSize } from './validate';

/** What the ranks measured on a stored plant, for the small one that stands in for it. */
export interface StandIn {
  /** Of the stored plant. */
  states: number;
  residual: number;
  /** For each entry of S: what it may be off by, and the size of the terms that it is summed from. */
  defects: Dense;
  entries: Dense;
  /** The true closed loop between the two bases of a subspace, for a gain of the stand-in. */
  closeLoop(K: Dense, subspace: Subspace): ProjectedLoop;
  /** A weight on the stored plant's states as one on the stand-in's. */
  weigh(Q: AnyMatrix): Dense;
}

/** What the ranks are to load, and a plant without entries that has the right sizes and words for a goal. */
export function storedPlant(
  plant: Plant,
  stored: StoredParts,
  observer: boolean,
): { toLoad: EnginePlant; outline: DrivenPlant } {
  const n = stored.A.rows;
  if (n !== stored.A.cols || n === 0) {
    const message = `${nameOf(plant, 'A')} is ${n}×${stored.A.cols}, but a state matrix is square and not empty.`;
    throw new Refusal('size-mismatch', message, { role: 'A' });
  }
  const part = (role: Role & keyof StoredParts, shape: (M: MatrixSource) => number[]): MatrixSource | undefined => {
    const M = stored[role] ?? plant[role];
    if (!M) return undefined;
    const [[rows, cols], reason] = [shape(M), `${nameOf(plant, 'A')} has ${counted(n, 'state')}`];
    if ('path' in M) requireSize(plant, role, M, [rows, cols], reason);
    else requireShape(plant, role, M, [rows, cols], reason);
    return M;
  };
  const channels = ({ rows, cols }: MatrixSource): number =>
    rows === n ? cols : cols === n ? rows : observer ? rows : cols;
  const E = part('E', () => [n, n]);
  const B = observer ? part('C', (M) => [channels(M), n]) : part('B', (M) => [n, channels(M)]);
  const { discrete, sampleTime, names } = plant;
  const m = B ? channels(B) : 0;
  return {
    toLoad: { A: stored.A, E, B, isDual: observer, needsBalancing: true },
    outline: {
      ...{ A: zeros(0, 0), E: E && zeros(0, 0), B: zeros(0, m), n, m, discrete, sampleTime, names, observer },
      ...{ words: vocabularyFor(observer), labels: {}, notes: [] },
    },
  };
}
