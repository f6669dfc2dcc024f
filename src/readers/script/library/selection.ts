import { mismatch, reserveDense, scriptError, spend, spendEntries } from './effort';
import { assemble, compressed, forEachEntry, type Numeric, type SparseArray, sparseArray, sparseEntry } from './sparse';
import { blank, copied, countOf, ordered, realDense, rearranged, type Shape, tabulate, type Tensor } from './tensor';

/** Entries chosen by an index, counted from 0: every row with every column, or with `paired` one with one. */
export interface Selection {
  down: ArrayLike<number>;
  across: ArrayLike<number>;
  paired?: boolean;
  /** Of the result, whose entries come in column-major order. */
  shape: Shape;
}

export function allOf(count: number): Float64Array {
  reserveDense(count, 1);
  return new Float64Array(count).map((_, k) => k);
}

export function truePositions(mask: Tensor): Float64Array {
  return allOf(mask.re.length).filter((k) => mask.re[k] !== 0);
}

/** Positions from an index that counts from 1, or from a mask. */
export function countedFromOne(index: Tensor, limit: number): Float64Array {
  const positions = index.type === 'bool' ? truePositions(index) : realDense(index).data.map((k) => k - 1);
  for (const k of positions) {
    if (!Number.isInteger(k) || k < 0) scriptError(`${k + 1} is not an index`);
    if (k >= limit) scriptError(`the index ${k + 1} is past the end, ${limit}`);
  }
  return positions;
}

export function byPosition(positions: Float64Array, rows: number, shape: Shape): Selection {
  return {
    down: positions.map((k) => k % rows),
    across: positions.map((k) => Math.floor(k / rows)),
    paired: true,
    shape,
  };
}

function positionFinder({ down, across, paired }: Selection, rows: number): (k: number) => number {
  if (paired) return (k) => down[k] + across[k] * rows;
  return (k) => down[k % down.length] + across[Math.floor(k / down.length)] * rows;
}

/** The column-major position of each chosen entry in a matrix with that many rows. */
export function positionsOf(selection: Selection, rows: number): Tensor {
  const position = positionFinder(selection, rows);
  return tabulate(selection.shape, (i, j) => position(i + j * selection.shape.rows));
}

export function pickDense(A: Tensor, selection: Selection): Tensor {
  const position = positionFinder(selection, A.rows);
  return rearranged(A, selection.shape, (i, j) => position(i + j * selection.shape.rows));
}

/** For each index, the places at which the list has it. */
function placesIn(list: ArrayLike<number>): Map<number, number[]> {
  spend(list.length);
  const places = new Map<number, number[]>();
  for (let k = 0; k < list.length; k++) {
    if (!places.get(list[k])?.push(k)) places.set(list[k], [k]);
  }
  return places;
}

export function pick(A: Numeric, selection: Selection): Numeric {
  if (A.kind === 'tensor') return pickDense(A, selection);
  const { down, across, paired, shape } = selection;
  if (paired || countOf(shape) === 1) {
    return tabulate(shape, (i, j) => sparseEntry(A, down[i + j * shape.rows], across[i + j * shape.rows]));
  }
  const { colStart, rowIndex, values } = compressed(A);
  const places = placesIn(down);
  const visit = (put: (i: number, j: number, value: number) => void): void => {
    for (let j = 0; j < across.length; j++) {
      spendEntries(colStart[across[j] + 1] - colStart[across[j]]);
      for (let k = colStart[across[j]]; k < colStart[across[j] + 1]; k++) {
        for (const i of places.get(rowIndex[k]) ?? []) put(i, j, values[k]);
      }
    }
  };
  let count = 0;
  visit(() => count++);
  return assemble(down.length, across.length, count, visit);
}

function requireCount(values: Shape, { shape }: Selection): void {
  if (countOf(values) !== 1 && countOf(values) !== countOf(shape)) {
    mismatch(`${values.rows}×${values.cols} values do not fit ${shape.rows}×${shape.cols} places`);
  }
}

/** Writes one value, or as many as there are places. Only with `inPlace` does A itself change. */
export function putDense(A: Tensor, selection: Selection, values: Tensor, inPlace: boolean): Tensor {
  requireCount(values, selection);
  const count = countOf(selection.shape);
  spendEntries(count);
  let result = inPlace ? A : copied(A);
  if (values.im && !result.im) result = { ...result, im: blank(A).re };
  const position = positionFinder(selection, A.rows);
  const stride = values.re.length === 1 ? 0 : 1;
  for (let k = 0; k < count; k++) {
    result.re[position(k)] = values.re[k * stride];
    if (result.im) result.im[position(k)] = values.im?.[k * stride] ?? 0;
  }
  return values.sampleTime === undefined ? result : { ...result, sampleTime: values.sampleTime };
}

/** A Map holds no more than 2²⁴ keys. */
const MOST_EDITS = 2 ** 20;

export function putSparse(A: SparseArray, selection: Selection, values: Numeric, inPlace: boolean): SparseArray {
  requireCount(values, selection);
  const { down, across, paired, shape } = selection;
  const isBlock = !paired && values.rows === down.length && values.cols === across.length;
  const isZero = values.kind === 'tensor' && !values.im && values.re.length === 1 && values.re[0] === 0;
  if (!paired && (isBlock || isZero) && countOf(shape) > 4096) {
    const [stored, block, rows, cols] = [compressed(A), compressed(values), placesIn(down), placesIn(across)];
    const result = assemble(A.rows, A.cols, stored.values.length + block.values.length, (put) => {
      forEachEntry(stored, (i, j, value) => (rows.has(i) && cols.has(j)) || put(i, j, value));
      forEachEntry(block, (i, j, value) => {
        if (rows.get(down[i])?.at(-1) === i && cols.get(across[j])?.at(-1) === j) put(down[i], across[j], value);
      });
    });
    return { ...result, arrayClass: A.arrayClass };
  }
  spend(2 * countOf(shape));
  const result = inPlace ? A : { ...sparseArray(compressed(A)), arrayClass: A.arrayClass };
  const position = positionFinder(selection, A.rows);
  const data = values.kind === 'tensor' ? realDense(ordered(values)).data : undefined;
  for (let k = 0; k < countOf(shape); k++) {
    const source = k % countOf(values);
    const value =
      data?.[source] ?? sparseEntry(values as SparseArray, source % values.rows, Math.floor(source / values.rows));
    if ((result.edits ??= new Map()).set(position(k), value).size >= MOST_EDITS) compressed(result);
  }
  return result;
}

/** Eigenvalues may be picked by a test on themselves, such as `p(real(p) > 0)`, but not by place. */
export function requireOrderFree(A: Numeric, indices: readonly { kind: string }[]): void {
  const tensors = indices.filter((index): index is Tensor => index.kind === 'tensor');
  if (A.kind === 'tensor' && tensors.every(({ unordered, type }) => unordered && type === 'bool') && A.unordered)
    return;
  if (A.kind === 'tensor') ordered(A);
  tensors.forEach(ordered);
}
