import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { factorLu, inverse, solve, solveComplex } from '../../../src/linalg/dense/lu';
import { frobeniusNorm, fromFunction, fromRows, identity, scale, transpose } from '../../../src/linalg/dense/matrix';
import { SingularError } from '../../../src/linalg/errors';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { assertClose, assertSolvesShifted, forMatrices, randomComplex, testBothPaths, times } from './support';

function checkSolves(A, random) {
  const factors = factorLu(A);
  const B = randomMatrix(A.rows, Math.floor(13 * random()), random);
  const check = (M, X, right) => assertClose(times(M, X), right, frobeniusNorm(M) * frobeniusNorm(X));
  check(A, factors.solve(B), B);
  check(transpose(A), factors.solveTransposed(B), B);
  check(A, factors.inverse(), identity(A.rows));
}

testBothPaths('solves and inverses have small backward errors', () => {
  forMatrices(
    { square: true, families: ['gaussian', 'graded', 'huge', 'tiny', 'cyclic', 'nearlyJordan'] },
    checkSolves,
  );
});

test('so do those of a matrix with several full-size panels', () => {
  const random = seededRandom(2);
  checkSolves(randomMatrix(150, 150, random), random);
});

testBothPaths('the determinant of a Vandermonde matrix is the product of the differences', () => {
  const nodes = [3, -1, 0.5, 2, -2, 1, 4];
  const expected = nodes.flatMap((x, j) => nodes.slice(0, j).map((y) => x - y)).reduce((a, b) => a * b);
  const { logAbsDeterminant, determinantSign } = factorLu(fromFunction(7, 7, (i, j) => nodes[i] ** j));
  assert.ok(Math.abs((determinantSign * Math.exp(logAbsDeterminant)) / expected - 1) < 1e-12);
  assert.equal(
    factorLu(
      fromRows([
        [0, 1],
        [1, 0],
      ]),
    ).determinantSign,
    -1,
  );
});

testBothPaths('an exactly singular matrix is reported and cannot be solved with', () => {
  const A = fromFunction(12, 12, () => 49);
  assert.equal(factorLu(A).singular, true);
  assert.equal(factorLu(A).determinantSign, 0);
  assert.throws(() => solve(A, A), SingularError);
  assert.throws(() => inverse(A), SingularError);
});

test('NaN passes through instead of stopping the pivot search', () => {
  assert.ok(inverse(fromFunction(20, 20, () => NaN)).data.every(Number.isNaN));
});

test('complex systems are solved', () => {
  forMatrices({ square: true, runs: 20, families: ['gaussian'] }, (A, random) => {
    const B = randomComplex(A.rows, 2, random);
    assertSolvesShifted(A, complex(0, -3), solveComplex({ re: A, im: scale(identity(A.rows), 3) }, B), B);
  });
});
