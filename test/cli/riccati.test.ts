import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { relativeDistance } from '../../scripts/riccati/problems';
import answers from '../fixtures/field/riccati/answers.json';
import { polewright, polewrightJson } from '../support/cli';
import { codesOf, findingWith } from '../support/plants';
import { scratchFolder } from '../support/scratch';
import { projectRoot } from '../support/shared';

const sample = (name) => join(projectRoot, 'test/fixtures/field/riccati', name);

for (const [name, { gain, exit = 0 }] of Object.entries(answers)) {
  test(`${name} gives its answer`, () => {
    const report = polewrightJson(['design', sample(name)]);
    assert.equal(report.exit, exit, report.findings[0]?.message);
    if (gain) assert.ok(relativeDistance(report.gain, gain) <= 1e-12, String(report.gain));
    else assert.match(report.findings[0].message, /Track fewer outputs/);
  });
}

test('the headline says when the weights count for some modes alone', () => {
  const { stdout } = polewright(['design', sample('cross-weight.json'), '--subspace', 'krylov', '--margin', '0.1']);
  assert.match(stdout.split('\n')[0], /weigh/);
});

test('weights or targets that cannot be read end the design', (t) => {
  const plant = 'A = [0 1; 2 0]; B = [0; 1]; q = input("q");\n';
  const files = {
    'q.m': `${plant}K = lqr(A, B, q * eye(2), 1);`,
    'r.m': `${plant}K = lqr(A, B, eye(2), q);`,
    'n.m': `${plant}K = lqr(A, B, eye(2), 1, [q; 0]);`,
    'poles.m': `${plant}K = place(A, B, [-1 q]);`,
  };
  const folder = scratchFolder(t, files);
  for (const name of Object.keys(files)) {
    const report = polewrightJson(['design', name], folder);
    assert.deepEqual([report.gain, codesOf(report, 'error')], [null, ['unresolved-value']], name);
    assert.deepEqual(polewrightJson(['design', name, '--poles', '-1, -2'], folder).gain, [[4, 3]], name);
  }
});

test('an N that is a horizon is passed over, with a note', (t) => {
  const folder = scratchFolder(t, {
    'mpc.json': '{"A": [[0, 1], [0, 0]], "B": [0, 1], "Q": [[1, 0], [0, 2]], "R": 1, "N": 20}',
  });
  const report = polewrightJson(['design', 'mpc.json'], folder);
  assert.deepEqual([report.status, report.gain], ['ok', [[1, 2]]]);
  assert.match(findingWith(report, 'size-mismatch').message, /\bN\b/);
});

test('the report says what computed the gain', () => {
  const words = ['design', sample('cross-weight.json'), '--poles', '-1, -2'];
  const computedBy = (...more) => polewrightJson([...words, ...more]).computedBy;
  assert.deepEqual([computedBy(), computedBy('--no-refine')], ['extended-precision', 'hessenberg']);
});

test('a weight that is written as a number is called by its role', (t) => {
  const folder = scratchFolder(t, { 'free.m': 'A = [0 1; 0 0]; B = [0; 1];\nK = lqr(A, B, eye(2), 0);\n' });
  assert.match(polewrightJson(['design', 'free.m'], folder).findings[0].message, /^R must be positive definite/);
});
