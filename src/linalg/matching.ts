import { type Complex, distance, modulus } from './complex';

/** Past this size the optimal matching costs too much, and the closest pairs are taken first. */
const OPTIMAL_UP_TO = 200;

function greedyMatching(wanted: readonly Complex[], found: readonly Complex[]): number[] {
  const taken = new Uint8Array(found.length);
  const nearestFree = ({ re, im }: Complex): number => {
    let best = -1;
    let least = Infinity;
    found.forEach((z, j) => {
      const gap = Math.abs(z.re - re) + Math.abs(z.im - im);
      if (!taken[j] && (best < 0 || gap < least)) [best, least] = [j, gap];
    });
    return best;
  };
  const gaps = wanted.map((z) => distance(z, found[nearestFree(z)]));
  const partner = new Array<number>(wanted.length);
  for (const i of wanted.map((_, k) => k).sort((a, b) => gaps[a] - gaps[b])) {
    partner[i] = nearestFree(wanted[i]);
    taken[partner[i]] = 1;
  }
  return partner;
}

/** The least sum of squared distances, by shortest augmenting paths. */
function optimalMatching(wanted: readonly Complex[], found: readonly Complex[]): number[] {
  const unit = Math.max(...wanted.map(modulus)) || 1;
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
  return found.length > OPTIMAL_UP_TO ? greedyMatching(wanted, found) : optimalMatching(wanted, found);
}

/** The found points, put in the order of their partners among the wanted ones. */
export function alignedWith(wanted: readonly Complex[], found: readonly Complex[]): Complex[] {
  return matchPoints(wanted, found).map((j) => found[j]);
}
