import { type Known, known, type Pages, type Value } from '../evaluator/values';
import { filled } from '../library/building';
import { scriptError, spendEntries, unsupported } from '../library/effort';
import { countOf, matrixShape, type Shape, wholeNumber } from '../library/tensor';

// An array of three dimensions is read and written one page at a time, as for a schedule of plants.

function pageNumber(index: Known): number {
  if (index.kind !== 'tensor' || countOf(index) !== 1 || index.type === 'bool')
    return unsupported('several pages of an array at once');
  return wholeNumber(index.re[0]) >= 1 ? index.re[0] : scriptError('an index is less than 1');
}

export function zeroPages({ rows, cols }: Shape, count: number): Pages {
  spendEntries(count);
  return { kind: 'pages', rows, cols, items: new Array<undefined>(count).fill(undefined) };
}

const pageOf = (array: Pages, k: number): Known => array.items[k - 1] ?? filled(matrixShape(array.rows, array.cols), 0);

/** `A(i, j, k)`, where `index` takes the entries from the page. */
export function indexPages(array: Pages, indices: Known[], index: (page: Known, indices: Known[]) => Value): Value {
  if (indices.length !== 3) unsupported('this indexing of an array of three dimensions');
  const k = pageNumber(indices[2]);
  if (k > array.items.length) scriptError(`there is no page ${k}`);
  return index(pageOf(array, k), indices.slice(0, 2));
}

/** `A(i, j, k) = value`. Undefined if the array has two dimensions and keeps them. */
export function storeInPages(
  base: Known | undefined,
  indices: Known[],
  value: Value,
  store: (page: Known | undefined, indices: Known[]) => Known,
): Pages | undefined {
  const isArray = !base || base.kind === 'tensor' || base.kind === 'symbolic';
  if (base?.kind !== 'pages' && (!isArray || indices.length !== 3 || indices[2].kind !== 'tensor')) return undefined;
  const k =
    indices.length === 3 ? pageNumber(indices[2]) : unsupported('this assignment to an array of three dimensions');
  if (base?.kind !== 'pages' && k === 1) return undefined;
  const given = known(value);
  if ((given.kind !== 'tensor' && given.kind !== 'symbolic') || countOf(given) === 0)
    unsupported('this assignment to an array of three dimensions');
  const old: Pages | undefined =
    base?.kind === 'pages'
      ? base
      : base && isArray && countOf(base) > 0
        ? { ...zeroPages(base, 1), items: [base] }
        : undefined;
  const page = store(old && pageOf(old, k), indices.slice(0, 2));
  if (
    (page.kind !== 'tensor' && page.kind !== 'symbolic') ||
    (old && (page.rows !== old.rows || page.cols !== old.cols))
  )
    return unsupported('an array of three dimensions whose pages grow');
  const { items } = zeroPages(page, Math.max(k, old?.items.length ?? 0));
  return {
    kind: 'pages',
    rows: page.rows,
    cols: page.cols,
    items: items.map((_, j) => (j === k - 1 ? page : old?.items[j])),
  };
}
