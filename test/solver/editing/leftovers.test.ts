import assert from 'node:assert/strict';
import { test } from 'node:test';
import { designed, mustEdit, sourceOf, underlined } from './support';

// For x'' = 20 x + u, the poles −a and −b need K = [20 + ab, a + b].
const HEADS = {
  m: 'A = [0 1; 20 0]; B = [0; 1]; C = [1 0];',
  py: 'import numpy as np, control as ct, scipy.linalg as la; A = np.array([[0., 1], [20, 0]]); B = np.array([[0.], [1]])',
  jl: 'using ControlSystems; A = [0 1; 20 0.]; B = [0; 1.]',
};
const script = (extension, ...lines) => sourceOf(extension, `${[HEADS[extension], ...lines].join('\n')}\n`);
const marks = async (source, code) =>
  (await underlined(source))
    .filter((finding) => finding.code === code)
    .map(({ severity, range }) => `${severity} ${range.start.line + 1}`);

test('a prefilter of the old targets is named on insertion, and stays underlined until it fits again', async () => {
  const source = script('m', 'p = [-3 -4];', 'K = place(A, B, p);', 'N = prod(-p);', 'disp(p)');
  const inserted = await mustEdit('insert', source, '--poles -1,-2');
  assert.deepEqual(inserted.notes, ['The script still uses the old targets, through p, in line 6 (N) and line 7.']);
  assert.deepEqual(await marks(inserted.source, 'overridden-goal'), ['warning 6', 'info 7']);
  assert.deepEqual(await underlined({ ...source, text: inserted.text.replace('[-3 -4]', '[-2 -1]') }), []);
  const [same, updated] = [await mustEdit('insert', source), await mustEdit('update', inserted.source)];
  assert.deepEqual([same.notes, updated.notes], [[], ['The new p also goes into line 4 (N) and line 5.']]);
  for (const { source: after } of [same, updated]) assert.deepEqual(await underlined(after), []);
});

test('what is made of the old design is found through parameters, copies and functions', async () => {
  const place = 'K = place(A, B, p);';
  const cases = [
    [['m', 'wn = 3; p = -wn*[1 2];', 'N = 2*wn^2;', place], ['info 3']],
    [['m', 'p = [-3 -4]; q = p;', place, 'N = q(1)*q(2);'], ['warning 6']],
    [['m', 'p = [-3 -4];', place, "L = place(A', C', 5*p)';"], ['warning 6']],
    [
      ['m', '[K, S, e] = lqr(A, B, eye(2), 1);', 'J = S(1, 1);', 'disp(e)'],
      ['warning 5', 'info 6'],
    ],
    [['py', 'def f(p):', '    N = np.prod(p)', '    return ct.place(A, B, p), N', 'K, N = f([-3, -4])'], ['warning 3']],
    [['py', 'p = [-3, -4]', 'K = ct.place(A, B, p)', 'def u(x, r):', '    return np.prod(p)*r - K @ x'], ['info 7']],
    [['py', 'p = [-3, -4]', 'K = ct.place(A, B, p)', 'def f(p):', '    return 2*p'], []],
    [['m', 'p = [-3 -4];', place, 'p = [-5 -6];', 'N = prod(-p);'], []],
    [['m', 'p = [-3 -4];', place, 'p2 = 2*p;', 'K2 = place(A, B, p2);'], []],
    [
      [
        'm',
        'n = 2; Q = eye(n); Q(1, 1) = 5; R = 2; Ri = inv(R);',
        "P = care(A, B, Q, R); K = Ri*B'*P;",
        'x = ones(n, 1);',
      ],
      [],
    ],
  ];
  for (const [lines, expected] of cases) {
    const { source, notes } = await mustEdit('insert', script(...lines), '--system 1 --poles -1,-2');
    assert.deepEqual(await marks(source, 'overridden-goal'), expected, source.text);
    assert.equal(notes.length > 0, expected.length > 0, source.text);
  }
});

