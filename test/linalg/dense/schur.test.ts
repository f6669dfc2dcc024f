import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { hessenberg } from '../../../src/linalg/dense/hessenberg';
import {
  at,
  column,
  fromFunction,
  fromRows,
  identity,
  scale,
  transpose,
  zeros,
} from '../../../src/linalg/dense/matrix';
import { reorderSchur } from '../../../src/linalg/dense/reorder';
import { eigenvalues, schur, schurEigenvalues } from '../../../src/linalg/dense/schur';
import { ConvergenceError } from '../../../src/linalg/errors';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import {
  assertClose,
  assertOrthonormal,
  assertSameSpectrum,
  assertSchurForm,
  assertZeroBelow,
  FAMILIES,
  forMatrices,
  testBothPaths,
  times,
  withTuning,
} from './support';

testBothPaths('the Hessenberg reduction is an orthogonal similarity that fixes e₁', () => {
  forMatrices({ square: true }, (A) => {
    const { H, Q } = hessenberg(A);
    assertZeroBelow(H, 1);
    assertOrthonormal(Q);
    assertClose(times(Q, H, transpose(Q)), A);
    assert.deepEqual(column(Q, 0), column(identity(A.rows), 0));
  });
});

testBothPaths('the Schur form is a standardized orthogonal similarity', () => {
  forMatrices({ square: true, largest: 40, runs: 200 }, (A) => {
    const form = schur(A);
    assertSchurForm(A, form);
    assert.deepEqual(form.eigenvalues, schurEigenvalues(form.T));
  });
});

test('so is that of a matrix large enough for the full-size blocks', () => {
  const A = randomMatrix(180, 180, seededRandom(5));
  const form = schur(A);
  assertSchurForm(A, form);
  assertSameSpectrum(eigenvalues(A), form.eigenvalues, 1e-11);
});

test('the badly scaled matrix that ml-matrix gets wrong', () => {
  const A = fromRows([
    [2, 1e-8, 1e-16],
    [1e8, 3, 1e-8],
    [1e16, 1e8, 4],
  ]);
  // The roots of λ³ − 9λ² + 23λ − 17, by the trigonometric formula.
  const roots = [0, 1, 2].map(
    (k) => 3 + (4 / Math.sqrt(3)) * Math.cos((Math.acos((3 * Math.sqrt(3)) / 8) + 2 * Math.PI * k) / 3),
  );
  assertSameSpectrum(
    eigenvalues(A),
    roots.map((root) => complex(root)),
    1e-14,
  );
});

test('the weakly coupled oscillators on which ml-matrix does not return', () => {
  for (const coupling of [1e-9, 1e-3, 1e-5, 1e-7, 1e-8, 1e-10, 1e-12, 1e-14, 1e-15]) {
    const A = fromRows([
      [0, 1, 0, 0],
      [-1, 0, coupling, 0],
      [0, -coupling, 0, 1],
      [0, 0, -1, 0],
    ]);
    const frequencies = [1, -1].map((sign) => Math.hypot(1, coupling / 2) + (sign * coupling) / 2);
    const expected = frequencies.flatMap((frequency) => [complex(0, frequency), complex(0, -frequency)]);
    assertSameSpectrum(eigenvalues(A), expected, 4e-15);
    assertSchurForm(A, schur(A));
  }
});

test('weakly coupled reflections, another trap for the Francis shifts', () => {
  for (const coupling of [1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12]) {
    const A = fromRows([
      [0, 1, 0, 0],
      [1, 0, coupling, 0],
      [0, -coupling, 0, 1],
      [0, 0, 1, 0],
    ]);
    const re = Math.sqrt(1 - coupling ** 2 / 4);
    const expected = [re, -re].flatMap((part) => [complex(part, coupling / 2), complex(part, -coupling / 2)]);
    assertSameSpectrum(eigenvalues(A), expected, 4e-15);
  }
});

testBothPaths('a cyclic permutation, which needs exceptional shifts, has the roots of unity', () => {
  for (const n of [3, 4, 17, 90]) {
    const roots = Array.from({ length: n }, (_, k) =>
      complex(Math.cos((2 * Math.PI * k) / n), Math.sin((2 * Math.PI * k) / n)),
    );
    assertSameSpectrum(eigenvalues(FAMILIES.cyclic(n, n)), roots, 1e-13);
  }
});

