import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { after, before } from 'node:test';
import { npm, run } from '../../scripts/support/processes.mjs';
import { writeFiles } from '../editor/support/files';
import { assertNear } from '../editor/support/gains';
import { PENDULUM } from '../editor/support/plants';
import { needsShared, projectRoot, sharedPath } from '../support/shared';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'polewright-install-')));
export const clone = join(root, 'dépôt neuf');
export const quietly = (cwd) => ({ cwd, stdio: 'pipe' });

/** What a fresh clone would hold if the work tree were committed. */
before(async () => {
  const isGenerated = /^(\.git|\.cache|node_modules|dist|build)$|\.(vsix|tgz)$/;
  await cp(projectRoot, clone, { recursive: true, filter: (path) => !isGenerated.test(relative(projectRoot, path)) });
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']]) run('git', args, quietly(clone));
});
after(() => rmSync(root, { recursive: true, force: true }));

/** Installs into a new project, and returns a function that runs its `polewright`. */
export function install(name, source) {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFiles(folder, { 'package.json': '{ "private": true }', 'pendulum.m': PENDULUM.m });
  npm(['install', '--prefer-offline', '--no-audit', '--no-fund', source], quietly(folder));
  const polewright = (...words) =>
    JSON.parse(npm(['exec', '--no', '--', 'polewright', ...words, '--json'], quietly(folder)));
  return { folder, polewright };
}

export async function testDesigns(t, { folder, polewright }) {
  assertNear(polewright('design', 'pendulum.m').gain[0], [32, 7]);
  // The loop is 1 / (s² + 7s + 12), so a reference gain of 12 leaves no error.
  const { K, Kr } = polewright('controller', 'pendulum.m').controller;
  assertNear([...K[0], ...Kr[0]], [32, 7, 12]);
  polewright('controller', 'pendulum.m', '--sample', '0.01', '--out', 'servo.c');
  assert.match(readFileSync(join(folder, 'servo.c'), 'utf8'), /^void servo_step\(/m);
  await t.test("it moves the Boeing 767's flutter pair", needsShared, () => {
    const { achieved } = polewright(
      'design',
      sharedPath('models/ac10.mat'),
      '--move',
      'unstable',
      '--poles',
      '-1, -1.5',
    );
    assertNear(achieved.sort((a, b) => a[0] - b[0]).flat(), [-1.5, 0, -1, 0], 1e-5);
  });
}
