// Users' scripts that name files, on a disk that ignores case and on a share.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { read } from '../../src/index';
import { FOLDERS, SCRIPTS, SETTINGS } from '../readers/script/file-cases';
import { needsShare, windowsFolder } from './support';

const { m } = SCRIPTS;
const readFirst = (folder, files) => read(join(folder, Object.keys(files)[0]));

test('scripts find their files from a share', needsShare, async (t) => {
  for (const [name, files] of Object.entries({ ...SETTINGS, ...FOLDERS })) {
    const { systems, findings } = await readFirst(windowsFolder(t, files).onShare, files);
    assert.deepEqual([findings, systems[0]?.A.getRow(1)], [[], [2.5, 3]], name);
  }
});

test('a file that the script has just written under another case is not read from the last run', async (t) => {
  const files = { 'a.m': m("csvwrite('K.csv', 2.5); k = csvread('k.csv');"), 'k.csv': '1' };
  const { systems, findings } = await readFirst(windowsFolder(t, files).folder, files);
  assert.deepEqual(systems, []);
  assert.match(findings[0].message, /the script writes k\.csv itself/);
});

test('rmpath removes a folder that was added under another case', async (t) => {
  const files = {
    'a.m': m("addpath('new'); addpath('Old'); rmpath('OLD'); values"),
    'old/values.m': 'k = 1;',
    'new/values.m': 'k = 2.5;',
  };
  const { systems } = await readFirst(windowsFolder(t, files).folder, files);
  assert.deepEqual(systems[0].A.getRow(1), [2.5, 3]);
});