testBothPaths('a shuffled triangular matrix has its diagonal as exact eigenvalues', () => {
  const place = (i) => (7 * i) % 20;
  const A = fromFunction(20, 20, (i, j) => (place(i) === place(j) ? 0.1 * i : place(i) < place(j) ? 1e6 : 0));
  assertSameSpectrum(
    schur(A).eigenvalues,
    Array.from({ length: 20 }, (_, i) => complex(0.1 * i)),
    0,
  );
});

test('eigenvalues follow a scaling to the ends of the range', () => {
  const A = fromRows([
    [1, 2, 0],
    [-2, 1, 0],
    [1, 1, 3],
  ]);
  for (const factor of [1e-300, 1e-150, 1e150, 1e300]) {
    const expected = [complex(factor, 2 * factor), complex(factor, -2 * factor), complex(3 * factor)];
    assertSameSpectrum(eigenvalues(scale(A, factor)), expected, 1e-14 * factor);
  }
});

test('the small root of a stiff 2×2 block keeps its digits', () => {
  // λ² + (1e8 + 1e-8)λ + 1
  const values = schur(
    fromRows([
      [0, 1],
      [-1, -(1e8 + 1e-8)],
    ]),
  ).eigenvalues.map(({ re }) => re);
  assert.ok(Math.abs(Math.max(...values) / -1e-8 - 1) < 1e-15);
});

testBothPaths('reaching the iteration limit is an error that names it', () => {
  const stalling = () => schur(FAMILIES.cyclic(20, 20));
  withTuning({ sweepLimit: 2 }, () =>
    assert.throws(stalling, (error) => error instanceof ConvergenceError && /2 sweeps/.test(error.message)),
  );
});

test('bad matrices are refused with the cause', () => {
  for (const bad of [NaN, Infinity])
    assert.throws(
      () =>
        eigenvalues(
          fromRows([
            [1, bad],
            [1, 1],
          ]),
        ),
      /not finite/,
    );
  assert.throws(() => schur(zeros(2, 3)), /square matrix, not 2×3/);
});

test('reordering keeps the similarity', () => {
  forMatrices({ square: true, largest: 20, runs: 200 }, (A, random) => {
    const form = schur(A);
    assertSchurForm(
      A,
      reorderSchur(
        form,
        form.eigenvalues.map(() => random() < 0.3),
      ),
    );
  });
});

test('nearly equal pairs, whose direct exchange is not accurate enough, are exchanged after correction', () => {
  const random = seededRandom(383);
  const coupling = 10 ** (-16 * random());
  const A = fromFunction(9, 9, (i, j) => ((i ^ 1) === j ? 1 : i === (j + 1) % 9 ? coupling : 0));
  const form = schur(A);
  assertSchurForm(
    A,
    reorderSchur(
      form,
      form.eigenvalues.map(() => random() < 0.4),
    ),
  );
});

test('reordering moves a pair by either mark and keeps the order within both groups', () => {
  forMatrices({ square: true, runs: 30, families: ['gaussian'] }, (A, random) => {
    const form = schur(A);
    const marks = form.eigenvalues.map(() => random() < 0.3);
    const moved = form.eigenvalues.map(({ im }, k) => marks[k] || marks[k + Math.sign(im)]);
    const expected = [true, false].flatMap((group) => form.eigenvalues.filter((_, k) => moved[k] === group));
    reorderSchur(form, marks).eigenvalues.forEach((value, k) => assertSameSpectrum([value], [expected[k]], 1e-12));
  });
});

test('reordering transforms a basis with more rows than T', () => {
  const form = schur(
    fromRows([
      [1, 5],
      [0, 2],
    ]),
  );
  const tall = fromRows([
    [1, 0],
    [0, 0],
    [0, 1],
  ]);
  const { T, Z } = reorderSchur({ ...form, Z: tall }, [false, true]);
  assert.equal(at(T, 0, 0), 2);
  assertClose(times(Z, T, transpose(Z)), times(tall, form.T, transpose(tall)));
});
