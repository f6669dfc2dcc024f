import { type Complex, distance } from '../../linalg/complex';
import { type Dense, oneNorm, transpose } from '../../linalg/dense/matrix';
import { denseSpectrum } from '../../linalg/dense/spectrum';
import { once } from '../once';
import type { ModeSearch, Subspace, SubspaceProvider } from './provider';
import { wantedModes } from './rule';

/** Up to this size every mode is examined, since that costs too little to be worth avoiding. */
export const SMALL_PLANT = 200;

/** Rounding spreads a triple mode over about ε^⅓ ‖A‖, so modes this close may be copies of one. */
export const CLUSTER_SPREAD = 1e-5;

type Decomposition = Pick<ModeSearch, 'modes' | 'subspace'> & Pick<SubspaceProvider, 'solveShifted'>;

/** The left subspaces of A are the right ones of Aᵀ. */
export function decompose(A: Dense): Decomposition {
  const spectrum = denseSpectrum(transpose(A));
  return {
    modes: spectrum.eigenvalues,
    subspace(chosen): Subspace {
      const { Q, S } = spectrum.invariantSubspace(chosen);
      return { Q, Y: Q, S: transpose(S) };
    },
    solveShifted: (shift, B) => spectrum.solveShifted(shift, B, { transposed: true }),
  };
}

/** Adds every mode that is within `radius` of a chosen one or of its conjugate, until there is none. */
export function withNeighbours(modes: readonly Complex[], chosen: Iterable<number>, radius: number): number[] {
  const closed = new Set(chosen);
  const upper = modes.map(({ re, im }) => ({ re, im: Math.abs(im) }));
  for (const i of closed) {
    if (closed.size === modes.length) break;
    upper.forEach((z, j) => Math.abs(z.re - upper[i].re) <= radius && distance(z, upper[i]) <= radius && closed.add(j));
  }
  return [...closed].sort((a, b) => a - b);
}

/** All eigenvalues of a dense A. For a large one, vectors are found only for the modes that matter. */
export function schurProvider(A: Dense): SubspaceProvider {
  const decomposition = once(() => decompose(A));
  const radius = CLUSTER_SPREAD * oneNorm(A);
  let examined: number[] = [];
  return {
    search(rule, { discrete, everyMode, progress }): ModeSearch {
      progress({ message: 'Computing the modes' });
      const { modes, subspace } = decomposition();
      const rules =
        everyMode || A.rows <= SMALL_PLANT ? [{ kind: 'all' } as const] : [rule, { kind: 'unstable' } as const];
      const wanted = rules.flatMap((each) => wantedModes(modes, each, discrete, () => 1e-3 * radius));
      const indices = (examined = withNeighbours(modes, [...examined, ...wanted], radius));
      const isExamined = new Set(indices);
      return {
        modes: indices.map((i) => modes[i]),
        bystanders: modes.filter((_, i) => !isExamined.has(i)),
        spectrum: 'complete',
        searched: [],
        notes: [],
        findings: [],
        subspace: (chosen) => subspace(chosen.map((k) => indices[k])),
      };
    },
    solveShifted: (shift, B) => decomposition().solveShifted(shift, B),
  };
}
