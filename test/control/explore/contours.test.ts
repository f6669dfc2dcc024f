import assert from 'node:assert/strict';
import { test } from 'node:test';
import { explore } from '../../../src/control/explore/explore';
import { assertClose, modelOf, scipy } from './support';

const { fields, plant } = scipy;
const THREE_DIGITS = Math.log10(1.001);

const levels = (model, field, re = fields.re, im = fields.im) =>
  explore(modelOf(model), { kind: 'contours', field, re, im }).levels;

function assertLevels(actual, values) {
  const misses = actual.map((level, k) => level - Math.log10(values[k]));
  assertClose(
    misses,
    values.map(() => 0),
    THREE_DIGITS,
  );
}

test('the pseudospectrum of the Grcar matrix agrees with svdvals', () => {
  assertLevels(levels(fields, 'pseudospectrum'), fields.openLoop);
});

test('with a gain it is that of the closed loop', () => {
  const values = fields.closedLoop.map((value) => (value < 1e-12 ? 1 : value));
  assertLevels(
    levels(plant, 'pseudospectrum').map((level) => (level < -12 ? 0 : level)),
    values,
  );
});

test('the distance to uncontrollability agrees with svdvals', () => {
  assertLevels(levels(fields, 'uncontrollability'), fields.uncontrollability);
});

test('for a normal matrix it is the distance to the spectrum, at any scale', () => {
  for (const s of [1e-120, 1, 1e120]) {
    const model = {
      A: [
        [-s, 2 * s, 0],
        [-2 * s, -s, 0],
        [0, 0, 0.7 * s],
      ],
      B: [[1], [1], [1]],
    };
    const [re, im] = [
      [-2, -0.2, 0.1, 4],
      [-1, 0, 1.9],
    ];
    const gaps = im.flatMap((y) =>
      re.map((x) => s * Math.min(Math.hypot(x + 1, Math.abs(y) - 2), Math.hypot(x - 0.7, y))),
    );
    assertLevels(
      levels(
        model,
        'pseudospectrum',
        re.map((x) => s * x),
        im.map((y) => s * y),
      ),
      gaps,
    );
  }
});

test('on an eigenvalue the level is that of rounding, and finite', () => {
  for (const A of [
    [
      [1, 1],
      [0, 1],
    ],
    [
      [1, 0],
      [0, 1],
    ],
  ]) {
    const [level] = levels({ A, B: [[1], [0]] }, 'uncontrollability', [1], [0]);
    assert.ok(level > -17 && level < -14, `${level}`);
  }
});
