// The fastest of several calls of `multiply`, copies to and from the workspace included.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Dense, toRows } from '../../src/linalg/dense/matrix';
import { multiply } from '../../src/linalg/dense/product';

const CALLS = 10;

function readSquare(name: string): Dense {
  const data = new Float64Array(new Uint8Array(readFileSync(join(process.argv[2], name))).buffer);
  return { rows: Math.sqrt(data.length), cols: Math.sqrt(data.length), data };
}

const [A, B] = [readSquare('A.bin'), readSquare('B.bin')];
let C = A;
let seconds = Infinity;
for (let call = 0; call < CALLS; call++) {
  const start = performance.now();
  C = multiply(A, B);
  seconds = Math.min(seconds, (performance.now() - start) / 1000);
}
console.log(JSON.stringify({ seconds, answer: toRows(C).map((row) => row.reduce((sum, value) => sum + value)) }));
