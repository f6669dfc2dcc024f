// The fastest of several products: inside a workspace, as the factorizations make them, or with copies in and out.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Dense, toRows } from '../../src/linalg/dense/matrix';
import { multiply } from '../../src/linalg/dense/product';
import { Block } from '../../src/linalg/wasm/block';
import { Workspace } from '../../src/linalg/wasm/workspace';

const CALLS = 10;

function readSquare(name: string): Dense {
  const data = new Float64Array(new Uint8Array(readFileSync(join(process.argv[2], name))).buffer);
  return { rows: Math.sqrt(data.length), cols: Math.sqrt(data.length), data };
}

function inWorkspace(A: Dense, B: Dense): () => Dense {
  const workspace = new Workspace();
  const [left, right, result] = [A, B, A].map((M) => Block.from(workspace, M));
  return () => result.setProduct('NN', left, right).view();
}

const [A, B] = [readSquare('A.bin'), readSquare('B.bin')];
const product = process.argv[3] === 'fresh' ? (): Dense => multiply(A, B) : inWorkspace(A, B);
let C = A;
let seconds = Infinity;
for (let call = 0; call < CALLS; call++) {
  const start = performance.now();
  C = product();
  seconds = Math.min(seconds, (performance.now() - start) / 1000);
}
console.log(JSON.stringify({ seconds, answer: toRows(C).map((row) => row.reduce((sum, value) => sum + value)) }));
