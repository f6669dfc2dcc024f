import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PlantStudy } from '../../src/control/study';
import { judge } from '../../src/control/verify/judge';
import { complex, distance, modulus } from '../../src/linalg/complex';
import { at, diagonal, fromFunction, put, subtract } from '../../src/linalg/dense/matrix';
import { multiply } from '../../src/linalg/dense/product';
import { singularValues } from '../../src/linalg/dense/svd';
import { characteristicPolynomial } from '../../src/linalg/exact/characteristic';
import { exactProduct, exactSum, toDyadic } from '../../src/linalg/exact/dyadic';
import { polynomialRoots } from '../../src/linalg/exact/roots';
import { alignedWith } from '../../src/linalg/matching';
import { gaussian, randomMatrix, seededRandom } from '../../src/linalg/random';
import { readSource } from '../../src/readers/read';
import { casePath, expected } from '../support/cases';
import { codesOf, negativeIntegers, reals, rotated } from '../support/plants';

/** A rotated triangular plant with the unstable modes 0.1, 0.2, … and stable ones from −20.5 down. */
function fewUnstable(n, unstable, m, random) {
  const A = diagonal(Array.from({ length: n }, (_, k) => (k < unstable ? 0.1 * (k + 1) : -20.5 - k)));
  for (let j = 0; j < n; j++) for (let i = unstable; i < n; i++) if (j < i) put(A, i, j, 0.3 * gaussian(random));
  return rotated({ A, B: randomMatrix(n, m, random), discrete: false }, random);
}

test('the projected verification agrees with exact arithmetic on the whole plant, from benign to hopeless', () => {
  const random = seededRandom(12);
  for (const [moved, subspace] of [
    [2, 'schur'],
    [4, 'schur'],
    [5, 'schur'],
    [5, 'sign'],
    [3, 'krylov'],
    [5, 'krylov'],
  ]) {
    const plant = fewUnstable(66, moved, 1, random);
    const poles = negativeIntegers(moved);
    const report = new PlantStudy(plant).design({ poles, subspace, metrics: 'quick' });
    assert.equal(report.verification, 'projected');
    const closed = exactSum(toDyadic(plant.A), exactProduct(toDyadic(plant.B), toDyadic(report.gain)), -1n);
    const truth = alignedWith(poles, polynomialRoots(characteristicPolynomial(closed), report.closedLoop));
    const miss = Math.max(...poles.map((target, k) => distance(target, truth[k]) / modulus(target)));
    const ratio = report.metrics.poleError / miss;
    assert.ok(
      ratio > 0.1 && (ratio < 10 || report.metrics.poleError < 1e-7),
      `${moved} modes by ${subspace}: ${report.metrics.poleError} for ${miss}`,
    );
  }
  const hopeless = new PlantStudy(fewUnstable(66, 10, 1, random)).design({ poles: negativeIntegers(10) });
  assert.deepEqual([hopeless.status, hopeless.gain], ['failed', null]);
});

test('a large dense plant gets vectors for the modes that matter, and an analysis gets them all', () => {
  const study = new PlantStudy(fewUnstable(240, 3, 2, seededRandom(13)));
  const design = study.design({ poles: [complex(-1), complex(-2, 1), complex(-2, -1)] });
  assert.deepEqual([design.spectrum, design.openLoop.length, design.closedLoop.length], ['complete', 240, 240]);
  assert.equal(design.modes.filter(({ controllability }) => controllability !== null).length, 3);
  assert.ok(design.metrics.poleError < 1e-9 && design.metrics.keptDrift < 1e-9);

  const check = study.analyze({ K: design.gain, poles: design.targets });
  assert.deepEqual([check.verification, check.controllableDimension], ['rounded', 240]);
  assert.ok(check.metrics.poleError < 1e-8 && check.status !== 'failed');
});

test('a target on a mode that is kept is reached', () => {
  const report = new PlantStudy(fewUnstable(80, 1, 1, seededRandom(14))).design({ poles: reals(-21.5) });
  assert.ok(report.gain && report.metrics.poleError < 1e-5);
});

for (const subspace of ['auto', 'krylov']) {
  test(`a uniform input cannot move two of Datta's modes, though Saad's ratio looks fine (${subspace})`, async () => {
    const { systems } = await readSource({ path: casePath('datta-400-uniform-input.mat'), neighbours: false }, {});
    const report = new PlantStudy(systems[0].plant).design({ poles: reals(-7, -8, -9, -10), subspace });
    const facts = expected['datta-400-uniform-input'];
    assert.deepEqual(codesOf(report, 'error'), ['uncontrollable-mode', 'uncontrollable-mode']);
    facts.uncontrollableAmongRightmostFour.forEach((value, k) =>
      assert.ok(Math.abs(report.findings[k].mode.re - value) < 1e-6),
    );
    assert.match(report.findings.map(({ message }) => message).join(), /25\.73.*-0\.0618/);
    assert.ok(Math.abs(report.metrics.projectionRatio - facts.projectionRatioOfRightmostFour) < 1e-3);
  });
}

test('states rescaled across twelve orders do not trouble the sparse path', () => {
  const random = seededRandom(15);
  const n = 80;
  const units = Array.from({ length: n }, () => 10 ** (12 * random() - 6));
  const heat = fromFunction(n, n, (i, j) => (i === j ? -1.99 : Number(Math.abs(i - j) === 1)));
  const A = fromFunction(n, n, (i, j) => (at(heat, i, j) * units[i]) / units[j]);
  const B = fromFunction(n, 1, (i) => (i === 10 ? units[i] : 0));
  const report = new PlantStudy({ A, B, discrete: false }).design({ subspace: 'krylov' });
  assert.deepEqual([report.status, report.moved.length], ['ok', 2]);
  assert.ok(Math.abs(report.moved[0].re - (2 * Math.cos(Math.PI / 81) - 1.99)) < 1e-12);
});

test('a large symmetric plant gets a lower bound on its distance to instability that holds', () => {
  const n = 210;
  const A = fromFunction(n, n, (i, j) => (i === j ? -1.9995 : Number(Math.abs(i - j) === 1)));
  const B = fromFunction(n, 1, (i) => Number(i < 80));
  for (const subspace of ['schur', 'krylov']) {
    const { gain, metrics } = new PlantStudy({ A, B, discrete: false }).design({ subspace });
    // The distance is at most σ_min(A − BK − iωI) for any ω, and for these real modes the least is at 0.
    const upper = singularValues(subtract(A, multiply(B, gain))).at(-1);
    assert.ok(
      metrics.distanceToInstabilityLowerBound <= upper && metrics.distanceToInstabilityLowerBound > 0.1 * upper,
      subspace,
    );
  }
});

test('a kept mode that the estimated drift could make unstable fails the design', () => {
  const kept = [{ value: complex(-0.01, 50), stable: true, radius: 0 }];
  const intent = { discrete: false, targets: reals(-1), demanded: false, kept, tolerated: [], margin: 0, role: 'B' };
  const errorsWith = (drift) => codesOf(judge({ values: reals(-1), uncertainties: [0], drift }, intent), 'error');
  assert.deepEqual(errorsWith(0.005), []);
  assert.deepEqual(errorsWith(0.02), ['unstable-closed-loop']);
});
