import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from './shared';

/** `npm test` builds it first; by hand, run `npm run build`. */
export const cliPath = join(projectRoot, 'dist/cli.mjs');
export const examplePath = (name) => join(projectRoot, 'examples', name);

export function polewright(words, cwd = projectRoot) {
  return spawnSync(process.execPath, [cliPath, ...words], {
    cwd,
    encoding: 'utf8',
    timeout: 120_000,
    maxBuffer: 2 ** 28,
  });
}

/** The one document that `--json` prints, with the exit status as `exit`. */
export function polewrightJson(words, cwd?) {
  const { stdout, stderr, status } = polewright([...words, '--json'], cwd);
  assert.equal(stderr, '');
  return { ...JSON.parse(stdout), exit: status };
}
