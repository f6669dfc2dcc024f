import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { isSameFile } from '../../src/readers/same-file';
import { scratchFolder } from '../support/scratch';

for (const [disk, ids] of Object.entries({
  'whose ids differ only beyond the digits of a double': [2n ** 60n, 2n ** 60n + 1n],
  'that gives every file the id 0': [0n, 0n],
})) {
  test(`files are told apart on a disk ${disk}`, (t) => {
    const folder = scratchFolder(t, { 'a.m': '', 'b.m': '' });
    const [a, b] = ['a.m', 'b.m'].map((name) => join(folder, name));
    const stat = t.mock.method(fs, 'statSync', (path, { bigint }) => {
      const ino = ids[path === b ? 1 : 0];
      return bigint ? { ino, dev: 1n } : { ino: Number(ino), dev: 1 };
    });
    assert.deepEqual([isSameFile(a, b), isSameFile(a, `${folder}/./a.m`)], [false, true]);
    assert.equal(stat.mock.callCount(), 4);
  });
}
