import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { determinant, Matrix, solve } from 'ml-matrix';
import { A as sampleA, samplePath } from '../readers/data/support';
import { examplePath, polewright, polewrightJson } from '../support/cli';
import { scratchFolder } from '../support/scratch';
import { needsShared, projectRoot, sharedPath } from '../support/shared';

function assertClose(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  expected.forEach((value, k) =>
    assert.ok(Math.abs(actual[k] / value - 1) <= tolerance, `${actual[k]} is not ${value}`),
  );
}

test("the Boeing 767's flutter pair moves to its targets, and its other 53 modes stay", needsShared, () => {
  const file = sharedPath('models/ac10.mat');
  const { exit, gain, moved } = polewrightJson(['design', file, '--move', 'unstable', '--poles', '-1, -1.5']);
  assert.equal(exit, 0);
  assertClose(moved.flat(), [0.1015, 19.77, 0.1015, -19.77], 1e-10);

  // det(I + K (sI − A)⁻¹ B) is the closed loop's characteristic polynomial over the open loop's.
  const [system] = polewrightJson(['read', file]).systems;
  const [A, B, K] = [system.A, system.B, gain].map((rows) => new Matrix(rows));
  const ratio = (s) => determinant(Matrix.eye(2).add(K.mmul(solve(Matrix.eye(55).mul(s).sub(A), B))));
  for (const target of [-1, -1.5]) assert.ok(ratio(target - 1e-5) * ratio(target + 1e-5) < 0, `no pole at ${target}`);
  // At more points than there are modes, everything but the pair and its targets cancels.
  const points = Array.from({ length: 60 }, (_, k) => 0.01 * 1.25 ** k);
  const promised = (s) => ((s + 1) * (s + 1.5)) / ((s - 0.1015) ** 2 + 19.77 ** 2);
  assertClose(points.map(ratio), points.map(promised), 1e-7);
});

// The expected gains are those of SciPy's place_poles.
for (const name of ['pendulum.m', 'pendulum.py']) {
  test(`${name} gives SciPy's gain, with no finding`, () => {
    const { gain, findings } = polewrightJson(['design', examplePath(name)]);
    assertClose(gain[0], [-11.46788990825688, -10.879816513761481, -56.33005045871562, -11.690917431192666], 1e-12);
    assert.deepEqual(findings, []);
  });
}

test("motor_observer.jl gives SciPy's observer gain as a column", () => {
  const { gain, observer, system } = polewrightJson(['design', examplePath('motor_observer.jl')]);
  assertClose(
    gain.map(([entry]) => entry),
    [1.0391395579903744, 25.644830606256523, -1.3681258061837835],
    1e-10,
  );
  assert.deepEqual([observer, system.discrete, system.sampleTime], [true, true, 0.01]);
});

test("convection_diffusion.m moves the modes of Datta and Sarkissian's example", () => {
  const { exit, moved, achieved } = polewrightJson(['design', examplePath('convection_diffusion.m')]);
  assert.deepEqual([exit, moved.map(([re]) => re.toFixed(4))], [0, ['55.0660', '29.2717', '25.7324', '-0.0618']]);
  assertClose(
    achieved.map(([re]) => re),
    [-7, -8, -9, -10],
    1e-8,
  );
});

test('twin_pendulums.m warns at B, and names the mode √(g/l)', () => {
  const { findings } = polewrightJson(['analyze', examplePath('twin_pendulums.m')]);
  const { line, mode, severity } = findings.find(({ code }) => code === 'nearly-uncontrollable');
  assert.deepEqual([line, severity], [14, 'warning']);
  assertClose([mode[0]], [Math.sqrt(9.81 / 0.5)], 1e-5);
});

test('a gain that --out wrote reads back identically and passes the check', (t) => {
  const [folder, model] = [scratchFolder(t), examplePath('two-masses.plant.json')];
  const { gain } = polewrightJson(['design', model, '--out', 'gain.m'], folder);
  assert.deepEqual(polewrightJson(['read', model, '--with', 'K=gain.m'], folder).systems[0].K, gain);
  const { exit, closedLoop } = polewrightJson(['analyze', model, '--with', 'K=gain.m'], folder);
  assert.equal(exit, 0);
  assertClose(
    closedLoop.map(([re]) => re),
    [-1, -1.5, -2, -2],
    1e-10,
  );
});

test('--out never replaces an input, and a failed design writes nothing', (t) => {
  const files = {
    'plant.m': "A = [1 0; 0 2];\nload('input.csv');\nK = place(A, input, [-1 -2]);\n",
    'input.csv': '1\n0\n',
    'old.m': 'K = 1;',
  };
  const folder = scratchFolder(t, files);
  for (const [out, message] of [
    ['./plant.m', /is an input/],
    ['input.csv', /is an input/],
    ['gain.xlsx', /extension must be/],
    ['none/gain.m', /folder does not exist/],
  ]) {
    const { status, stderr } = polewright(['design', 'plant.m', '--out', out], folder);
    assert.match(stderr, message);
    assert.equal(status, 2);
  }
  assert.equal(polewright(['design', 'plant.m', '--out', 'old.m'], folder).status, 1);
  assert.deepEqual(
    Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')])),
    files,
  );
});

test('nothing is designed on a guess, and --system settles it', needsShared, () => {
  const file = sharedPath('models/he6.mat');
  const { exit, gain, findings } = polewrightJson(['design', file]);
  assert.deepEqual([exit, gain, findings.map(({ code }) => code)], [2, null, ['ambiguous-system']]);
  const chosen = polewrightJson(['design', file, '--system', '2']);
  assert.deepEqual([chosen.exit, chosen.gain.length], [0, 4]);
});

test('the bundled HDF5 library reads MAT 7.3', () => {
  assert.deepEqual(polewrightJson(['read', samplePath('level73.mat')]).systems[0].A, sampleA);
});

test("the manual's commands succeed", async (t) => {
  const folder = scratchFolder(t);
  await cp(examplePath(''), join(folder, 'examples'), { recursive: true });
  const commands = readFileSync(join(projectRoot, 'docs/command-line.md'), 'utf8').match(/(?<=^polewright ).*/gm);
  for (const command of commands) {
    const words = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
    assert.equal(polewright(words, folder).status, 0, command);
  }
});
