// Programs depend on everything here. A list may grow; to change or remove an entry breaks them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { projectRoot } from '../support/shared';

/** In the project's folder the package's own name leads to the built library, through its `exports`. */
const runModule = (code) =>
  execFileSync(process.execPath, ['--input-type=module', '--eval', code], { cwd: projectRoot, encoding: 'utf8' });

test('the exports', () => {
  assert.equal(
    runModule("import * as all from 'polewright'; console.log(Object.keys(all).join(' '))"),
    'analyze controller design read\n',
  );
});

test("the manual's examples print what their comments say", () => {
  const examples = [...readFileSync(join(projectRoot, 'docs/library.md'), 'utf8').matchAll(/```js\n(.*?)```/gs)];
  assert.ok(examples.length > 0);
  for (const [, code] of examples) {
    const promised = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => `${line}\n`);
    assert.equal(runModule(code), promised.join(''));
  }
});
