import { type Complex, complex, conjugate, distance, modulus } from '../../linalg/complex';
import { EPSILON } from '../../linalg/dense/matrix';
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
 * Decides which eigenvalues are copies of one mode. `computed` is in Schur order, a pair with its upper member first.
 * Each of `samples` holds the same eigenvalues of the matrix perturbed by a few roundings.
 */
export function resolveModes(
  computed: readonly Complex[],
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
  const centreOf = (group: readonly number[]): Complex => {
    const centre = mean(group.map((i) => values[i]));
    return isReal(group) ? complex(centre.re) : centre;
  };

  const radii = computed.map((_, i) => Math.max(wander([i]), wander([mirrorOf(i)])));
  const near = (i: number, j: number, reach: number): boolean =>
    Math.abs(computed[i].re - computed[j].re) <= reach && distance(computed[i], computed[j]) <= reach;
  const spreads = [...radii];
  const blurred = (i: number, j: number): boolean =>
    near(i, j, Math.min(1.5 * (spreads[i] + spreads[j]), 100 * Math.min(spreads[i], spreads[j])));
  for (const group of components(computed.length, blurred)) {
    if (
      group.length === 1 ||
      isLower(group) ||
      !looksLikeOneMode(
        group.map((i) => computed[i]),
        norm || 1,
      )
    )
      continue;
    const centre = centreOf(group);
    const radius = wander(group);
    for (const i of group) {
      [values[mirrorOf(i)], values[i]] = [conjugate(centre), centre];
      radii[mirrorOf(i)] = radii[i] = radius;
    }
  }

  // Rounding leaves an integrator or an undamped pair a hair to one side of where it is.
  const rest = discrete ? 1 : 0;
  values.forEach(({ re, im }, i) => {
    const onAxis = (!discrete || im === 0) && Math.abs(re - rest) <= Math.min(radii[i], 1e3 * EPSILON * norm);
    if (onAxis) values[i] = complex(rest, im);
  });

  const paces = computed.map((z) => TWIN_DISTANCE * pace(z, discrete));
  const clusters = components(computed.length, (i, j) => blurred(i, j) || near(i, j, Math.min(paces[i], paces[j])))
    .filter((group) => !isLower(group))
    .map((group) => ({
      members: isReal(group) ? group : [...group, ...group.map(mirrorOf)],
      centre: centreOf(group),
      multiplicity: group.length,
    }));
  return { values, radii, clusters };
}
