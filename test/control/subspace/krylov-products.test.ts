import assert from 'node:assert/strict';
import { afterEach, beforeEach, describe, it, mock } from 'node:test';
import { PlantStudy } from '../../../src/control/study';
import { krylovProvider } from '../../../src/control/subspace/krylov';
import { Costs, costTuning } from '../../../src/control/subspace/search/products/costs';
import { SearchHistory } from '../../../src/control/subspace/search/history';
import { complex } from '../../../src/linalg/complex';
import { add, frobeniusNorm, fromFunction, subtract } from '../../../src/linalg/dense/matrix';
import { solve } from '../../../src/linalg/dense/lu';
import { multiply, transposeMultiply } from '../../../src/linalg/dense/product';
import { eigenvalues } from '../../../src/linalg/dense/schur';
import { CapacityError } from '../../../src/linalg/errors';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { sparseIdentity, sparseProduct, toDense } from '../../../src/linalg/sparse/matrix';
import { PencilAnalysis } from '../../../src/linalg/sparse/pencil';
import { tuning } from '../../../src/linalg/wasm/tuning';
import { elementCube, extruded, heatCube, vortexPlane, waveRate } from '../../support/cube-plants';
import { recirculation, scaleFree } from '../../support/field-plants';
import { codesOf } from '../../support/plants';
import { combination, fromEntries, graphLaplacian, kron, placed } from '../../support/sparse-algebra';
import { assertInvariant, assertSameModes, rightmostOf, searchFor, settingsWith, unstableOf } from './krylov-checks';

const SIDE = 10;
const UNSTABLE = { kind: 'unstable' };
const upTo = (count) => Array.from({ length: count }, (_, k) => k + 1);
const modesOf = ({ modeAt }) =>
  upTo(6).flatMap((p) => upTo(6).flatMap((q) => upTo(6).map((r) => complex(modeAt([p, q, r])))));

/** Its modes come from the dense QR iteration on the plane. */
function vortexCube() {
  const plane = vortexPlane(SIDE, 20);
  const inPlane = eigenvalues(toDense(plane));
  const modes = upTo(SIDE).flatMap((r) => inPlane.map(({ re, im }) => complex(re + 1.2 * waveRate(r, SIDE), im)));
  return { ...extruded(plane, SIDE), modes };
}

describe('the choice by cost', () => {
  function choice({ A, E = null }, rule = UNSTABLE) {
    const history = new SearchHistory({ A, E }, 2 ** 31);
    const costs = new Costs(history);
    const means = costs.workToBeat(() => costs.productWork(rule, false)) === null ? 'factors' : 'products';
    return [means, history.factorizer.isOrdered ? 'ordered' : 'not ordered'];
  }

  it('takes products for a large cube without ordering it, and factors for a small one or a plane', () => {
    const cube = extruded(vortexPlane(40, 20), 40);
    assert.deepEqual(choice(cube), ['products', 'not ordered']);
    assert.equal(choice(heatCube(16))[0], 'factors');
    assert.equal(choice(recirculation(180))[0], 'factors');
  });

  it('is not misled by the wide levels of a tree', () => {
    const links = upTo(40_000).map((node) => [node, (node - 1) >> 1, 1]);
    assert.equal(choice({ A: combination([-1, graphLaplacian(40_001, links)]) })[0], 'factors');
  });
});

