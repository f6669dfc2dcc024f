import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromRows } from '../../src/linalg/dense/matrix';
import { closedLoop, poleError, requireAtMost } from '../harness/checks';
import { designCommand, emptyNode } from '../harness/contestants';
import type { Job } from '../harness/job';
import { pairs } from '../harness/plants';

const A = [
  [0, 1, 0, 0],
  [0, 0, -0.98, 0],
  [0, 0, 0, 1],
  [0, 0, 21.56, 0],
];
const B = [[0], [1], [0], [-2]];
const literal = (rows: number[][]): string => `[${rows.map((row) => row.join(' ')).join('; ')}]`;
const SCRIPT = `A = ${literal(A)};\nB = ${literal(B)};\nK = place(A, B, [-2+1i, -2-1i, -5, -6]);\n`;

export const jobs: Job[] = [
  {
    name: 'start',
    title: 'A 4-state script, from a cold start',
    mustReach: 6,
    aim: 3,
    rounds: 20,
    prepare(folder) {
      const file = join(folder, 'cart_pole.m');
      writeFileSync(file, SCRIPT);
      return {
        product: designCommand(file),
        peer: emptyNode,
        check(answer) {
          const { poles } = closedLoop(fromRows(A), fromRows(B), answer);
          return { note: requireAtMost('pole error', poleError(poles, pairs([-2, 1], [-5, 0], [-6, 0])), 1e-10) };
        },
      };
    },
  },
];
