import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatOptionLine, parseOptionLine } from '../../src/notation/option-words';
import { optionsForPlant } from '../../src/control/plant/request';
import { recordedOptions } from '../../src/solver/service/editing/recorded-options';
import { freeName } from '../../src/solver/service/editing/gain-places';
import { analyze, design } from '../../src/index';
import { readSource } from '../../src/readers/read';
import { SolverService } from '../../src/solver/service/service';
import { resolveOptions } from '../../src/solver/service/options';

const PLANT = 'A = [0 1; -4 0];\nB = [0; 1];\n';
const sourceOf = (text) => ({ path: 'plant.m', text, neighbours: false });
const assertNear = (found, wanted) =>
  wanted.forEach((value, k) =>
    assert.ok(Math.abs(found[k] - value) <= 1e-12 * Math.abs(value), `${found} is not ${wanted}`),
  );

async function inForce(text, line) {
  const [source, options] = [sourceOf(PLANT + text), parseOptionLine(line)];
  const { design } = resolveOptions((await readSource(source, options)).systems[0], { source, options });
  return Object.keys(design)
    .filter((key) => design[key] !== undefined)
    .sort();
}

test("a damping ratio sets the file's goal aside, and gives way to a later one", async () => {
  assert.deepEqual(await inForce('K = place(A, B, [-1 -2]);', '--damping 0.3'), ['dampingRatio']);
  assert.deepEqual(await inForce('K = lqr(A, B, eye(2), 1);', '--damping 0.3'), ['dampingRatio']);
  assert.deepEqual(await inForce('% polewright --margin 1 --method mirror', '--damping 0.3'), ['dampingRatio']);
  assert.deepEqual(await inForce('% polewright --damping 0.3', '--poles -1,-2'), ['poles']);
  assert.deepEqual(await inForce('% polewright --damping 0.3', '--method lqr'), ['method']);
  assert.deepEqual(await inForce('% polewright --damping 0.3', '--move all'), ['dampingRatio', 'move']);
});

test('a damping ratio is positive, and the only goal of its request', async () => {
  for (const word of ['0', '-0.1', 'much']) assert.throws(() => parseOptionLine(`--damping ${word}`), /above 0/);
  for (const rival of ['--poles -1,-2', '--method mirror', '--method lqr', '--margin 1']) {
    const job = { source: sourceOf(PLANT), options: parseOptionLine(`--damping 0.3 ${rival}`) };
    const { report } = await new SolverService().handle('design', job);
    assert.deepEqual([report.gain, report.findings.map(({ code }) => code)], [null, ['invalid-option']]);
  }
  const source = sourceOf(`${PLANT}% polewright --damping 0.3 --method lqr`);
  const { reports } = await new SolverService().handle('inspect', { source, options: {} });
  assert.equal(reports[0].findings[0].range.start.line, 2);
  for (const dampingRatio of [0, NaN, '0.3'])
    assert.equal(design({ A: [[1]], B: [[1]] }, { dampingRatio }).findings[0].code, 'invalid-option');
});

test('an inserted gain records the ratio and not its targets, and never takes the name of the stiffness', () => {
  const report = { method: null, targets: [{ re: -1, im: 0 }] };
  assert.equal(
    formatOptionLine(recordedOptions({ dampingRatio: 0.3 }, report, 'G', 'plant.m')),
    '--var K=G --damping 0.3',
  );
  assert.equal(freeName({ origins: { stiffness: { name: 'K' } } }, false, ['load rotor.mat']), 'K_gain');
});

test('frequencies in hertz are points of the imaginary axis, or of the unit circle', () => {
  const options = parseOptionLine('--move "near:0.5 Hz, 2kHz"');
  assertNear(
    options.move.points.map(({ im }) => im / Math.PI),
    [1, -1, 4000, -4000],
  );
  assert.deepEqual(parseOptionLine(formatOptionLine(options)), options);
  for (const list of ['2,3Hz', '-1Hz', 'Hz'])
    assert.throws(() => parseOptionLine(`--move near:${list}`), /not a frequency/);
  const sampled = (sampleTime) => optionsForPlant(parseOptionLine('--move near:10Hz'), { discrete: true, sampleTime });
  assertNear(
    sampled(1 / 60).move.points.flatMap(({ re, im }) => [re, im]),
    [0.5, Math.sqrt(0.75), 0.5, -Math.sqrt(0.75)],
  );
  assert.throws(() => sampled(0.05), /half the sampling rate/);
  assert.throws(() => sampled(undefined), /need the sample time/);
});

test('the library takes mass, damping and stiffness, and its gain has the columns of q first', () => {
  // 2 s² + (1 + k₂) s + 8 + k₁ = 2 (s + 2)(s + 3)
  const model = { mass: [[2]], damping: [[1]], stiffness: [[8]], B: [[1]] };
  assertNear(design(model, { poles: [-2, -3] }).gain.getRow(0), [4, 9]);
  const [{ hertz, damping }] = analyze(model).modes;
  assertNear([hertz, damping], [1 / Math.PI, 1 / 8]);
  assert.equal(analyze({ A: [[0.5]], Ts: -1 }).modes[0].hertz, null);
  assert.match(design({ ...model, B: [[1], [1]] }).findings[0].message, /^B is 2×1, but stiffness is 1×1/);
});

test('a stored model keeps its own meaning of these keys', () => {
  const { gain, findings } = design({ A: [[1]], B: [[1]], poles: [-2], mass: 3, dampingRatio: 0.02 });
  assertNear(gain.getRow(0), [3]);
  assert.deepEqual(
    findings.map(({ severity }) => severity),
    ['info', 'info'],
  );
});

test('a large ratio keeps the slow pole, and one that overflows is refused', () => {
  const plant = {
    A: [
      [0, 1],
      [-4, 0],
    ],
    B: [[0], [1]],
  };
  // The roots of s² + 4e9 s + 4.
  const targets = design(plant, { dampingRatio: 1e9 }).targets.map(({ re }) => re);
  assertNear(
    targets.toSorted((a, b) => a - b),
    [-4e9, -1e-9],
  );
  assert.equal(design(plant, { dampingRatio: 1e308 }).findings[0].code, 'invalid-option');
});
