import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PlantStudy } from '../../src/control/study';
import { distance } from '../../src/linalg/complex';
import {
  diagonal,
  frobeniusNorm,
  fromBlocks,
  fromRows,
  identity,
  subtract,
  transpose,
  zeros,
} from '../../src/linalg/dense/matrix';
import { multiply } from '../../src/linalg/dense/product';
import { alignedWith } from '../../src/linalg/matching';
import { randomMatrix, seededRandom } from '../../src/linalg/random';
import { codesOf, negativeIntegers, plantOf, randomPlant, reals } from '../support/plants';

const design = (plant, options?) => new PlantStudy(plant).design(options);

test('a mass matrix changes nothing when the whole equation is multiplied by it', () => {
  const random = seededRandom(16);
  for (const n of [4, 70]) {
    const plant = randomPlant(n, 1, random);
    const E = randomMatrix(n, n, random);
    const massive = { ...plant, E, A: multiply(E, plant.A), B: multiply(E, plant.B) };
    for (const options of [
      { move: { kind: 'rightmost', count: 2 } },
      ...(n === 4 ? [{ poles: negativeIntegers(4) }, { method: 'lqr' }] : []),
    ]) {
      const [plain, withMass] = [design(plant, options).gain, design(massive, options).gain];
      assert.ok(frobeniusNorm(subtract(plain, withMass)) < 1e-8 * frobeniusNorm(plain));
    }
  }
});

test('an algebraic equation is eliminated, for a controller and for an observer', () => {
  // x₁' = x₁ + x₂ and 0 = 2x₁ − x₂ + u, so x₁' = 3x₁ + u.
  const plant = plantOf(
    [
      [1, 1],
      [2, -1],
    ],
    [[0], [1]],
    { E: diagonal([1, 0]) },
  );
  const report = design(plant, { poles: reals(-2) });
  assert.deepEqual([report.openLoop.length, report.system.descriptor], [1, true]);
  assert.ok(frobeniusNorm(subtract(report.gain, fromRows([[5, 0]]))) < 1e-14);
  const dual = { A: transpose(plant.A), C: transpose(plant.B), E: plant.E, discrete: false };
  assert.ok(
    frobeniusNorm(subtract(design(dual, { poles: reals(-2), observer: true }).gain, fromRows([[5], [0]]))) < 1e-14,
  );
  assert.deepEqual(codesOf(design(plant, { poles: reals(-2, -3) })), ['size-mismatch']);
});

test('a singular E is recognised after states and equations are mixed', () => {
  const random = seededRandom(17);
  const [left, right] = [randomMatrix(5, 5, random), randomMatrix(5, 5, random)];
  const mixed = (M) => multiply(left, multiply(M, right));
  const A = fromBlocks([
    [diagonal([1, -2, -3]), zeros(3, 2)],
    [zeros(2, 3), identity(2)],
  ]);
  const plant = { A: mixed(A), E: mixed(diagonal([1, 1, 1, 0, 0])), B: randomMatrix(5, 1, random), discrete: false };
  const poles = reals(-1, -2, -3);
  const { closedLoop } = design(plant);
  assert.equal(closedLoop.length, 3);
  alignedWith(poles, closedLoop).forEach((z, k) => assert.ok(distance(z, poles[k]) < 1e-10));
});

test('masses of very different size are not taken for a singular E', () => {
  const report = new PlantStudy(
    plantOf(
      [
        [-1, 0],
        [0, 1],
      ],
      [[1], [1]],
      { E: diagonal([1e-18, 1]) },
    ),
  ).analyze();
  assert.deepEqual(
    report.openLoop.map(({ re }) => Number(re.toPrecision(12))),
    [1, -1e18],
  );
});

test('a higher index is refused, also when it is hidden by a rotation', () => {
  const constrained = plantOf(
    [
      [0, 1],
      [1, 0],
    ],
    [[1], [0]],
    { E: diagonal([1, 0]) },
  );
  const turn = fromRows([
    [0.6, 0.8],
    [-0.8, 0.6],
  ]);
  const turned = (M) => multiply(turn, multiply(M, transpose(turn)));
  for (const plant of [constrained, { ...constrained, A: turned(constrained.A), E: turned(constrained.E) }]) {
    assert.deepEqual(codesOf(design(plant)), ['unsupported']);
  }
});
