import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PlantStudy } from '../../src/control/study';
import { complex, distance } from '../../src/linalg/complex';
import { diagonal, fromFunction, fromRows, putBlock } from '../../src/linalg/dense/matrix';
import { seededRandom } from '../../src/linalg/random';
import { codesOf, findingWith, plantOf, reals, rotated } from '../support/plants';

/** The modes 2, 0.5 ± 3i, 0, −0.1 ± 10i and −4, in rotated states. */
function sevenModes() {
  const A = diagonal([2, 0, 0, 0, 0, 0, -4]);
  putBlock(
    A,
    1,
    1,
    fromRows([
      [0.5, 3],
      [-3, 0.5],
    ]),
  );
  putBlock(
    A,
    4,
    4,
    fromRows([
      [-0.1, 10],
      [-10, -0.1],
    ]),
  );
  return rotated({ A, B: fromFunction(7, 2, (i, j) => 1 + ((i * (j + 1)) % 3)), discrete: false }, seededRandom(11));
}

const design = (options, plant = sevenModes()) => new PlantStudy(plant).design(options);
const realParts = (points) => points.map(({ re }) => Math.round(10 * re) / 10 + 0).sort((a, b) => b - a);

const RULES = [
  [{ kind: 'all' }, [2, 0.5, 0.5, 0, -0.1, -0.1, -4]],
  [{ kind: 'unstable' }, [2, 0.5, 0.5, 0]],
  [{ kind: 'rightmost', count: 3 }, [2, 0.5, 0.5]],
  [{ kind: 're', above: -1 }, [2, 0.5, 0.5, 0, -0.1, -0.1]],
  [{ kind: 'abs', above: 3.5 }, [-0.1, -0.1, -4]],
  [{ kind: 'damping', below: 0.5 }, [2, 0.5, 0.5, 0, -0.1, -0.1]],
  [{ kind: 'near', points: [complex(1.8), complex(0, 9), complex(0, -9)] }, [2, -0.1, -0.1]],
];

for (const subspace of ['schur', 'sign']) {
  for (const [move, modes] of RULES) {
    test(`${move.kind} moves its modes and no others, through ${subspace}`, () => {
      const poles = modes.map((_, k) => complex(-5 - k));
      const report = design({ move, poles, subspace });
      assert.deepEqual(realParts(report.moved), modes);
      assert.ok(report.gain && report.metrics.poleError < 1e-8);
      const kept = report.modes.filter(({ selected }) => !selected);
      assert.equal(kept.length, 7 - modes.length);
      for (const { value } of kept) assert.ok(report.closedLoop.some((z) => distance(z, value) < 1e-9));
    });
  }
}

test('k targets move the k least stable modes, and what stays unstable is pointed out', () => {
  const report = design({ poles: reals(-1) });
  assert.deepEqual(realParts(report.moved), [2]);
  assert.deepEqual([report.status, codesOf(report)], ['warning', ['unstable-closed-loop']]);
});

test('a pair is never split', () => {
  const refused = design({ poles: reals(-1, -2) });
  assert.match(findingWith(refused, 'size-mismatch').message, /split the pair 0\.5 ± 3i.*Give 3 targets or 1/);
  assert.equal(refused.openLoop.length, 7);
  const widened = design({ move: { kind: 'rightmost', count: 2 } });
  assert.equal(widened.moved.length, 3);
  assert.match(findingWith(widened, 'selection-adjusted').message, /split the pair/);
});

test('one target for a double mode holds the other copy, and says so', () => {
  const cartPole = plantOf(
    [
      [0, 1, 0, 0],
      [0, 0, -1, 0],
      [0, 0, 0, 1],
      [0, 0, 25, 0],
    ],
    [[0], [1], [0], [-2]],
  );
  const report = design({ poles: reals(-3, -4) }, cartPole);
  assert.deepEqual(realParts(report.closedLoop), [0, -3, -4, -5]);
  assert.ok(codesOf(report, 'warning').includes('selection-adjusted'));
});

test('a defective mode that rounding scatters is still one mode, kept or held', () => {
  const random = seededRandom(19);
  for (let trial = 0; trial < 20; trial++) {
    const plant = rotated(
      plantOf(
        [
          [1, 0, 0, 0],
          [0, 0, 1, 0],
          [0, 0, 0, 1],
          [0, 0, 0, 0],
        ],
        [[1], [0], [0], [1]],
      ),
      random,
    );
    for (const poles of [reals(-1), reals(-1, -2)]) {
      const report = design({ poles }, plant);
      assert.deepEqual(report.openLoop.slice(1), reals(0, 0, 0));
      assert.ok(report.gain && !codesOf(report).includes('poles-missed'), `trial ${trial}`);
    }
  }
});

test('a mode within rounding of a threshold is decided one way and reported', () => {
  const strict = design({ move: { kind: 're', above: 0 } });
  assert.deepEqual(realParts(strict.moved), [2, 0.5, 0.5]);
  assert.match(findingWith(strict, 'selection-adjusted').message, /within rounding, so it is kept/);
  assert.match(findingWith(design({}), 'selection-adjusted').message, /within rounding, so it is moved/);
});

