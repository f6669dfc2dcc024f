import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { METHODS } from '../../src/contract/methods';
import { PlantStudy } from '../../src/control/study';
import { complex, distance, minus, modulus, over, times } from '../../src/linalg/complex';
import { at, frobeniusNorm, scale, zeros } from '../../src/linalg/dense/matrix';
import { multiply } from '../../src/linalg/dense/product';
import { randomMatrix, seededRandom } from '../../src/linalg/random';
import { toDense, toSparse } from '../../src/linalg/sparse/matrix';
import { analyzePencil } from '../../src/linalg/sparse/pencil';
import { readSource } from '../../src/readers/read';
import { codesOf, reals } from '../support/plants';
import { needsShared, sharedPath } from '../support/shared';
import { assemble, convectionDiffusion, withModes } from '../support/sparse-plants';
import { assertAmong, assertSameModes, rightmostOf, unstableOf } from './subspace/krylov-checks';

const lapack = JSON.parse(readFileSync(join(__dirname, 'fixtures/large-plant-modes.json'), 'utf8'));
const modesOf = (file, list = 'rightmost') => lapack[file][list].map(([re, im]) => complex(re, im));
const withInputs = (plant, m = 2) => ({ discrete: false, ...plant, B: randomMatrix(plant.A.rows, m, seededRandom(1)) });

async function load(file) {
  const { systems } = await readSource({ path: sharedPath('models', file), neighbours: false }, {});
  const { plant } = systems[0];
  return plant.B ? plant : withInputs(plant);
}

/** Laplace's expansion, for the few inputs of these plants. */
function determinant(rows) {
  if (rows.length === 0) return complex(1);
  const minor = (j) => determinant(rows.slice(1).map((row) => row.filter((_, k) => k !== j)));
  return rows[0].reduceRight((rest, entry, j) => minus(times(entry, minor(j)), rest), complex(0));
}

/**
 * det(I + K(sE − A)⁻¹B) is the closed loop's characteristic polynomial over the open loop's. If it equals
 * ∏(s − to) / ∏(s − from), those modes moved and no other did. It is tried beside each of them and each kept mode given.
 */
function assertMovesOnly({ A, B, E }, K, { from, to, kept }) {
  const analysis = analyzePencil(toSparse(A), E ? toSparse(E) : null);
  const inputs = { re: toDense(B), im: zeros(B.rows, B.cols) };
  const points = [...from, ...to, ...kept].filter(({ im }) => im >= 0);
  for (const s of points.map((z) => complex(z.re, z.im + 0.05 * modulus(z)))) {
    const factors = analysis.factor(s);
    const { re, im } = factors.solveComplex(inputs, { refine: true });
    factors.release();
    const loop = [multiply(K, re), multiply(K, im)];
    const indices = [...Array(K.rows).keys()];
    const entry = (i, j) => complex(Number(i === j) - at(loop[0], i, j), -at(loop[1], i, j));
    const measured = determinant(indices.map((i) => indices.map((j) => entry(i, j))));
    const promised = from.reduce((ratio, z, k) => times(ratio, over(minus(s, to[k]), minus(s, z))), complex(1));
    const miss = distance(measured, promised) / Math.max(1, modulus(promised));
    assert.ok(miss <= 1e-6, `the return difference at ${JSON.stringify(s)} is off by ${miss}`);
  }
}

function assertDesign(plant, options, from, kept) {
  const report = new PlantStudy(plant).design({ subspace: 'krylov', ...options });
  assert.deepEqual(codesOf(report, 'error'), []);
  assert.ok(!codesOf(report).includes('search-incomplete'));
  assertSameModes(report.moved, from, 1e-8);
  const to = options.poles ?? report.achieved;
  assert.ok(to.every(({ re }) => re < 0));
  assertMovesOnly(plant, report.gain, { from, to, kept });
  return report;
}

