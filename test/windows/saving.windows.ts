import assert from 'node:assert/strict';
import { chmodSync, closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { saveAtomically } from '../../src/writers/save';
import { needsShare, windowsFolder } from './support';

const contentsOf = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);

test('a file that is held for a moment is replaced once it is free', async (t) => {
  const { folder } = windowsFolder(t, { 'gain.m': 'old' });
  const held = openSync(join(folder, 'gain.m'), 'r');
  setTimeout(() => closeSync(held), 300);
  await saveAtomically(join(folder, 'gain.m'), 'new');
  assert.deepEqual(contentsOf(folder), [['gain.m', 'new']]);
});

test('a file that stays held is left whole, and the message says why', async (t) => {
  const { folder } = windowsFolder(t, { 'gain.m': 'old' });
  const held = openSync(join(folder, 'gain.m'), 'r');
  await assert.rejects(saveAtomically(join(folder, 'gain.m'), 'new'), /gain\.m: another program has it open/);
  closeSync(held);
  assert.deepEqual(contentsOf(folder), [['gain.m', 'old']]);
});

test('a read-only file is refused', async (t) => {
  const { folder } = windowsFolder(t, { 'gain.m': 'old' });
  chmodSync(join(folder, 'gain.m'), 0o444);
  await assert.rejects(saveAtomically(join(folder, 'gain.m'), 'new'), /gain\.m: permission is denied\.$/);
  chmodSync(join(folder, 'gain.m'), 0o644);
  assert.deepEqual(contentsOf(folder), [['gain.m', 'old']]);
});

test('names that Windows forbids are refused, and those that only resemble them are not', async (t) => {
  const { folder } = windowsFolder(t, {});
  for (const name of ['con.c', 'NUL.m', 'aux.gain.py', 'gain?.m', 'plant.m:gain.m'])
    await assert.rejects(saveAtomically(join(folder, name), 'new'), /Windows does not allow this name/, name);
  await saveAtomically(join(folder, 'controller.c'), 'new');
  assert.deepEqual(contentsOf(folder), [['controller.c', 'new']]);
});

test('a file is replaced by its share, and past the old limit of 260 characters', needsShare, async (t) => {
  const deep = join('d'.repeat(150), 'e'.repeat(150));
  const { folder, onShare } = windowsFolder(t, { [join(deep, 'gain.m')]: 'old' });
  await saveAtomically(join(onShare, deep, 'gain.m'), 'new');
  assert.deepEqual(contentsOf(join(folder, deep)), [['gain.m', 'new']]);
});
