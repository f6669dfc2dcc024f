import assert from 'node:assert/strict';
import { closeSync, linkSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, toNamespacedPath } from 'node:path';
import { test } from 'node:test';
import { checkOutputFile } from '../../src/cli/gain-file';
import { GAIN_FORMATS } from '../../src/contract/gain-formats';
import { assertNear } from '../editor/support/gains';
import { polewrightJson } from '../support/cli';
import { GAIN, MODEL, needsShare, windowsFolder } from './support';

test('design reads a script and its data in any letter case, and writes the gain', (t) => {
  const { folder } = windowsFolder(t, MODEL);
  const out = join(folder, 'my gain.CSV');
  const { exit, gain } = polewrightJson(['design', join(folder, 'plant.m').toUpperCase(), '--out', out]);
  assert.equal(exit, 0);
  assertNear(gain[0], GAIN);
  assertNear(readFileSync(out, 'utf8').split(',').map(Number), GAIN);
});

test('controller writes C that is named after its file alone, in place of the old file', (t) => {
  const { folder } = windowsFolder(t, { ...MODEL, 'Code/servo.c': 'old' });
  const { exit } = polewrightJson(['controller', '.\\Plant.m', '--sample', '0.01', '--out', 'code\\servo.c'], folder);
  assert.deepEqual([exit, readdirSync(join(folder, 'Code'))], [0, ['servo.c']]);
  assert.match(readFileSync(join(folder, 'Code/servo.c'), 'utf8'), /^void servo_step\(servo_state \*s/m);
});

test('neither command writes over the model or its data under another spelling', (t) => {
  const { folder } = windowsFolder(t, MODEL);
  for (const words of [
    ['design', 'Plant.m', '--out', join(folder, 'PLANT.M').toLowerCase()],
    ['controller', 'Plant.m', '--out', 'Data\\RIG.mat'],
  ]) {
    const { exit, findings } = polewrightJson(words, folder);
    assert.equal(exit, 2);
    assert.match(findings[0].message, /it is an input of this design/);
  }
  for (const [name, text] of Object.entries(MODEL)) assert.equal(readFileSync(join(folder, name), 'utf8'), text);
});

test('an input is known by its share, its long form and a hard link, and its twin is not', needsShare, (t) => {
  const { folder, onShare } = windowsFolder(t, MODEL);
  const input = join(folder, 'Plant.m');
  linkSync(input, join(folder, 'link.m'));
  for (const out of [join(onShare, 'plant.m'), toNamespacedPath(input), join(folder, 'link.m')])
    assert.throws(() => checkOutputFile(out, [input], GAIN_FORMATS), /it is an input/, out);
  writeFileSync(join(folder, 'twin.m'), MODEL['Plant.m']);
  assert.equal(checkOutputFile(join(folder, 'twin.m'), [input], GAIN_FORMATS), 'matlab');
});

test('a file that another program has locked is named as such', (t) => {
  const { folder } = windowsFolder(t, MODEL);
  const SHARE_NOTHING = 0x10000000; // libuv's UV_FS_O_EXLOCK
  for (const name of Object.keys(MODEL)) {
    const lock = openSync(join(folder, name), SHARE_NOTHING);
    const { exit, findings } = polewrightJson(['design', 'Plant.m'], folder);
    closeSync(lock);
    assert.equal(exit, 2);
    assert.match(findings[0].message, /another program has locked it/);
  }
});
