// What the project's own scripts do differently on Windows.
import assert from 'node:assert/strict';
import { openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Worker } from 'node:worker_threads';
import { replaceFile } from '../../scripts/support/files.mjs';
import { findProgram, projectRoot, run } from '../../scripts/support/processes.mjs';
import { scratchFolder } from '../support/scratch';

test("a batch file such as VS Code's gets each argument whole, a last backslash included", (t) => {
  const folder = scratchFolder(t, {
    'code.cmd': '@"%NODE%" "%~dp0arguments.js" %*\r\n',
    'arguments.js': 'console.log(JSON.stringify(process.argv.slice(2)))',
  });
  process.env.PATH = `${folder};${process.env.PATH}`;
  const words = [`--extensionDevelopmentPath=${projectRoot}`, 'D:\\', 'C:\\My Models\\', 'R&D (new)\\pendulum.m'];
  const env = { ...process.env, NODE: process.execPath };
  assert.deepEqual(JSON.parse(run(findProgram('code'), words, { env, stdio: 'pipe' })), words);
});

test('a build waits for a file that is held for a moment', (t) => {
  const path = join(scratchFolder(t, { 'cli.mjs': 'old' }), 'cli.mjs');
  const held = openSync(path, 'r');
  const release = `setTimeout(() => require('node:fs').closeSync(${held}), 100)`;
  new Worker(release, { eval: true, trackUnmanagedFds: false });
  replaceFile(path, 'new');
  assert.equal(readFileSync(path, 'utf8'), 'new');
});
