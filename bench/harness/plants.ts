import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Complex, complex } from '../../src/linalg/complex';
import { block, column, type Dense, fromFunction, identity, transpose } from '../../src/linalg/dense/matrix';
import { gaussian, randomMatrix, seededRandom } from '../../src/linalg/random';
import { type AnyMatrix, isSparse } from '../../src/linalg/sparse/matrix';
import { matFile } from '../../src/writers/binary';
import { appendSparse } from './sparse-file';

const MAT_HEADER_BYTES = 128;

export const polesOption = (poles: Complex[]): string =>
  `--poles=${poles.map(({ re, im }) => (im === 0 ? re : `${re}${im > 0 ? '+' : ''}${im}i`)).join(', ')}`;

export const pairs = (...values: [number, number][]): Complex[] =>
  values.flatMap(([re, im]) => (im === 0 ? [complex(re)] : [complex(re, im), complex(re, -im)]));

/** A MAT file that the product and every peer read. The peers find the targets in it, as two columns. */
export function writePlant(folder: string, A: AnyMatrix, B: Dense, poles: Complex[]): string {
  const wanted = fromFunction(poles.length, 2, (i, j) => (j === 0 ? poles[i].re : poles[i].im));
  const more = [matFile(wanted, 'peerTargets'), ...(isSparse(A) ? [] : [matFile(A, 'A')])];
  const path = join(folder, 'plant.mat');
  writeFileSync(path, Buffer.concat([matFile(B, 'B'), ...more.map((file) => file.subarray(MAT_HEADER_BYTES))]));
  if (isSparse(A)) appendSparse(path, 'A', A);
  return path;
}

/** X ← (I − 2·v·vᵀ / vᵀv)·X */
function reflect(X: Dense, v: Float64Array): Dense {
  const squared = v.reduce((sum, value) => sum + value * value, 0);
  for (let j = 0; j < X.cols; j++) {
    const x = column(X, j);
    let overlap = 0;
    for (let i = 0; i < x.length; i++) overlap += v[i] * x[i];
    for (let i = 0; i < x.length; i++) x[i] -= ((2 * overlap) / squared) * v[i];
  }
  return X;
}

/** WᵀA = S·Wᵀ holds all the unstable modes, with orthonormal W. */
export interface KnownPlant {
  A: Dense;
  B: Dense;
  W: Dense;
  S: Dense;
}

const UNSTABLE = [
  [0.3, 0.9, 0, 0, 0, 0],
  [-0.9, 0.3, 0, 0, 0, 0],
  [0.2, 0.1, 0.6, 0.4, 0, 0],
  [0.1, 0.3, -0.4, 0.6, 0, 0],
  [0.3, 0.1, 0.2, 0.1, 0.2, 0],
  [0.1, 0.2, 0.1, 0.3, 0.2, 0.9],
];

/** Six unstable modes drive a Gaussian block whose modes fill the unit disc around −1.5; reflections hide the zeros. */
export function plantWithSixUnstableModes(n: number, inputs: number): KnownPlant {
  const random = seededRandom(n);
  const k = UNSTABLE.length;
  let A = fromFunction(n, n, (i, j) =>
    i < k ? (UNSTABLE[i][j] ?? 0) : gaussian(random) / Math.sqrt(n) - (i === j ? 1.5 : 0),
  );
  const S = block(A, 0, 0, k, k);
  const W = block(identity(n), 0, 0, n, k);
  for (let axis = 0; axis < k; axis++) {
    // This mirror sends the axis to a random direction, so that W is spread over all the states.
    const v = randomMatrix(n, 1, random).data;
    v[axis] += Math.hypot(...v);
    A = transpose(reflect(transpose(reflect(A, v)), v));
    reflect(W, v);
  }
  return { A, B: randomMatrix(n, inputs, random), W, S };
}
