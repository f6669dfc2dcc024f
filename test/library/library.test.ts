import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Matrix, MatrixTransposeView } from 'ml-matrix';
import { analyze, controller, design, read } from '../../src/index';
import { examplePath } from '../support/cli';

// For the double integrator, s² + k₂ s + k₁ is the closed loop's polynomial.
const A = [
  [0, 1],
  [0, 0],
];
const B = [[0], [1]];
const rounded = ({ gain }) => gain.to2DArray().map((row) => row.map((entry) => +entry.toFixed(12)));

test('matrices may be rows, ml-matrix values or triplets, and the gain is a Matrix', () => {
  const forms = [
    A,
    new Matrix(A),
    new MatrixTransposeView(new Matrix(A).transpose()),
    { shape: [2, 2], i: [0], j: [1], v: [1] },
  ];
  for (const form of forms) {
    const report = design({ A: form, B }, { poles: [-1, -2] });
    assert.ok(report.gain instanceof Matrix);
    assert.deepEqual(rounded(report), [[2, 3]]);
  }
});

test('poles may be written in any way, and options win over the model', () => {
  for (const poles of [
    '-1±2i',
    ['-1+2i', [-1, -2]],
    [
      { re: -1, im: 2 },
      { re: -1, im: -2 },
    ],
  ]) {
    assert.deepEqual(rounded(design({ A, B, poles: [-8, -9] }, { poles, move: 'all' })), [[5, 2]]);
  }
});

test('a sample time, weights and a gain to check reach the pipeline', () => {
  assert.deepEqual(rounded(design({ A: [[2]], B: [[1]], Ts: 0.1 })), [[1.5]]);
  assert.deepEqual(rounded(design({ A: [[3]], B: [[1]], Q: [[16]], R: [[1]] })), [[8]]);
  const { closedLoop, status, gain } = analyze({ A: [[3]], B: [[1]] }, { K: [[1]] });
  assert.deepEqual([closedLoop, status, gain], [[{ re: 2, im: 0 }], 'failed', null]);
});

test("a system that was read carries its file's options", async () => {
  const text = 'A = [1 0; 0 2];\nB = [1; 1];\n% polewright --move near:1 --poles -3\n';
  const { systems, findings } = await read('untitled.m', { text });
  assert.deepEqual(
    [findings, systems[0].A.to2DArray()],
    [
      [],
      [
        [1, 0],
        [0, 2],
      ],
    ],
  );
  assert.deepEqual(design(systems[0]).moved, [{ re: 1, im: 0 }]);
  assert.deepEqual((await read(examplePath('convection_diffusion.m'))).systems[0].A.shape, [400, 400]);
});

test('a system with a part that could not be read is not designed without it', async () => {
  const [system] = (await read('plant.json', { text: '{"A": [[1]], "B": [[1]], "E": [[NaN]]}' })).systems;
  assert.deepEqual([design(system).gain, design(system).findings[0].code], [null, 'not-finite']);
  assert.equal(design({ ...system, E: [[1]], findings: [] }).status, 'ok');
});

test('a missing model, or an option of the wrong shape, neither throws nor is passed over', () => {
  const misshapen = [null, '--poles -1,-2', { weights: [1, 1] }, { weights: { q: [1, 1] } }, { onProgress: true }];
  const rules = [{}, { kind: 're' }, { kind: 'damping', above: 0.1 }, { kind: 'near', points: [-1] }];
  for (const request of [design, analyze, controller]) {
    assert.equal(request(undefined).findings[0].code, 'no-system');
    for (const options of [...misshapen, ...rules.map((move) => ({ move }))]) {
      assert.equal(request({ A, B }, options).findings[0]?.code, 'invalid-option', JSON.stringify(options));
    }
  }
});

test('bad input is a finding, not an exception', async () => {
  for (const [model, code] of [
    [{ B }, 'unreadable'],
    [{ A: [[0, 1], [0]], B }, 'size-mismatch'],
    [{ A, B: [0, 1] }, 'size-mismatch'],
    [
      {
        A: [
          [0, '1'],
          [0, 0],
        ],
        B,
      },
      'not-finite',
    ],
    [{ A: { shape: [2, 2], i: [2], j: [0], v: [1] }, B }, 'size-mismatch'],
    [{ A: { shape: [1e9, 1e9], i: [], j: [], v: [] }, B }, 'limit-exceeded'],
    [{ A, B, poles: [null, -1] }, 'not-finite'],
    [{ A, B, move: 'some' }, 'invalid-option'],
    [{ A, B, Ts: NaN }, 'invalid-option'],
  ]) {
    const { status, gain, findings } = design(model);
    assert.deepEqual(
      [status, gain, findings.map((finding) => finding.code)],
      ['failed', null, [code]],
      JSON.stringify(model),
    );
  }
  assert.equal((await read('none.mat')).findings[0].code, 'unreadable');
});

test("a gain that the file computes by a wrong formula is reported, for the file's own problem alone", async () => {
  const text = "A = [0 1; 0 0]; B = [0; 1]; Q = eye(2); R = 4;\nP = care(A, B, Q, R);\nK = R * B' * P;";
  const [system] = (await read('own.m', { text })).systems;
  const differs = (options) => design(system, options).findings.some(({ code }) => code === 'gain-differs');
  assert.deepEqual([differs({}), differs({ metrics: 'quick' }), differs({ R: [[1]] })], [true, true, false]);
});
