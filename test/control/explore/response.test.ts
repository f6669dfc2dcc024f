import assert from 'node:assert/strict';
import { test } from 'node:test';
import { explore } from '../../../src/control/explore/explore';
import { fromRows, toRows, transpose } from '../../../src/linalg/dense/matrix';
import { assertClose, modelOf, scipy } from './support';

const { plant, responses } = scipy;
const STEP = { kind: 'step', input: 1 };
const INITIAL = { kind: 'initial', state: 'all' };
const FIRST_STATE = { kind: 'state', index: 0 };

const respond = (model, stimulus, signal, duration = undefined) =>
  explore(modelOf(model), { kind: 'response', stimulus, signal, duration });

/** The samples at the fixture's times. */
const atFixtureTimes = ({ times }, series) =>
  scipy.times.map((time) => series[times.findIndex((t) => Math.abs(t - time) < 1e-9)]);

test('a step gives the outputs and inputs of lsim, with the direct term', () => {
  const result = respond(plant, STEP, { kind: 'output', index: 1 }, 3);
  assertClose(atFixtureTimes(result, result.closed), responses.step[1], 1e-10);
  assertClose(atFixtureTimes(result, result.open), responses.openStep[1], 1e-10);
  for (const i of [0, 1]) assertClose(atFixtureTimes(result, result.effort[i]), responses.step[2 + i], 1e-10);
});

test('an initial condition gives the outputs and inputs of lsim', () => {
  const result = respond(plant, INITIAL, { kind: 'output', index: 0 }, 3);
  assertClose(atFixtureTimes(result, result.closed), responses.initial[0], 1e-10);
  assertClose(atFixtureTimes(result, result.effort[0]), responses.initial[2], 1e-10);
});

test('a discrete step gives the samples of dlsim', () => {
  const result = respond(
    { ...plant, K: plant.Kd, discrete: true, sampleTime: 0.5 },
    STEP,
    { kind: 'output', index: 0 },
    3,
  );
  assert.deepEqual(result.times, scipy.times);
  assertClose(result.closed, responses.discreteStep[0], 1e-10);
  assertClose(result.effort[1], responses.discreteStep[3], 1e-10);
});

test('an observer shows its own error, and not that of the dual', () => {
  const [A, B, K] = [plant.A, plant.C, plant.L].map((rows) => toRows(transpose(fromRows(rows))));
  const result = respond({ A, B, K, observer: true }, { kind: 'initial', state: 2 }, FIRST_STATE, 3);
  const errors = responses.observerError;
  const outputError = errors.map((e) => e.reduce((sum, value, j) => sum + plant.C[1][j] * value, 0));
  assertClose(
    atFixtureTimes(result, result.closed),
    errors.map(([first]) => first),
    1e-10,
  );
  assertClose(atFixtureTimes(result, result.effort[1]), outputError, 1e-10);
  assert.equal(result.sizes.inputs, 0);
});

test('a long discrete response skips steps and stays exact', () => {
  const result = respond({ A: [[0.9999]], B: [[1]], discrete: true }, { kind: 'step', input: 0 }, FIRST_STATE, 50_000);
  assert.ok(result.times.length <= 2001);
  assertClose(
    result.open,
    result.times.map((k) => (1 - 0.9999 ** k) / (1 - 0.9999)),
    1e-9,
  );
});

test('states in very different units lose no digits', () => {
  const result = respond(
    {
      A: [
        [0, 1e9],
        [-1e-9, 0],
      ],
      B: [[0], [1]],
    },
    { kind: 'initial', state: 0 },
    FIRST_STATE,
    10,
  );
  assertClose(result.open, result.times.map(Math.cos), 1e-11);
});

test('a runaway open loop ends before it overflows', () => {
  const { open, closed, times } = respond({ A: [[50]], B: [[1]], K: [[51]] }, INITIAL, FIRST_STATE, 100);
  assert.ok(open.length < times.length && open.every(Number.isFinite));
  assertClose(
    closed,
    times.map((t) => Math.exp(-t)),
    1e-12,
  );
});

test('the default duration follows the moved mode, and not a slow one that is kept', () => {
  const { used } = respond(
    {
      A: [
        [-1e-4, 0],
        [0, 1],
      ],
      B: [[1], [1]],
      K: [[0, 3]],
    },
    INITIAL,
    FIRST_STATE,
  );
  assert.equal(used.duration, 7 / 2);
});

test('plants without a time scale still get a duration', () => {
  const chain = {
    A: [
      [0, 1],
      [0, 0],
    ],
    B: [[0], [1]],
  };
  for (const discrete of [false, true])
    assert.equal(respond({ ...chain, discrete }, INITIAL, FIRST_STATE).used.duration, 10);
});

test('a choice left over from another plant falls back to one that exists', () => {
  const { used, open } = respond({ A: [[-1]], B: [[1]] }, STEP, { kind: 'output', index: 0 });
  assert.deepEqual([used.stimulus, used.signal, open[0]], [INITIAL, { kind: 'norm' }, 1]);
});

test('a huge gain on twin pendulums gives the response that mpmath finds with 80 digits', () => {
  const twins = {
    A: [
      [0, 1, 0, 0],
      [19.62, 0, 0, 0],
      [0, 0, 0, 1],
      [0, 0, 19.619980380019623, 0],
    ],
    B: [[0], [-2], [0], [-1.9999980000020001]],
    K: [[-78484390.41844322, -17715614.047570292, 78484389.78276433, 17715622.76317534]],
  };
  const { closed, effort, times } = respond(twins, { kind: 'initial', state: 0 }, FIRST_STATE, 3);
  const atTimes = (series) => [0.5, 1, 3].map((time) => series[times.findIndex((t) => Math.abs(t - time) < 1e-9)]);
  assertClose(atTimes(closed), [-2152450.811, -1044395.439, -4392.723889], 1e-5);
  assertClose(atTimes(effort[0]), [-29181603.12, -8743894.4, -24150.12456], 1e-5);
});
