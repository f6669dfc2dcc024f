// npm run editor [-- --port N]
import { randomBytes } from 'node:crypto';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cacheRoot } from './support/cache.mjs';
import { examplesPath, vsixPath } from './support/paths.mjs';
import { projectRoot, run } from './support/processes.mjs';
import { startCodeServer } from './vscode/code-server.mjs';

const { port } = parseArgs({ options: { port: { type: 'string', default: '0' } } }).values;
const profile = join(cacheRoot, 'editor');

run(process.execPath, ['scripts/package.mjs'], { stdio: ['ignore', 'ignore', 'inherit'] });
// A copy, so that trying things out leaves the checkout clean. Earlier edits to it are kept.
const folder = join(profile, 'examples');
await cp(examplesPath, folder, { recursive: true, force: false });

if (process.platform === 'linux') await serve();
else await openDesktop();

async function serve() {
  // The editor has a terminal, and other users of this machine can reach loopback too.
  const password = process.env.POLEWRIGHT_PASSWORD ?? randomBytes(9).toString('base64url');
  const settings = {
    'workbench.secondarySideBar.defaultVisibility': 'hidden',
    'chat.disableAIFeatures': true,
    'git.enabled': false,
  };
  const { url } = await startCodeServer({ profile, extensions: [vsixPath], settings, port, password });
  console.log(`\nVS Code with Polewright and the examples: ${url}/?folder=${encodeURIComponent(folder)}`);
  if (password) console.log(`Password: ${password}`);
  console.log('Ctrl+C stops it.');
}

/** code-server is installed from npm only on Linux. */
async function openDesktop() {
  run(process.execPath, ['scripts/build.mjs']);
  const { downloadAndUnzipVSCode } = await import('@vscode/test-electron');
  const code = await downloadAndUnzipVSCode({ cachePath: join(cacheRoot, 'desktop') });
  const state = [`--user-data-dir=${join(profile, 'data')}`, `--extensions-dir=${join(profile, 'extensions')}`];
  run(code, [...state, `--extensionDevelopmentPath=${projectRoot}`, folder, join(folder, 'pendulum.m')]);
}
