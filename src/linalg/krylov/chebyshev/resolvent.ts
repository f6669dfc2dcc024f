import { complex, type Complex, over, times } from '../../complex';
import { solveComplex } from '../../dense/lu';
import {
  addDiagonal,
  block,
  column,
  type ComplexDense,
  type Dense,
  frobeniusNorm,
  fromBlocks,
  identity,
  largestMagnitude,
  scale,
  zeros,
} from '../../dense/matrix';
import type { Workspace } from '../../wasm/workspace';
import { BlockOperator, type ProductPencil } from './block-operator';
import { type Foci, highestLevel, levelOf, Recurrence } from './polynomial';
import { paddedWidth, Vectors } from './vectors';

/** The locked modes may outgrow the terms of the series by this factor before they are taken out again. */
const LOCKED_GROWTH = 100;
/** Each look at the size of the terms costs about two steps. */
const MOST_STRIDE = 25;

/** What a search has learnt: QᵀE⁻¹A = S Qᵀ for the locked modes, and the foci of an ellipse around the others. */
export interface Deflation {
  Q: readonly Float64Array[];
  S: Dense;
  modes: readonly Complex[];
  foci: Foci;
}

/** √(z² − e²) and the argument of u = z + √(z² − e²), on the branch where |u| ≥ e. */
function branchAt({ left, right }: Foci, { re, im }: Complex): { root: Complex; angle: number } {
  const length = Math.sqrt(Math.hypot(re - left, im)) * Math.sqrt(Math.hypot(re - right, im));
  const half = (Math.atan2(im, re - left) + Math.atan2(im, re - right)) / 2;
  const root = complex(length * Math.cos(half), length * Math.sin(half));
  return { root, angle: Math.atan2(im + root.im, re - (left + right) / 2 + root.re) };
}

/**
 * (A − σE)⁻¹F by products alone, for the pencil as it was before scaling.
 * The locked modes are solved for directly, and the others by the series
 * 1/(z − x) = (1 + 2 Σ pₖ(x)/uᵏ) / √(z² − e²), which converges where σ is outside an ellipse that holds them all.
 * Null if its terms have not shrunk by `tolerance` within `maxSteps`.
 */
export function solveByProducts(
  workspace: Workspace,
  pencil: ProductPencil,
  { Q: locked, S, modes, foci }: Deflation,
  shift: Complex,
  F: ComplexDense,
  { tolerance, maxSteps }: { tolerance: number; maxSteps: number },
): ComplexDense | null {
  const { rows: n, cols: count } = F.re;
  const isComplex = shift.im !== 0 || largestMagnitude(F.im.data) > 0;
  const width = paddedWidth(isComplex ? 2 * count : count);
  // The real parts come first in a block, and the imaginary ones follow.
  const packed = ({ re, im }: ComplexDense): Dense => {
    const parts = isComplex ? [re, im] : [re];
    return fromBlocks([[...parts, zeros(re.rows, width - parts.length * count)]]);
  };
  const unpacked = (columns: (first: number) => Dense, rows: number): ComplexDense => ({
    re: columns(0),
    im: isComplex ? columns(count) : zeros(rows, count),
  });
  const multiplier = ({ re, im }: Complex): Dense => {
    const Z = scale(identity(width), re);
    for (let j = 0; isComplex && j < count; j++) {
      Z.data[j + (count + j) * width] = im;
      Z.data[count + j + j * width] = -im;
    }
    return Z;
  };

  const operator = new BlockOperator(workspace, pencil, 'right', width);
  const Q = Vectors.from(workspace, n, locked);
  const given = (isComplex ? [F.re, F.im] : [F.re]).flatMap((M) =>
    Array.from({ length: count }, (_, j) => column(M, j)),
  );
  const rest = Vectors.from(workspace, n, given, width);
  const [spare, cosines] = [0, 1].map(() => new Vectors(workspace, n, width));
  const sines = shift.im === 0 ? null : new Vectors(workspace, n, width);
  rest.scaleStates(pencil.left);
  if (pencil.E) rest.setCombination(operator.overMass(rest), identity(width));

  let direct: Dense | undefined;
  if (Q.width > 0) {
    const coordinates = Q.inner(rest);
    const shifted = { re: addDiagonal(S, -shift.re), im: scale(identity(S.rows), -shift.im) };
    const forces = unpacked((first) => block(coordinates, 0, first, S.rows, count), S.rows);
    direct = packed(solveComplex(shifted, forces));
    spare.setCombination(Q, direct);
    operator.update(-1, spare, 0, 1, rest);
    rest.setCombination(spare, multiplier(shift), 1, 1);
    rest.deflate(Q);
  }

  const level = levelOf(foci, shift);
  const { root, angle } = branchAt(foci, shift);
  const lead = Math.max(0, highestLevel(foci, modes) - level);
  const stride = Math.max(1, Math.min(MOST_STRIDE, Math.floor(Math.log(LOCKED_GROWTH) / lead)));
  const sizeOf = (V: Vectors): number => Math.sqrt(frobeniusNorm(V.inner(V)));
  const first = sizeOf(rest);
  const recurrence = new Recurrence(operator, { foci, level }, rest, spare);
  cosines.add(rest, 1);
  for (let size = first; size > tolerance * first; size = sizeOf(recurrence.current)) {
    if (recurrence.degree >= maxSteps || !(size < first / tolerance)) return null;
    for (let step = 0; step < stride; step++) {
      recurrence.step();
      cosines.add(recurrence.current, 2 * Math.cos(recurrence.degree * angle));
      sines?.add(recurrence.current, 2 * Math.sin(recurrence.degree * angle));
    }
    recurrence.deflate(Q);
  }

  const factor = over(complex(-1), root);
  rest.setCombination(cosines, multiplier(factor));
  if (sines) rest.setCombination(sines, multiplier(times(factor, complex(0, -1))), 1, 1);
  rest.deflate(Q);
  if (direct) rest.setCombination(Q, direct, 1, 1);
  rest.scaleStates(pencil.right);
  return unpacked((start) => rest.columns(start, count), n);
}
