import { sparseTuning } from '../tuning';
import { type EliminationTree, NO_PARENT } from './elimination-tree';

/** Columns grouped into dense fronts. A front follows its children, and a subtree is a range of fronts. */
export interface Fronts {
  readonly count: number;
  readonly frontOfColumn: Int32Array;
  readonly parent: Int32Array;
  readonly pivots: Int32Array;
  /** Rows below the pivots. */
  readonly below: Int32Array;
}

/** The share of a large front's factor that may be zeros. */
const ZERO_SHARE = 0.04;

export const factorEntries = (pivots: number, below: number): number => pivots * (below + (pivots + 1) / 2);

/** Of a real symmetric front. */
export const frontFlops = (pivots: number, below: number): number =>
  pivots * (below * (below + pivots) + (pivots * pivots) / 3);

/** Merges each group of columns into its parent's where the zeros that this stores cost less than a front does. */
export function amalgamate({ parent, below }: EliminationTree): Fronts {
  const size = parent.length;
  const { zerosPerFront } = sparseTuning;
  const pivots = new Int32Array(size).fill(1);
  const zeros = new Float64Array(size);
  let count = size;
  for (let child = 0; child < size; child++) {
    const above = parent[child];
    if (above === NO_PARENT) continue;
    const added = pivots[child] * (pivots[above] + below[above] - below[child]);
    const total = added + zeros[child] + zeros[above];
    // Many zeros are worth storing only to save handing a larger contribution to the parent.
    const savesCopying =
      8 * added <= below[child] ** 2 &&
      total <= ZERO_SHARE * factorEntries(pivots[child] + pivots[above], below[above]);
    if (added > 0 && total > zerosPerFront && !savesCopying) continue;
    pivots[above] += pivots[child];
    zeros[above] = total;
    pivots[child] = 0;
    count--;
  }

  const perFront = (): Int32Array => new Int32Array(count);
  const frontOfColumn = new Int32Array(size);
  const fronts = { count, frontOfColumn, parent: perFront(), pivots: perFront(), below: perFront() };
  for (let column = size - 1, front = count; column >= 0; column--) {
    const frontAbove = parent[column] === NO_PARENT ? NO_PARENT : frontOfColumn[parent[column]];
    if (pivots[column] === 0) {
      frontOfColumn[column] = frontAbove;
      continue;
    }
    frontOfColumn[column] = --front;
    fronts.parent[front] = frontAbove;
    fronts.pivots[front] = pivots[column];
    fronts.below[front] = below[column];
  }
  return fronts;
}
