import assert from 'node:assert/strict';
import { test } from 'node:test';
import { read } from './support';

test('the README names the package of this version, and the test command that CI calls', () => {
  const [readme, { version }] = [read('README.md'), JSON.parse(read('package.json'))];
  assert.deepEqual([...new Set(readme.match(/polewright-[\d.]+\.vsix/g))], [`polewright-${version}.vsix`]);
  assert.match(readme, /^npm test /m);
  assert.match(read('.ci/run'), /^npm test$/m);
});
