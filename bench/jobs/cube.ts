import { type Complex, complex } from '../../src/linalg/complex';
import { extruded, heatCube, vortexPlane, waveRate } from '../../test/support/cube-plants';
import type { FieldPlant } from '../../test/support/field-plants';
import { poleError, requireAtMost } from '../harness/checks';
import { completeDesignCommand, pythonPeer } from '../harness/contestants';
import type { Job, Problem } from '../harness/job';
import { checkExtruded } from '../harness/modal-checks';
import { pairs, writePlant } from '../harness/plants';

/** The first mode and the first pair of the vortex's plane, from SciPy's `eigs` in shift-invert mode. */
const PLANE_MODES: Record<number, [first: number, re: number, im: number]> = {
  12: [49.372347756, 18.636700915, 34.051925866],
  64: [49.276339048, 17.717379967, 35.110175003],
  100: [49.273991793, 17.694670004, 35.13626782],
};

/** Each gives a plant with its four unstable modes. No diagonal scaling makes the vortex symmetric. */
const CUBES = {
  heat(side: number): { plant: FieldPlant; modes: Complex[] } {
    const plant = heatCube(side);
    const modes = [plant.modeAt([1, 1, 1]), plant.modeAt([2, 1, 1]), plant.modeAt([1, 2, 1]), plant.modeAt([1, 1, 2])];
    return { plant, modes: modes.map((re) => complex(re)) };
  },
  vortex(side: number): { plant: FieldPlant; modes: Complex[] } {
    const [first, re, im] = PLANE_MODES[side];
    const [one, two] = [1, 2].map((halfWaves) => 1.2 * waveRate(halfWaves, side));
    return {
      plant: extruded(vortexPlane(side, 20), side),
      modes: pairs([first + one, 0], [re + one, im], [first + two, 0]),
    };
  },
};

export function cubeProblem(folder: string, name: keyof typeof CUBES, side: number): Problem {
  const { plant, modes } = CUBES[name](side);
  const file = writePlant(folder, plant.A, plant.B, []);
  return {
    product: completeDesignCommand(file),
    peer: pythonPeer("SciPy `eigs(which='LR')`", 'eigs_rightmost.py', file),
    check(answer) {
      if (Array.isArray(answer)) return { note: checkExtruded(plant, side, modes, answer) };
      return { note: requireAtMost('mode error', poleError((answer as { modes: Complex[] }).modes, modes), 1e-6) };
    },
  };
}

const TITLES = { heat: 'heat', vortex: 'a vortex' };

export const jobs: Job[] = (['heat', 'vortex'] as const).flatMap((name) =>
  [64, 100].map((side) => ({
    name: `cube-${name}-${side}`,
    title: `Stabilize ${TITLES[name]} in a cube, ${side}³ states`,
    mustReach: 1,
    aim: 0.5,
    mostBytes: 1.5e9,
    rounds: side < 100 ? 2 : 1,
    prepare: (folder: string) => cubeProblem(folder, name, side),
  })),
);
