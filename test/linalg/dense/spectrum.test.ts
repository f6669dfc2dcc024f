import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { hessenberg } from '../../../src/linalg/dense/hessenberg';
import { subspaceByInverseIteration } from '../../../src/linalg/dense/inverse-iteration';
import { at, frobeniusNorm, fromFunction, largestMagnitude, transpose } from '../../../src/linalg/dense/matrix';
import { qr } from '../../../src/linalg/dense/qr';
import { schur, schurEigenvalues } from '../../../src/linalg/dense/schur';
import { ShiftedSolver } from '../../../src/linalg/dense/shifted-solver';
import { denseSpectrum } from '../../../src/linalg/dense/spectrum';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { Block } from '../../../src/linalg/wasm/block';
import { Workspace } from '../../../src/linalg/wasm/workspace';
import {
  assertClose,
  assertOrthonormal,
  assertSameSpectrum,
  assertSchurFactor,
  assertSolvesShifted,
  forMatrices,
  randomComplex,
  times,
  TINY_BLOCKS,
  withTuning,
} from './support';

/** Each large spectrum has its own threads, too slow to start a hundred times; test/linalg/wasm covers them. */
function testBothSizes(name, body) {
  test(name, body);
  test(`${name} (as a large matrix)`, () => withTuning({ ...TINY_BLOCKS, threadedJobWork: Infinity }, body));
}

function checkSubspace(A, { Q, S }) {
  assertOrthonormal(Q);
  assertSchurFactor(S);
  assertClose(times(A, Q), times(Q, S), frobeniusNorm(A));
}

/** A dense matrix of order 40 with the given leading 3×3 Schur block and the other eigenvalues −3, −4, … */
function hide(corner) {
  const { Q } = qr(randomMatrix(40, 40, seededRandom(7)));
  const T = fromFunction(40, 40, (i, j) => (i < 3 && j < 3 ? corner[i][j] : i === j ? -i : i < 3 ? 0.5 : 0));
  return times(Q, T, transpose(Q));
}
const DOUBLE = hide([
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 2],
]);
const DEFECTIVE = hide([
  [1, 1, 0],
  [0, 1, 1],
  [0, 0, 1],
]);

testBothSizes('subspaces are invariant to rounding level, whatever is chosen', () => {
  forMatrices({ square: true, largest: 45 }, (A, random) => {
    const spectrum = denseSpectrum(A);
    const share = random() < 0.7 ? 0.05 : 0.5;
    const chosen = [...spectrum.eigenvalues.keys()].filter(() => random() < share);
    const expected = spectrum.eigenvalues.filter(
      ({ im }, k) => chosen.includes(k) || chosen.includes(k + Math.sign(im)),
    );
    const subspace = spectrum.invariantSubspace(chosen);
    assert.equal(subspace.Q.cols, expected.length);
    checkSubspace(A, subspace);
  });
});

testBothSizes('double and defective eigenvalues get their whole subspace', () => {
  for (const [A, expected, tolerance] of [
    [DOUBLE, [1, 1, 2], 1e-12],
    [DEFECTIVE, [1, 1, 1], 1e-4],
  ]) {
    const spectrum = denseSpectrum(A);
    const subspace = spectrum.invariantSubspace(
      [...spectrum.eigenvalues.keys()].filter((k) => spectrum.eigenvalues[k].re > 0),
    );
    checkSubspace(A, subspace);
    assertSameSpectrum(
      schurEigenvalues(subspace.S),
      expected.map((value) => complex(value)),
      tolerance,
    );
  }
});

testBothSizes('shifted solves are backward stable', () => {
  forMatrices({ square: true, runs: 50 }, (A, random) => {
    const size = largestMagnitude(A.data) || 1;
    const shift = complex(0.3 * size, 0.7 * size);
    const B = randomComplex(A.rows, 2, random);
    const spectrum = denseSpectrum(A);
    assertSolvesShifted(A, shift, spectrum.solveShifted(shift, B), B);
    assertSolvesShifted(transpose(A), shift, spectrum.solveShifted(shift, B, { transposed: true }), B);
  });
});

test('inverse iteration serves independent eigenvectors and declines dependent ones', () => {
  const attempt = (A, choose) => {
    const { H } = hessenberg(A);
    const values = schur(H).eigenvalues.filter(choose);
    const found = subspaceByInverseIteration(new ShiftedSolver(Block.from(new Workspace(), H)), values);
    if (found) checkSubspace(H, found);
    return found;
  };
  assert.ok(at(attempt(randomMatrix(60, 60, seededRandom(8)), ({ re }) => re > 5).S, 0, 0) > 5);
  assert.equal(attempt(DOUBLE, ({ re }) => re > 0).Q.cols, 3);
  assert.equal(
    attempt(DEFECTIVE, ({ re }) => re > 0),
    null,
  );
});
