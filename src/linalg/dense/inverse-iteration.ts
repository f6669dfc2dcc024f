import type { Complex } from '../complex';
import { gaussian, type Random, seededRandom } from '../random';
import { Block } from '../wasm/block';
import { type Dense, EPSILON, frobeniusNorm, fromBlocks, subtract } from './matrix';
import { multiply, transposeMultiply } from './product';
import { qr } from './qr';
import { schur } from './schur';
import type { ShiftedSolver } from './shifted-solver';

/** A·Q = Q·S, with orthonormal Q and quasi-triangular S. */
export interface InvariantSubspace {
  readonly Q: Dense;
  readonly S: Dense;
}

const STEPS = 3;
/** The residual allowed for each column, in roundings of ‖H‖_F. A full Schur form leaves about as much. */
const RESIDUAL_ROUNDINGS = 8;

/**
 * The real and, for a pair, imaginary part of an eigenvector. The growth of a step is the reciprocal of its residual.
 * Far from normality the first step is the best one, so the best is kept rather than the last.
 */
function eigenvector(solver: ShiftedSolver, value: Complex, random: Random): Dense {
  const { workspace, rows: n } = solver.H;
  const { kernels } = workspace;
  const x = Block.zeros(workspace, n, 2);
  const parts = x.part(0, 0, n, value.im === 0 ? 1 : 2);
  for (let j = 0; j < parts.cols; j++) for (let i = 0; i < n; i++) x.set(i, j, gaussian(random) / Math.sqrt(n));
  let best = { growth: 0, vector: parts.toDense() };
  for (let step = 0; step < STEPS && best.growth * EPSILON * solver.norm < 4; step++) {
    const scale = solver.solveInPlace(value, x);
    const length = kernels.norm2(2 * n, x.address);
    kernels.scaleVector(2 * n, 1 / length, x.address);
    if (!(length / scale > best.growth)) break;
    best = { growth: length / scale, vector: parts.toDense() };
  }
  return best.vector;
}

/** H·X, reading nothing below the subdiagonal. */
function applyHessenberg(H: Block, X: Dense): Dense {
  const { workspace, rows: n } = H;
  const image = Block.zeros(workspace, n, X.cols);
  for (let j = 0; j < n; j++) {
    for (let k = 0; k < X.cols; k++) {
      workspace.kernels.axpy(Math.min(n, j + 2), X.data[j + k * n], H.addressOf(0, j), image.addressOf(0, k));
    }
  }
  return image.toDense();
}

/**
 * The invariant subspace of the solver's Hessenberg matrix for `values`, which are closed under conjugation. Null if
 * its residual is above rounding level, as happens when the eigenvectors are nearly dependent.
 */
export function subspaceByInverseIteration(
  solver: ShiftedSolver,
  values: readonly Complex[],
): InvariantSubspace | null {
  const { workspace } = solver.H;
  const random = seededRandom(1);
  const vectors = values
    .filter(({ im }) => im >= 0)
    .map((value) => workspace.scoped(() => eigenvector(solver, value, random)));
  const basis = qr(fromBlocks([vectors])).Q;
  const image = workspace.scoped(() => applyHessenberg(solver.H, basis));
  const projected = transposeMultiply(basis, image);
  const residual = frobeniusNorm(subtract(image, multiply(basis, projected)));
  if (!(residual <= RESIDUAL_ROUNDINGS * EPSILON * solver.norm * Math.sqrt(values.length))) return null;
  const { T, Z } = schur(projected);
  return { Q: multiply(basis, Z), S: T };
}
