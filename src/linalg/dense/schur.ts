import type { Complex } from '../complex';
import { ConvergenceError } from '../errors';
import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import type { Workspace } from '../wasm/workspace';
import { balance } from './balance';
import { nearestPowerOfTwo, requireSquare } from './checks';
import { connectedComponents, permuteRows, principalSubmatrix } from './components';
import { hessenbergBasis, reduceToHessenberg } from './hessenberg';
import { at, type Dense } from './matrix';
import { diagonalEigenvalues, iterateToSchurForm } from './qr-iteration';
import type { Reflectors } from './reflectors';

/** A = Z·T·Zᵀ. Each 2×2 block of T has equal diagonal entries and a complex pair, listed with im > 0 first. */
export interface SchurForm {
  readonly T: Dense;
  readonly Z: Dense;
  readonly eigenvalues: Complex[];
}

/** A[order, order] = unit·Q·H·Qᵀ, with Q stored below the subdiagonal of `packed` and H in the rest. */
export interface Reduction {
  readonly order: readonly number[];
  readonly unit: number;
  readonly packed: Block;
  readonly Q: Reflectors;
}

const LARGEST_SAFE = 2 ** 500;
const SMALLEST_SAFE = 2 ** -100;

export const schurEigenvalues = (T: Dense): Complex[] => diagonalEigenvalues(T.rows, (i, j) => at(T, i, j));

/** Permutes to block triangular form, which the reduction preserves exactly, and scales away from the range's ends. */
export function reduceForEigenvalues(workspace: Workspace, A: Dense): Reduction {
  requireSquare(A, 'An eigenvalue problem');
  const order = connectedComponents(A).flat();
  const packed = Block.from(workspace, principalSubmatrix(A, order));
  const largest = workspace.kernels.maxAbs(A.data.length, packed.address);
  if (!Number.isFinite(largest)) {
    throw new ConvergenceError('The QR iteration cannot start on a matrix with an entry that is not finite.');
  }
  let unit = 1;
  if (largest > LARGEST_SAFE) unit = nearestPowerOfTwo(largest / LARGEST_SAFE);
  else if (largest > 0 && largest < SMALLEST_SAFE) unit = nearestPowerOfTwo(largest);
  workspace.kernels.scaleVector(A.data.length, 1 / unit, packed.address);
  return { order, unit, packed, Q: reduceToHessenberg(packed) };
}

/** Overwrites H, which may have reflectors below its subdiagonal, with the Schur form of unit·H. */
function finish(H: Block, Z: Block | null, unit: number): void {
  const { kernels } = H.workspace;
  kernels.clearBelowSubdiagonal(H.rows, H.address, H.ld);
  iterateToSchurForm(H, Z);
  kernels.scaleVector(H.rows * H.cols, unit, H.address);
}

/** Works in the memory of `H`: the reduction's packed matrix, or a copy if the reduction is needed again. */
export function completeSchurForm({ order, unit, Q }: Reduction, H: Block): SchurForm {
  const Z = hessenbergBasis(Q, H.rows);
  finish(H, Z, unit);
  const T = H.toDense();
  return { T, Z: permuteRows(Z.toDense(), order, { inverse: true }), eigenvalues: schurEigenvalues(T) };
}

/** Like `completeSchurForm`, for the eigenvalues alone. */
export function completeEigenvalues({ unit }: Reduction, H: Block): Complex[] {
  finish(H, null, unit);
  return diagonalEigenvalues(H.rows, (i, j) => H.get(i, j));
}

/** The real Schur form. A is not balanced; eigenvalues that its zeros isolate are exact. */
export function schur(A: Dense): SchurForm {
  return withWorkspace(8 * A.rows ** 3, (workspace) => {
    const reduction = reduceForEigenvalues(workspace, A);
    return completeSchurForm(reduction, reduction.packed);
  });
}

/** Balances first. */
export function eigenvalues(A: Dense): Complex[] {
  const balanced = balance(A).A;
  return withWorkspace(3 * A.rows ** 3, (workspace) => {
    const reduction = reduceForEigenvalues(workspace, balanced);
    return completeEigenvalues(reduction, reduction.packed);
  });
}
