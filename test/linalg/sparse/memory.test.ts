import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { CapacityError } from '../../../src/linalg/errors';
import { seededRandom } from '../../../src/linalg/random';
import { Factorization } from '../../../src/linalg/sparse/factorization';
import { LoadedPencil } from '../../../src/linalg/sparse/loaded-pencil';
import { predictNeeds } from '../../../src/linalg/sparse/memory';
import { analyzePencil } from '../../../src/linalg/sparse/pencil';
import { planPencil } from '../../../src/linalg/sparse/symbolic/plan';
import { sparseTuning } from '../../../src/linalg/sparse/tuning';
import {
  below,
  borderedPencil,
  checkSolves,
  diagonalEntries,
  entriesOf,
  fromEntries,
  gridOperator,
  withTuning,
} from './pencils';

const ignore = () => {};

/** The bytes that a factorization allocates, over those that were predicted. */
function usedShare({ A, E = null }, shift) {
  const plan = planPencil(A, E, ignore);
  const loaded = new LoadedPencil(plan);
  new Factorization(loaded, predictNeeds(plan, shift.im !== 0, sparseTuning.panelWidth), shift, ignore);
  loaded.workspace.release();
  return loaded.workspace.peakBytes / analyzePencil(A, E).estimate(shift.im !== 0).bytes;
}

function assertAsPredicted(pencil, shifts, label) {
  for (const shift of shifts) {
    const share = usedShare(pencil, shift);
    assert.ok(Math.abs(share - 1) < 0.01, `${label}, σ = ${shift.re} + ${shift.im}i: ${share} of the estimate`);
  }
}

const REAL_AND_COMPLEX = [complex(0.01), complex(0.01, 0.05)];

test('the estimate is the memory that is taken', () => {
  for (const threadedEntries of [0, Infinity]) {
    withTuning({ threadedEntries }, () => {
      assertAsPredicted({ A: gridOperator([60, 50]) }, REAL_AND_COMPLEX, 'symmetric');
      assertAsPredicted({ A: gridOperator([12, 12, 12], 0.3) }, REAL_AND_COMPLEX, 'unsymmetric');
    });
  }
});

test('a large gain in a bordered pencil delays no pivots', () => {
  for (const gainSize of [1, 1e9]) {
    assertAsPredicted(
      borderedPencil(gridOperator([60, 60], 0.1), 2, gainSize, seededRandom(1)),
      REAL_AND_COMPLEX,
      'loop',
    );
  }
});

test('states in units from 1e-6 to 1e6 delay no pivots', () => {
  const random = seededRandom(2);
  const units = Array.from({ length: 3600 }, () => 10 ** (12 * random() - 6));
  const entries = entriesOf(gridOperator([60, 60], 0.1)).map(([i, j, value]) => [i, j, (value * units[j]) / units[i]]);
  assertAsPredicted({ A: fromEntries(3600, entries) }, REAL_AND_COMPLEX, 'units');
});

test('a second-order model costs about what its stiffness matrix does, at slow and fast shifts', () => {
  const stiffness = gridOperator([50, 50], 1e-3);
  const n = stiffness.rows;
  const A = fromEntries(2 * n, [
    ...diagonalEntries(n).flatMap(([i]) => [[i, n + i, 1], [n + i, n + i, -0.1]]),
    ...entriesOf(stiffness).map(([i, j, value]) => [n + i, j, 1e5 * value]),
  ]); // prettier-ignore
  const analysis = analyzePencil(A, null);
  assert.ok(analysis.estimate(false).flops < 2 * analyzePencil(stiffness, null).estimate(false).flops);
  assertAsPredicted({ A }, [complex(0), complex(0.1, 5)], 'second order');
  for (const shift of [complex(0), complex(0.1, 5), complex(0, 600), complex(1e5)]) {
    checkSolves({ A, E: null }, analysis.factor(shift));
  }
});

test('a symmetric pencil takes half the work and much less memory', () => {
  const [symmetric, general] = [0, 0.1].map((drift) => analyzePencil(gridOperator([20, 20, 20], drift), null));
  assert.equal(2 * symmetric.estimate(false).flops, general.estimate(false).flops);
  assert.ok(symmetric.estimate(false).bytes < 0.7 * general.estimate(false).bytes);
});

test('factors that cannot fit are refused with their size before memory is taken', () => {
  const random = seededRandom(3);
  const n = 22000;
  const edges = Array.from({ length: 5 * n }, () => [below(random, n), below(random, n), 1]);
  const analysis = analyzePencil(fromEntries(n, edges.concat(diagonalEntries(n))), null);
  const { bytes } = analysis.estimate(true);
  const before = process.memoryUsage.rss();
  assert.throws(
    () => analysis.factor(complex(0, 1)),
    (error) => error instanceof CapacityError && error.message.includes(`${(bytes / 2 ** 30).toFixed(1)} GiB`),
  );
  assert.ok(process.memoryUsage.rss() - before < bytes / 100);
});
