import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { columnIndices, toSparse } from '../../../src/linalg/sparse/matrix';
import { loadVariables } from '../../../src/readers/data/load';
import { readSource } from '../../../src/readers/read';
import { flatten } from '../../../src/readers/variables';
import { needsShared, sharedPath } from '../../support/shared';
import digests from './fixtures/digests.json';

/** As in fixtures/make_digests.py. */
function digest({ matrix, imaginary }) {
  const entries = new Map();
  [matrix, imaginary].filter(Boolean).forEach((part, side) => {
    const sparse = toSparse(part);
    columnIndices(sparse).forEach((j, k) => {
      const key = j * matrix.rows + sparse.rowIndex[k];
      if (!entries.has(key)) entries.set(key, [sparse.rowIndex[k], j, 0, 0]);
      entries.get(key)[2 + side] = sparse.values[k];
    });
  });
  const table = new Float64Array(4 * entries.size);
  Float64Array.from(entries.keys())
    .sort()
    .forEach((key, k) => table.set(entries.get(key), 4 * k));
  return `${matrix.rows} ${matrix.cols} ${createHash('sha256').update(table).digest('hex').slice(0, 16)}`;
}

for (const [file, expected] of Object.entries(digests)) {
  test(`${file} reads as SciPy or h5py reads it`, needsShared, async () => {
    const matrices = [...flatten(await loadVariables(sharedPath(file)))].filter(([, { kind }]) => kind === 'matrix');
    assert.deepEqual(Object.fromEntries(matrices.map(([name, value]) => [name, digest(value)])), expected);
  });
}

const readShared = (file, options = {}) => readSource({ path: sharedPath(file), neighbours: true }, options);
const namesOf = ({ systems }) => systems.map(({ plant }) => Object.values(plant.names).join(' '));
const codesOf = ({ findings }) => findings.map(({ code, severity }) => `${severity} ${code}`);

test('he6 offers both input matrices and picks neither', needsShared, async () => {
  const reading = await readShared('models/he6.mat');
  assert.deepEqual(namesOf(reading), ['A B1 C1 D11', 'A B2 C2 D22']);
  assert.deepEqual(codesOf(reading), ['error ambiguous-system']);
  assert.deepEqual(
    reading.findings[0].remedies,
    ['B1', 'B2'].map((name) => ({ kind: 'choose-variable', role: 'B', name })),
  );
  const chosen = await readShared('models/he6.mat', { vars: { B: 'B2' } });
  assert.deepEqual([namesOf(chosen), chosen.findings], [['A B2 C2 D22'], []]);
});

test('je2_3 offers each plant with the inputs that fit it', needsShared, async () => {
  const reading = await readShared('models/je2_3.mat');
  assert.deepEqual(namesOf(reading), ['A_Hinf B1 C1 D11', 'A_Hinf B2 C2 D22', 'A_je2 B_je2 C_je2 D_je2']);
  assert.deepEqual(codesOf(reading), ['error ambiguous-system']);
  const chosen = await readShared('models/je2_3.mat', { vars: { A: 'A_je2' } });
  assert.deepEqual([namesOf(chosen), chosen.findings], [['A_je2 B_je2 C_je2 D_je2'], []]);
});

test("dlr2_3's 40×2 E is no descriptor matrix", needsShared, async () => {
  const reading = await readShared('models/dlr2_3.mat');
  assert.deepEqual([namesOf(reading), reading.findings], [['A B C Q R'], []]);
  assert.deepEqual(codesOf(reading.systems[0]), ['info size-mismatch']);
});

test('bips98_606 keeps its E and its lower-case b, c and d', needsShared, async () => {
  const reading = await readShared('models/bips98_606.mat');
  assert.deepEqual([namesOf(reading), reading.findings], [['A b c d E'], []]);
});

test('a lone square matrix is A, and a Gramian called R is no weight', needsShared, async () => {
  assert.deepEqual(namesOf(await readShared('models/tols1090.mat')), ['tols1090']);
  assert.deepEqual(namesOf(await readShared('models/olm1000.mtx')), ['olm1000']);
  assert.deepEqual(namesOf(await readShared('models/CDplayer.mat')), ['A B C']);
});

test('a complex A and a saved object say how to save them instead', needsShared, async () => {
  for (const [file, advice] of [
    ['models/Orr-Som.mat', /complex.*real\(A\), -imag\(A\)/],
    ['formats/mat/pololu_37D_pos_second_order.mat', /object.*ssdata/],
  ]) {
    const reading = await readShared(file);
    assert.deepEqual([reading.systems, codesOf(reading)], [[], ['error unsupported']]);
    assert.match(reading.findings[0].message, advice);
  }
});
