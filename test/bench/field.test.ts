import assert from 'node:assert/strict';
import { test } from 'node:test';
import { holdContest } from '../../bench/harness/contest';
import { formatTables } from '../../bench/harness/table';
import { cubeProblem } from '../../bench/jobs/cube';
import { CASES, problemOf } from '../../bench/jobs/field';
import { scratchFolder } from '../support/scratch';

for (const [name, size] of Object.entries({ chain: 40, membrane: 7, swing: 40 })) {
  test(`the check of ${name} passes the command's gain, and no spoiled one`, (t) => {
    const { product, check } = problemOf(scratchFolder(t), CASES[name](size));
    const gain = product.run(process.execPath).answer;
    assert.match(check(gain).note, /gain on kept modes/);
    assert.throws(() => check(gain.map((row) => row.map((entry) => -entry))), /pole error|went to/);
    assert.throws(() => check(gain.map((row) => row.with(3, 1.001 * row[3]))), /pole error|kept modes/);
  });
}

for (const name of ['heat', 'vortex']) {
  test(`the check of a cube with ${name} passes the command's gain, and no spoiled one`, (t) => {
    const { product, check } = cubeProblem(scratchFolder(t), name, 12);
    const gain = product.run(process.execPath).answer;
    assert.match(check(gain).note, /gain on kept modes/);
    assert.throws(() => check(gain.map((row) => row.map((entry) => 1.001 * entry))), /pole error/);
    assert.throws(() => check(gain.map((row) => row.with(800, 1.001 * row[800]))), /subspace residual|kept modes/);
  });
}

test('spare starts add to the time allowed, and a job with no peer is held to its limits', () => {
  const runtimes = [{ path: process.execPath, version: '24.0.0' }];
  const taking = (seconds, peakBytes = 1e9) => ({
    name: 'Peer',
    run: () => ({ seconds, peakBytes, answer: undefined }),
  });
  const table = (terms, problem) =>
    formatTables([holdContest({ title: 'Job', rounds: 1, ...terms, prepare: () => problem }, runtimes)], runtimes);
  const spare = { mustReach: 3, spareStarts: 10 };
  assert.match(table(spare, { product: taking(3.001), peer: taking(1) }), /10 starts = [\d.]+ s \| met/);
  assert.match(table(spare, { product: taking(1e4), peer: taking(1) }), /missed/);
  const small = { mustReach: 1, aim: 0.5, mostBytes: 1.5e9 };
  assert.match(table(small, { product: taking(1), peer: taking(3) }), /1.5 GB \| aim met/);
  assert.match(table(small, { product: taking(1, 1.6e9), peer: taking(3) }), /missed/);
  const limits = { seconds: 60, bytes: 3.5e9 };
  assert.match(table({ limits }, { product: taking(59) }), /60 s, 3.5 GB \| met/);
  for (const product of [taking(61), taking(59, 3.6e9)]) assert.match(table({ limits }, { product }), /missed/);
});
