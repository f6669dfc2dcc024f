import { type Dense, EPSILON, vectorNorm, zeros } from '../dense/matrix';
import { type Pencil, type Sparse, sparseTransposeProduct } from '../sparse/matrix';
import { addMultiple, dot, rescale } from '../vector';

/** One column of a left subspace: y, and q = Eᵀy of unit length. Without E they are the same array. */
export interface Direction {
  y: Float64Array;
  q: Float64Array;
}

const MAX_PASSES = 4;

export const asColumn = (data: Float64Array): Dense => ({ rows: data.length, cols: 1, data });

export function joinColumns(rows: number, columns: readonly Float64Array[]): Dense {
  const joined = zeros(rows, columns.length);
  columns.forEach((x, j) => joined.data.set(x, j * rows));
  return joined;
}

export function directionOf(E: Sparse | null, y: Float64Array): Direction {
  return { y, q: E ? sparseTransposeProduct(E, asColumn(y)).data : y };
}

/** Σ weightⱼ·yⱼ */
export function combination(directions: readonly Direction[], weights: ArrayLike<number>): Float64Array {
  const y = new Float64Array(directions[0].y.length);
  directions.forEach((direction, j) => weights[j] !== 0 && addMultiple(y, weights[j], direction.y));
  return y;
}

/** Overwrites y so that its q is of unit length and orthogonal to the earlier ones. Null if nothing is left of it. */
function orthonormalize(E: Sparse | null, earlier: readonly Direction[], y: Float64Array): Direction | null {
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const direction = directionOf(E, y);
    const { q } = direction;
    const before = vectorNorm(q);
    for (const other of earlier) {
      const overlap = dot(other.q, q);
      addMultiple(y, -overlap, other.y);
      if (E) addMultiple(q, -overlap, other.q);
    }
    const after = earlier.length > 0 ? vectorNorm(q) : before;
    if (!(after > 0 && after < Infinity)) return null;
    rescale(y, 1 / after);
    if (E) rescale(q, 1 / after);
    if (after > before / 2) return direction;
  }
  return null;
}

/** Splits Aᵀy into its coordinates along the q of `span` and a residual. */
export function image(
  A: Sparse,
  span: readonly Direction[],
  y: Float64Array,
): { coordinates: number[]; residual: Float64Array } {
  const residual = sparseTransposeProduct(A, asColumn(y)).data;
  const coordinates = span.map(({ q }) => {
    const coordinate = dot(q, residual);
    addMultiple(residual, -coordinate, q);
    return coordinate;
  });
  return { coordinates, residual };
}

/** Directions that extend an invariant subspace, with their columns of T and of the residual. */
export interface Block {
  directions: Direction[];
  images: ReturnType<typeof image>[];
  residual: number;
}

/** Overwrites the vectors. Null if they are not independent of each other and the earlier directions. */
export function blockOf(
  { A, E }: Pencil,
  earlier: readonly Direction[],
  vectors: readonly Float64Array[],
): Block | null {
  const span = [...earlier];
  for (const y of vectors) {
    const direction = orthonormalize(E, span, y);
    if (!direction) return null;
    span.push(direction);
  }
  const directions = span.slice(earlier.length);
  const images = directions.map(({ y }) => image(A, span, y));
  return { directions, images, residual: Math.hypot(...images.map(({ residual }) => vectorNorm(residual))) };
}

/** ε·‖|A|ᵀ|y|‖: the residual that rounding the entries of y would leave by itself. */
export function roundingOfImage({ cols, colStart, rowIndex, values }: Sparse, y: Float64Array): number {
  const sizes = new Float64Array(cols);
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) sizes[j] += Math.abs(values[k] * y[rowIndex[k]]);
  }
  return EPSILON * vectorNorm(sizes);
}
