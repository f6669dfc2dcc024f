import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { fromRows, toRows } from '../../../src/linalg/dense/matrix';
import { toDense, toSparse } from '../../../src/linalg/sparse/matrix';
import { parseVariables } from '../../../src/readers/data/formats';
import { readSource } from '../../../src/readers/read';
import { petscFile } from '../../../src/writers/petsc';
import { MATRIX, petscBytes, VECTOR } from '../../support/petsc';
import { scratchFolder } from '../../support/scratch';

const M = [
  [1.5, 0, -2],
  [0, 0, 0],
  [0, 3, 4],
];

const sparse = ({ head = [3, 3, 4], lengths = [2, 0, 2], columns = [0, 2, 1, 2], width = 4 } = {}) =>
  petscBytes([MATRIX, ...head, ...lengths, ...columns], [1.5, -2, 3, 4], width);

const rowsOf = async (bytes) => toRows(toDense((await parseVariables(bytes, 'A.petsc')).get('A').matrix));

test('sparse and dense matrices and vectors, with indices of both widths', async () => {
  for (const width of [4, 8]) {
    assert.deepEqual(await rowsOf(sparse({ width })), M);
    assert.deepEqual(await rowsOf(petscBytes([MATRIX, 2, 3, -1], M.slice(0, 2).flat(), width)), M.slice(0, 2));
    assert.deepEqual(await rowsOf(petscBytes([VECTOR, 2], [7, 8], width)), [[7], [8]]);
  }
});

test('the writer gives that layout', () => {
  assert.deepEqual(Buffer.from(petscFile(toSparse(fromRows(M)))), sparse());
});

test('a malformed file is refused, with its cause', async () => {
  for (const [bytes, words] of [
    [sparse({ head: [-3, 3, 4] }), /cannot be -3×3/],
    [sparse({ head: [3, 3, -2] }), /with -2 entries/],
    [sparse({ head: [3, 3, 2e9] }), /ends in the middle/],
    [sparse({ lengths: [2, 1, 2] }), /do not add up to its 4 entries/],
    [sparse({ lengths: [5, -3, 2] }), /do not add up/],
    [sparse({ columns: [0, 3, 1, 2] }), /an entry at \(1, 4\)/],
    [sparse({ columns: [-1, 2, 1, 2] }), /an entry at \(1, 0\)/],
    [sparse({ columns: [2, 2, 1, 2] }), /not in rising order/],
    [Buffer.concat([sparse(), sparse()]), /goes on after its first 3×3 matrix/],
    [Buffer.concat([sparse(), Buffer.alloc(32)]), /complex numbers/],
    [sparse().subarray(0, -16), /single precision, or cut short/],
  ])
    await assert.rejects(rowsOf(bytes), words);
});

test('no part of a file passes for a matrix', async () => {
  for (let length = 4; length < sparse().length; length++)
    await assert.rejects(rowsOf(sparse().subarray(0, length)), /damaged|cut short/);
});

test('for the ranks only the headers are read, and a part in another format as usual', async (t) => {
  const folder = scratchFolder(t, { 'A.petsc': sparse({ columns: [9, 9, 9, 9] }), 'B.csv': '1\n2\n3\n' });
  const source = { path: join(folder, 'A.petsc'), neighbours: true, isForRanks: true };
  const [{ n, m, plant }] = (await readSource(source, { with: { B: join(folder, 'B.csv') } })).systems;
  assert.deepEqual([n, m, plant.A.rows, toRows(plant.B)], [3, 1, 0, [[1], [2], [3]]]);
  assert.deepEqual(plant.stored, { A: { path: source.path, rows: 3, cols: 3, entries: 4, indexBytes: 4, offset: 16 } });
});