test('a margin holds for every pole, in both time domains', () => {
  assert.ok(design({ margin: 1 }).closedLoop.every(({ re }) => re <= -1));
  const sampled = {
    ...plantOf(
      [
        [1.2, 1, 0],
        [0, 0.95, 1],
        [0, 0, 0.3],
      ],
      [[0], [0], [1]],
    ),
    discrete: true,
  };
  const report = design({ margin: 0.2 }, sampled);
  assert.equal(report.moved.length, 2);
  assert.ok(report.closedLoop.every(({ re, im }) => Math.hypot(re, im) <= 0.8));
  assert.deepEqual(codesOf(design({ margin: 1, poles: reals(-2, -3, -4, -5) }), 'error'), ['poles-missed']);
});

test('with no targets, a damping rule ends with that damping', () => {
  const report = design({ move: { kind: 'damping', below: 0.3 } });
  assert.ok(report.gain && report.closedLoop.every(({ re, im }) => -re / Math.hypot(re, im) >= 0.3));
});

test('a stable plant gets a zero gain', () => {
  const report = design(
    {},
    plantOf(
      [
        [-1, 5],
        [0, -2],
      ],
      [[0], [1]],
    ),
  );
  assert.deepEqual([report.status, [...report.gain.data], report.moved], ['ok', [0, 0], []]);
});

test('bad input is a finding on the part at fault', () => {
  const good = plantOf(
    [
      [0, 1],
      [2, 0],
    ],
    [[0], [1]],
  );
  const faults = [
    [{ ...good, A: fromRows([[1, 2]]) }, {}, 'size-mismatch', 'A'],
    [{ ...good, B: fromRows([[0, 1]]) }, {}, 'size-mismatch', 'B'],
    [{ ...good, C: fromRows([[1, 2, 3]]) }, {}, 'size-mismatch', 'C'],
    [{ ...good, B: fromRows([[0], [NaN]]) }, {}, 'not-finite', 'B'],
    [good, { poles: reals(-1, Infinity) }, 'not-finite', 'poles'],
    [good, { poles: [complex(-1, 1), complex(-2)] }, 'not-conjugate', 'poles'],
    [good, { poles: reals(-1, -2, -3) }, 'size-mismatch', 'poles'],
    [good, { poles: reals(-1, -2), move: { kind: 'unstable' } }, 'size-mismatch', 'poles'],
    [good, { poles: reals(-1), method: 'mirror' }, 'unsupported', 'poles'],
    [good, { Q: diagonal([1, 1, 1]) }, 'size-mismatch', 'Q'],
    [good, { margin: -1 }, 'invalid-option', undefined],
  ];
  for (const [plant, options, code, role] of faults) {
    const report = design(options, plant);
    assert.deepEqual([report.status, report.findings[0].code, report.findings[0].role], ['failed', code, role]);
  }
});

test('an optimal gain with a margin leaves alone a fast mode that it cannot reach', () => {
  const report = design(
    { method: 'lqr', margin: 1 },
    plantOf(
      [
        [1, 0],
        [0, -5],
      ],
      [[1], [0]],
    ),
  );
  assert.ok(report.gain && report.closedLoop.every(({ re }) => re <= -1));
});

test('a pair that is unstable by a hair ends up properly damped', () => {
  const { closedLoop, notes } = design(
    {},
    plantOf(
      [
        [1e-6, 1],
        [-1, 1e-6],
      ],
      [[0], [1]],
    ),
  );
  assert.ok(closedLoop.every(({ re }) => re < -0.1));
  assert.match(notes.join(), /shift of 0\.25 was chosen/);
});

test('the sign function does not cut through a long Jordan chain', () => {
  const random = seededRandom(21);
  for (const length of [3, 4, 5, 6]) {
    const n = length + 1;
    const A = fromFunction(n, n, (i, j) => (i === length ? -2 * Number(j === i) : Number(j === i + 1 && j < length)));
    const report = design(
      { subspace: 'sign' },
      rotated({ A, B: fromFunction(n, 1, () => 1), discrete: false }, random),
    );
    assert.ok(report.gain && report.moved.length === length, `a chain of ${length}: ${report.findings[0]?.message}`);
  }
});

test('a point with no mode near it is pointed out', () => {
  const plant = plantOf(
    [
      [0, 1],
      [-100, -0.1],
    ],
    [[0], [1]],
  );
  const notesFor = (im) =>
    new PlantStudy(plant)
      .design({
        move: { kind: 'near', points: [{ re: 0, im }] },
        poles: [
          { re: -1, im: 10 },
          { re: -1, im: -10 },
        ],
      })
      .findings.filter(({ message }) => message.startsWith('No pole lies near')).length;
  assert.deepEqual([9, 10 / (2 * Math.PI), 20 * Math.PI].map(notesFor), [0, 1, 1]);
});