test('only a weight that was tuned is out of date', async () => {
  const source = script('m', 'Q = eye(2); R = 2;', '[K, S] = lqr(A, B, Q, R);', 'q = trace(Q);', 'r = 2*R;');
  assert.deepEqual((await mustEdit('insert', source, '--q-diagonal 1,1 --r-diagonal 3')).notes, [
    'The script still uses the old weights, through R, in line 7 (r).',
    'The other results of lqr (S) are still for its own design.',
  ]);
});

test('parameters that an update leaves without effect are named, with what still uses them', async () => {
  const lines = ['wn = 3; zeta = 0.7;', 'p = roots([1 2*zeta*wn wn^2]);', 'K = place(A, B, p);'];
  const notes = async (words, ...rest) => (await mustEdit('update', script('m', ...rest), words)).notes;
  assert.deepEqual(await notes('--poles -1,-2', ...lines, 'N = wn^2;'), [
    'wn and zeta no longer set the targets, since numbers now stand there. The script still uses them in line 5 (N).',
  ]);
  const bryson = ['a = 2; b = 4;', 'K = lqr(A, B, diag([1/a^2, 1/b^2]), 1);'];
  assert.deepEqual(await notes('--q-diagonal 7,0.0625', ...bryson), [
    'a no longer sets Q, since numbers now stand there.',
  ]);
  assert.deepEqual(await notes('--poles -1,-4', 'a = -3; b = -4;', 'K = place(A, B, [a b]);'), []);
});

test('a gain that is rounded or limited after the call gets a word before and after either edit', async () => {
  const [call, python] = ['K = place(A, B, [-3.1 -4.1]);', 'K = ct.place(A, B, [-3.1, -4.1])'];
  const cases = [
    ['m', call, 'K = round(K);'],
    ['m', call, 'Kq = round(10*K)/10;'],
    ['m', call, 'K = max(min(K, 10), -10);'],
    ['py', python, 'np.clip(K, -5, 5, out=K)'],
    ['py', python, 'K = K.astype(np.int32)'],
    ['jl', 'K = place(A, B, [-3.1, -4.1])', 'clamp!(K, -5, 5)'],
    ['m', "P = care(A, B, eye(2), 2); K = B'*P; K = K/2;", 'K = round(K);'],
  ];
  for (const lines of cases) {
    const source = script(...lines);
    const words = lines[1].includes('care') ? '--q-diagonal 5,1' : '--poles -1.11,-2.22';
    assert.match((await marks(source, 'gain-differs')).join(), /^\w+ 3$/, source.text);
    for (const [how, line] of [
      ['update', 3],
      ['insert', 5],
    ]) {
      const { notes, source: after } = await mustEdit(how, source, words);
      assert.match(notes[0], new RegExp(`^But line ${line} changes K`), after.text);
      assert.match((await marks(after, 'gain-differs')).join(), new RegExp(`^\\w+ ${line}$`), after.text);
    }
  }
  // K = [22, 3] against [10, 3].
  const clipped = await mustEdit('insert', script('m', call, 'K = min(K, 10);'), '--poles -1,-2');
  assert.match(clipped.notes[0], /by 54 %/);
  for (const line of ['K = min(K, 100);', 'u = min(K*[1; 2], 5);', 'top = max(K);']) {
    const { notes, source } = await mustEdit('insert', script('m', call, line), '--poles -1,-2');
    assert.deepEqual([notes, await underlined(source)], [[], []], line);
  }
});

test('a limit or a second design under a test of the gain is pointed out', async () => {
  const limited = script('m', 'K = place(A, B, [-1 -2]);', 'if norm(K) > 25, K = K*25/norm(K); end');
  assert.deepEqual(await underlined(limited), []);
  for (const how of ['update', 'insert']) {
    assert.deepEqual((await mustEdit(how, limited, '--poles -1,-3')).notes, []);
    // ‖[50, 11]‖ is 51.2.
    const { notes, source } = await mustEdit(how, limited, '--poles -5,-6');
    assert.match(notes.join(), /^But line . changes K by 51 %/);
    assert.match((await marks(source, 'gain-differs')).join(), /^warning/);
  }
  const call = 'K = lqr(A, B, Q, R);';
  const again = script('m', 'Q = eye(2); R = 1;', call, 'if max(abs(K)) > 50', 'R = 10*R;', call, 'end');
  assert.match((await mustEdit('update', again, '--system 1 --q-diagonal 5000,1')).notes[0], /^But line 6 sets K anew/);
});