describe('the shared models', needsShared, () => {
  const unstableCounts = {
    'hf2d1.mat': 1,
    'hf2d1_m316.mat': 1,
    'hf2d9.mat': 1,
    'hf2d_cd1.mat': 1,
    'bips98_606.mat': 1,
    'olm1000.mtx': 10,
    'rdb2048l.mtx': 2,
  };
  for (const [file, count] of Object.entries(unstableCounts)) {
    it(`stabilizes ${file}, and moves nothing else`, async () => {
      const modes = modesOf(file);
      assert.equal(unstableOf(modes).length, count);
      assertDesign(await load(file), {}, modes.slice(0, count), modes.slice(count, count + 3));
    });
  }

  for (const file of ['rdb2048.mtx', 'tols1090.mat', 'rail_1357.mat']) {
    it(`finds ${file} stable, and its least stable mode`, async () => {
      const report = new PlantStudy(await load(file)).design({ subspace: 'krylov' });
      assert.deepEqual([report.status, report.moved, frobeniusNorm(report.gain)], ['ok', [], 0]);
      const [first] = modesOf(file);
      assertAmong([first], report.openLoop, 1e-8 * modulus(first));
    });
  }

  it('damps the lightly damped pairs of bips98_606', async () => {
    const from = modesOf('bips98_606.mat', 'dampedBelow0.025');
    assertAmong([complex(-0.111271, 4.87606)], from, 1e-5);
    const poles = from.map(({ im }) => complex(-0.05 - 0.1 * Math.abs(im), im));
    const options = { move: { kind: 'damping', below: 0.025 }, poles };
    assertDesign(await load('bips98_606.mat'), options, from, modesOf('bips98_606.mat').slice(1, 5));
  });
});

describe('large plants of our own', () => {
  const datta = convectionDiffusion(30);
  const dattaModes = rightmostOf(datta.modes(), 7);

  for (const method of METHODS) {
    it(`moves Datta's modes by ${method}`, () => {
      const places = method !== 'mirror' && method !== 'lqr';
      const options = places ? { method, poles: reals(-7, -8, -9, -10) } : { method };
      const plant = withInputs(datta, method === 'hessenberg' ? 1 : 2);
      assert.equal(assertDesign(plant, options, dattaModes.slice(0, 4), dattaModes.slice(4)).spectrum, 'proven');
    });
  }

  it('moves both copies of a double mode with two inputs, and says that one cannot', () => {
    const square = convectionDiffusion(30, { convection: 0, reaction: 60 });
    const modes = rightmostOf(square.modes(), 5);
    assertDesign(withInputs(square), {}, modes.slice(0, 3), modes.slice(3));
    const report = new PlantStudy(withInputs(square, 1)).design();
    assert.equal(report.subspace, 'krylov');
    assert.ok(codesOf(report, 'error').includes('uncontrollable-mode'));
  });

  it('stabilizes a fast oscillation far above a stiff, stable spectrum', () => {
    const stiff = Array.from({ length: 800 }, (_, k) => complex(-(10 ** (k / 130 - 1))));
    const plant = withModes([complex(0.5, 4e4), ...stiff], seededRandom(2));
    assertDesign(withInputs(plant), {}, plant.modes.slice(0, 2), stiff.slice(0, 2));
  });

  it("judges a user's own gain", () => {
    const plant = withInputs(datta);
    const { gain } = new PlantStudy(plant).design();
    const errorsWith = (K) => codesOf(new PlantStudy(plant).analyze({ K, subspace: 'krylov' }), 'error');
    assert.deepEqual(errorsWith(gain), []);
    assert.deepEqual(errorsWith(scale(gain, 0.1)), ['unstable-closed-loop']);
  });
});

it('finds poles at their targets where those are kept modes too', () => {
  // A box with convection, whose modes are sums of one from each axis. The reaction makes the first eight symmetric about 0.
  const [side, velocities] = [10, [12, 6, 3]];
  const diffusion = (side + 1) ** 2;
  const drifts = velocities.map((velocity) => (velocity * (side + 1)) / 2);
  const rates = drifts.map((drift) =>
    [1, 2].map((k) => 2 * Math.sqrt(diffusion ** 2 - drift ** 2) * Math.cos((k * Math.PI) / (side + 1))),
  );
  const centre = rates.reduce((sum, [first, second]) => sum + (first + second) / 2, 0);
  const A = assemble(side ** 3, (add) => {
    for (let k = 0; k < side ** 3; k++) {
      add(k, k, -centre);
      drifts.forEach((drift, axis) => {
        const [stride, place] = [side ** axis, Math.floor(k / side ** axis) % side];
        if (place > 0) add(k, k - stride, diffusion - drift);
        if (place < side - 1) add(k, k + stride, diffusion + drift);
      });
    }
  });
  const top = rates.reduce((sum, [first]) => sum + first, -centre);
  const mirrored = [top, ...rates.map(([first, second]) => top - first + second)].map((mode) => complex(-mode));
  const report = new PlantStudy(withInputs({ A })).design({});
  assert.ok(!codesOf(report).includes('poles-missed'));
  // A double pole moves by the square root of what rounding leaves.
  for (const pole of mirrored) assert.ok(report.achieved.some((z) => distance(z, pole) < 1e-4 * modulus(pole)));
});
