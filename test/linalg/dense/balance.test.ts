import assert from 'node:assert/strict';
import { test } from 'node:test';
import { balance } from '../../../src/linalg/dense/balance';
import { connectedComponents } from '../../../src/linalg/dense/components';
import { at, diagonal, fromFunction, fromRows } from '../../../src/linalg/dense/matrix';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { FAMILIES, forMatrices } from './support';

const inUnits = (A, units) => fromFunction(A.rows, A.rows, (i, j) => at(A, i, j) * (units[j] / units[i]));

test('balancing is an exact similarity by powers of two', () => {
  forMatrices({ square: true }, (A) => {
    const { A: balanced, scale } = balance(A);
    assert.ok(scale.every((value) => Number.isInteger(Math.log2(value))));
    assert.deepEqual(balanced, inUnits(A, scale));
  });
});

test('the units of an irreducible matrix hardly affect the result', () => {
  const random = seededRandom(6);
  const chain = fromFunction(30, 30, (i, j) => (Math.abs(i - j) <= 1 ? 1 + random() : 0));
  for (const A of [randomMatrix(12, 12, random), chain, FAMILIES.cyclic(25, 25)]) {
    const units = Array.from({ length: A.rows }, () => 10 ** (12 * random() - 6));
    const plain = balance(A).A.data;
    const rescaled = balance(inUnits(A, units));
    assert.ok(rescaled.converged);
    // Rounding two scales to powers of two changes an entry by up to a factor of 2, in each result.
    rescaled.A.data.forEach((value, k) => assert.ok(value === 0 || Math.abs(Math.log2(value / plain[k])) < 2.1));
  }
});

test('units that A does not fix are kept', () => {
  assert.deepEqual([...balance(diagonal([1, 2])).scale], [1, 1]);
  const A = fromRows([
    [0, 2 ** 20, 1e9],
    [2 ** -20, 0, 0],
    [0, 0, 1],
  ]);
  assert.deepEqual([...balance(A).scale], [2 ** 10, 2 ** -10, 1]);
});

test('a long convective chain reports that it reached the limit', () => {
  const A = fromFunction(300, 300, (i, j) => (j === i + 1 ? 1 : j === i - 1 ? 2 : 0));
  assert.equal(balance(A).converged, false);
});

test('components are the classes of mutual reachability, in block triangular order', () => {
  forMatrices({ square: true, largest: 15, families: ['sparse'] }, (A) => {
    const states = [...Array(A.rows).keys()];
    const reaches = states.map((i) => states.map((j) => i === j || at(A, i, j) !== 0));
    for (const k of states)
      for (const i of states) for (const j of states) reaches[i][j] ||= reaches[i][k] && reaches[k][j];
    const components = connectedComponents(A);
    assert.equal(components.flat().length, A.rows);
    const rank = states.map((i) => components.findIndex((members) => members.includes(i)));
    for (const i of states) {
      for (const j of states) {
        assert.equal(rank[i] === rank[j], reaches[i][j] && reaches[j][i]);
        assert.ok(!reaches[i][j] || rank[i] <= rank[j]);
      }
    }
  });
});
