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
};

/** Bundles test/editor/host as an extension, in a folder that goes when the test ends. */
export function prepareSuite(t) {
  const folder = mkdtempSync(join(tmpdir(), 'polewright-suite-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, { 'package.json': JSON.stringify(MANIFEST) });
  const script = join(folder, 'suite.js');
  const entryPoints = [join(__dirname, '../host/suite.ts')];
  buildSync({ entryPoints, outfile: script, bundle: true, platform: 'node', external: ['vscode'] });
  return { folder, script, env: { POLEWRIGHT_RESULTS: join(folder, 'results.json') } };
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
