import { Refusal } from '../../contract/findings';
import { formatNumber } from '../../contract/format';
import { cholesky } from '../../linalg/dense/cholesky';
import {
  add,
  addDiagonal,
  at,
  type Dense,
  EPSILON,
  largestMagnitude,
  oneNorm,
  scale,
  transpose,
} from '../../linalg/dense/matrix';
import { symmetricEigen } from '../../linalg/dense/symmetric';

export const symmetricPart = (M: Dense): Dense => scale(add(M, transpose(M)), 0.5);

/** The symmetric part of a state weight, which must be n×n, symmetric and positive semidefinite up to rounding. */
export function checkedStateWeight(Q: Dense, n: number): Dense {
  const weight = checkedSymmetric(Q, 'Q', n, 'state');
  const rounding = 100 * n * EPSILON * oneNorm(weight);
  if (rounding > 0 && !cholesky(addDiagonal(weight, rounding))) {
    throw new Refusal('invalid-option', `Q must be positive semidefinite, but ${describeLowest(weight)}.`, {
      role: 'Q',
    });
  }
  return weight;
}

/** The lower Cholesky factor of an input weight, which must be m×m, symmetric and positive definite. */
export function inputWeightFactor(R: Dense, m: number): Dense {
  const weight = checkedSymmetric(R, 'R', m, 'input');
  const factor = cholesky(weight);
  const isClear = (L: Dense, i: number): boolean => at(L, i, i) ** 2 > 4 * m * EPSILON * at(weight, i, i);
  if (!factor || !Array.from({ length: m }, (_, i) => isClear(factor, i)).every(Boolean)) {
    const message = `R must be positive definite, so that every input has a cost, but ${describeLowest(weight)}.`;
    throw new Refusal('invalid-option', message, { role: 'R' });
  }
  return factor;
}

const describeLowest = (M: Dense): string => `it has the eigenvalue ${formatNumber(symmetricEigen(M).values[0])}`;

function checkedSymmetric(M: Dense, role: 'Q' | 'R', size: number, noun: string): Dense {
  if (M.rows !== size || M.cols !== size) {
    const message = `${role} is ${M.rows}×${M.cols}, but needs a row and a column for each ${noun}: ${size}×${size}.`;
    throw new Refusal('size-mismatch', message, { role });
  }
  if (!M.data.every(Number.isFinite)) {
    throw new Refusal('not-finite', `${role} has an entry that is NaN or infinite.`, { role });
  }
  const tolerance = 1e-10 * largestMagnitude(M.data);
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < j; i++) {
      if (Math.abs(at(M, i, j) - at(M, j, i)) <= tolerance) continue;
      const entry = (row: number, col: number): string => `${role}(${row + 1},${col + 1}) is ${at(M, row, col)}`;
      throw new Refusal('invalid-option', `${role} must be symmetric, but ${entry(i, j)} and ${entry(j, i)}.`, {
        role,
      });
    }
  }
  return symmetricPart(M);
}
