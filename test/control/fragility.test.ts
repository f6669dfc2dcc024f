import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PlantStudy } from '../../src/control/study';
import { plantOf, reals } from '../support/plants';

const rows = (text) => text.split(';').map((row) => row.trim().split(/ +/).map(Number));

function fragility(A, B, targets) {
  const { findings } = new PlantStudy(plantOf(rows(A), rows(B))).design({ poles: reals(...targets) });
  return findings.filter(({ code }) => code === 'fragile-gain').map(({ severity }) => severity);
}

// For x' = ax + u and the target −1, K = a + 1. With four digits K is 1236, and the pole is a − 1236.
for (const [a, target, severities, effect] of [
  [1235.004, -1, [], 'moves the pole by 0.4 %'],
  [1235.05, -1, ['info'], 'moves the pole by 5 %'],
  [1235.2, -1, ['warning'], 'moves the pole by 20 %'],
  [1236.2, -0.1, ['warning'], 'leaves the pole at +0.2'],
]) {
  test(`where rounding ${effect}: ${severities[0] ?? 'no finding'}`, () =>
    assert.deepEqual(fragility(String(a), '1', [target]), severities));
}

test('a textbook design gets at most a note', () => {
  assert.deepEqual(fragility('0 1 0; 0 -0.73 1.9; 0 -0.31 -4.4', '0; 0; 0.37', [-7, -7.5, -8]), ['info']);
});

test('a repeated target is no fault, unless rounding moves its centre or costs stability', () => {
  assert.deepEqual(fragility('0 1 0 0; 0 0 4.2 0; 0 0 0 1; 0 0 0 -0.5', '0; 0; 0; 2', [-6, -6, -6, -6]), []);
  // K = [1, 1237.4] rounds to [1, 1237], so the poles sum to −1.6 and not −2.
  assert.deepEqual(fragility('0 1; 0 1235.4', '0; 1', [-1, -1]), ['warning']);
});

test('a note says where rounding was not tried', () => {
  const isNoted = (n) => {
    const A = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? 0.5 - i : 0)));
    const B = A.map(() => [1]);
    const { notes } = new PlantStudy(plantOf(A, B)).design({ poles: reals(-0.25), move: { kind: 'unstable' } });
    return notes.some((note) => note.includes('survives rounding'));
  };
  assert.deepEqual([isNoted(20), isNoted(501)], [false, true]);
});
