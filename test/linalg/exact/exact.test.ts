import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { complex, distance } from '../../../src/linalg/complex';
import { diagonal, fromRows, identity, zeros } from '../../../src/linalg/dense/matrix';
import { characteristicPolynomial } from '../../../src/linalg/exact/characteristic';
import { accurateTransposeProduct } from '../../../src/linalg/exact/compensated';
import { nearestDouble, roundToDense, toDyadic } from '../../../src/linalg/exact/dyadic';
import { primeAt } from '../../../src/linalg/exact/modular';
import { polynomialRoots } from '../../../src/linalg/exact/roots';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { toSparse } from '../../../src/linalg/sparse/matrix';
import { closedLoopPolynomial } from '../../support/true-poles';

const byValue = (a, b) => a.re - b.re || a.im - b.im;
const polesOf = (M, E?, guesses = []) =>
  polynomialRoots(characteristicPolynomial(toDyadic(M), E && toDyadic(E)), guesses).sort(byValue);

function withRoots(roots) {
  const coefficients = roots.reduce((c, root) => [0n, ...c].map((x, k) => x - BigInt(root) * (c[k] ?? 0n)), [1n]);
  return { coefficients, unit: 0 };
}

test('any doubles survive the way to big integers and back', () => {
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
  fc.assert(
    fc.property(fc.array(finite, { minLength: 1, maxLength: 4 }), (row) => {
      assert.deepEqual([...roundToDense(toDyadic(fromRows([row]))).data], row);
    }),
    { seed: 1 },
  );
});

test('rounding sees a bit far below a tie', () => {
  const tie = ((1n << 53n) + 1n) << 200n;
  assert.equal(nearestDouble(tie, -200), 2 ** 53);
  assert.equal(nearestDouble(tie + 1n, -200), 2 ** 53 + 2);
});

test('the modular polynomial equals that of the Faddeev-LeVerrier recurrence', () => {
  const random = seededRandom(2);
  for (let n = 1; n <= 12; n++) {
    const A = randomMatrix(n, n, random);
    A.data.forEach((_, k) => (A.data[k] *= Number(k === 0 || random() < 0.6)));
    const { coefficients, unit } = characteristicPolynomial(toDyadic(A));
    const inCommonUnits = coefficients.toReversed().map((c, k) => c << BigInt((160 + unit) * k));
    assert.deepEqual(inCommonUnits, closedLoopPolynomial(A, zeros(n, 1), zeros(1, n)));
  }
});

test("the roots of Wilkinson's polynomial come out to the last digit with no guesses", () => {
  const roots = Array.from({ length: 30 }, (_, k) => k + 1);
  const found = polynomialRoots(withRoots(roots), []).sort(byValue);
  found.forEach((z, k) => assert.ok(distance(z, complex(roots[k])) <= 4e-16 * roots[k], `${z.re} is ${roots[k]}`));
});

test('multiple roots are found, guessed or not', () => {
  const roots = [0, 0, 3, 3, 3, 3, 3, 7];
  for (const guesses of [[], roots.map((root) => complex(root))]) {
    const found = polynomialRoots(withRoots(roots), guesses).sort(byValue);
    found.forEach((z, k) => assert.ok(distance(z, complex(roots[k])) < 1e-14));
  }
});

test('roots 300 orders of magnitude apart are each found to their own precision', () => {
  const values = [1e-150, 1, 1e150];
  polesOf(diagonal(values)).forEach((z, k) => assert.ok(Math.abs(z.re / values[k] - 1) < 1e-15));
});

test('a pencil with singular E has only its finite roots, zero among them', () => {
  // det(sE − M) = −s (2s − 6) up to sign
  const M = fromRows([
    [0, 1, 0],
    [0, 7, 1],
    [0, 1, 1],
  ]);
  assert.deepEqual(polesOf(M, diagonal([1, 2, 0])), [complex(0), complex(3)]);
  assert.deepEqual(characteristicPolynomial(toDyadic(zeros(2, 2)), toDyadic(diagonal([1, 0]))).coefficients, []);
  const rotation = fromRows([
    [0, 4],
    [-1, 0],
  ]);
  assert.deepEqual(polesOf(rotation, identity(2)), [complex(0, -2), complex(0, 2)]);
});

test('a compensated product keeps what plain doubles cancel', () => {
  const a = fromRows([[1 + 2 ** -30], [1e20], [-1], [-1e20]]);
  const x = fromRows([[1 - 2 ** -30], [2 ** -40], [1], [2 ** -40]]);
  for (const A of [a, toSparse(a)]) {
    const { high, low } = accurateTransposeProduct(A, x);
    assert.equal(high.data[0] + low.data[0], -(2 ** -60));
  }
});

test('the primes below 2²⁶ are those that SymPy lists', () => {
  assert.deepEqual([0, 1, 500, 3000].map(primeAt), [67108859, 67108837, 67100261, 67054861]);
});
