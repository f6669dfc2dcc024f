import { SingularError } from '../errors';
import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { requireFit } from './checks';
import type { Dense } from './matrix';
import { multiply, multiplyTranspose, transposeMultiply } from './product';
import { schur } from './schur';

/** Solves T·X + X·U = C for upper quasi-triangular T and U. */
export function solveQuasiTriangularSylvester(T: Dense, U: Dense, C: Dense): Dense {
  requireFit(T.rows === C.rows, 'A Sylvester equation', T, C);
  requireFit(U.rows === C.cols, 'A Sylvester equation', C, U);
  return withWorkspace(0, (workspace) => {
    const { kernels } = workspace;
    const [left, right, X] = [T, U, C].map((matrix) => Block.from(workspace, matrix));
    const regular = kernels.solveSchurSylvester(C.rows, C.cols, left.address, right.address, X.address);
    if (!regular || !Number.isFinite(kernels.maxAbs(C.data.length, X.address))) {
      throw new SingularError('The Sylvester equation AX + XB = C is singular: A and −B share an eigenvalue.');
    }
    return X.toDense();
  });
}

/** Solves A·X + X·B = C (Bartels and Stewart). The error grows as an eigenvalue of A nears one of −B. */
export function solveSylvester(A: Dense, B: Dense, C: Dense): Dense {
  const left = schur(A);
  const right = schur(B);
  const Y = solveQuasiTriangularSylvester(left.T, right.T, transposeMultiply(left.Z, multiply(C, right.Z)));
  return multiply(left.Z, multiplyTranspose(Y, right.Z));
}
