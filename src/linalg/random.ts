import { type Dense, fromFunction, zeros } from './dense/matrix';

/** Uniform on [0, 1). */
export type Random = () => number;

/** A Weyl sequence passed through an integer hash: the same stream on every platform. */
export function seededRandom(seed: number): Random {
  let counter = Math.imul(seed | 0, 0x2c9277b5);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export function randomMatrix(rows: number, cols: number, random: Random): Dense {
  return fromFunction(rows, cols, () => gaussian(random));
}

/** Entries between −1/2 and 1/2. */
export function uniformMatrix(rows: number, cols: number, random: Random): Dense {
  const M = zeros(rows, cols);
  for (let k = 0; k < M.data.length; k++) M.data[k] = random() - 0.5;
  return M;
}
