import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hessenbergGain } from '../../../src/control/methods/hessenberg';
import { diagonal, fromBlocks, fromRows, scale } from '../../../src/linalg/dense/matrix';
import { SingularError } from '../../../src/linalg/errors';
import { expected, loadCase } from '../../support/cases';
import { reals } from '../../support/plants';
import { assertBelow, assertRefused, relativeError, trueMisses, truePoleError } from './checks';
import { integratorChains, pair, randomPlacement, repeated } from './plants';

/** The method keeps at least half the digits of the gain; the pipeline's refinement supplies the rest. */
const HALF_DIGITS = 2 ** -26;

for (const [name, { exactGain, paperErrorNorm }] of Object.entries(expected).filter(([, known]) => known.exactGain)) {
  test(`hessenberg comes near the exact gain of ${name}, and is as accurate as the paper`, () => {
    const { poles, ...plant } = loadCase(name);
    const { K } = hessenbergGain({ ...plant, targets: poles });
    assertBelow(relativeError(K, fromRows([exactGain])), HALF_DIGITS);
    if (paperErrorNorm)
      assertBelow(Math.hypot(...trueMisses(plant, K, poles)), paperErrorNorm, 'the norm of the misses');
  });
}

test('a chain of integrators gets the coefficients of the target polynomial', () => {
  // (s² + 2s + 2)² (s + 1) = s⁵ + 5s⁴ + 12s³ + 16s² + 12s + 4
  const targets = [...repeated(pair(-1, 1), 2), ...reals(-1)];
  assertBelow(
    relativeError(hessenbergGain({ ...integratorChains(5), targets }).K, fromRows([[4, 12, 16, 12, 5]])),
    1e-14,
  );
});

test('the gain is continuous as targets merge', () => {
  const plant = randomPlacement({ seed: 3, n: 5, m: 1 });
  const merged = hessenbergGain({ ...plant, targets: reals(-1, -1, -1, -1, -2) }).K;
  for (const gap of [1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12]) {
    const targets = [...reals(-1 - gap, -1 + gap), ...pair(-1, gap), ...reals(-2)];
    assertBelow(
      relativeError(hessenbergGain({ ...plant, targets }).K, merged),
      10 * gap ** 4 + HALF_DIGITS,
      `at ${gap}`,
    );
  }
});

test('targets that the plant already has need no gain', () => {
  const plant = { A: diagonal([1, 2, 3]), B: fromRows([[1], [1], [1]]), discrete: false };
  assertBelow(Math.hypot(...hessenbergGain({ ...plant, targets: reals(3, 1, 2) }).K.data), 1e-14);
});

test('the unit of time does not matter', () => {
  const { A, B, targets } = randomPlacement({ seed: 4, n: 6, m: 1, pairs: 2 });
  const { K } = hessenbergGain({ A, B, targets, discrete: false });
  for (const rate of [1e-100, 1e100]) {
    const fast = targets.map(({ re, im }) => ({ re: rate * re, im: rate * im }));
    const plant = { A: scale(A, rate), B: scale(B, rate), targets: fast, discrete: false };
    assertBelow(relativeError(hessenbergGain(plant).K, K), 1e-11);
  }
});

test('inputs that act in one direction are one input', () => {
  const single = randomPlacement({ seed: 5, n: 4, m: 1, pairs: 1 });
  const plant = { ...single, B: fromBlocks([[single.B, scale(single.B, -3)]]) };
  assertBelow(truePoleError(plant, hessenbergGain(plant).K, plant.targets), 1e-11);
});

test('two independent inputs are refused, with a method that takes them', () => {
  assertRefused(() => hessenbergGain(randomPlacement({ seed: 1, n: 4, m: 2 })), 'unsupported', /2 independent.*robust/);
});

test('an uncontrollable pair is an error, not a gain of NaN', () => {
  const plant = { A: diagonal([1, 2]), B: fromRows([[1], [0]]), discrete: false, targets: reals(-1, -2) };
  assert.throws(() => hessenbergGain(plant), SingularError);
});
