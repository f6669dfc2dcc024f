import assert from 'node:assert/strict';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LIMITS } from '../../src/contract/limits';
import { readSource } from '../../src/readers/read';
import { scratchFolder } from '../support/scratch';
import { B, rowsOf, samplePath } from './data/support';

const read = (path, options = {}, neighbours = true) => readSource({ path, neighbours }, options);
const allFindings = ({ findings, systems }) => [...findings, ...systems.flatMap((system) => system.findings)];
const SCRIPT = 'A = [0 1; 2 3];\nB = [0; 1];\n';

test('tables are joined by their roles, and a row stands up to be B', async (t) => {
  const folder = scratchFolder(t, {
    'state.csv': '0,1\n2,3\n',
    'in.csv': '4,5\n',
    'out.txt': '6 7\n',
    'p.csv': '-1+2i\n-1-2i\n',
  });
  const files = { B: join(folder, 'in.csv'), C: join(folder, 'out.txt'), poles: join(folder, 'p.csv') };
  const reading = await read(join(folder, 'state.csv'), { with: files, sampleTime: 0.5 });
  const [{ plant, poles, n, m }] = reading.systems;
  assert.deepEqual([rowsOf(plant.B), rowsOf(plant.C), n, m, plant.sampleTime], [[[4], [5]], [[6, 7]], 2, 1, 0.5]);
  assert.deepEqual(poles, [
    { re: -1, im: 2 },
    { re: -1, im: -2 },
  ]);
  assert.deepEqual([reading.dependencies, allFindings(reading)], [Object.values(files), []]);
});

test('in another file, a role goes by its name, by --var, or by the choice of the user', async () => {
  const [path, other] = [samplePath('array.mtx'), samplePath('level5.mat')];
  assert.deepEqual(rowsOf((await read(path, { with: { B: other } })).systems[0].plant.B), B);
  assert.equal((await read(path, { with: { B: other }, vars: { B: 'sys.b' } })).systems[0].name, 'array, sys.b');
  const [{ code, remedies }] = (await read(path, { with: { C: other } })).findings;
  assert.deepEqual([code, remedies[0]], ['ambiguous-system', { kind: 'choose-variable', role: 'C', name: 'A' }]);
});

test('a fault in another file names that file and its line', async (t) => {
  const folder = scratchFolder(t, { 'B.csv': '1\n2\nx\n', 'B.json': '{\n"B": [[1],\n[NaN]]}' });
  for (const name of ['B.csv', 'B.json']) {
    const file = join(folder, name);
    const [{ message, range }] = allFindings(await read(samplePath('array.mtx'), { with: { B: file } }));
    assert.deepEqual([message.split(':')[0], range.file, range.start.line], [name, file, 2]);
  }
});

test("a comment line's files lie beside the script, and the request wins over them", async (t) => {
  const script = `${SCRIPT}% polewright --with B=other.csv --ts 0.1\nK = place(A, B, [-1 -2]);\n`;
  const folder = scratchFolder(t, { 'plant.m': script, 'other.csv': '8\n9\n', 'mine.csv': '5\n6\n' });
  const path = join(folder, 'plant.m');
  const { systems, dependencies } = await read(path);
  assert.deepEqual([rowsOf(systems[0].plant.B), systems[0].plant.sampleTime], [[[8], [9]], 0.1]);
  assert.deepEqual(dependencies, [join(folder, 'other.csv')]);
  assert.deepEqual(rowsOf((await read(path, { with: { B: join(folder, 'mine.csv') } })).systems[0].plant.B), [
    [5],
    [6],
  ]);

  const restricted = await read(path, {}, false);
  assert.deepEqual(
    allFindings(restricted).map(({ code, range }) => [code, range.start.line]),
    [['unresolved-value', 2]],
  );
  assert.deepEqual(restricted.dependencies, []);
});

test('another file supplies what a script lacks or cannot evaluate', async (t) => {
  const scripts = {
    'lacks.m': 'A = [0 1; 2 3];\n',
    'asks.m': "A = [0 1; 2 3];\nB = input('B');\nK = place(A, B, [-1 -2]);\n",
  };
  const folder = scratchFolder(t, { ...scripts, 'B.csv': '8\n9\n' });
  for (const name of Object.keys(scripts)) {
    const reading = await read(join(folder, name), { with: { B: join(folder, 'B.csv') } });
    assert.deepEqual([allFindings(reading), rowsOf(reading.systems[0].plant.B)], [[], [[8], [9]]], name);
  }
});

test('a missing file, a folder and a file past the limit are findings', async (t) => {
  const folder = scratchFolder(t, { 'long.m': '' });
  truncateSync(join(folder, 'long.m'), LIMITS.scriptBytes + 1);
  for (const [path, code, message] of [
    [join(folder, 'none.mat'), 'unreadable', /no such file/],
    [folder, 'unreadable', /is a folder/],
    [join(folder, 'long.m'), 'limit-exceeded', /33 MiB; the limit is 32 MiB/],
  ]) {
    const { findings } = await read(path);
    assert.deepEqual(
      findings.map((finding) => finding.code),
      [code],
    );
    assert.match(findings[0].message, message);
  }
});
