import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../src/linalg/complex';
import { add, fromFunction, frobeniusNorm, scale, subtract } from '../../src/linalg/dense/matrix';
import { transposeMultiply } from '../../src/linalg/dense/product';
import { randomMatrix, seededRandom } from '../../src/linalg/random';
import { asSecondOrder } from '../../src/linalg/second-order/structure';
import { sparseProduct, sparseTransposeProduct, toSparse } from '../../src/linalg/sparse/matrix';

const MASSES = 12;

/** A damped chain with a consistent mass, a last node without one, and every state and equation in a unit of its own. */
function structure(seed: number) {
  const random = seededRandom(seed);
  const n = 2 * MASSES - 1;
  const band = (diagonal: number, beside: number) => (i: number, j: number) =>
    i === j ? diagonal * (1 + i / 7) : Math.abs(i - j) === 1 ? beside : 0;
  const [mass, damping, stiffness] = [band(4, 1), band(60, -9), band(2, -1)];
  const [rows, cols] = [0, 1].map(() => Array.from({ length: n }, () => 10 ** (6 * random() - 3)));
  const isKinematic = (i: number) => i >= MASSES;
  const last = MASSES - 1;
  const inUnits = (entry: (i: number, j: number) => number) =>
    toSparse(fromFunction(n, n, (i, j) => rows[i] * entry(i, j) * cols[j]));
  const A = inUnits((i, j) =>
    isKinematic(i) ? Number(i === j) : j < MASSES ? -stiffness(i, j) : -damping(i, j - MASSES),
  );
  const E = inUnits((i, j) => {
    if (isKinematic(i)) return Number(j === i - MASSES);
    return j === last ? damping(i, j) : j >= MASSES && i < last ? mass(i, j - MASSES) : 0;
  });
  const found = asSecondOrder({ A, E });
  assert.ok(found?.E);
  return { ...found, E: found.E, n, random };
}

test('a solve through the quadratic solves the pencil, for any number of complex columns', () => {
  const { A, E, secondOrder, n, random } = structure(1);
  const shift = complex(0.3, 0.7);
  const B = randomMatrix(n, 10, random);
  for (const transposed of [false, true]) {
    for (const refine of [false, true]) {
      const product = transposed ? sparseTransposeProduct : sparseProduct;
      const X = secondOrder.factor(shift).solvePaired(B, { transposed, refine });
      const turned = fromFunction(n, 10, (i, j) => (j % 2 ? 1 : -1) * X.data[i + n * (j ^ 1)]);
      const image = subtract(product(A, X), product(E, add(scale(X, shift.re), turned, shift.im)));
      assert.ok(frobeniusNorm(subtract(image, B)) < 1e-11 * frobeniusNorm(B));
    }
  }
});

test('the left vector of a symmetric structure gives its right one', () => {
  for (const seed of [2, 3, 4]) {
    const { A, E, secondOrder, n, random } = structure(seed);
    const factors = secondOrder.factor(complex(0));
    let y = randomMatrix(n, 1, random);
    for (let step = 0; step < 2000; step++) {
      y = factors.solve(sparseTransposeProduct(E, y), { transposed: true });
      y = scale(y, 1 / frobeniusNorm(y));
    }
    const momenta = secondOrder.momentaOf(y);
    assert.ok(momenta);
    const x = factors.solve(momenta);
    const [image, mass] = [sparseProduct(A, x), sparseProduct(E, x)];
    const mode = transposeMultiply(y, image).data[0] / transposeMultiply(y, mass).data[0];
    assert.ok(frobeniusNorm(add(image, mass, -mode)) < 1e-10 * frobeniusNorm(image));
  }
});
