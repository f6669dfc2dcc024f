import { scale } from '../../src/linalg/dense/matrix';
import { randomMatrix, seededRandom } from '../../src/linalg/random';
import { closedLoop, poleError, requireAtMost } from '../harness/checks';
import { designCommand, pythonPeer } from '../harness/contestants';
import type { Job } from '../harness/job';
import { pairs, polesOption, writePlant } from '../harness/plants';

const SIZES = [
  { n: 50, inputs: 10, mustReach: 0.33, aim: 0.05 },
  { n: 100, inputs: 20, mustReach: 0.05, aim: 0.01 },
];

export const jobs: Job[] = SIZES.map(({ n, inputs, mustReach, aim }) => ({
  name: `robust-${n}`,
  title: `Robust placement, ${n}×${inputs}`,
  mustReach,
  aim,
  prepare(folder) {
    const random = seededRandom(n);
    const A = scale(randomMatrix(n, n, random), 1 / Math.sqrt(n));
    const B = randomMatrix(n, inputs, random);
    // A fifth of the targets are real.
    const real = Array.from({ length: 0.2 * n }, (): [number, number] => [-0.1 - random(), 0]);
    const upper = Array.from({ length: 0.4 * n }, (): [number, number] => [-0.1 - random(), 0.05 + random()]);
    const targets = pairs(...real, ...upper);
    const file = writePlant(folder, A, B, targets);
    return {
      product: designCommand(file, '--method', 'robust', '--gain-weight', '0', polesOption(targets)),
      peer: pythonPeer('SciPy `place_poles`', 'place_poles.py', file),
      check(answer) {
        const { poles, condition } = closedLoop(A, B, answer);
        const error = requireAtMost('pole error', poleError(poles, targets), 1e-6);
        return { note: `${error}, κ_F ${Math.round(condition)}`, cost: condition };
      },
    };
  },
}));
