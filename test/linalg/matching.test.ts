import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex, distance } from '../../src/linalg/complex';
import { matchPoints } from '../../src/linalg/matching';
import { gaussian, seededRandom } from '../../src/linalg/random';

const points = (count, random) => Array.from({ length: count }, () => complex(gaussian(random), gaussian(random)));

function leastCost([first, ...wanted], found) {
  if (!first) return 0;
  return Math.min(...found.map((z, j) => distance(first, z) ** 2 + leastCost(wanted, found.toSpliced(j, 1))));
}

test('the matching costs no more than the best of all orders', () => {
  const random = seededRandom(3);
  for (let trial = 0; trial < 60; trial++) {
    const wanted = points(1 + (trial % 5), random);
    const found = points(wanted.length + (trial % 3), random);
    const partners = matchPoints(wanted, found);
    assert.equal(new Set(partners).size, wanted.length);
    const cost = partners.reduce((sum, j, i) => sum + distance(wanted[i], found[j]) ** 2, 0);
    assert.ok(cost <= leastCost(wanted, found) + 1e-12);
  }
});

test('a long list is matched with its shuffled and slightly disturbed copy', () => {
  const wanted = points(300, seededRandom(4));
  const found = wanted.map(({ re, im }) => complex(re + 1e-9, im)).reverse();
  assert.deepEqual(
    matchPoints(wanted, found),
    wanted.map((_, i) => 299 - i),
  );
});
