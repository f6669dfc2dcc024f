import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { designed, edited, fixture, mustEdit, sourceOf } from './support';

const PLANT = 'A = [0 1; 20 0]; B = [0; 1]; C = [1 0];\n';
const matlab = (...lines) => sourceOf('m', `${PLANT}${lines.join('\n')}\n`);

test("only the entries that were tuned change in the quadrotor's script", async () => {
  const source = fixture('quadrotor.py');
  const { text, notes } = await mustEdit(
    'update',
    source,
    '--q-diagonal 10,10,85,1,1,5,1,1,2,0.1,0.1,0.1 --r-diagonal 0.1,10,10,2.5',
  );
  assert.equal(text, source.text.replace('10, 10, 20', '10, 10, 85').replace('10, 10, 10]', '10, 10, 2.5]'));
  assert.deepEqual(notes, []);
});

test('a script that gives the gain already is left alone', async () => {
  for (const name of ['quadrotor.py', 'scipy_place.py', 'scipy_are.py', 'negated_gain.m'])
    assert.deepEqual((await mustEdit('update', fixture(name))).edits, [], name);
});

test('the button is offered exactly where the command works', async () => {
  const place = 'K = place(A, B, [-3 -4]);';
  const cases = [
    [[place], '--poles -1,-2', undefined],
    [[place], '--move unstable --poles -9', undefined],
    [['pkg load control', place], '--poles -2,-2', undefined],
    [[place], '--poles -2,-2', /place rejects a repeated target/],
    [[place], '--observer --poles -5,-6', /designs a state feedback/],
    [['A2 = 2*A;', place], '--var A=A2', /not for the arguments of its place call/],
    [['K = place(A, eye(2), [-3 -4]);'], '', /with several inputs/],
    [['sys = ss(A, B, C, 0);'], '--poles -1,-2', /no design call/],
    [['K = lqr(A, B, eye(2), 1);'], '--margin 2', /neither a margin/],
    [['K = lqr(A, B, eye(2), 1);'], '--method mirror', /takes weights/],
    [['[X, e, K] = care(A, B, eye(2));'], '--q-diagonal 2,3', undefined],
    [['[X, e, K] = care(A, B, eye(2));'], '--r-diagonal 2', /not given R/],
    [['K = lqrd(A, B, eye(2), 1, 0.1);'], '--r-diagonal 2', /samples its weights/],
    [['M = dlqe(A / 9, B, C, 1, 1);'], '--form predictor --r-diagonal 3', undefined],
    [['L = lqe(A, B, C, 1, 1);'], '--q-diagonal 1,1', /can only scale it/],
    [['L = lqe(A, eye(2), C, eye(2), 1);'], '--q-diagonal 3,1', undefined],
    [['for r = [1 2]', 'K = lqr(A, B, eye(2), r);', 'end'], '--r-diagonal 3', /more than one design/],
  ];
  for (const [lines, words, reason] of cases) {
    const [{ canUpdate }, { refusal }] = [
      await designed(matlab(...lines), words),
      await edited('update', matlab(...lines), words),
    ];
    assert.equal(canUpdate, !reason, `${lines} ${words}`);
    assert.match(refusal ?? '', reason ?? /^$/, `${lines} ${words}`);
  }
});

test('another design that is made of the same targets is named', async () => {
  const source = matlab('p = [-3 -4];', 'K = place(A, B, p);', "Lo = place(A', C', 5*p)';");
  const { text, notes } = await mustEdit('update', source, '--system 1 --poles -1,-4');
  assert.equal(text, source.text.replace('-3', '-1'));
  assert.deepEqual(notes, ['This also changes the design of Lo.']);
  const observer = await mustEdit('update', source, '--system 2 --poles -30,-40');
  assert.deepEqual([observer.text, observer.notes], [source.text.replace('5*p', '10*p'), []]);
});

test('a gain that the script goes on to replace is said to be', async () => {
  const notes = async (...lines) =>
    (await mustEdit('update', matlab('K = place(A, B, [-3 -4]);', ...lines), '--poles -1,-2')).notes;
  assert.deepEqual(await notes('K = [32 7];', 'Acl = A - B*K;'), [
    'But line 3 may replace this gain before anything uses it.',
  ]);
  assert.match((await notes('Acl = A - B*K;', 'K = [32 7];')).join(), /^But line 4 changes K/);
  assert.deepEqual(await notes('K = round(K);'), []);
  const branches = matlab('if rand > 0.5', 'K = place(A, B, [-3 -4]);', 'else', 'K = [32 7];', 'end');
  for (const how of ['update', 'insert'])
    assert.match((await mustEdit(how, branches, '--poles -1,-2')).notes.join(), /^But line . sets K on another branch/);
});

test('one variable for both weights is not given two values', async () => {
  const source = sourceOf('m', 'A = [0 1; 2 0]; B = eye(2); W = eye(2);\nK = lqr(A, B, W, W);\n');
  const { text, notes } = await mustEdit('update', source, '--q-diagonal 2,3');
  assert.equal(text, source.text.replace('W, W', 'diag([2, 3]), W'));
  assert.deepEqual(notes, ['W no longer sets Q, since numbers now stand there.']);
});

test('a comment line loses its goal, which would win over the call, and keeps the rest', async () => {
  const call = (targets) => `K = place(A, B, ${targets});`;
  const updated = async (line) => (await mustEdit('update', matlab(line, call('[-3 -4]')))).text;
  assert.equal(await updated('% polewright --poles -1,-2'), matlab(call('[-1 -2]')).text);
  assert.equal(
    await updated('% polewright --poles -3,-5 --states x,v'),
    matlab('% polewright --states "x, v"', call('[-3 -5]')).text,
  );
});

