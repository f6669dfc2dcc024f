import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { type Complex, complex } from '../../src/linalg/complex';
import { column, type Dense } from '../../src/linalg/dense/matrix';
import { randomMatrix, seededRandom } from '../../src/linalg/random';
import { addMultiple, dot } from '../../src/linalg/vector';
import { convectionDiffusion } from '../../test/support/sparse-plants';
import { poleError, requireAtMost } from '../harness/checks';
import { designCommand, pythonPeer } from '../harness/contestants';
import type { Job } from '../harness/job';
import { pairs, polesOption, writePlant } from '../harness/plants';

const TARGETS = pairs([-7, 0], [-8, 0], [-9, 0], [-10, 0]);
/** The half-waves along and across the flow of the four rightmost modes. */
const WAVES = [
  [1, 1],
  [2, 1],
  [1, 2],
  [2, 2],
];
const PEER_SHIFT = '70';
const SIDES = { '1e4': 100, '1e5': 316, '2.5e5': 500, '1e6': 1000 };

const products = (left: Float64Array[], right: Float64Array[]): Matrix =>
  new Matrix(left.map((x) => right.map((y) => dot(x, y))));

/** With the exact left eigenvectors Y, a gain F·Yᵀ leaves the other modes, and gives these the poles of Λ − YᵀB·F. */
function checkGain(rows: number[][], modes: Complex[], Y: Float64Array[], B: Dense): string {
  const K = rows.map((row) => Float64Array.from(row));
  const F = solve(products(Y, Y), products(Y, K)).transpose();
  const leaks = K.map((row, i) => {
    const squared = dot(row, row);
    Y.forEach((y, j) => addMultiple(row, -F.get(i, j), y));
    return Math.sqrt(dot(row, row) / squared);
  });
  const inputs = products(
    Y,
    K.map((_, j) => column(B, j)),
  );
  const closed = new EigenvalueDecomposition(Matrix.diag(modes.map(({ re }) => re)).sub(inputs.mmul(F)));
  const poles = closed.realEigenvalues.map((re, k) => complex(re, closed.imaginaryEigenvalues[k]));
  const placed = requireAtMost('pole error', poleError(poles, TARGETS), 1e-5);
  return `${placed}, ${requireAtMost('gain on kept modes', Math.max(...leaks), 1e-8)}`;
}

export const jobs: Job[] = Object.entries(SIDES).map(([states, side]) => ({
  name: `sparse-${states}`,
  title: `Move 4 modes of Datta's operator, ${states} states`,
  // The smaller sizes are there to show how the time grows.
  ...(side >= 500 && { mustReach: 1.5, aim: 0.5 }),
  rounds: side < 1000 ? 3 : 1,
  prepare(folder) {
    const { A, modeAt, leftVectorAt } = convectionDiffusion(side);
    const B = randomMatrix(A.rows, 2, seededRandom(side));
    const file = writePlant(folder, A, B, TARGETS);
    const modes = WAVES.map(([p, q]) => modeAt(p, q));
    return {
      product: designCommand(file, '--move', 'rightmost:4', polesOption(TARGETS)),
      peer: pythonPeer('SciPy `eigs`, given the shift', 'eigs.py', file, PEER_SHIFT),
      check(answer) {
        if (Array.isArray(answer)) {
          const Y = WAVES.map(([p, q]) => leftVectorAt(p, q));
          return { note: checkGain(answer, modes, Y, B) };
        }
        const found = (answer as { modes: number[] }).modes.map((re) => complex(re));
        return { note: requireAtMost('mode error', poleError(found, modes), 1e-6) };
      },
    };
  },
}));
