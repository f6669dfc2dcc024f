import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { engine } from '../support/engine';
import { scratchFolder } from '../support/scratch';
import { projectRoot } from '../support/shared';

function plantsScript(words, cwd) {
  const env = { ...process.env, ...engine.environment, OPENBLAS_NUM_THREADS: '1', OMPI_MCA_btl: 'self' };
  const script = join(projectRoot, 'test/engine/plants.py');
  return execFileSync(engine.python, ['-B', script, ...words], { cwd, env, encoding: 'utf8' });
}

/** A scratch folder with these plants of plants.py. */
export function plantFolder(t, ...names) {
  const folder = scratchFolder(t);
  plantsScript(['write', ...names], folder);
  return folder;
}

/** The words for a plant's PETSc files. */
export const petscWords = (folder, name) => [
  `${name}_A.petsc`,
  ...['B', 'C', 'E'].flatMap((role) =>
    existsSync(join(folder, `${name}_${role}.petsc`)) ? ['--with', `${role}=${name}_${role}.petsc`] : [],
  ),
];

/** Each of `expected` has a partner of its own among `found`. */
export function assertAmong(expected, found, tolerance) {
  const free = [...found];
  for (const [re, im] of expected) {
    const gaps = free.map(([a, b]) => Math.hypot(a - re, b - im));
    const nearest = Math.min(...gaps);
    assert.ok(nearest <= tolerance * Math.hypot(re, im), `${re} + ${im}i is missed by ${nearest}`);
    free.splice(gaps.indexOf(nearest), 1);
  }
}

/** SciPy finds the loop of the written gain stable, with poles where the report has them. */
export function assertConfirmed(folder, name, file, report) {
  assert.equal(report.status, 'ok', JSON.stringify(report.findings));
  const poles = JSON.parse(plantsScript(['poles', name, file, ...(report.observer ? ['dual'] : [])], folder));
  assert.ok(poles.every(([re, im]) => (report.system.discrete ? Math.hypot(re, im) < 1 : re < 0)));
  assert.equal(report.achieved.length, report.moved.length);
  for (const claimed of [report.achieved, report.targets]) assertAmong(claimed, poles, 1e-6);
}
