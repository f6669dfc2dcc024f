// node scripts/test.mjs [STAGE...]; by default all but desktop.
import { join } from 'node:path';
import { buildKernels } from './build-kernels.mjs';
import { ensureDependencies } from './support/dependencies.mjs';
import { bundlePath } from './testing/bundle-path.mjs';
import { compileTests } from './testing/compile.mjs';
import {
  filesEndingIn,
  FUSED_FILES,
  NEVER_BUNDLED,
  TEST_PROGRAMS,
  UNIT_FILES,
  WINDOWS_FILES,
} from './testing/files.mjs';
import { driverCheckers, findEngine } from './testing/engine.mjs';
import { execute, inTurn, scratch } from './testing/jobs.mjs';
import { printJob, printSummary, withCounts } from './testing/report.mjs';
import { findWine, installWindowsNode } from './testing/wine.mjs';
import { installCodeServer } from './vscode/code-server.mjs';

const THIS_NODE = { command: [process.execPath] };
const ON_LINUX = process.platform === 'linux';

/** What other jobs wait for goes first, then the long jobs, so that the run ends in short ones on every core. */
const RANKS = 'setup editor desktop install engine lint types unused driver fused windows unit'.split(' ');

const results = new Map();

async function job(stage, name, work) {
  const result = { stage, name, ...(await inTurn(RANKS.indexOf(stage), work)) };
  if (!results.has(stage)) results.set(stage, { jobs: [] });
  results.get(stage).jobs.push(result);
  printJob(result);
  return result.passed;
}

const node = (stage, ...args) => job(stage, args.join(' '), () => execute([process.execPath, ...args]));

const setUps = new Map();

/** Runs a script once, however many stages need it. Without it they cannot run, so its failure ends the run. */
function setUp(...args) {
  const key = args.join(' ');
  if (!setUps.has(key))
    setUps.set(
      key,
      node('setup', ...args).then((passed) => passed || process.exit(1)),
    );
  return setUps.get(key);
}

const build = () => setUp('scripts/build.mjs');
const installTool = (name) => setUp('scripts/testing/install-tool.mjs', name);

function testFile(stage, file, { command, env }, isBundled) {
  const entry = isBundled ? ['--enable-source-maps', bundlePath(scratch, file)] : ['--import', 'tsx', file];
  return job(stage, file, async () => withCounts(await execute([...command, '--test-reporter=spec', ...entry], env)));
}

let compiling;

async function bundledTests(stage, files, runtime = THIS_NODE) {
  const needed = wanted.flatMap(
    (name) => ({ unit: UNIT_FILES, fused: FUSED_FILES, windows: WINDOWS_FILES })[name] ?? [],
  );
  await (compiling ??= inTurn(0, () => compileTests([...new Set(needed), ...TEST_PROGRAMS], scratch)));
  await Promise.all(files.map((file) => testFile(stage, file, runtime, !NEVER_BUNDLED.includes(file))));
}

/** The numerical tests again, on the Node inside VS Code, whose kernels round differently: they fuse multiply and add. */
async function fusedTests() {
  if (ON_LINUX) await installTool('code-server');
  await bundledTests('fused', FUSED_FILES, ON_LINUX ? { command: [installCodeServer().node] } : THIS_NODE);
}

async function windowsTests() {
  const onWindows = process.platform === 'win32';
  if (!onWindows && !findWine()) {
    results.get('windows').leftOut = 'it needs Windows, or Wine on Linux for x64';
    return;
  }
  await Promise.all([build(), onWindows || installTool('windows-node')]);
  await bundledTests('windows', WINDOWS_FILES, onWindows ? THIS_NODE : installWindowsNode());
}

/** `editor.browser.ts` and `host.desktop.ts` run the same suite inside the extension host. */
async function editorTests(stage, suffix) {
  const vsix = join(scratch, 'polewright.vsix');
  // Here and not in the tests, so that a first download counts against no time limit.
  await Promise.all([setUp('scripts/package.mjs', vsix), suffix === '.browser.ts' && installTool('code-server')]);
  const runtime = { ...THIS_NODE, env: { POLEWRIGHT_VSIX: vsix } };
  // One editor at a time.
  for (const file of filesEndingIn(suffix)) await testFile(stage, file, runtime, false);
}

async function engineTests() {
  if (!findEngine()) {
    results.get('engine').leftOut = 'it needs SLEPc for Python and SciPy, which .ci/run installs';
    return;
  }
  await build();
  // Each file keeps two cores busy.
  for (const file of filesEndingIn('.engine.ts')) await testFile('engine', file, THIS_NODE, false);
}

/** Lints the driver for SLEPc and checks its types. Neither needs SLEPc itself. */
function driverChecks() {
  const checks = driverCheckers(join(scratch, 'mypy'));
  if (!checks) results.get('driver').leftOut = 'it needs flake8, mypy and NumPy, which .ci/run installs';
  return (checks ?? []).map((command) => job('driver', command[2], () => execute(command)));
}

const STAGES = {
  lint: () => [
    node('lint', 'node_modules/eslint/bin/eslint.js', '.'),
    node('lint', 'node_modules/prettier/bin/prettier.cjs', '--check', '--log-level', 'warn', '.'),
  ],
  // The second run leaves out the tests, and so finds what only they use.
  unused: () =>
    [[], ['--production']].map((mode) => node('unused', 'node_modules/knip/bin/knip.js', '--no-progress', ...mode)),
  types: () => ['.', 'webview'].map((project) => node('types', 'node_modules/typescript/bin/tsc', '-p', project)),
  unit: () => build().then(() => bundledTests('unit', UNIT_FILES)),
  fused: fusedTests,
  windows: windowsTests,
  editor: () => editorTests('editor', ON_LINUX ? '.browser.ts' : '.desktop.ts'),
  install: () => filesEndingIn('.install.ts').map((file) => testFile('install', file, THIS_NODE, false)),
  engine: engineTests,
  driver: driverChecks,
  desktop: () => editorTests('desktop', '.desktop.ts'),
};

const wanted =
  process.argv.length > 2 ? process.argv.slice(2) : Object.keys(STAGES).filter((name) => name !== 'desktop');
const unknown = wanted.find((name) => !(name in STAGES));
if (unknown) throw new Error(`There is no stage "${unknown}". The stages are ${Object.keys(STAGES).join(', ')}.`);

ensureDependencies();
await buildKernels();
for (const name of wanted) results.set(name, { jobs: [] });
await Promise.all(wanted.flatMap((name) => STAGES[name]()));
process.exitCode = printSummary(results) ? 0 : 1;
