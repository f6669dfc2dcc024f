import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { jsonText } from '../../src/cli/json-text';
import { fromFunction, toRows } from '../../src/linalg/dense/matrix';
import { cliPath, examplePath, polewright, polewrightJson } from '../support/cli';
import { scratchFolder } from '../support/scratch';

const diagonalFile = (n) =>
  `%%MatrixMarket matrix coordinate real general\n${n} ${n} ${n}\n` +
  Array.from({ length: n }, (_, k) => `${k + 1} ${k + 1} ${-1 / (k + 1)}\n`).join('');

test('the plain report gives the verdict first, then the gain', () => {
  const { stdout, stderr } = polewright(['design', examplePath('pendulum.m')]);
  assert.match(stdout, /^Found and verified a gain that moves 4 modes\.\n/);
  assert.match(stdout, /K \(u = -Kx\) =\n +-11\.4679 +-10\.8798 +-56\.3301 +-11\.6909\n/);
  assert.equal(stderr, '');
});

test('a large gain is summarized', () => {
  const { stdout } = polewright(['design', examplePath('convection_diffusion.m')]);
  assert.match(stdout, /K \(u = -Kx\): 2×400, .*\nWrite it to a file with --out/);
  assert.ok(stdout.split('\n').length < 40);
});

test('the verdict on a gain says whether it does its job', (t) => {
  const folder = scratchFolder(t, {
    'good.json': '{"A": [[1]], "B": [[1]], "K": [[3]]}',
    'bad.json': '{"A": [[1]], "B": [[1]], "K": [[0.5]]}',
  });
  assert.match(
    polewright(['analyze', 'good.json'], folder).stdout,
    /^The gain passes its check.*no targets were given/,
  );
  assert.match(
    polewright(['analyze', 'good.json', '--poles=-2'], folder).stdout,
    /^The gain passes its check\. In open/,
  );
  assert.match(polewright(['analyze', 'bad.json'], folder).stdout, /^The gain does not do its job/);
});

test('control characters from a file never reach the terminal', (t) => {
  const name = 'x\x1b[2J\x9b1m\u202e';
  const folder = scratchFolder(t, { 'a.txt': `# name: ${name}\n# type: matrix\n# rows: 2\n# columns: 2\n1 2\n3 4\n` });
  const { stdout } = polewright(['read', 'a.txt'], folder);
  assert.ok(stdout.startsWith(String.raw`System 1: x\u001b[2J\u009b1m\u202e `), stdout);
  const json = polewright(['read', 'a.txt', '--json'], folder).stdout;
  assert.doesNotMatch(json.replaceAll('\n', ''), /\p{Cc}/u);
  assert.equal(JSON.parse(json).systems[0].name, name);
});

test('a large matrix is written in small pieces, with every digit', () => {
  const K = fromFunction(2, 50_000, (i, j) => (i + 1) / (j + 3));
  const pieces = [...jsonText({ K })];
  assert.ok(pieces.every((piece) => piece.length < 200_000));
  assert.deepEqual(JSON.parse(pieces.join('')), { K: toRows(K) });
});

test('a long document arrives whole, and a reader may close the pipe early', async (t) => {
  const cwd = scratchFolder(t, { 'A.mtx': diagonalFile(50_000) });
  const { A } = polewrightJson(['read', 'A.mtx'], cwd).systems[0];
  assert.deepEqual([A.shape, A.i.at(-1), A.j.at(-1), A.v.at(-1)], [[50_000, 50_000], 49_999, 49_999, -1 / 50_000]);

  const child = spawn(process.execPath, [cliPath, 'read', 'A.mtx', '--json'], { cwd });
  child.stdout.once('data', () => child.stdout.destroy());
  assert.deepEqual(await Promise.all([text(child.stderr), once(child, 'close')]), ['', [0, null]]);
});

test(
  'on a terminal a long design shows progress, and Ctrl-C ends it at once',
  { skip: process.platform === 'win32' },
  async (t) => {
    const script = "n = 3000;\nA = sin((1:n)' * (1:n).^2);\nB = ones(n, 1);\n% polewright --subspace schur\n";
    const cwd = scratchFolder(t, { 'large.m': script, 'terminal.cjs': 'process.stderr.isTTY = true;' });
    const env = { ...process.env, TERM: 'xterm' };
    const child = spawn(process.execPath, ['-r', './terminal.cjs', cliPath, 'design', 'large.m', '--json'], {
      cwd,
      env,
    });
    t.after(() => child.kill());
    const [progress] = await once(child.stderr, 'data');
    child.kill('SIGINT');
    assert.ok(progress.toString().startsWith('\r\x1b[K'), progress.toString());
    assert.deepEqual(await Promise.all([text(child.stdout), once(child, 'close')]), ['', [null, 'SIGINT']]);
  },
);
