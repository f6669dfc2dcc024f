import { type Complex, complex, conjugate, distance, modulus } from '../../linalg/complex';
import { at, type Dense, EPSILON } from '../../linalg/dense/matrix';
import { pace } from '../boundary';

/** Modes that differ by less than this fraction of their speed act as one multiple mode. */
const TWIN_DISTANCE = 1e-6;

/** A mode with all its copies and their conjugates: the least that can be moved by itself. */
export interface Cluster {
  members: number[];
  /** The mean of the copies in the upper half-plane, or on the real axis. */
  centre: Complex;
  multiplicity: number;
}

export interface ResolvedModes {
  /** The eigenvalues, with the copies of a multiple mode that rounding scattered put back at their mean. */
  values: Complex[];
  /** How far rounding may have moved each value. */
  radii: number[];
  clusters: Cluster[];
}

function mean(points: readonly Complex[]): Complex {
  const [{ re, im }] = points;
  const offset = (part: (z: Complex) => number): number => points.reduce((sum, z) => sum + part(z), 0) / points.length;
  return complex(re + offset((z) => z.re - re), im + offset((z) => z.im - im));
}

/** The connected components of a symmetric relation on the indices. */
function components(count: number, linked: (i: number, j: number) => boolean): number[][] {
  const seen = new Uint8Array(count);
  const groups: number[][] = [];
  for (let first = 0; first < count; first++) {
    if (seen[first]) continue;
    const group = [first];
    for (const i of group) {
      for (let j = first + 1; j < count; j++) {
        if (seen[j] || !linked(i, j)) continue;
        seen[j] = 1;
        group.push(j);
      }
    }
    groups.push(group.sort((a, b) => a - b));
  }
  return groups;
}

/** The copies of one defective mode lie evenly around it, so their squared offsets cancel; distinct modes' do not. */
function looksLikeOneMode(points: readonly Complex[], norm: number): boolean {
  const centre = mean(points);
  const offsets = points.map((z) => complex((z.re - centre.re) / norm, (z.im - centre.im) / norm));
  const squares = mean(offsets.map(({ re, im }) => complex(re * re - im * im, 2 * re * im)));
  return modulus(squares) <= 1e4 * EPSILON;
}

/**
 * Decides which eigenvalues are copies of one mode. They are in the order of the Schur form T.
 * Each of `samples` holds the same eigenvalues of the matrix perturbed by a few roundings.
 */
export function resolveModes(
  { T, eigenvalues: computed }: { T: Dense; eigenvalues: readonly Complex[] },
  samples: readonly (readonly Complex[])[],
  norm: number,
  discrete: boolean,
): ResolvedModes {
  const values = [...computed];
  const mirrorOf = (i: number): number => i + Math.sign(computed[i].im);
  const wander = (group: readonly number[]): number => {
    const centre = mean(group.map((i) => computed[i]));
    const moves = samples.map((sample) => distance(centre, mean(group.map((i) => sample[i]))));
    return 2 * Math.max(...moves, 8 * EPSILON * modulus(centre));
  };
  const isReal = (group: readonly number[]): boolean => group.includes(mirrorOf(group[0]));
  const isLower = (group: readonly number[]): boolean => !isReal(group) && computed[group[0]].im < 0;
  const centreOf = (group: readonly number[], points: readonly Complex[]): Complex => {
    const centre = mean(group.map((i) => points[i]));
    return isReal(group) ? complex(centre.re) : centre;
  };

  const radii = computed.map((_, i) => Math.max(wander([i]), wander([mirrorOf(i)])));
  const near = (i: number, j: number, reach: number): boolean =>
    Math.abs(computed[i].re - computed[j].re) <= reach && distance(computed[i], computed[j]) <= reach;
  const spreads = [...radii];
  const blurred = (i: number, j: number): boolean => near(i, j, 1.5 * (spreads[i] + spreads[j]));
  // A long Jordan chain scatters widely and may cover a sharp mode of another value, so like scatter is tried by itself first.
  const alike = (i: number, j: number): boolean => blurred(i, j) && near(i, j, 100 * Math.min(spreads[i], spreads[j]));
  for (const group of [alike, blurred].flatMap((linked) => components(computed.length, linked))) {
    if (
      group.length === 1 ||
      isLower(group) ||
      !looksLikeOneMode(
        group.map((i) => computed[i]),
        norm || 1,
      )
    )
      continue;
    const centre = centreOf(group, computed);
    const coupling = group.reduce((most, i) => Math.max(most, ...group.map((j) => Math.abs(at(T, i, j)))), 0);
    const radius = wander(group) + 8 * EPSILON * coupling;
    for (const i of group) {
      [values[mirrorOf(i)], values[i]] = [conjugate(centre), centre];
      radii[mirrorOf(i)] = radii[i] = radius;
    }
  }

  // Rounding leaves an integrator, a delay or an undamped pair a hair to one side of where it is.
  values.forEach(({ re, im }, i) => {
    const landmark = discrete && re > 0.5 ? 1 : 0;
    const isThere = Math.abs(re - landmark) <= Math.min(radii[i], 1e3 * EPSILON * norm);
    if (isThere && (!discrete || im === 0)) values[i] = complex(landmark, im);
  });

  const paces = values.map((z) => TWIN_DISTANCE * pace(z, discrete));
  const twins = (i: number, j: number): boolean =>
    Math.abs(values[i].re - values[j].re) <= paces[i] && distance(values[i], values[j]) <= Math.min(paces[i], paces[j]);
  const clusters = components(computed.length, (i, j) => blurred(i, j) || twins(i, j))
    .filter((group) => !isLower(group))
    .map((group) => ({
      members: isReal(group) ? group : [...group, ...group.map(mirrorOf)],
      centre: centreOf(group, values),
      multiplicity: group.length,
    }));
  return { values, radii, clusters };
}
