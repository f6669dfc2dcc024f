import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { ConvergenceError } from '../../../src/linalg/errors';
import { refine } from '../../../src/linalg/sparse/refinement';
import { diagonalEntries, fromEntries } from './pencils';

const system = {
  A: fromEntries(
    3,
    diagonalEntries(3, (i) => i + 3),
  ),
  E: null,
  shift: complex(1),
  transposed: false,
};

/** Refines the solution (1, 1, 1) of diag(2, 3, 4) x = b with a solver whose answers are off by a factor. */
function refineWith(factor) {
  let solves = 0;
  const solveInPlace = ([plane]) => {
    solves++;
    plane.forEach((value, i) => (plane[i] = (factor * value) / (i + 2)));
  };
  const x = new Float64Array(3).fill(factor);
  refine(system, [[Float64Array.of(2, 3, 4)]], [[x]], solveInPlace);
  return { miss: Math.max(...x.map((value) => Math.abs(value - 1))), solves };
}

test('an exact solution costs no further solve', () => assert.deepEqual(refineWith(1), { miss: 0, solves: 0 }));

test('a solver with three digits is brought to rounding level', () => {
  // A backward error of 2ε, times the condition (|a| + |σ| + |b|) / |a − σ| = 3 of the worst row.
  assert.ok(refineWith(1.001).miss <= 6 * Number.EPSILON);
});

test('a solver that does not converge is reported with the limit', () => {
  for (const factor of [1.5, 3]) {
    assert.throws(
      () => refineWith(factor),
      (error) => error instanceof ConvergenceError && /limit of 6/.test(error.message),
    );
  }
});
