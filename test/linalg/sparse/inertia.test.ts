import assert from 'node:assert/strict';
import { test } from 'node:test';
import { EigenvalueDecomposition } from 'ml-matrix';
import { complex } from '../../../src/linalg/complex';
import { add, toRows } from '../../../src/linalg/dense/matrix';
import { gaussian, seededRandom } from '../../../src/linalg/random';
import { sparseIdentity, toDense } from '../../../src/linalg/sparse/matrix';
import { analyzePencil } from '../../../src/linalg/sparse/pencil';
import {
  below,
  checkSolves,
  entriesOf,
  fromEntries,
  gridEigenvalues,
  gridOperator,
  LARGE_PATHS,
  randomSparse,
  withTuning,
} from './pencils';

function signsOf(eigenvalues) {
  assert.ok(
    eigenvalues.every((value) => Math.abs(value) > 1e-11),
    'the reference cannot tell a sign',
  );
  const positive = eigenvalues.filter((value) => value > 0).length;
  return { positive, negative: eigenvalues.length - positive };
}

test('inertia agrees with dense eigenvalues', () => {
  process.env.POLEWRIGHT_THREADS = '1';
  for (let seed = 1; seed <= 100; seed++) {
    const random = seededRandom(seed);
    const n = 1 + below(random, 70);
    const A = randomSparse(n, random, { symmetric: true, perColumn: 2 * random(), diagonal: seed % 3 ? random() : 0 });
    const E = seed % 4 ? null : randomSparse(n, random, { symmetric: true, perColumn: 0.5 });
    withTuning(seed % 2 ? LARGE_PATHS : {}, () => {
      const analysis = analyzePencil(A, E);
      for (const shift of [0, 1e-3, gaussian(random)]) {
        const M = toRows(add(toDense(A), toDense(E ?? sparseIdentity(n)), -shift));
        const { realEigenvalues } = new EigenvalueDecomposition(M, { assumeSymmetric: true });
        const factors = analysis.factor(complex(shift));
        assert.deepEqual(factors.inertia, signsOf(realEigenvalues), `seed ${seed}, shift ${shift}`);
        factors.release();
      }
    });
  }
  delete process.env.POLEWRIGHT_THREADS;
});

test('inertia counts the modes of a grid all through its spectrum', () => {
  // At −4 and −6 the diagonal vanishes, so that every pivot is 2×2 at first.
  for (const sides of [[60, 47], [12, 15, 10]]) {
    const analysis = analyzePencil(gridOperator(sides), null);
    const eigenvalues = gridEigenvalues(sides);
    for (const shift of [0, -0.05, -1.3, -3.99, -4, -6, -7.9, -13]) {
      const factors = analysis.factor(complex(shift));
      assert.deepEqual(factors.inertia, signsOf(eigenvalues.map((value) => value - shift)), `${sides}: ${shift}`);
      factors.release();
    }
  } // prettier-ignore
});

test('a saddle point has one positive eigenvalue for each constraint', () => {
  const constraints = Array.from({ length: 300 }, (_, k) => [
    [900 + k, 3 * k, 1],
    [900 + k, 3 * k + 1, -2],
  ]).flat();
  const mirrored = constraints.map(([i, j, value]) => [j, i, value]);
  const A = fromEntries(1200, [...entriesOf(gridOperator([30, 30])), ...constraints, ...mirrored]);
  const factors = analyzePencil(A, null).factor(complex(0));
  assert.deepEqual(factors.inertia, { positive: 300, negative: 900 });
  checkSolves({ A, E: null }, factors);
});

test('there is no inertia for an unsymmetric A or E, or a complex shift', () => {
  const [symmetric, unsymmetric] = [gridOperator([5, 5]), gridOperator([5, 5], 1e-15)];
  assert.equal(analyzePencil(unsymmetric, null).factor(complex(1)).inertia, null);
  assert.equal(analyzePencil(symmetric, unsymmetric).factor(complex(3)).inertia, null);
  assert.equal(analyzePencil(symmetric, null).factor(complex(1, 1)).inertia, null);
});
