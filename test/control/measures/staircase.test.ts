import assert from 'node:assert/strict';
import { test } from 'node:test';
import { staircase } from '../../../src/control/measures/staircase';
import { block, diagonal, frobeniusNorm, fromRows, identity, subtract, zeros } from '../../../src/linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../../src/linalg/dense/product';
import { loadCase } from '../../support/cases';
import { assertBelow, assertNear } from '../methods/checks';
import { integratorChains, rotated } from '../methods/plants';

const atRounding = ({ A, B }) =>
  staircase(A, B, { toleranceA: 1e-14 * frobeniusNorm(A), toleranceB: 1e-14 * frobeniusNorm(B) });

test('the steps count the chains that are still growing', () => {
  assert.deepEqual(atRounding(rotated(integratorChains(4, 2, 1))).steps, [3, 2, 1, 1]);
});

test('Z is orthogonal and splits off the mode that is out of reach', () => {
  const { A, B } = loadCase('hidden-uncontrollable');
  const { dimension, Z } = atRounding({ A, B });
  assert.equal(dimension, 2);
  assertBelow(frobeniusNorm(subtract(transposeMultiply(Z, Z), identity(3))), 1e-14);
  const last = block(Z, 0, 2, 3, 1);
  assertBelow(frobeniusNorm(transposeMultiply(last, B)), 1e-14);
  assertNear(transposeMultiply(last, multiply(A, last)).data[0], -3, 1e-13);
});

test('plants that fail the rank test of [B, AB, …] are controllable', () => {
  assert.equal(atRounding(loadCase('rank-test-misleads')).dimension, 6);
  assert.equal(atRounding(loadCase('laub-chain')).dimension, 10);
});

test('each tolerance decides its own matrix', () => {
  const [A, B] = [diagonal([1, 2]), fromRows([[1], [1e-9]])];
  assert.equal(staircase(A, B, { toleranceA: 1e-10, toleranceB: 0.5 }).dimension, 2);
  assert.equal(staircase(A, B, { toleranceA: 1e-8, toleranceB: 0.5 }).dimension, 1);
  assert.equal(staircase(A, B, { toleranceA: 0, toleranceB: 2 }).dimension, 0);
});

test('without inputs nothing is reached', () => {
  assert.deepEqual(atRounding({ A: identity(2), B: zeros(2, 0) }), { dimension: 0, steps: [], Z: identity(2) });
});
