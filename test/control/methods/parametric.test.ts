import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parametricGain } from '../../../src/control/methods/parametric';
import { inverse } from '../../../src/linalg/dense/lu';
import { diagonal, fromFunction, fromRows, put, scale, zeros } from '../../../src/linalg/dense/matrix';
import { multiply } from '../../../src/linalg/dense/product';
import { solveSylvester } from '../../../src/linalg/dense/sylvester';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { loadCase } from '../../support/cases';
import { reals } from '../../support/plants';
import { assertBelow, assertRefused, relativeError, truePoleError } from './checks';
import { pair, randomPlacement } from './plants';

const plant = { ...randomPlacement({ seed: 1, n: 4, m: 2 }), targets: [...reals(-1), ...pair(-2, 3), ...reals(-4)] };

test('a given Γ yields Γ Z⁻¹, with Z from the Sylvester equation solved as a whole', () => {
  const gamma = randomMatrix(2, 4, seededRandom(2));
  const Lambda = diagonal([-1, -2, -2, -4]);
  put(Lambda, 1, 2, 3);
  put(Lambda, 2, 1, -3);
  const Z = solveSylvester(plant.A, scale(Lambda, -1), multiply(plant.B, gamma));
  const { K, notes } = parametricGain(plant, { seed: 1, gamma });
  assertBelow(relativeError(K, multiply(gamma, inverse(Z))), 1e-12);
  assert.match(notes.join(' '), /given Γ the condition number/);
});

test('a given Γ that makes Z singular is replaced, and the notes say so', () => {
  const targets = reals(-1, -1, -2, -3);
  for (const gamma of [zeros(2, 4), fromFunction(2, 4, () => 1)]) {
    const { K, notes } = parametricGain({ ...plant, targets }, { seed: 1, gamma });
    assertBelow(truePoleError(plant, K, targets), 1e-10);
    assert.match(notes.join(' '), /given Γ .* was not used/);
  }
});

test('the seed chooses among the gains', () => {
  const [first, second] = [1, 2].map((seed) => parametricGain(plant, { seed }).K);
  assert.ok(relativeError(first, second) > 0.01);
});

test('an ill-conditioned Z is drawn again, a limited number of times', () => {
  const { poles, ...hard } = loadCase('he-mehrmann-2');
  assert.match(parametricGain({ ...hard, targets: poles }, { seed: 1 }).notes.join(' '), /best of 20 draws/);
});

test('the notes name a target that the plant already has', () => {
  const { poles, ...coincident } = loadCase('byers-nash-4');
  assert.match(parametricGain({ ...coincident, targets: poles }, { seed: 1 }).notes.join(' '), /singular at 3 targets/);
});

test('a Γ of the wrong size, or with NaN, is refused', () => {
  assertRefused(() => parametricGain(plant, { seed: 1, gamma: fromRows([[1, 2]]) }), 'size-mismatch', /1×2.*2×4/);
  assertRefused(() => parametricGain(plant, { seed: 1, gamma: scale(zeros(2, 4), NaN) }), 'not-finite', /Γ/);
});
