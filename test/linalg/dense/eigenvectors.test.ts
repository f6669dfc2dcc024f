import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { eigen, schurEigenvectors, solveShiftedHessenberg } from '../../../src/linalg/dense/eigenvectors';
import { hessenberg } from '../../../src/linalg/dense/hessenberg';
import {
  at,
  frobeniusNorm,
  fromFunction,
  largestMagnitude,
  pickColumns,
  scale,
  transpose,
  zeros,
} from '../../../src/linalg/dense/matrix';
import { schur } from '../../../src/linalg/dense/schur';
import { gaussian } from '../../../src/linalg/random';
import { assertSolvesShifted, forMatrices, randomComplex } from './support';

function checkEigenpairs(A, values, vectors) {
  const zero = { re: zeros(A.rows, 1), im: zeros(A.rows, 1) };
  values.forEach((value, j) => {
    const x = { re: pickColumns(vectors.re, [j]), im: pickColumns(vectors.im, [j]) };
    assert.ok(Math.abs(Math.hypot(frobeniusNorm(x.re), frobeniusNorm(x.im)) - 1) < 1e-14);
    assertSolvesShifted(A, value, x, zero);
  });
}

test('the eigenvectors of a Schur factor have small residuals', () => {
  forMatrices({ square: true, largest: 20 }, (A) => {
    const { T, eigenvalues } = schur(A);
    checkEigenpairs(T, eigenvalues, schurEigenvectors(T));
  });
});

test('so do those of a general matrix, where balancing would spoil them too', () => {
  forMatrices({ square: true, largest: 20 }, (A) => {
    const { values, vectors } = eigen(A);
    checkEigenpairs(A, values, vectors);
  });
});

test('a long Jordan block does not overflow: every eigenvector is e₁', () => {
  const { re } = schurEigenvectors(fromFunction(60, 60, (i, j) => (j === i + 1 ? 1 : 0)));
  for (let j = 0; j < 60; j++) assert.equal(Math.abs(at(re, 0, j)), 1);
});

test('shifted solves are backward stable for Hessenberg and quasi-triangular matrices', () => {
  forMatrices({ square: true, largest: 20 }, (A, random) => {
    const size = largestMagnitude(A.data) || 1;
    const shift = complex(size * gaussian(random), random() < 0.5 ? 0 : size * gaussian(random));
    const B = randomComplex(A.rows, 2, random);
    for (const H of [hessenberg(A).H, schur(A).T]) {
      assertSolvesShifted(H, shift, solveShiftedHessenberg(H, shift, B), B);
      assertSolvesShifted(transpose(H), shift, solveShiftedHessenberg(H, shift, B, { transposed: true }), B);
    }
  });
});

test('a solve at an exact eigenvalue gives a finite multiple of the eigenvector', () => {
  const J = fromFunction(40, 40, (i, j) => (j === i + 1 ? 1 : 0));
  const ones = fromFunction(40, 1, () => 1);
  const { re } = solveShiftedHessenberg(J, complex(0), { re: ones, im: scale(ones, 0) });
  assert.ok(re.data.every(Number.isFinite));
  assert.ok(Math.abs(re.data[0]) > 1e20 * largestMagnitude(re.data.subarray(1)));
});