describe('a search by products', () => {
  const saved = { ...costTuning };
  let factor;
  let factorWork;
  beforeEach(() => {
    factor = mock.method(PencilAnalysis.prototype, 'factorOther');
    factorWork = mock.method(Costs.prototype, 'factorWork', () => 1e14);
  });
  afterEach(() => {
    Object.assign(costTuning, saved);
    mock.restoreAll();
  });

  function assertFinds(plant, rule, expected, tolerance, settings = {}) {
    const search = searchFor(plant, rule, settings);
    assert.deepEqual([search.spectrum, search.findings], ['searched', []]);
    assert.match(search.notes.join(' '), /not factored/);
    const edge = Math.min(...expected.map(({ re }) => re)) - tolerance;
    const found = search.modes.filter(({ re }) => re >= edge);
    assertSameModes(found, expected, tolerance);
    const subspace = assertInvariant(plant, search, undefined, 100);
    assert.equal(factor.mock.callCount(), 0);
    return subspace;
  }

  it('finds every copy of a triple mode, whatever the seed', () => {
    const plant = heatCube(SIDE, [1, 1, 1]);
    for (const seed of [1, 2, 3]) assertFinds(plant, 'unstable', unstableOf(modesOf(plant)), 1e-11, { seed });
    assertFinds(plant, 'rightmost:2', rightmostOf(modesOf(plant), 4), 1e-11);
  });

  it('finds more modes than its widest block holds', () => {
    const plant = heatCube(SIDE, [1, 1, 1], 240);
    const expected = unstableOf(modesOf(plant));
    assert.ok(expected.length > 32);
    assertFinds(plant, 'unstable', expected, 1e-10);
  });

  it('finds more copies than its first block holds', () => {
    const small = heatCube(5, [1, 1, 1], 40);
    const plant = { A: kron(sparseIdentity(11), small.A) };
    const copies = Array(11).fill(complex(small.modeAt([1, 1, 1])));
    assertFinds(plant, 'unstable', copies, 1e-11);
    assertFinds(plant, 'rightmost:1', copies, 1e-11);
  });

  it('finds a mode that is barely unstable beside one that is barely stable, behind a far faster one', () => {
    const cube = heatCube(SIDE, [1, 1, 1], 0);
    const extra = [5000, 1e-3, -1e-3];
    const apart = fromEntries(3, 3, (put) => extra.forEach((mode, i) => put(i, i, mode)));
    const n = SIDE ** 3;
    const A = placed(n + 3, n + 3, [
      [1, cube.A],
      [1, apart, n, n],
    ]);
    assertFinds({ A }, 'unstable', [complex(5000), complex(1e-3)], 1e-10);
  });

  it('finds the pair of a vortex, with its right vectors', () => {
    const plant = vortexCube();
    const expected = unstableOf(plant.modes);
    assert.ok(expected.some(({ im }) => im > 10));
    const { Q, S, X } = assertFinds(plant, 'unstable', expected, 1e-10);
    const image = sparseProduct(plant.A, X);
    const miss = subtract(image, multiply(X, solve(transposeMultiply(Q, X), transposeMultiply(Q, image))));
    assert.ok(frobeniusNorm(miss) <= 1e-3 * frobeniusNorm(S) * frobeniusNorm(X));
  });

  it('finds the modes beyond both ends of the unit circle', () => {
    const cube = heatCube(SIDE, [1, 1, 1], 40);
    const step = -2.01 / cube.modeAt([SIDE, SIDE, SIDE]);
    const A = combination([1, sparseIdentity(SIDE ** 3)], [step, cube.A]);
    const search = searchFor({ A }, 'unstable', { discrete: true });
    const outside = search.modes.filter(({ re }) => Math.abs(re) >= 1);
    assertSameModes(outside, [complex(1 + step * cube.modeAt([1, 1, 1])), complex(-1.01)], 1e-13);
    assert.deepEqual([search.findings, factor.mock.callCount()], [[], 0]);
  });

  it('finds the mode near a point at the edge, and the slowest of a network with hubs', () => {
    const plant = heatCube(SIDE);
    assertFinds(plant, 'near:5', rightmostOf(modesOf(plant), 4), 1e-11);
    assertFinds(scaleFree(2000), 'unstable', [complex(0)], 1e-12);
  });

  for (const speed of [0, 5]) {
    it(`takes a mass matrix, with a flow of speed ${speed}`, () => {
      const plant = elementCube(9, speed, 75);
      assertFinds(plant, 'unstable', unstableOf(modesOf(plant)), 1e-10);
    });
  }

  it('says that a stable plant has no unstable mode', () => {
    const plant = heatCube(SIDE, [1, 1.1, 1.2], 30);
    const search = searchFor(plant, 'unstable');
    assert.deepEqual([search.findings, factor.mock.callCount()], [[], 0]);
    assertSameModes(rightmostOf([...search.modes, ...search.bystanders], 1), [complex(plant.modeAt([1, 1, 1]))], 1e-11);
  });

  it('gives the same bits on one thread and on several', () => {
    const { parallelWork } = tuning;
    const threads = process.env.POLEWRIGHT_THREADS;
    tuning.parallelWork = 100;
    const [one, three] = ['1', '3'].map((count) => {
      process.env.POLEWRIGHT_THREADS = count;
      return searchFor(heatCube(8), 'unstable').modes;
    });
    tuning.parallelWork = parallelWork;
    if (threads) process.env.POLEWRIGHT_THREADS = threads;
    else delete process.env.POLEWRIGHT_THREADS;
    assert.deepEqual(three, one);
  });

  it('hands over to factors when it stalls, and says so', () => {
    factorWork.mock.mockImplementation(() => 1e7);
    Object.assign(costTuning, { cheapFactors: 0, advantage: 0 });
    const plant = heatCube(SIDE);
    const search = searchFor(plant, 'unstable');
    assert.match(search.notes.join(' '), /filters stalled after \d+ products/);
    assert.equal(search.spectrum, 'proven');
    assertSameModes(unstableOf(search.modes), unstableOf(modesOf(plant)), 1e-11);
  });

  it('does not claim products for a later search that needs factors', () => {
    const provider = krylovProvider(heatCube(SIDE).A, null);
    assert.match(provider.search(UNSTABLE, settingsWith()).notes.join(' '), /products alone/);
    const inside = provider.search({ kind: 'near', points: [complex(-700)] }, settingsWith());
    assert.doesNotMatch(inside.notes.join(' '), /products alone|not factored/);
    assert.ok(factor.mock.callCount() > 0);
  });

  it('solves at real and complex shifts, and declines one among the modes that it does not know', () => {
    for (const { A, E = null } of [vortexCube(), elementCube(9, 5)]) {
      const provider = krylovProvider(A, E);
      provider.search(UNSTABLE, settingsWith());
      const [re, im] = [1, 2].map((seed) => randomMatrix(A.rows, 3, seededRandom(seed)));
      const mass = (X) => (E ? sparseProduct(E, X) : X);
      for (const shift of [complex(20), complex(3, 15)]) {
        const X = provider.solveShifted(shift, { re, im });
        const image = (part, other, sign) =>
          add(add(sparseProduct(A, part), mass(part), -shift.re), mass(other), sign * shift.im);
        const misses = [subtract(image(X.re, X.im, 1), re), subtract(image(X.im, X.re, -1), im)];
        assert.ok(Math.hypot(...misses.map(frobeniusNorm)) <= 1e-9 * frobeniusNorm(re));
      }
      assert.throws(() => provider.solveShifted(complex(-300), { re, im }), CapacityError);
    }
    assert.equal(factor.mock.callCount(), 0);
  });

  it('designs and verifies with no factorization, and the dense closed loop agrees', () => {
    const plant = extruded(vortexPlane(9, 20), 9);
    const poles = [-5, -6, -7, -8].map((re) => complex(re));
    const report = new PlantStudy(plant).design({ move: { kind: 'rightmost', count: 4 }, poles });
    assert.deepEqual([report.status, report.spectrum, factor.mock.callCount()], ['ok', 'searched', 0]);
    const closed = eigenvalues(subtract(toDense(plant.A), multiply(plant.B, report.gain)));
    assertSameModes(rightmostOf(closed, 4), poles, 1e-7);
  });

  it('refuses a triple mode with two inputs, and modes that a uniform input cannot reach', () => {
    const [triple, simple] = [heatCube(SIDE, [1, 1, 1]), heatCube(SIDE)];
    const n = SIDE ** 3;
    for (const plant of [
      { ...triple, B: randomMatrix(n, 2, seededRandom(1)) },
      { ...simple, B: fromFunction(n, 1, () => 1) },
    ]) {
      const report = new PlantStudy(plant).design();
      assert.equal(report.gain, null);
      assert.match(codesOf(report, 'error').join(), /uncontrollable|unstabilizable/);
    }
    assert.equal(factor.mock.callCount(), 0);
  });
});
