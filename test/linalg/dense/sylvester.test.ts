import assert from 'node:assert/strict';
import { test } from 'node:test';
import { add, diagonal, frobeniusNorm, identity, largestMagnitude, scale } from '../../../src/linalg/dense/matrix';
import { solveSylvester } from '../../../src/linalg/dense/sylvester';
import { SingularError } from '../../../src/linalg/errors';
import { randomMatrix } from '../../../src/linalg/random';
import { assertClose, forMatrices, times } from './support';

test('Sylvester solutions have small residuals', () => {
  forMatrices({ square: true }, (A, random) => {
    const order = Math.floor(12 * random());
    const B = scale(randomMatrix(order, order, random), largestMagnitude(A.data) || 1);
    const C = randomMatrix(A.rows, order, random);
    const X = solveSylvester(A, B, C);
    assertClose(add(times(A, X), times(X, B)), C, (frobeniusNorm(A) + frobeniusNorm(B)) * frobeniusNorm(X));
  });
});

test('a shared eigenvalue is an error', () => {
  assert.throws(() => solveSylvester(diagonal([1, 2]), diagonal([5, -2]), identity(2)), SingularError);
});
