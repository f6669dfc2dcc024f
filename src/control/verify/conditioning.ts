import type { Complex } from '../../linalg/complex';
import { eigen } from '../../linalg/dense/eigenvectors';
import { solveComplex } from '../../linalg/dense/lu';
import { type Dense, identity, vectorNorm } from '../../linalg/dense/matrix';
import { SingularError } from '../../linalg/errors';
import { moduli, realAsComplex, rowNorms } from '../modes/rounding';

export interface Conditioning {
  values: Complex[];
  /** For each value, ‖y‖‖x‖ / |yᴴx|: how far it moves for a unit change of the matrix. */
  sensitivities: number[];
  /** ‖X‖_F ‖X⁻¹‖_F */
  condition: number;
}

/** Null for a matrix whose eigenvectors are dependent in double precision. */
export function conditioningOf(M: Dense): Conditioning | null {
  const { values, vectors } = eigen(M);
  try {
    const { data } = rowNorms(moduli(solveComplex(vectors, realAsComplex(identity(M.rows)))));
    const condition = Math.sqrt(M.rows) * vectorNorm(data);
    return Number.isFinite(condition) ? { values, sensitivities: [...data], condition } : null;
  } catch (error) {
    if (error instanceof SingularError) return null;
    throw error;
  }
}