test('an update names what else it changes, and leaves an identity and a second name alone', async () => {
  const updated = (...lines) => mustEdit('update', script(...lines), '--q-diagonal 9,1');
  const shared = await updated('m', 'Q = eye(2);', 'K = lqr(A, B, Q, 1);', "P = A*A' + Q;");
  assert.deepEqual(shared.notes, ['The new Q also goes into line 4 (P).']);
  const identity = await updated('m', 'I2 = eye(2);', 'K = lqr(A, B, I2, 1);', 'H = inv(1i*I2 - A + B*K);');
  assert.match(identity.text, /I2 = eye\(2\);\nK = lqr\(A, B, diag\(\[9, 1\]\), 1\)/);
  const chained = await updated('py', 'Q = P0 = np.eye(2)', 'K, _, _ = ct.lqr(A, B, Q, 1)');
  assert.match(chained.text, /Q = P0 = np.eye\(2\)\nK, _, _ = ct.lqr\(A, B, np.diag/);
  const computed = script('m', 'K = place(A, B, roots([1 0.8 0.15]));');
  assert.match(
    (await mustEdit('update', computed, '--poles -0.30000000000000004,-7')).text,
    /\[-7; -0.3\]|\[-0.3; -7\]/,
  );
});

test("a call on a shifted plant shows the poles of the script's own loop", async () => {
  // With Q = 0 the call mirrors the modes ±√20 + 5 in the axis, and the loop with A has them 5 further left.
  const expected = [-10 - Math.sqrt(20), -10 + Math.sqrt(20)];
  for (const lines of [
    ['m', 'K = lqr(A + 5*eye(2), B, zeros(2), 1);'],
    ['m', 'As = 5*eye(2) + A;', 'K = lqr(As, B, zeros(2), 1);', 'Acl = A - B*K;'],
    ['m', "L = lqr(A' + 5*eye(2), C', zeros(2), 1)';"],
    ['m', "L = lqr((A + 5*eye(2))', C', zeros(2), 1)';"],
    ['jl', 'K = lqr(Continuous, A + 5I, B, zeros(2, 2), 1.0)'],
  ]) {
    const { report } = await designed(script(...lines));
    const poles = report.closedLoop.map(({ re }) => re).sort((a, b) => a - b);
    expected.forEach((pole, k) => assert.ok(Math.abs(poles[k] - pole) < 1e-9, `${lines} ${poles}`));
    assert.match(report.findings[0].message, /keeps every pole left of −5/);
  }
});

test('a shift that is no margin is warned of, and a plant that is built as a sum is left alone', async () => {
  const told = async (...lines) =>
    (await underlined(script('m', ...lines)))
      .filter(({ code }) => code === 'assumed-value')
      .map(({ severity, message }) => `${severity}: ${message}`)
      .join();
  assert.match(await told('K = place(A + eye(2), B, [-1 -2]);'), /^warning: .* each is 1 further left/);
  assert.match(await told('K = lqr(A - 0.1*eye(2), B, eye(2), 1);'), /^warning: .* each is 0.1 further right/);
  assert.match(await told('K = dlqr(0.5*A, 0.5*B, eye(2), 1);'), /^warning: .* each is 2 times as large/);
  assert.equal(await told('A0 = A; A = A0 + eye(2);', 'K = lqr(A, B, eye(2), 1);'), '');
  assert.equal(await told('Ap = A + eye(2);', 'K = lqr(Ap, B, eye(2), 1);', 'Acl = Ap - B*K;'), '');
  assert.equal(await told('K = dlqr(eye(2) + A, B, eye(2), 1);'), '');
});
