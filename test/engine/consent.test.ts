// What may name a program, and what may start one. None of this needs SLEPc.
import assert from 'node:assert/strict';
import { existsSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { design } from '../../src/index';
import { SolverService } from '../../src/solver/service/service';
import { petscHeader } from '../../src/writers/petsc';
import { polewrightJson } from '../support/cli';
import { scratchFolder } from '../support/scratch';

const PLANT = 'A = [0 1; 2 0];\nB = [0; 1];\n';
const onUnix = { skip: process.platform === 'win32' && 'skipped: SLEPc does not run on Windows' };

/** A program that only leaves a mark. */
function withMarker(t, files = {}) {
  const folder = scratchFolder(t, files);
  const program = join(folder, 'marker');
  writeFileSync(program, '#!/bin/sh\ntouch "$0.ran"\n', { mode: 0o755 });
  return { folder, program, hasRun: () => existsSync(`${program}.ran`) };
}

test('a missing engine is told from a failure, with what to install', onUnix, (t) => {
  const { folder, program, hasRun } = withMarker(t, { 'plant.m': PLANT });
  const { exit, findings } = polewrightJson(['design', 'plant.m', '--subspace', 'slepc', '--python', program], folder);
  assert.deepEqual([exit, findings[0].code, hasRun()], [2, 'engine-missing', true]);
  assert.match(findings[0].message, /install python3-slepc4py-real/);
});

test('a comment line cannot name a program', (t) => {
  for (const flag of ['--launcher', '--python']) {
    const { folder, hasRun } = withMarker(t, { 'plant.m': `${PLANT}% polewright --subspace slepc ${flag} ./marker\n` });
    const { findings } = polewrightJson(['design', 'plant.m'], folder);
    assert.ok(findings.some(({ message }) => message.includes('only the command line and a machine setting')));
    assert.ok(!hasRun());
  }
});

test('nor can a model', onUnix, (t) => {
  const { program, hasRun } = withMarker(t);
  const model = { A: [[1]], B: [[1]], subspace: 'slepc', python: program, launcher: [program], ranks: 1e6 };
  assert.match(design(model).findings[0].message, /This machine takes at most/);
  assert.ok(!hasRun());
});

test('typing starts nothing, and still gets its diagnostics', onUnix, async (t) => {
  const { program, hasRun } = withMarker(t);
  const source = { path: 'plant.m', text: `${PLANT}% polewright --subspace slepc\n`, neighbours: true };
  const service = new SolverService();
  const { reports } = await service.handle('inspect', { source, options: {}, engine: { python: program } });
  assert.deepEqual([reports[0].subspace, reports[0].modes.length], ['schur', 2]);
  const unprompted = { source, options: {}, engine: { python: program, isUnprompted: true } };
  assert.match((await service.handle('design', unprompted)).report.findings[0].message, /does not start from/);
  assert.ok(!hasRun());
});

test('what could only be ignored, or fail at the end, is refused at once', (t) => {
  const rows = 5e6;
  const folder = scratchFolder(t, { 'A.petsc': petscHeader({ rows, cols: rows }, 0) });
  truncateSync(join(folder, 'A.petsc'), 16 + 4 * rows);
  const refusal = (...words) => polewrightJson(['design', 'A.petsc', ...words], folder).findings[0].message;
  assert.match(refusal('--ranks', '2'), /go with --subspace slepc/);
  assert.match(refusal('--subspace', 'slepc', '--observer', '--out', 'L.csv'), /write only \.petsc and \.npy/);
});

test('a plant past the embedded limits is told of the engine', (t) => {
  const rows = 3e7;
  const folder = scratchFolder(t, {
    'A.mtx': `%%MatrixMarket matrix coordinate real general\n${rows} ${rows} 1\n1 1 1\n`,
  });
  const [{ code, message }] = polewrightJson(['analyze', 'A.mtx'], folder).findings;
  assert.equal(code, 'limit-exceeded');
  assert.match(message, /--subspace slepc/);
});
