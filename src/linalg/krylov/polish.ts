import { columnSumNorm, scaleRows } from '../any-matrix';
import { type Complex, complex, distance, modulus } from '../complex';
import { type Dense, EPSILON, column, fromFunction, vectorNorm } from '../dense/matrix';
import { CapacityError, ConvergenceError, SingularError } from '../errors';
import type { Pencil } from '../sparse/matrix';
import { addMultiple } from '../vector';
import { type Block, type Direction, asColumn, blockOf, combination, joinColumns, roundingOfImage } from './directions';
import type { Factorizer } from './factorizer';
import { solveLeft } from './operator';
import type { SearchPencil } from './scaling';

/** A residual of this many roundings is left alone: the first where a factorization is cheap, the second where not. */
const ROUNDINGS = { cheap: 8, dear: 100 };
const CHEAP_FLOPS = 1e9;
const MAX_STEPS = 8;
/** The shift's distance from the mode as a share of the gap to the next, and so the rate of convergence. */
const OFFSET = 1e-3;

export interface PolishContext {
  original: Pencil;
  scaled: SearchPencil;
  /** Null where no factors fit. */
  factorizer: Factorizer | null;
  /** Every known mode, so that a shift can keep clear of them. */
  known: readonly Complex[];
}

function shiftBeside(mode: Complex, { known, scaled }: PolishContext): Complex {
  const sameMode = 1e-6 * modulus(mode) + 1e4 * EPSILON * scaled.norm;
  const gaps = known.map((other) => distance(other, mode)).filter((gap) => gap > sameMode);
  return complex(mode.re + OFFSET * Math.min(modulus(mode) + scaled.norm, ...gaps), Math.abs(mode.im));
}

/** The real and imaginary parts of the block's own eigenvector for `mode`, as weights on its directions. */
function eigenvectorWeights({ images }: Block, mode: Complex): number[][] {
  if (images.length === 1) return [[1]];
  const [[a], [b]] = images.map(({ coordinates }) => coordinates.slice(-2));
  return [
    [b, mode.re - a],
    [0, Math.abs(mode.im)],
  ];
}

/** y ← y − (A − σE)⁻ᵀ r. The solve's error scales with r, so the residual falls to rounding however ill-conditioned. */
function corrected(block: Block, mode: Complex, solve: (R: Dense) => Dense): Float64Array[] {
  const weights = eigenvectorWeights(block, mode);
  const n = block.images[0].residual.length;
  const residuals = weights.map((row) => {
    const r = new Float64Array(n);
    block.images.forEach(({ residual }, j) => addMultiple(r, row[j], residual));
    return r;
  });
  const corrections = solve(joinColumns(n, residuals));
  return weights.map((row, part) => {
    const y = combination(block.directions, row);
    addMultiple(y, -1, column(corrections, part));
    return y;
  });
}

function polished(start: Block, mode: Complex, earlier: readonly Direction[], context: PolishContext): Block {
  const { original, scaled, factorizer } = context;
  if (!factorizer) return start;
  const sum = (size: (y: Float64Array) => number): number => Math.hypot(...start.directions.map(({ y }) => size(y)));
  const enough =
    factorizer.cost(mode.im !== 0).flops < CHEAP_FLOPS
      ? ROUNDINGS.cheap * sum((y) => roundingOfImage(original.A, y))
      : ROUNDINGS.dear * EPSILON * columnSumNorm(original.A) * sum(vectorNorm);
  const solve = (R: Dense): Dense =>
    scaleRows(solveLeft(factorizer.at(shiftBeside(mode, context)), scaleRows(R, scaled.right), false), scaled.left);

  let best = start;
  let block: Block | null = start;
  for (let step = 0, setbacks = 0; block && step < MAX_STEPS && setbacks < 2 && best.residual > enough; step++) {
    try {
      block = blockOf(original, earlier, corrected(block, mode, solve));
    } catch (error) {
      if (error instanceof CapacityError || error instanceof SingularError) break;
      throw error;
    }
    if (!block || !(block.residual < best.residual / 2)) setbacks++;
    if (block && block.residual < best.residual) best = block;
  }
  return best;
}

/**
 * Takes Schur vectors of the scaled pencil to the original one: Aᵀ Y = Q T with Q = Eᵀ Y orthonormal there. Units
 * that differ widely magnify the residual, so each mode that is left above rounding is refined with a shift of its own.
 */
export function unscaledSchurForm(
  { vectors, modes }: { vectors: readonly Float64Array[]; modes: readonly Complex[] },
  context: PolishContext,
): { Q: Dense; Y: Dense; T: Dense } {
  const { original, scaled } = context;
  const directions: Direction[] = [];
  const columns: number[][] = [];
  while (directions.length < modes.length) {
    const first = directions.length;
    const mode = modes[first];
    const own = vectors.slice(first, first + (mode.im === 0 ? 1 : 2));
    const unscaled = own.map((y) => scaleRows(asColumn(y), scaled.left).data);
    const start = blockOf(original, directions, unscaled);
    if (!start) throw new ConvergenceError('The left eigenvectors are too nearly parallel to span a subspace.');
    const block = polished(start, mode, directions, context);
    directions.push(...block.directions);
    columns.push(...block.images.map(({ coordinates }) => coordinates));
  }
  const join = (part: keyof Direction): Dense =>
    joinColumns(
      original.A.rows,
      directions.map((direction) => direction[part]),
    );
  const Q = join('q');
  return {
    Q,
    Y: original.E ? join('y') : Q,
    T: fromFunction(modes.length, modes.length, (i, j) => columns[j][i] ?? 0),
  };
}
