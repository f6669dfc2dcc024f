import { Refusal } from '../../contract/findings';
import { counted } from '../../contract/format';
import type { MoveRule } from '../../contract/options';
import { applyTransposed, scaleRows } from '../../linalg/any-matrix';
import type { Complex } from '../../linalg/complex';
import { transpose } from '../../linalg/dense/matrix';
import { CapacityError } from '../../linalg/errors';
import { joinColumns } from '../../linalg/krylov/directions';
import { unscaledSchurForm } from '../../linalg/krylov/polish';
import { seededRandom } from '../../linalg/random';
import type { SecondOrder } from '../../linalg/second-order/structure';
import type { Sparse } from '../../linalg/sparse/matrix';
import { Workspace } from '../../linalg/wasm/workspace';
import { once } from '../common/once';
import type { Subspace } from '../common/subspace';
import type { ModeSearch, ProviderKind, SearchSettings, SubspaceProvider } from './provider';
import { type Bound, boundModes } from './search/bound';
import { SearchHistory } from './search/history';
import { outcomeOf } from './search/outcome';
import { ProductSearch } from './search/products/product-search';
import { Search } from './search/search';
import type { SearchRule } from './search/wanted';

/** For the factors, and as much again for the Krylov vectors. Delayed pivots need the rest of a workspace. */
const MEMORY_BYTES = 3.5 * 2 ** 30;

const TASKS = { ordering: 'Ordering the sparse matrix', factoring: 'Factoring the sparse matrix' };

export function searchable(rule: MoveRule, n: number, { maxModes }: SearchSettings): SearchRule {
  const count = rule.kind === 'rightmost' ? rule.count : rule.kind === 'near' ? rule.points.length : 0;
  if (rule.kind === 'all' ? n > maxModes : Math.min(count, n) > maxModes) {
    const asked = rule.kind === 'all' ? `All ${n} modes` : counted(count, 'mode');
    const message = `${asked} are more than a sparse search looks for (${maxModes}). Choose fewer with --move, or raise --max-modes.`;
    throw new Refusal('limit-exceeded', message, { role: 'poles' });
  }
  return rule.kind === 'all' ? { kind: 'rightmost', count: n } : rule;
}

function subspaceOf(history: SearchHistory, positions: readonly number[], mayFactor: boolean): Subspace {
  const { locked, original, pencil, ritzModes } = history;
  const chosen = locked.select(positions);
  const X = scaleRows(joinColumns(original.A.rows, chosen.rightVectors), pencil.right);
  if (pencil.secondOrder) {
    const Y = joinColumns(original.A.rows, chosen.vectors);
    return {
      Q: applyTransposed(original.E ?? undefined, Y),
      Y,
      S: transpose(chosen.T),
      X,
      slowModes: Y.cols,
      ritzValues: [...locked.ritzValues],
    };
  }
  const { Q, Y, T } = unscaledSchurForm(chosen, {
    original,
    scaled: pencil,
    factorizer: mayFactor && history.factorsFit(false) ? history.factorizer : null,
    known: [...locked.modes, ...ritzModes.map(({ mode }) => mode)],
  });
  return { Q, Y, S: transpose(T), X };
}

/** Where a factorization is dear, the one that the search ended with serves the caller's estimates. */
function nearbyShiftOf(history: SearchHistory): Complex | undefined {
  const shift = history.factorizer.lastShift;
  return shift && history.solveEffort(false)?.isThrifty ? shift : undefined;
}

/** Finds the wanted modes of a sparse pencil with Krylov-Schur runs at shifts of its own choosing. */
export function krylovProvider(
  A: Sparse,
  E: Sparse | null,
  memoryBytes = MEMORY_BYTES,
  secondOrder?: SecondOrder,
): SubspaceProvider {
  const searchHistory = once(() => new SearchHistory({ A, E }, memoryBytes, secondOrder));
  const productSearch = once(() => new ProductSearch(searchHistory()));
  /** Searches that were cut short would only go on, at the same cost again. */
  const abandoned = new Map<string, ModeSearch>();
  let bound: Bound | undefined;

  function search(asked: MoveRule, settings: SearchSettings): ModeSearch {
    const rule = searchable(asked, A.rows, settings);
    const key = JSON.stringify([rule, settings.discrete, settings.maxModes, settings.seed]);
    const earlier = abandoned.get(key);
    if (earlier) return earlier;
    const history = searchHistory();
    const workspace = new Workspace();
    const random = seededRandom(settings.seed + 7919 * history.exclusions.length);
    history.factorizer.listener = (task, fraction) => settings.progress({ message: TASKS[task], fraction });
    try {
      const byProducts = productSearch().search({ history, rule, settings, workspace, random });
      if (byProducts?.isCutShort) abandoned.set(key, byProducts.search);
      if (byProducts) return byProducts.search;
      bound ??= boundModes(history, workspace, random);
      const { ending, wanted } = new Search({ history, bound, rule, settings, workspace, random }).run();
      const result = { ...outcomeOf(history, bound, wanted, ending), nearbyShift: nearbyShiftOf(history) };
      if (ending.kind === 'cut-short') abandoned.set(key, result);
      return result;
    } finally {
      history.factorizer.listener = undefined;
      workspace.release();
    }
  }

  return {
    search,
    subspace: ({ locator }, chosen) =>
      subspaceOf(
        searchHistory(),
        chosen.map((index) => locator[index]),
        !productSearch().solver,
      ),
    solveShifted(shift, B, rough) {
      const { solver } = productSearch();
      if (solver) return solver.solve(shift, B, Boolean(rough));
      const history = searchHistory();
      const isComplex = shift.im !== 0;
      if (!history.factorsFit(isComplex))
        throw new CapacityError(`No solve is possible: ${history.describeFactors(isComplex)}.`);
      return history.factorizer.solveUnscaled(shift, B, !rough);
    },
  };
}

export const krylov: ProviderKind = {
  name: 'krylov',
  isSparse: true,
  hasCheapSolves: false,
  countsCopies: false,
  create: ({ A, E }, secondOrder) => krylovProvider(A, E, MEMORY_BYTES, secondOrder),
};
