import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { polewright, polewrightJson } from '../support/cli';
import { assertAmong, assertConfirmed, petscWords, plantFolder } from './support';

const SLEPC = ['--subspace', 'slepc'];

/** Designs with the engine, and holds the result to the embedded search's modes and to SciPy's poles. */
function check(folder, name, { like = name, stored = true, out = 'K.npy', options = [], engine = [] }) {
  const input = stored ? petscWords(folder, name) : [`${name}.mat`];
  const report = polewrightJson(['design', ...input, ...options, ...SLEPC, ...engine, '--out', out], folder);
  assertConfirmed(folder, name, out, report);
  const embedded = polewrightJson(['design', `${like}.mat`, ...options, '--subspace', 'krylov'], folder);
  assert.equal(report.moved.length, embedded.moved.length);
  assertAmong(embedded.moved, report.moved, 1e-9);
  assert.deepEqual([report.subspace, report.system], ['slepc', embedded.system]);
  return { report, embedded };
}

const PLANTS = { cube: [4], recirculation: [4], finite_elements: [3], crank_nicolson: [3, '--ts', '0.01'] };

for (const [index, [name, [unstable, ...options]]] of Object.entries(PLANTS).entries()) {
  test(`${name}: the embedded search's modes and a gain that SciPy confirms, on one rank and on two`, (t) => {
    const folder = plantFolder(t, name);
    for (const ranks of ['1', '2']) {
      // Every plant is tried as a MAT file and as PETSc files, and so is each number of ranks.
      const [stored, out] = [(index + Number(ranks)) % 2 === 0, 'K.petsc'];
      const { report, embedded } = check(folder, name, { stored, out, options, engine: ['--ranks', ranks] });
      assert.equal(report.moved.length, unstable);
      assert.match(report.notes[0], new RegExp(`^SLEPc ran on ${ranks} rank`));
      assert.deepEqual([report.spectrum, report.searched.length], ['searched', 1]);
      // The gain of least effort is unique.
      assert.ok(Math.abs(report.metrics.gainNorm / embedded.metrics.gainNorm - 1) < 1e-8);
    }
  });
}

test('multigrid and products alone find every copy of the triple mode, each within its bound of the closed form', (t) => {
  const folder = plantFolder(t, 'cube');
  const wave = (k) => 4 * 81 * Math.sin((k * Math.PI) / 18) ** 2;
  const exact = [70 - 3 * wave(1), ...Array(3).fill(70 - 2 * wave(1) - wave(2))];
  for (const transform of ['multigrid', 'products']) {
    const options = ['--poles', '-1, -2, -3+1i, -3-1i'];
    const { report } = check(folder, 'cube', { options, engine: ['--ranks', '2', '--transform', transform] });
    assert.match(report.notes[0], new RegExp(`by (shift-invert with )?${transform}`));
    for (const [k, mode] of exact.entries()) {
      const { value, errorBound, multiplicity } = report.modes[k];
      assert.ok(Math.abs(value[0] - mode) <= errorBound + 1e-13 && errorBound < 1e-8, `${value} ± ${errorBound}`);
      assert.equal(multiplicity, k === 0 ? 1 : 3);
    }
  }
});

test('an observer with a mass matrix, whose gain the ranks write in both formats', (t) => {
  const folder = plantFolder(t, 'finite_elements');
  for (const out of ['L.petsc', 'L.npy']) {
    const engine = ['--ranks', '2', '--transform', out === 'L.npy' ? 'products' : 'auto'];
    const { report } = check(folder, 'finite_elements', { out, options: ['--observer'], engine });
    assert.deepEqual([report.storedGain, report.gain.length], [{ rows: 324, cols: 2 }, 324]);
  }
});

test('a hidden pair, bad units and a singular E', (t) => {
  const folder = plantFolder(t, 'hidden_pair', 'bad_units', 'finite_elements', 'algebraic');
  assertAmong([[0.05, 90]], check(folder, 'hidden_pair', {}).report.moved, 1e-12);
  check(folder, 'bad_units', { like: 'finite_elements', engine: ['--ranks', '2'] });
  check(folder, 'algebraic', {});
});

test('weights on a stored plant mean what they do on the embedded path', (t) => {
  const folder = plantFolder(t, 'odd_units');
  const options = ['--method', 'lqr', '--move', 'unstable'];
  const { report, embedded } = check(folder, 'odd_units', { options });
  assertAmong(embedded.achieved, report.achieved, 1e-7);
  assert.match(report.findings[0].message, /324/);
});

test('a pole that lands on a kept mode is still confirmed', (t) => {
  const folder = plantFolder(t, 'mirrored_onto_kept');
  for (const input of [petscWords(folder, 'mirrored_onto_kept'), ['mirrored_onto_kept.mat']]) {
    const { status, method, moved, achieved } = polewrightJson(['design', ...input, ...SLEPC], folder);
    assert.deepEqual([status, method, moved.length], ['ok', 'mirror', 4]);
    // A double pole moves by the square root of a rounding.
    assertAmong(
      moved.map(([re, im]) => [-re, im]),
      achieved,
      1e-5,
    );
  }
});

test('a gain from elsewhere is checked by a search of its own loop', (t) => {
  const folder = plantFolder(t, 'cube');
  polewright(['design', 'cube.mat', '--out', 'K.npy'], folder);
  const { stdout } = polewright(['analyze', 'cube.mat', '--with', 'K=K.npy', ...SLEPC], folder);
  assert.match(stdout, /^The gain passes its check/);
});

test('a mode that the input cannot reach is refused', (t) => {
  const folder = plantFolder(t, 'uniform_cube');
  const { exit, findings, gain } = polewrightJson(['design', ...petscWords(folder, 'uniform_cube'), ...SLEPC], folder);
  assert.deepEqual([exit, findings[0].code, gain], [1, 'uncontrollable-mode', null]);
});

test('a search that is cut short warns, and its gain is not called verified', (t) => {
  const folder = plantFolder(t, 'cube');
  const { stdout } = polewright(['design', ...petscWords(folder, 'cube'), ...SLEPC, '--max-modes', '1'], folder);
  assert.match(stdout, /^Found a gain that moves \d modes, but the search may have missed a mode/);
  assert.match(stdout, /search-incomplete/);
});

test("the file that the ranks write holds the report's gain", (t) => {
  const folder = plantFolder(t, 'cube');
  const words = ['design', ...petscWords(folder, 'cube'), ...SLEPC, '--ranks', '2', '--out', 'K.npy'];
  const { gain } = polewrightJson(words, folder);
  const written = new Float64Array(new Uint8Array(readFileSync(join(folder, 'K.npy')).subarray(128)).buffer);
  assert.deepEqual(
    [...written],
    gain[0].flatMap((_, state) => gain.map((row) => row[state])),
  );
});
