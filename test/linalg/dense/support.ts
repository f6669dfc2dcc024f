import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { distance } from '../../../src/linalg/complex';
import {
  add,
  at,
  EPSILON,
  frobeniusNorm,
  fromFunction,
  identity,
  scale,
  subtract,
  transpose,
} from '../../../src/linalg/dense/matrix';
import { gaussian, randomMatrix, seededRandom } from '../../../src/linalg/random';
import { tuning } from '../../../src/linalg/wasm/tuning';

/** Sends matrices of a dozen rows down the blocked, multishift and threaded paths. */
export const TINY_BLOCKS = {
  kernelProductWork: 0,
  threadedJobWork: 0,
  parallelWork: 50,
  taskEntries: 30,
  tileSide: 10,
  luPanel: 5,
  reflectorPanel: 3,
  blockedOrder: 4,
  multishiftOrder: 8,
  chainBulges: 2,
  chainAdvance: 5,
  inverseIterationOrder: 4,
};

export function withTuning(changes, job) {
  const saved = { ...tuning };
  Object.assign(tuning, changes);
  try {
    return job();
  } finally {
    Object.assign(tuning, saved);
  }
}

/** Runs the body with the product's block sizes and again with tiny ones. */
export function testBothPaths(name, body) {
  test(name, body);
  test(`${name} (tiny blocks, threads)`, () => withTuning(TINY_BLOCKS, body));
}

/** The definition of the product, so that no residual rests on the kernels. */
export function times(A, ...others) {
  return others.reduce(
    (left, right) =>
      fromFunction(left.rows, right.cols, (i, j) => {
        let sum = 0;
        for (let k = 0; k < left.cols; k++) sum += at(left, i, k) * at(right, k, j);
        return sum;
      }),
    A,
  );
}

const pick = (random, count) => Math.floor(count * random());

export const FAMILIES = {
  gaussian: randomMatrix,
  sparse: (m, n, random) => fromFunction(m, n, () => (random() < 2 / n ? gaussian(random) : 0)),
  integers: (m, n, random) => fromFunction(m, n, () => pick(random, 3) - 1),
  lowRank: (m, n, random) => times(randomMatrix(m, 2, random), randomMatrix(2, n, random)),
  graded: (m, n, random) => fromFunction(m, n, (i, j) => gaussian(random) * 10 ** (-(i + j) / 2)),
  wild: (m, n, random) => fromFunction(m, n, () => gaussian(random) * 10 ** (60 * random() - 30)),
  huge: (m, n, random) => scale(randomMatrix(m, n, random), 1e150),
  tiny: (m, n, random) => scale(randomMatrix(m, n, random), 1e-150),
  cyclic: (m, n) => fromFunction(m, n, (i, j) => (i === (j + 1) % m ? 1 : 0)),
  nearlyJordan: (m, n, random) => fromFunction(m, n, (i, j) => (j === i || j === i + 1 ? 1 : 1e-14 * random())),
  skew: (m, n, random) => fromFunction(m, n, (i, j) => (j - i) * (Math.abs(j - i) === 1 ? 1 + 1e-9 * random() : 0)),
  constant: (m, n) => fromFunction(m, n, () => 1),
  zero: (m, n) => fromFunction(m, n, () => 0),
};

/** Calls `check(A, random)` for seeded matrices of every family. */
export function forMatrices({ square = false, largest = 30, runs = 100, families = Object.keys(FAMILIES) }, check) {
  const size = fc.integer({ min: 0, max: largest });
  const property = fc.property(fc.constantFrom(...families), size, size, fc.nat(), (family, rows, cols, seed) => {
    const random = seededRandom(seed);
    check(FAMILIES[family](rows, square ? rows : cols, random), random);
  });
  fc.assert(property, { seed: 1, numRuns: runs });
}

/** ‖actual − expected‖_F is within 10·n roundings of `size`. */
export function assertClose(actual, expected, size = frobeniusNorm(expected)) {
  assert.deepEqual([actual.rows, actual.cols], [expected.rows, expected.cols]);
  const error = frobeniusNorm(subtract(actual, expected));
  const allowed = 10 * Math.max(actual.rows, actual.cols) * EPSILON * size;
  assert.ok(error <= allowed, `the error is ${error}, where ${allowed} is allowed`);
}

/** The rounding in a column grows with its length, however few columns there are. */
export const assertOrthonormal = (Q) => assertClose(times(transpose(Q), Q), identity(Q.cols), Q.rows / (Q.cols || 1));

export function assertZeroBelow(A, diagonal) {
  for (let j = 0; j < A.cols; j++) {
    for (let i = j + diagonal + 1; i < A.rows; i++) assert.ok(at(A, i, j) === 0, `entry ${i}, ${j} is not zero`);
  }
}

export function assertSchurFactor(T) {
  assertZeroBelow(T, 1);
  for (let k = 0; k + 1 < T.rows; k++) {
    if (at(T, k + 1, k) === 0) continue;
    assert.equal(at(T, k, k), at(T, k + 1, k + 1));
    assert.equal(Math.sign(at(T, k, k + 1)), -Math.sign(at(T, k + 1, k)));
    assert.ok(k + 2 === T.rows || at(T, k + 2, k + 1) === 0, 'two blocks overlap');
  }
}

export function assertSchurForm(A, { T, Z }) {
  assertSchurFactor(T);
  assertOrthonormal(Z);
  assertClose(times(Z, T, transpose(Z)), A);
}

/** Pairs each expected value with a different computed one. */
export function assertSameSpectrum(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  const free = [...actual];
  for (const value of expected) {
    free.sort((a, b) => distance(b, value) - distance(a, value));
    const miss = distance(free.pop(), value);
    assert.ok(miss <= tolerance, `${value.re} + ${value.im}i is missed by ${miss}`);
  }
}

export const randomComplex = (rows, cols, random) => ({
  re: randomMatrix(rows, cols, random),
  im: randomMatrix(rows, cols, random),
});

/** (A − shift·I)·X = B, to a backward error at rounding level. */
export function assertSolvesShifted(A, shift, X, B) {
  const size = (frobeniusNorm(A) + Math.hypot(shift.re, shift.im)) * (frobeniusNorm(X.re) + frobeniusNorm(X.im));
  assert.ok(Number.isFinite(size));
  assertClose(add(add(times(A, X.re), X.re, -shift.re), X.im, shift.im), B.re, size);
  assertClose(add(add(times(A, X.im), X.im, -shift.re), X.re, -shift.im), B.im, size);
}
