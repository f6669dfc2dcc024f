// One call of `readSource`, in a fresh process. The answer is the sum of A(i, j)·j/i, counted from 1.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fromFunction } from '../../src/linalg/dense/matrix';
import { sparseProduct, toSparse } from '../../src/linalg/sparse/matrix';
import { readSource } from '../../src/readers/read';

async function main(folder: string): Promise<void> {
  const path = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.mtx'))!,
  );
  const start = performance.now();
  const { systems } = await readSource({ path, neighbours: false }, {});
  const seconds = (performance.now() - start) / 1000;
  const A = toSparse(systems[0].plant.A);
  const { data } = sparseProduct(
    A,
    fromFunction(A.cols, 1, (j) => j + 1),
  );
  console.log(JSON.stringify({ seconds, answer: data.reduce((sum, entry, i) => sum + entry / (i + 1), 0) }));
}

void main(process.argv[2]);
