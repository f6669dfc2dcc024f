import assert from 'node:assert/strict';
import { test } from 'node:test';
import { expm } from '../../../src/linalg/dense/exponential';
import { diagonal, fromFunction, fromRows, identity, transpose, zeros } from '../../../src/linalg/dense/matrix';
import { qr } from '../../../src/linalg/dense/qr';
import { assertClose, forMatrices, times } from './support';

function assertEntries(actual, rows, tolerance) {
  fromRows(rows).data.forEach((value, k) => {
    assert.ok(Math.abs(actual.data[k] - value) <= tolerance * Math.abs(value), `${actual.data[k]} is not ${value}`);
  });
}

test('the exponential of a symmetric matrix is that of its eigenvalues', () => {
  forMatrices({ square: true, largest: 15, runs: 30, families: ['gaussian'] }, (G, random) => {
    const { Q } = qr(G);
    const values = Array.from({ length: G.rows }, () => 6 * random() - 3);
    const withValues = (list) => times(Q, diagonal(list), transpose(Q));
    assertClose(expm(withValues(values)), withValues(values.map(Math.exp)));
  });
});

test('an oscillator in very unequal units turns by its angle', () => {
  const [c, s] = [Math.cos(100), Math.sin(100)];
  assertEntries(
    expm(
      fromRows([
        [0, 1e12],
        [-1e-8, 0],
      ]),
    ),
    [
      [c, 1e10 * s],
      [-1e-10 * s, c],
    ],
    1e-13,
  );
});

test('a large off-diagonal entry does not cost the diagonal its digits', () => {
  assertEntries(
    expm(
      fromRows([
        [1, 1e8],
        [0, -1],
      ]),
    ),
    [
      [Math.E, 1e8 * Math.sinh(1)],
      [0, 1 / Math.E],
    ],
    1e-14,
  );
});

test('a chain of integrators gives the terms of the series', () => {
  const chain = fromFunction(4, 4, (i, j) => (j === i + 1 ? 3 : 0));
  assertClose(
    expm(chain),
    fromFunction(4, 4, (i, j) => [1, 3, 4.5, 4.5][j - i] ?? 0),
  );
  assert.deepEqual(expm(zeros(3, 3)), identity(3));
});

test('an infinite entry is refused', () => {
  assert.throws(() => expm(diagonal([1, Infinity])), /finite/);
});
