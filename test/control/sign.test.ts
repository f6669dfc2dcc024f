import assert from 'node:assert/strict';
import { test } from 'node:test';
import { signSubspace } from '../../src/control/subspace/sign';
import { modulus } from '../../src/linalg/complex';
import {
  diagonal,
  frobeniusNorm,
  fromFunction,
  fromRows,
  identity,
  scale,
  subtract,
  transpose,
  zeros,
} from '../../src/linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../src/linalg/dense/product';
import { eigenvalues } from '../../src/linalg/dense/schur';
import { randomMatrix, seededRandom } from '../../src/linalg/random';
import { reals } from '../support/plants';
import { assertBelow, largestGap } from './methods/checks';
import { rotated } from './methods/plants';

const rightOf = (x) => ({ kind: 'half-plane', rightOf: x });
const inRotatedStates = (A) => rotated({ A, B: zeros(A.rows, 1) }).A;

function assertSplits(A, boundary, wanted, tolerance) {
  const { Q, S, iterations } = signSubspace(A, boundary);
  assert.equal(Q.cols, wanted.length);
  assertBelow(frobeniusNorm(subtract(transposeMultiply(Q, Q), identity(Q.cols))), 1e-13, 'the loss of orthogonality');
  assertBelow(frobeniusNorm(subtract(transposeMultiply(Q, A), multiply(S, transpose(Q)))), 1e-13 * frobeniusNorm(A));
  assertBelow(largestGap(eigenvalues(S), wanted), tolerance, 'the error of the modes');
  return iterations;
}

test('splits random matrices at a line and at a circle', () => {
  for (let seed = 1; seed <= 12; seed++) {
    const A = randomMatrix(3 * seed, 3 * seed, seededRandom(seed));
    const [modes, level] = [eigenvalues(A), 0.8 * Math.sqrt(A.rows)];
    const [right, outside] = [modes.filter(({ re }) => re > level / 2), modes.filter((z) => modulus(z) > level)];
    assertSplits(A, rightOf(level / 2), right, 1e-11);
    assertSplits(A, { kind: 'outside', radius: level }, outside, 1e-11);
  }
});

test('a few modes of a larger matrix are finished by thin products, to the same accuracy', () => {
  const A = randomMatrix(120, 120, seededRandom(1));
  const modes = eigenvalues(A).filter(({ re }) => re > 10);
  assert.ok(modes.length > 0 && modes.length < 6);
  assertSplits(A, rightOf(10), modes, 1e-11);
});

test('takes no mode, or every mode', () => {
  const A = inRotatedStates(diagonal([1, 2, 3]));
  assertSplits(A, rightOf(4), [], 0);
  assertSplits(A, rightOf(0), reals(1, 2, 3), 1e-14);
});

test('scaling keeps the steps few, whatever the unit of time and the spread of the modes', () => {
  const A = inRotatedStates(diagonal([-1e6, -1e3, -1, 2, 5e3]));
  for (const rate of [1e-12, 1, 1e12]) {
    assertBelow(assertSplits(scale(A, rate), rightOf(0), reals(2 * rate, 5e3 * rate), 1e-8 * rate), 14, 'the steps');
  }
});

test('refinement mends the split where modes crowd the boundary', () => {
  const T = fromFunction(8, 8, (i, j) => (i === j ? [-2, -1, -1e-3, -2e-3, 1e-3, 1, 2, 3][i] : i < j ? 1 : 0));
  assertSplits(inRotatedStates(T), rightOf(0), reals(1e-3, 1, 2, 3), 1e-6);
});

test('a mode on the boundary is an error that names the boundary', () => {
  const oscillator = fromRows([
    [0, 2],
    [-3, 0],
  ]);
  assert.throws(() => signSubspace(oscillator, rightOf(0)), /Re = 0.*schur/);
  assert.throws(() => signSubspace(diagonal([1, 0.5]), rightOf(0.5)), /Re = 0.5/);
  assert.throws(() => signSubspace(diagonal([-1, 2]), { kind: 'outside', radius: 1 }), /\|z\| = 1/);
});

test('modes that stay on the axis run into the iteration limit', () => {
  const oscillators = fromFunction(6, 6, (i, j) => (i >> 1 === j >> 1 ? (j - i) * [1, 2.3, 7.1][i >> 1] : 0));
  assert.throws(() => signSubspace(oscillators, rightOf(0)), /did not converge in 80 Newton steps.*Re = 0/);
});
