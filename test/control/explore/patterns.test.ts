import assert from 'node:assert/strict';
import { test } from 'node:test';
import { explore } from '../../../src/control/explore/explore';
import { assertClose, modelOf, scipy } from './support';

const targets = (pattern, count, time = {}) =>
  explore(modelOf({ A: [[0]], B: [[1]], ...time }), { kind: 'pattern', pattern, count }).targets;

const byHeight = (pairs) => pairs.toSorted((a, b) => a[1] - b[1]).flat();

for (const kind of ['bessel', 'butterworth']) {
  test(`the ${kind} pattern has SciPy's poles, in exact pairs`, () => {
    for (const wanted of scipy.patterns[kind]) {
      const poles = targets({ kind, frequency: 4 }, wanted.length);
      assertClose(byHeight(poles.map(({ re, im }) => [re / 4, im / 4])), byHeight(wanted), 1e-6);
      assert.ok(poles.every((z) => poles.some(({ re, im }) => re === z.re && im === -z.im)));
    }
  });
}

test('the dominant pair has the damping that was asked for and decays to 2 % in the settling time', () => {
  const [first, second, ...rest] = targets({ kind: 'settling', time: 2.5, damping: 0.6 }, 5);
  assertClose([Math.exp(2.5 * first.re), -first.re / Math.hypot(first.re, first.im)], [0.02, 0.6], 1e-14);
  assert.deepEqual(second, { re: first.re, im: -first.im });
  assert.equal(new Set(rest.map(({ re }) => re)).size, 3);
  assert.ok(rest.every(({ re, im }) => im === 0 && re <= 3 * first.re));
});

test('a discrete plant gets the sampled pattern', () => {
  const [{ re, im }] = targets({ kind: 'butterworth', frequency: Math.SQRT2 }, 2, { discrete: true, sampleTime: 0.1 });
  assertClose([re, im], [Math.exp(-0.1) * Math.cos(0.1), Math.exp(-0.1) * Math.sin(0.1)], 1e-15);
});

test('patterns that cannot be had are refused with the reason', () => {
  assert.throws(() => targets({ kind: 'bessel', frequency: 1 }, 21), /at most 20 poles/);
  assert.throws(
    () => targets({ kind: 'butterworth', frequency: 5 }, 2, { discrete: true }),
    /faster than the plant is sampled/,
  );
});
