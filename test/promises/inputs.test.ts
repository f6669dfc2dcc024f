// Users' files depend on everything here. To change it breaks them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import schema from '../../schemas/model.schema.json';
import { parseCommentWords } from '../../src/notation/comment-line';
import { formatOptionLine, parseOptionLine } from '../../src/notation/option-words';
import { read } from '../../src/index';

test('the JSON model', async () => {
  const matrices = { A: [[1]], B: [[2]], C: [[3]], D: [[4]], E: [[5]], Q: [[6]], R: [[7]], N: [[0.5]], K: [[8]] };
  const model = { ...matrices, Ts: 0.5, poles: [-1, [-2, 3], '-2-3i'] };
  const { systems, findings } = await read('model.json', { text: JSON.stringify({ ...model, other: 'ignored' }) });
  const [system] = systems;
  for (const [key, rows] of Object.entries(matrices)) assert.deepEqual(system[key].to2DArray(), rows, key);
  assert.deepEqual(system.poles, [
    { re: -1, im: 0 },
    { re: -2, im: 3 },
    { re: -2, im: -3 },
  ]);
  assert.deepEqual([system.Ts, system.findings, findings], [0.5, [], []]);
  const keys = [...Object.keys(model), 'mass', 'damping', 'stiffness', 'states', 'inputs', 'outputs'];
  assert.deepEqual(Object.keys(schema.properties).sort(), keys.sort());
  const required = schema.anyOf.map((form) => form.required);
  assert.deepEqual(required, [['A'], ['mass', 'stiffness']]);
});

test('the words of every option', () => {
  const line =
    '--system 2 --var A=Af --var poles=p --with B=input.csv --ts 0.01 --observer --move rightmost:2 --poles "-1+2i, -1-2i" ' +
    '--margin 0.5 --method robust --subspace krylov --gain-weight 0.25 --gamma "1 0; 0 1" --seed 7 --max-modes 30 ' +
    '--threshold 1e-9 --metrics full';
  const options = {
    ...{ system: 2, vars: { A: 'Af', poles: 'p' }, with: { B: 'input.csv' }, sampleTime: 0.01, observer: true },
    move: { kind: 'rightmost', count: 2 },
    poles: [
      { re: -1, im: 2 },
      { re: -1, im: -2 },
    ],
    ...{ margin: 0.5, method: 'robust', subspace: 'krylov', gainWeight: 0.25, seed: 7, maxModes: 30 },
    ...{
      gamma: [
        [1, 0],
        [0, 1],
      ],
      threshold: 1e-9,
      metrics: 'full',
    },
  };
  assert.deepEqual([parseOptionLine(line), formatOptionLine(options)], [options, line]);
});

test('the words of the options for weights, names, structures and controllers', () => {
  const { options, notes } = parseCommentWords(
    '--var W=Qn --with mass=M.mtx --states "x, v" --inputs u --outputs y --form filter --move near:2Hz --damping 0.1 ' +
      '--q-diagonal "1, 2" --r-diagonal 3 --no-refine --track "1, angle" --integral --feedforward --observer-poles -9 ' +
      '--kalman --observer-method robust --full-state --sample 0.01 --limit "12, inf" --step 2 ' +
      '--spec "settling<500 ms, disk>0.5" --tune --precision single --negated --transposed --replaces 0a1b2c',
  );
  assert.deepEqual(options, {
    ...{ vars: { W: 'Qn' }, with: { mass: 'M.mtx' }, labels: { states: ['x', 'v'], inputs: ['u'], outputs: ['y'] } },
    ...{ form: 'filter', dampingRatio: 0.1, weights: { Q: [1, 2], R: [3] }, refine: false },
    move: { kind: 'near', points: [4 * Math.PI, -4 * Math.PI].map((im) => ({ re: 0, im })), hertz: [2] },
    ...{ track: [1, 'angle'], integral: true, feedforward: true, observerPoles: [{ re: -9, im: 0 }], kalman: true },
    ...{ observerMethod: 'robust', fullState: true, sample: 0.01, limit: [12, Infinity], step: [2] },
    spec: [
      { name: 'settling', limit: 0.5, inSeconds: true },
      { name: 'disk', limit: 0.5 },
    ],
    ...{ tune: true, precision: 'single' },
  });
  assert.deepEqual(notes, { negated: true, transposed: true, replaces: '0a1b2c' });
  assert.deepEqual(parseOptionLine('--no-integral --track none'), { integral: false, track: [] });
});

test('the rules of --move, the methods and the subspaces', () => {
  const rules = {
    all: { kind: 'all' },
    unstable: { kind: 'unstable' },
    're>-1': { kind: 're', above: -1 },
    'abs>0.9': { kind: 'abs', above: 0.9 },
    'damping<0.05': { kind: 'damping', below: 0.05 },
    'near:1,2i': {
      kind: 'near',
      points: [
        { re: 1, im: 0 },
        { re: 0, im: 2 },
      ],
    },
  };
  for (const [word, move] of Object.entries(rules)) assert.deepEqual(parseOptionLine(`--move ${word}`), { move });
  for (const method of ['auto', 'hessenberg', 'deflation', 'parametric', 'robust', 'mirror', 'lqr']) {
    assert.deepEqual(parseOptionLine(`--method ${method}`), { method });
  }
  for (const subspace of ['auto', 'schur', 'krylov', 'sign'])
    assert.deepEqual(parseOptionLine(`--subspace ${subspace}`), { subspace });
});

for (const [path, code, mark] of [
  ['plant.m', 'A = [1 2; 3 4];\nAf = [5 6; 7 8];\nB = [0; 1];', '%'],
  ['plant.py', 'import numpy as np\nA = np.eye(2)\nAf = np.array([[5, 6], [7, 8]])\nB = np.array([[0], [1]])', '#'],
  ['plant.jl', 'A = [1 2; 3 4]\nAf = [5 6; 7 8]\nB = [0, 1]', '#'],
]) {
  test(`the comment line in ${path}`, async () => {
    const { systems } = await read(path, { text: `${code}\n${mark} polewright --var A=Af --move unstable\n` });
    assert.deepEqual([systems[0].A.to1DArray(), systems[0].move], [[5, 6, 7, 8], { kind: 'unstable' }]);
  });
}
