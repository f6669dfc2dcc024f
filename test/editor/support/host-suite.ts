import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { writeFiles } from './files';
import { isRunning } from './processes';
import { until } from './until';

const MANIFEST = {
  name: 'suite',
  publisher: 'polewright',
  version: '0.0.0',
  license: 'MIT',
  engines: { vscode: '^1.101.0' },
  main: 'suite.js',
  files: ['suite.js'],
  activationEvents: ['onStartupFinished'],
  capabilities: { untrustedWorkspaces: { supported: true } },
};

/** Bundles a file of test/editor/host as an extension, in a folder of its own. */
export function prepareExtension(entry) {
  const folder = mkdtempSync(join(tmpdir(), 'polewright-suite-'));
  writeFiles(folder, { 'package.json': JSON.stringify(MANIFEST) });
  const script = join(folder, 'suite.js');
  const entryPoints = [join(__dirname, '../host', entry)];
  buildSync({ entryPoints, outfile: script, bundle: true, platform: 'node', external: ['vscode'] });
  const env = { POLEWRIGHT_RESULTS: join(folder, 'results.json'), POLEWRIGHT_HELPER: join(folder, 'helper.sock') };
  return { folder, script, env, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

export const readResults = ({ env }) => JSON.parse(readFileSync(env.POLEWRIGHT_RESULTS, 'utf8'));

/** Makes a subtest of each result. */
export async function reportResults(t, { results }) {
  assert.ok(results.length > 0);
  for (const { name, failure, milliseconds } of results) {
    await t.test(`${name} [${milliseconds} ms in the host]`, () => {
      if (failure !== null) throw new Error(failure);
    });
  }
}

export const testSolversEnded = (t, { pids }) =>
  t.test('no solver outlives its window', async () => {
    assert.ok(pids.length > 0);
    await until('the solvers to end', () => !pids.some(isRunning));
  });
