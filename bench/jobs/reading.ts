import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../src/linalg/random';
import { requireAtMost } from '../harness/checks';
import { bundledProgram, pythonPeer } from '../harness/contestants';
import type { Job } from '../harness/job';

const ENTRIES_PER_COLUMN = 5;
const BYTES_PER_ENTRY = 36;
const COLUMNS_PER_WRITE = 10_000;

/** A band matrix with 17 digits an entry. Returns the sum of A(i, j)·j/i, to which every number in the file adds. */
function writeBand(file: string, n: number): number {
  const random = seededRandom(n);
  let sum = 0;
  writeFileSync(file, `%%MatrixMarket matrix coordinate real general\n${n} ${n} ${ENTRIES_PER_COLUMN * n}\n`);
  let lines = '';
  for (let j = 1; j <= n; j++) {
    for (let k = 0; k < ENTRIES_PER_COLUMN; k++) {
      const [i, value] = [((j - 1 + k * k * 20) % n) + 1, random() / 3];
      lines += `${i} ${j} ${value.toExponential(16)}\n`;
      sum += (value * j) / i;
    }
    if (j % COLUMNS_PER_WRITE !== 0 && j < n) continue;
    appendFileSync(file, lines);
    lines = '';
  }
  return sum;
}

/** Two sizes, a factor of ten apart, show whether time and memory are proportional to the file. */
export const jobs: Job[] = [10, 100].map((megabytes) => ({
  name: `reading-${megabytes}mb`,
  title: `Reading ${megabytes} MB of Matrix Market`,
  mustReach: 8,
  aim: 3,
  prepare(folder) {
    const file = join(folder, 'band.mtx');
    const expected = writeBand(file, Math.round((1e6 * megabytes) / BYTES_PER_ENTRY / ENTRIES_PER_COLUMN));
    return {
      product: bundledProgram('reading.ts', folder),
      peer: pythonPeer('SciPy', 'reading.py', file),
      check: (answer) => ({
        note: requireAtMost('error of a weighted sum', Math.abs((answer as number) / expected - 1), 1e-11),
      }),
    };
  },
}));
