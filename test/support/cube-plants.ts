// Plants on a cube of side³ nodes that are sums of a plane operator and one across it, so that their modes are known.
import { type Dense, fromFunction } from '../../src/linalg/dense/matrix';
import { seededRandom } from '../../src/linalg/random';
import { type Sparse, sparseIdentity, sparseProduct } from '../../src/linalg/sparse/matrix';
import type { FieldPlant } from './field-plants';
import { combination, fromEntries, kron, symmetricBand } from './sparse-algebra';

type Triple = [number, number, number];

/** The last of a state's three coordinates runs fastest. */
const placeOf = (state: number, side: number): number[] =>
  [side * side, side, 1].map((step) => (1 + (Math.floor(state / step) % side)) / (side + 1));

/** Three inputs that each cover a box of side 0.24 at a seeded place. */
function patchInputs(side: number): Dense {
  const random = seededRandom(1);
  const centres = [0, 1, 2].map(() => [0, 1, 2].map(() => 0.15 + 0.7 * random()));
  return fromFunction(side ** 3, 3, (state, input) =>
    Number(placeOf(state, side).every((x, axis) => Math.abs(x - centres[input][axis]) < 0.12)),
  );
}

const secondDifference = (side: number): Sparse => symmetricBand(side, -2 * (side + 1) ** 2, (side + 1) ** 2);

/** The eigenvalue of that difference for so many half-waves. */
export const waveRate = (halfWaves: number, side: number): number =>
  -4 * ((side + 1) * Math.sin((Math.PI * halfWaves) / (2 * (side + 1)))) ** 2;

/** Diffusion and growth on the unit square, round a vortex whose speed is at most `speed`, by central differences. */
export function vortexPlane(side: number, speed: number, [alongX, alongY] = [1, 1.1], growth = 70): Sparse {
  const [L, I] = [secondDifference(side), sparseIdentity(side)];
  const convection = fromEntries(side * side, side * side, (add) => {
    for (let k = 0; k < side * side; k++) {
      const [i, j] = [Math.floor(k / side), k % side];
      const [x, y] = [i, j].map((index) => (2 * (index + 1)) / (side + 1) - 1);
      for (const sign of [-1, 1]) {
        if (i + sign >= 0 && i + sign < side) add(k, k + sign * side, sign * y * (1 - x * x));
        if (j + sign >= 0 && j + sign < side) add(k, k + sign, -sign * x * (1 - y * y));
      }
    }
  });
  return combination(
    [alongX, kron(L, I)],
    [alongY, kron(I, L)],
    [(-speed * (side + 1)) / 2, convection],
    [growth, sparseIdentity(side * side)],
  );
}

/** A plane operator with diffusion across it. Each mode is one of the plane's plus `across` times a `waveRate`. */
export function extruded(plane: Sparse, side: number, across = 1.2): FieldPlant {
  const A = combination(
    [1, kron(plane, sparseIdentity(side))],
    [across, kron(sparseIdentity(side * side), secondDifference(side))],
  );
  return { A, B: patchInputs(side), discrete: false };
}

/** Heat with growth. By default four modes are unstable; with equal conductivities the second is triple. */
export function heatCube(
  side: number,
  conductivities: Triple = [1, 1.1, 1.2],
  growth = 70,
): FieldPlant & { modeAt(waves: Triple): number } {
  const [alongX, alongY, across] = conductivities;
  return {
    ...extruded(vortexPlane(side, 0, [alongX, alongY], growth), side, across),
    modeAt: (waves) => waves.reduce((sum, count, axis) => sum + conductivities[axis] * waveRate(count, side), growth),
  };
}

/** The same with equal conductivities on trilinear elements with their consistent mass, and a flow along the first axis. */
export function elementCube(side: number, speed = 0, growth = 70): FieldPlant & { modeAt(waves: Triple): number } {
  const h = 1 / (side + 1);
  const [m, k] = [symmetricBand(side, (4 * h) / 6, h / 6), symmetricBand(side, 2 / h, -1 / h)];
  const slope = fromEntries(side, side, (add) => {
    for (let i = 1; i < side; i++) {
      add(i - 1, i, 0.5);
      add(i, i - 1, -0.5);
    }
  });
  const cube = (x: Sparse, y: Sparse, z: Sparse): Sparse => kron(x, kron(y, z));
  const [E, flow] = [cube(m, m, m), combination([1, k], [speed, slope])];
  // The rate r of a tridiagonal pencil solves (2/h − 4hr/6)² = 4 cos²t · ((1/h + hr/6)² − speed²/4).
  const rateAt = (halfWaves: number, u: number): number => {
    const c = Math.cos(Math.PI * halfWaves * h) ** 2;
    const [square, linear, constant] = [(h * h * (4 - c)) / 9, (-4 * (2 + c)) / 3, (4 * (1 - c)) / (h * h) + c * u * u];
    return (2 * constant) / (Math.sqrt(linear * linear - 4 * square * constant) - linear);
  };
  return {
    A: combination([growth, E], [-1, cube(flow, m, m)], [-1, cube(m, k, m)], [-1, cube(m, m, k)]),
    B: sparseProduct(E, patchInputs(side)),
    E,
    discrete: false,
    modeAt: (waves) => waves.reduce((sum, count, axis) => sum - rateAt(count, axis === 0 ? speed : 0), growth),
  };
}
