import assert from 'node:assert/strict';
import { at, block, EPSILON, frobeniusNorm, pickColumns, scale } from '../../../src/linalg/dense/matrix';
import { pivotedQr, qr } from '../../../src/linalg/dense/qr';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { assertClose, assertOrthonormal, assertZeroBelow, forMatrices, testBothPaths, times } from './support';

function checkFactors(A, { Q, R }, full) {
  assert.equal(Q.cols, full ? A.rows : Math.min(A.rows, A.cols));
  assertOrthonormal(Q);
  assertZeroBelow(R, 0);
  assertClose(times(Q, R), A);
}

testBothPaths('QR reproduces the matrix', () => {
  forMatrices({}, (A) => [false, true].forEach((full) => checkFactors(A, qr(A, { full }), full)));
});

testBothPaths('pivoted QR takes the longest remaining column at each step', () => {
  forMatrices({}, (A, random) => {
    const full = random() < 0.5;
    const { Q, R, order } = pivotedQr(A, { full });
    assert.equal(new Set(order).size, A.cols);
    checkFactors(pickColumns(A, order), { Q, R }, full);
    for (let k = 0; k < Math.min(R.rows, R.cols); k++) {
      for (let j = k + 1; j < R.cols; j++) {
        const remaining = frobeniusNorm(block(R, k, j, R.rows - k, 1));
        assert.ok(remaining <= Math.abs(at(R, k, k)) * (1 + 1e-6) + 1e-300);
      }
    }
  });
});

testBothPaths('pivoted QR reveals the rank', () => {
  const random = seededRandom(3);
  const A = times(randomMatrix(25, 4, random), randomMatrix(4, 20, random));
  const { R } = pivotedQr(A);
  assert.ok(Math.abs(at(R, 3, 3)) > 0.1);
  assert.ok(Math.abs(at(R, 4, 4)) < 10 * EPSILON * frobeniusNorm(A));
});

testBothPaths('Q stays orthonormal for subnormal entries', () => {
  assertOrthonormal(qr(scale(randomMatrix(9, 6, seededRandom(4)), 1e-320)).Q);
});
