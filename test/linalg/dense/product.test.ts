import assert from 'node:assert/strict';
import { test } from 'node:test';
import { frobeniusNorm, transpose, zeros } from '../../../src/linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../../src/linalg/dense/product';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { assertClose, forMatrices, testBothPaths, times } from './support';

function checkProducts(A, B) {
  const expected = times(A, B);
  const size = frobeniusNorm(A) * frobeniusNorm(B);
  assertClose(multiply(A, B), expected, size);
  assertClose(transposeMultiply(transpose(A), B), expected, size);
  assertClose(multiplyTranspose(A, transpose(B)), expected, size);
}

testBothPaths('products agree with their definition', () => {
  forMatrices({}, (A, random) => checkProducts(A, randomMatrix(A.cols, Math.floor(14 * random()), random)));
});

test('products span several packed blocks and strips in each direction', () => {
  const random = seededRandom(1);
  for (const [m, k, n] of [
    [101, 259, 7],
    [5, 9, 503],
    [1030, 5, 3],
    [6, 1031, 2],
  ]) {
    checkProducts(randomMatrix(m, k, random), randomMatrix(k, n, random));
  }
});

test('a product of mismatched sizes names both', () => {
  assert.throws(() => multiply(zeros(2, 3), zeros(2, 3)), /2×3 matrix with a 2×3/);
});
