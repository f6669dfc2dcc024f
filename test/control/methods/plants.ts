import { complex, conjugate } from '../../../src/linalg/complex';
import { fromFunction, scale } from '../../../src/linalg/dense/matrix';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { rotated as rotatedBy } from '../../support/plants';

export const pair = (re, im) => [complex(re, im), complex(re, -im)];
export const repeated = (targets, count) => Array.from({ length: count }, () => targets).flat();
export const sumOf = ({ data }) => data.reduce((sum, entry) => sum + entry, 0);

/** Gaussian A and B with stable targets of the size of A's modes. fixtures/scipy_answers.py draws the same. */
export function randomPlacement({ seed, n, m, pairs = 0, discrete = false }) {
  const random = seededRandom(seed);
  const [A, B] = [randomMatrix(n, n, random), randomMatrix(n, m, random)];
  const targets = [];
  while (targets.length < n) {
    const re = -Math.sqrt(n) * (0.1 + random());
    const target = complex(re, targets.length < 2 * pairs ? Math.sqrt(n) * (0.1 + random()) : 0);
    targets.push(...(target.im === 0 ? [target] : [target, conjugate(target)]));
  }
  if (!discrete) return { A, B, discrete, targets };
  const shrink = 1 / Math.sqrt(n);
  const inDisc = targets.map(({ re, im }) => complex(1.2 * (re * shrink + 0.6), 0.6 * im * shrink));
  return { A: scale(A, 1.3 * shrink), B, discrete, targets: inDisc };
}

export const rotated = (plant, seed = 1) => rotatedBy(plant, seededRandom(seed));

/** Chains of integrators with an input at the end of each: the lengths are the controllability indices. */
export function integratorChains(...lengths) {
  const ends = lengths.map((_, k) => lengths.slice(0, k + 1).reduce((sum, length) => sum + length) - 1);
  const n = ends.at(-1) + 1;
  return {
    A: fromFunction(n, n, (i, j) => (j === i + 1 && !ends.includes(i) ? 1 : 0)),
    B: fromFunction(n, lengths.length, (i, j) => (i === ends[j] ? 1 : 0)),
    discrete: false,
  };
}

/** He and Mehrmann's example 6: 350 stable pairs on a parabola and the modes 1 to 10, made far from normal. */
export function chatelinMatrix() {
  const A = fromFunction(710, 710, (i, j) => {
    if (j === i + 30) return 10;
    if (i >= 700 || j >= 700) return i === j ? i - 699 : 0;
    if (i >> 1 !== j >> 1) return 0;
    const y = -0.1 * ((i >> 1) + 1);
    return i === j ? -(y * y) / 10 : (j - i) * y;
  });
  return rotated({ A, B: randomMatrix(710, 15, seededRandom(6)), discrete: false });
}
