import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { at, largestMagnitude } from '../../src/linalg/dense/matrix';
import { randomMatrix, seededRandom } from '../../src/linalg/random';
import { requireAtMost } from '../harness/checks';
import { bundledProgram, pythonPeer } from '../harness/contestants';
import type { Job } from '../harness/job';

const N = 1000;

const FORMS = [
  { result: 'kept', name: 'product', title: `Matrix product, n = ${N}`, mustReach: 2.5, aim: 1.8 },
  { result: 'fresh', name: 'product-fresh', title: 'The same, into newly allocated memory' },
];

export const jobs: Job[] = FORMS.map(({ result, ...job }) => ({
  ...job,
  flops: 2 * N ** 3,
  prepare(folder) {
    const random = seededRandom(N);
    const [A, B] = [randomMatrix(N, N, random), randomMatrix(N, N, random)];
    writeFileSync(join(folder, 'A.bin'), A.data);
    writeFileSync(join(folder, 'B.bin'), B.data);
    // The answer is the row sums of A·B, to which every entry adds.
    const rowSums = (entry: (i: number, j: number) => number): Float64Array =>
      new Float64Array(N).map((_, i) => new Float64Array(N).reduce((sum, __, j) => sum + entry(i, j), 0));
    const sumsOfB = rowSums((i, j) => at(B, i, j));
    const expected = rowSums((i, j) => at(A, i, j) * sumsOfB[j]);
    return {
      product: bundledProgram('product.ts', folder, result),
      peer: pythonPeer('OpenBLAS', 'product.py', folder, result),
      check(answer) {
        const error = largestMagnitude(expected.map((sum, i) => sum - (answer as number[])[i]));
        return { note: requireAtMost('error of the row sums', error / largestMagnitude(expected), 1e-13) };
      },
    };
  },
}));
