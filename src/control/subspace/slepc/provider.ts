import type { EngineOperator, Ranks } from '../../../contract/engine';
import { applyTransposed } from '../../../linalg/any-matrix';
import { block, type Dense, fromBlocks, zeros } from '../../../linalg/dense/matrix';
import { CapacityError } from '../../../linalg/errors';
import type { Pencil } from '../../../linalg/sparse/matrix';
import type { Subspace } from '../../common/subspace';
import type { ProviderKind, SearchSettings, SubspaceProvider } from '../provider';
import { EngineModes } from './engine-modes';
import type { ChosenModes } from './locked-modes';

const halves = (M: Dense): Dense[] => [0, M.cols / 2].map((first) => block(M, 0, first, M.rows, M.cols / 2));

/** For a plant that is in this process. The bases come back, so all that follows is the same as for any provider. */
function slepcProvider({ A, E }: Pencil): SubspaceProvider {
  const modes = new EngineModes({ A, E: E ?? undefined, isDual: false, needsBalancing: false });
  const subspaces = new WeakMap<object, Subspace>();
  let latest: { settings: SearchSettings; solver?: EngineOperator } | undefined;

  function fetch(ranks: Ranks, { left, right, S }: ChosenModes): Subspace {
    const [Y, X] = halves(S.rows > 0 ? ranks.bases({ left, right }) : zeros(A.rows, 0));
    return { Q: applyTransposed(E ?? undefined, Y), Y, S, X };
  }

  return {
    search(rule, settings) {
      const { search, chosen, ranks, solver } = modes.search(rule, settings);
      latest = { settings, solver };
      subspaces.set(search.modes, subspaces.get(search.modes) ?? fetch(ranks, chosen));
      return { ...search, nearbyShift: solver?.shift };
    },
    subspace(search, chosen) {
      const subspace = subspaces.get(search.modes);
      if (subspace && chosen.length === search.modes.length) return subspace;
      throw new Error('SLEPc gives the subspace of a whole search only.');
    },
    solveShifted(shift, { re, im }) {
      const transform = latest?.solver?.transform;
      if (!latest || !transform || (transform === 'multigrid' && shift.im !== 0))
        throw new CapacityError('No solve is possible without factors.');
      const solved = halves(modes.ranks(latest.settings).solve({ transform, shift }, fromBlocks([[re, im]])));
      return { re: solved[0], im: solved[1] };
    },
  };
}

export const slepc: ProviderKind = {
  name: 'slepc',
  isSparse: true,
  hasCheapSolves: false,
  countsCopies: false,
  create: slepcProvider,
};
