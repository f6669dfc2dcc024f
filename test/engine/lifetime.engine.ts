import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { SolverClient } from '../../src/solver/client/client';
import { petscHeader } from '../../src/writers/petsc';
import { cliPath, polewrightJson } from '../support/cli';
import { projectRoot } from '../support/shared';
import { petscWords, plantFolder } from './support';

/** Stands for a scheduler. It notes its arguments and the process of each rank, which gets 2 GB of addresses. */
const LAUNCHER = `#!/bin/sh
export FOLDER="$(dirname "$0")" OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
printf '%s\\n' "$@" > "$FOLDER/arguments"
while [ "$1" != -n ]; do shift; done
ranks=$2; shift 2
mpiexec --oversubscribe --bind-to none --mca btl self,vader --mca mpi_yield_when_idle 1 -n "$ranks" \\
  sh -c 'echo $$ >> "$FOLDER/ranks"; ulimit -v 2000000; exec "$@"' rank "$@"
`;

function withLauncher(t, ...plants) {
  const folder = plantFolder(t, ...plants);
  writeFileSync(join(folder, 'launcher'), LAUNCHER, { mode: 0o755 });
  writeFileSync(join(folder, 'K.npy'), 'the old gain');
  mkdirSync(join(folder, 'scratch'));
  return folder;
}

const lines = (folder, name) =>
  existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1) : [];

/** The fields after the name in /proc/PID/stat; none for a process that has ended. */
function statusOf(pid) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    return fields[0] === 'Z' ? undefined : fields;
  } catch {
    return undefined;
  }
}

async function until(holds, what) {
  for (const start = Date.now(); !holds(); await pause(50)) assert.ok(Date.now() - start < 60_000, `never ${what}`);
}

/** Starts a design that would take many minutes, and waits until both ranks have computed for a second. */
async function busyDesign(t, folder) {
  const words = [...petscWords(folder, 'stiff_rod'), '--subspace', 'slepc', '--transform', 'products', '--ranks', '2'];
  const child = spawn(
    process.execPath,
    [cliPath, 'design', ...words, '--launcher', './launcher', '--out', 'K.npy', '--json'],
    { cwd: folder, env: { ...process.env, POLEWRIGHT_SCRATCH: 'scratch' } },
  );
  t.after(() => child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, output }));
  await until(() => lines(folder, 'ranks').filter((pid) => Number(statusOf(pid)?.[11]) > 100).length === 2, 'busy');
  assert.equal(readdirSync(join(folder, 'scratch')).length, 1);
  return { child, ended, ranks: lines(folder, 'ranks') };
}

async function assertNothingLeft(folder) {
  await until(() => !lines(folder, 'ranks').some(statusOf), 'rid of the ranks');
  await until(() => readdirSync(join(folder, 'scratch')).length === 0, 'rid of the scratch files');
  assert.equal(readFileSync(join(folder, 'K.npy'), 'utf8'), 'the old gain');
  assert.deepEqual(
    readdirSync(folder).filter((name) => name.startsWith('.')),
    [],
  );
}

test('a rank that is killed is a finding, and takes the other with it', async (t) => {
  const folder = withLauncher(t, 'stiff_rod');
  const { ended, ranks } = await busyDesign(t, folder);
  process.kill(Number(ranks[1]), 'SIGKILL');
  const { status, output } = await ended;
  const { findings, gain } = JSON.parse(output);
  assert.deepEqual([status, findings[0].code, gain], [1, 'engine-failed', null]);
  assert.match(findings[0].message, /^A rank was killed/);
  await assertNothingLeft(folder);
});

for (const signal of ['SIGINT', 'SIGKILL']) {
  test(`${signal} to Polewright ends every rank`, async (t) => {
    const folder = withLauncher(t, 'stiff_rod');
    const { child, ended } = await busyDesign(t, folder);
    child.kill(signal);
    assert.equal((await ended).signal, signal);
    await assertNothingLeft(folder);
  });
}

test('SIGKILL in the moment that the draft of the gain appears leaves none behind', async (t) => {
  const folder = withLauncher(t, 'cube');
  const words = [...petscWords(folder, 'cube'), '--subspace', 'slepc', '--ranks', '2', '--launcher', './launcher'];
  const child = spawn(process.execPath, [cliPath, 'design', ...words, '--out', 'new.npy'], { cwd: folder });
  const watcher = watch(folder, (_, name) => name.startsWith('.polewright') && child.kill('SIGKILL'));
  t.after(() => watcher.close());
  await once(child, 'close');
  await until(() => !readdirSync(folder).some((name) => name.startsWith('.')), 'rid of the draft');
  await assertNothingLeft(folder);
});

function solverFor(t, folder, name) {
  const log = { info() {}, error() {} };
  const env = () => ({ POLEWRIGHT_SCRATCH: join(folder, 'scratch') });
  const client = new SolverClient({ script: join(projectRoot, 'dist/solver.mjs'), log, env, graceMs: 0 });
  t.after(() => client.dispose());
  const source = { path: join(folder, `${name}_A.petsc`), neighbours: true };
  client.hold(source.path);
  const options = { with: { B: join(folder, `${name}_B.petsc`) }, subspace: 'slepc', ranks: 2 };
  return { client, job: { source, options, engine: { launcher: [join(folder, 'launcher')] } } };
}

