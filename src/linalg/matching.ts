import { type Complex, distance, modulus } from './complex';

/** Past this size the optimal matching costs too much, and the closest pairs are taken first. */
const OPTIMAL_UP_TO = 200;

/** The index of the nearest point that is not taken. */
function nearest({ re, im }: Complex, found: readonly Complex[], unit: number, taken?: Uint8Array): number {
  let best = -1;
  let least = Infinity;
  for (let j = 0; j < found.length; j++) {
    const gap = ((found[j].re - re) / unit) ** 2 + ((found[j].im - im) / unit) ** 2;
    if (!taken?.[j] && (best < 0 || gap < least)) [best, least] = [j, gap];
  }
  return best;
}

function greedyMatching(wanted: readonly Complex[], found: readonly Complex[], unit: number): number[] {
  const taken = new Uint8Array(found.length);
  const nearestFree = (z: Complex): number => nearest(z, found, unit, taken);
  const gaps = wanted.map((z) => distance(z, found[nearestFree(z)]));
  const partner = new Array<number>(wanted.length);
  for (const i of wanted.map((_, k) => k).sort((a, b) => gaps[a] - gaps[b])) {
    partner[i] = nearestFree(wanted[i]);
    taken[partner[i]] = 1;
  }
  return partner;
}

/** The least sum of squared distances, by shortest augmenting paths. */
function optimalMatching(wanted: readonly Complex[], found: readonly Complex[], unit: number): number[] {
  const costs = wanted.map((z) => found.map((other) => Math.min(distance(z, other) / unit, 1e100) ** 2));
  const partner = new Array<number>(wanted.length).fill(-1);
  const owner = new Array<number>(found.length).fill(-1);
  const price = new Float64Array(found.length);
  for (let start = 0; start < wanted.length; start++) {
    const length = costs[start].map((cost, j) => cost + price[j]);
    const via = new Array<number>(found.length).fill(start);
    const settled = new Uint8Array(found.length);
    let end: number;
    for (;;) {
      end = settled.indexOf(0);
      for (let j = end; j < found.length; j++) if (!settled[j] && length[j] < length[end]) end = j;
      const i = owner[end];
      if (i < 0) break;
      settled[end] = 1;
      const base = length[end] - costs[i][end] - price[end];
      for (let j = 0; j < found.length; j++) {
        const detour = base + costs[i][j] + price[j];
        if (!settled[j] && detour < length[j]) [length[j], via[j]] = [detour, i];
      }
    }
    for (let j = 0; j < found.length; j++) if (settled[j]) price[j] += length[end] - length[j];
    while (end >= 0) {
      const i = via[end];
      owner[end] = i;
      [partner[i], end] = [end, partner[i]];
    }
  }
  return partner;
}

/** For each wanted point, the index of its own partner among the found ones, of which there are at least as many. */
export function matchPoints(wanted: readonly Complex[], found: readonly Complex[]): number[] {
  if (found.length < wanted.length) throw new RangeError('There are fewer points than partners to find.');
  const unit = wanted.reduce((largest, z) => Math.max(largest, modulus(z)), 0) || 1;
  if (found.length > OPTIMAL_UP_TO) return greedyMatching(wanted, found, unit);
  // Usually each point has a nearest one to itself, which no other matching can beat.
  const partners = wanted.map((z) => nearest(z, found, unit));
  return new Set(partners).size === wanted.length ? partners : optimalMatching(wanted, found, unit);
}

/** The found points, put in the order of their partners among the wanted ones. */
export function alignedWith(wanted: readonly Complex[], found: readonly Complex[]): Complex[] {
  return matchPoints(wanted, found).map((j) => found[j]);
}
