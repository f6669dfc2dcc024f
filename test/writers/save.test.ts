import assert from 'node:assert/strict';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { saveAtomically } from '../../src/writers/save';
import { scratchFolder } from '../support/scratch';

test('a write that fails half-way leaves the old file whole, and no draft', async (t) => {
  const folder = scratchFolder(t, { 'gain.m': 'old' });
  async function* fillsTheDisk() {
    yield 'new, but only';
    throw Object.assign(new Error(), { code: 'ENOSPC' });
  }
  await assert.rejects(
    saveAtomically(join(folder, 'gain.m'), fillsTheDisk()),
    /Cannot write .*gain\.m: the disk is full/,
  );
  assert.deepEqual([readdirSync(folder), readFileSync(join(folder, 'gain.m'), 'utf8')], [['gain.m'], 'old']);
});

test('a folder, or a file in no folder, is refused with the cause', async (t) => {
  const folder = scratchFolder(t);
  await assert.rejects(saveAtomically(folder, 'new'), /it is a folder/);
  await assert.rejects(saveAtomically(join(folder, 'none', 'gain.m'), 'new'), /its folder does not exist/);
});

test('a link stays a link, and a private file private', { skip: process.platform === 'win32' }, async (t) => {
  const folder = scratchFolder(t, { 'gain.m': 'old' });
  const [file, link] = [join(folder, 'gain.m'), join(folder, 'link.m')];
  chmodSync(file, 0o600);
  symlinkSync(file, link);
  await saveAtomically(link, 'new');
  assert.deepEqual(
    [lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777, readFileSync(file, 'utf8')],
    [true, 0o600, 'new'],
  );
});
