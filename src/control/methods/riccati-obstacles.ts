import { type Complex, complex, modulus } from '../../linalg/complex';
import { balance } from '../../linalg/dense/balance';
import {
  at,
  block,
  column,
  type Dense,
  EPSILON,
  frobeniusNorm,
  fromFunction,
  transpose,
  vectorNorm,
  zeros,
} from '../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../linalg/dense/product';
import { eigenvalues } from '../../linalg/dense/schur';
import { rescale } from '../../linalg/vector';
import { growth } from '../boundary';
import { Pencil } from '../measures/pencil';
import { staircase } from '../measures/staircase';
import type { Pair } from './problem';
import type { Regulator } from './riccati';

const NEAREST_MODES = 6;

/** A mode that makes the pair unstabilizable. */
export function unreachedUnstableMode({ A, B, discrete }: Pair): Complex | undefined {
  return eigenvalues(unreachedPart(A, B)).find((z) => growth(z, discrete) >= -1e-8 * frobeniusNorm(A));
}

/** A mode on the boundary that Q does not see. Rounding would otherwise put it on one side or the other. */
export function unweightedBoundaryMode({ A, Q, discrete }: Regulator): Complex | undefined {
  const even = balance(A).A;
  const rounding = 100 * EPSILON * (frobeniusNorm(even) || 1);
  return boundaryMode(even, discrete, rounding) && boundaryMode(unreachedPart(transpose(A), Q), discrete, rounding);
}

/** Rounding scatters a defective mode far more than it changes the singular value at the nearest boundary point. */
function boundaryMode(A: Dense, discrete: boolean, rounding: number): Complex | undefined {
  if (A.rows === 0) return undefined;
  const pencil = new Pencil(A, zeros(A.rows, 0));
  return eigenvalues(A)
    .filter((z) => z.im >= 0 && (!discrete || modulus(z) > 0))
    .sort((a, b) => Math.abs(growth(a, discrete)) - Math.abs(growth(b, discrete)))
    .slice(0, NEAREST_MODES)
    .map((z) => (discrete ? complex(z.re / modulus(z), z.im / modulus(z)) : complex(0, z.im)))
    .find((z) => pencil.sample(z, 1e-2).value <= rounding);
}

/** The part of A that the columns of B do not reach, judged in the units that balance A. */
function unreachedPart(A: Dense, B: Dense): Dense {
  const n = A.rows;
  const { A: even, scale: units } = balance(A);
  const inputs = fromFunction(n, B.cols, (i, j) => at(B, i, j) / units[i]);
  for (let j = 0; j < B.cols; j++) rescale(column(inputs, j), 1 / (vectorNorm(column(inputs, j)) || 1));
  const rounding = 100 * n * EPSILON;
  const { dimension, Z } = staircase(even, inputs, {
    toleranceA: rounding * frobeniusNorm(even),
    toleranceB: rounding,
  });
  const rest = block(Z, 0, dimension, n, n - dimension);
  return transposeMultiply(rest, multiply(even, rest));
}