test("the editor's solver shows progress, and Cancel ends every rank", async (t) => {
  const folder = withLauncher(t, 'stiff_rod');
  const { client, job } = solverFor(t, folder, 'stiff_rod');
  const controller = new AbortController();
  const progress = ({ message }) => /products alone: restart \d/.test(message) && controller.abort();
  const options = { ...job.options, transform: 'products' };
  await assert.rejects(client.request('design', { ...job, options }, { signal: controller.signal, progress }), {
    name: 'AbortError',
  });
  assert.equal(lines(folder, 'ranks').length, 2);
  await assertNothingLeft(folder);
});

test('the ranks start only when asked, and then serve new targets and the plots of the panel', async (t) => {
  const folder = withLauncher(t, 'cube');
  const { client, job } = solverFor(t, folder, 'cube');
  const unprompted = { ...job, engine: { ...job.engine, isUnprompted: true } };
  const refused = await client.request('design', unprompted);
  assert.deepEqual([refused.report.findings[0].code, lines(folder, 'arguments')], ['engine-missing', []]);

  assert.equal((await client.request('design', job)).report.status, 'ok');
  const poles = [-1, -2, -3, -4].map((re) => ({ re, im: 0 }));
  const placing = { ...unprompted, options: { ...job.options, poles } };
  const { report } = await client.request('design', placing);
  assert.ok(report.achieved.every(({ re }, k) => Math.abs(re + k + 1) < 1e-8) && report.achieved.length === 4);
  assert.equal(
    (
      await client.request('explore', {
        ...placing,
        request: { kind: 'response', stimulus: { kind: 'step', input: 0 }, signal: { kind: 'norm' } },
      })
    ).kind,
    'response',
  );
  assert.equal(lines(folder, 'ranks').length, 2);
});

test('the launcher gets its words as they are, with no shell between', (t) => {
  const folder = withLauncher(t, 'cube');
  const launcher = `./launcher "two words" '$(touch spoiled)' ;`;
  const { status } = polewrightJson(
    ['design', 'cube.mat', '--subspace', 'slepc', '--ranks', '2', '--launcher', launcher],
    folder,
  );
  assert.deepEqual(lines(folder, 'arguments').slice(0, 5), ['two words', '$(touch spoiled)', ';', '-n', '2']);
  assert.deepEqual([status, lines(folder, 'ranks').filter(statusOf)], ['ok', []]);
});

test('a launcher that is missing, refuses, or starts too few ranks is named', (t) => {
  const folder = withLauncher(t, 'cube');
  writeFileSync(join(folder, 'refusing'), '#!/bin/sh\necho "no such partition" >&2\nexit 3\n', { mode: 0o755 });
  writeFileSync(join(folder, 'single'), '#!/bin/sh\nshift 2\nOMPI_MCA_btl=self exec "$@"\n', { mode: 0o755 });
  for (const [launcher, code, words] of [
    ['./absent', 'engine-missing', /absent cannot be started: No such file/],
    ['./refusing', 'engine-failed', /ended with status 3\. It said: no such partition$/],
    ['./single', 'engine-failed', /asked for 2 ranks, but MPI joined 1/],
  ]) {
    const options = ['--subspace', 'slepc', '--ranks', '2', '--launcher', launcher];
    const [finding] = polewrightJson(['design', 'cube.mat', ...options], folder).findings;
    assert.equal(finding.code, code);
    assert.match(finding.message, words);
  }
});

test('a rank that runs out of memory is a finding', async (t) => {
  const folder = withLauncher(t);
  // A file with a hole takes no room on the disk. The lengths of its rows alone are 4 GB for each rank.
  const rows = 2e9;
  writeFileSync(join(folder, 'A.petsc'), petscHeader({ rows, cols: rows }, 0));
  truncateSync(join(folder, 'A.petsc'), 16 + 4 * rows);
  const options = ['--subspace', 'slepc', '--ranks', '2', '--launcher', './launcher'];
  const { exit, findings } = polewrightJson(['analyze', 'A.petsc', ...options], folder);
  assert.deepEqual([exit, findings[0].code], [1, 'engine-failed']);
  assert.match(findings[0].message, /^Rank \d ran out of memory/);
  await assertNothingLeft(folder);
});

test('the ranks refuse the damage that only they can see', (t) => {
  const folder = plantFolder(t, 'cube');
  const sound = readFileSync(join(folder, 'cube_A.petsc'));
  const lastIndex = sound.length - 8 * sound.readInt32BE(12) - 4;
  for (const [spoil, words] of [
    [(bytes) => bytes.writeInt32BE(512, lastIndex), /a column index lies outside its 512 columns/],
    [(bytes) => bytes.writeInt32BE(510, lastIndex), /not in rising order/],
    [(bytes) => bytes.writeInt32BE(5, 16), /do not add up/],
    [(bytes) => bytes.writeDoubleBE(NaN, bytes.length - 8), /has nan in row 512, column 512/],
  ]) {
    const bytes = Buffer.from(sound);
    spoil(bytes);
    writeFileSync(join(folder, 'A.petsc'), bytes);
    const { exit, findings } = polewrightJson(['analyze', 'A.petsc', '--subspace', 'slepc', '--ranks', '2'], folder);
    assert.equal(exit, 2);
    assert.match(findings[0].message, words);
  }
});
