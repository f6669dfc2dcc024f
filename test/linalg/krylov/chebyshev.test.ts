import assert from 'node:assert/strict';
import { it } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { add, column, largestMagnitude, scale, subtract } from '../../../src/linalg/dense/matrix';
import { BlockOperator } from '../../../src/linalg/krylov/chebyshev/block-operator';
import { leastLogarithm, levelOf } from '../../../src/linalg/krylov/chebyshev/polynomial';
import { SparseRows } from '../../../src/linalg/krylov/chebyshev/sparse-rows';
import { SubspaceIteration } from '../../../src/linalg/krylov/chebyshev/subspace-iteration';
import { Vectors } from '../../../src/linalg/krylov/chebyshev/vectors';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { sparseProduct, sparseTransposeProduct } from '../../../src/linalg/sparse/matrix';
import { tuning } from '../../../src/linalg/wasm/tuning';
import { Workspace } from '../../../src/linalg/wasm/workspace';
import { fromEntries, sparseDiagonal } from '../../support/sparse-algebra';

const N = 301;

/** Rows of 0 to 5 entries, within 9 of the diagonal. */
function banded(random) {
  return fromEntries(N, N, (put) => {
    for (let i = 0; i < N; i++) {
      for (let k = 0; k < i % 6; k++) put(i, Math.max(0, Math.min(N - 1, i + Math.round(18 * random()) - 9)), random());
    }
  });
}

it('updates a block as plain products do, in bands on several threads', (t) => {
  const { parallelWork } = tuning;
  tuning.parallelWork = 100;
  const workspace = new Workspace({ threads: 3 });
  t.after(() => {
    tuning.parallelWork = parallelWork;
    workspace.release();
  });
  const random = seededRandom(1);
  const A = banded(random);
  for (const [width, isTransposed] of [
    [8, false],
    [24, true],
  ]) {
    const [x, w, y] = [0, 1, 2].map(() => randomMatrix(N, width, random));
    const columns = (M) => Array.from({ length: width }, (_, j) => column(M, j));
    const [X, W, Y] = [x, w, y].map((M) => Vectors.from(workspace, N, columns(M)));
    new SparseRows(workspace, A, isTransposed).update(0.7, X, -0.2, W, 0.4, Y);
    const image = (isTransposed ? sparseTransposeProduct : sparseProduct)(A, x);
    const expected = add(add(scale(image, 0.7), w, -0.2), y, 0.4);
    assert.ok(largestMagnitude(subtract(Y.columns(0, width), expected).data) < 1e-14);
  }
});

it('bounds a Chebyshev polynomial from below over a disc', () => {
  const random = seededRandom(2);
  const foci = { left: -3, right: 1 };
  const polynomial = { foci, level: Math.log(2), degree: 7 };
  // With these foci and this level it is T₇((z + 1)/2).
  const logarithm = ({ re, im }) => {
    const [x, y] = [(re + 1) / 2, im / 2];
    let [last, next] = [complex(1), complex(x, y)];
    for (let k = 1; k < 7; k++)
      [last, next] = [
        next,
        complex(2 * (x * next.re - y * next.im) - last.re, 2 * (x * next.im + y * next.re) - last.im),
      ];
    return Math.log(Math.hypot(next.re, next.im));
  };
  for (let trial = 0; trial < 500; trial++) {
    const [centre, radius, angle] = [complex(10 * random() - 6, 3 * random()), random(), 7 * random()];
    const point = complex(centre.re + radius * Math.cos(angle), centre.im + radius * Math.sin(angle));
    assert.ok(leastLogarithm(polynomial, centre, radius) <= logarithm(point) + 1e-12);
  }
  assert.ok(Math.abs(leastLogarithm(polynomial, complex(4, 1), 0) - logarithm(complex(4, 1))) < 1e-6);
});

it('never excludes a mode that is there, and does exclude what lies beyond it', (t) => {
  const workspace = new Workspace({ threads: 1 });
  t.after(() => workspace.release());
  const A = sparseDiagonal([0.02, ...Array.from({ length: N - 1 }, (_, k) => -0.1 - k / N)]);
  const foci = { left: -1.1, right: -0.1 };
  const operator = new BlockOperator(workspace, { A, E: null, mass: null }, 'left', 8);
  for (let seed = 1; seed <= 30; seed++) {
    const iteration = new SubspaceIteration(operator, new Vectors(workspace, N, 0), seededRandom(seed), {
      width: 8,
      capacity: 8,
    });
    for (let pass = 0; pass < 6; pass++) {
      iteration.filter({ foci, level: levelOf(foci, complex(-0.1)), degree: 8 }, Infinity, () => {});
      assert.ok(iteration.exclusion(0).margin(complex(0.02), 0) < 0);
    }
    assert.ok(iteration.exclusion(0).margin(complex(0.1), 0.02) > 0);
  }
});
