import { movedModes } from '../harness/checks';
import { designCommand, pythonPeer } from '../harness/contestants';
import type { Job } from '../harness/job';
import { plantWithSixUnstableModes, writePlant } from '../harness/plants';

export const jobs: Job[] = [
  {
    name: 'sign',
    title: 'Sign-function stabilization, n = 1000',
    mustReach: 3,
    aim: 1.5,
    prepare(folder) {
      const plant = plantWithSixUnstableModes(1000, 3);
      const file = writePlant(folder, plant.A, plant.B, []);
      return {
        product: designCommand(file, '--subspace', 'sign', '--method', 'mirror'),
        peer: pythonPeer('NumPy', 'sign.py', file),
        check(answer) {
          const { poles, note } = movedModes(plant, answer);
          const rightmost = Math.max(...poles.map(({ re }) => re));
          if (!(rightmost < 0)) throw new Error(`a pole has the real part ${rightmost}`);
          return { note: `real parts up to ${rightmost.toPrecision(3)}, ${note}` };
        },
      };
    },
  },
];