test('an inserted gain that the script depends on is not taken out', async () => {
  const { source } = await mustEdit('insert', matlab('place(A, B, [-3 -4])', 'Acl = A - B*K;'));
  assert.match((await edited('update', source, '--poles -1,-2')).refusal, /it uses K, which only the gain inserted/);
});

test('a gain that is built on the fly from a Riccati solution does not get another R', async () => {
  const source = matlab('P = care(A, B, eye(2), 1);', "Acl = A - B*B'*P;");
  assert.match((await edited('update', source, '--r-diagonal 2')).refusal, /formula in line 3 cannot be checked/);
  assert.match((await mustEdit('update', source, '--q-diagonal 2,3')).text, /diag\(\[2, 3\]\), 1\)/);
});

test('any targets, written in any of these ways, give the gain of the formula', async () => {
  const ways = [
    ['m', `${PLANT}K = place(A, B, [-3 -4]);`],
    ['m', `${PLANT}w = 2; p = w*[-1+1i, -1-1i]';\r\nK = place(A, B, p);\r\n`],
    ['m', `${PLANT}p = -[3, 4]; p(2) = -5;\nK = acker(A, B, p);`],
    ['py', 'import control\np = -3, -4\nK = control.place([[0, 1], [20, 0]], [[0], [1]], p)'],
    [
      'py',
      'from numpy import *\nimport control\np = array([-3, -4], dtype=float)\nK = control.place([[0, 1], [20, 0]], [[0], [1]], p)',
    ],
    ['jl', 'A = [0 1; 20 0]; B = [0; 1]\nλ = [-3, -4] .* 2\nK = place(A, B, λ)'],
  ];
  const size = fc.integer({ min: 1, max: 4000 }).map((k) => k / 40);
  const check = async ([extension, text], a, b, isPair) => {
    fc.pre(a !== b);
    const words = isPair ? `--poles -${a}+${b}i,-${a}-${b}i` : `--poles -${a},-${b}`;
    const { source } = await mustEdit('update', sourceOf(extension, text), words);
    const expected = isPair ? [20 + a * a + b * b, 2 * a] : [20 + a * b, a + b];
    (await designed(source)).report.gain.data.forEach((k, i) =>
      assert.ok(Math.abs(k / expected[i] - 1) < 1e-12, source.text),
    );
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(...ways), size, size, fc.boolean(), check), {
    seed: 1,
    numRuns: 40,
  });
});

const PYTHON =
  'import numpy as np, control as ct, scipy.linalg as la\nA = np.array([[0., 1], [2, 0]]); B = np.array([[0.], [1]])\n';

test('an array of floats stays one, and a list stays a list', async () => {
  const floats = sourceOf('py', `${PYTHON}Q = np.diag([2.5, 1])\nK, S, E = ct.lqr(A, B, Q, 1)\nQ *= 0.5\n`);
  assert.match((await mustEdit('update', floats, '--q-diagonal 10,1')).text, /diag\(\[10\.0, 1\]\)/);
  const list = sourceOf('py', `${PYTHON}p = [-w for w in (1, 2)]\nK = ct.place(A, B, p)\nmore = p + [-5]\n`);
  assert.match((await mustEdit('update', list, '--poles -9,-2')).text, /\np = \[-9, -2\]\n/);
});

test('a formula that no variable holds is not left to miss a new R in silence', async () => {
  const law = sourceOf(
    'py',
    `${PYTHON}P = la.solve_continuous_are(A, B, np.eye(2), np.eye(1))\ndef u(x):\n    return -B.T @ P @ x\n`,
  );
  assert.match((await edited('update', law, '--r-diagonal 0.2')).refusal, /cannot be checked/);
  const loop = matlab('[K, S] = lqr(A, B, eye(2), 1);', "Acl = A - B*B'*S;");
  assert.match((await mustEdit('update', loop, '--r-diagonal 0.2')).notes[0], /line 3 makes a gain/);
});

test('a second formula on the Riccati solution that lacks R is pointed out', async () => {
  const notes = async (loop) => {
    const source = matlab('R = 2;', 'P = care(A, B, eye(2), R);', "K = R \\ B'*P;", loop);
    return (await mustEdit('update', source, '--r-diagonal 0.1')).notes.join();
  };
  assert.match(await notes("Acl = A - B*B'*P;"), /line 5 makes a gain/);
  assert.match(await notes("G = B';\nW = G*P;\nAcl = A - B*W; % R"), /line 6 makes a gain/);
  for (const sound of ['Acl = A - B*K;\ncost = trace(P);', "Ri = 1/R;\nAcl = A - B*Ri*B'*P;", "W = B'*P;\nF = R \\ W;"])
    assert.doesNotMatch(await notes(sound), /makes a gain/);
});

test('a class that nothing makes yet gets its gain in the attribute that takes it from a tuple', async () => {
  const source = sourceOf(
    'py',
    `${PYTHON}class Loop:\n    def __init__(self):\n        self.K, _, _ = ct.lqr(A, B, np.eye(2), 1)\n`,
  );
  const { text, notes } = await mustEdit('insert', source, '--poles -1,-2');
  assert.match(text, /\n {8}self.K = np.array\(\[\[4.0, 3.0\]\]\)\n$/);
  assert.deepEqual(notes, []);
});
