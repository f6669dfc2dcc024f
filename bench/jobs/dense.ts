import { movedModes, poleError, requireAtMost } from '../harness/checks';
import { designCommand, octavePeer } from '../harness/contestants';
import type { Job } from '../harness/job';
import { pairs, plantWithSixUnstableModes, polesOption, writePlant } from '../harness/plants';

const TARGETS = pairs([-0.2, 1.2], [-0.4, 0.7], [-0.25, 0], [-0.35, 0]);

export const jobs: Job[] = [1000, 2000].map((n) => ({
  name: `dense-${n}`,
  title: `Move 6 modes, dense, n = ${n}, 3 inputs`,
  mustReach: 1.5,
  aim: 0.5,
  prepare(folder) {
    const plant = plantWithSixUnstableModes(n, 3);
    const file = writePlant(folder, plant.A, plant.B, TARGETS);
    return {
      product: designCommand(file, '--move', 'unstable', polesOption(TARGETS)),
      peer: octavePeer('Octave `place`', 'place_unstable.m', file),
      check(answer) {
        const { poles, note } = movedModes(plant, answer);
        return { note: `${requireAtMost('pole error', poleError(poles, TARGETS), 1e-8)}, ${note}` };
      },
    };
  },
}));
