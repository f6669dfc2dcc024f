// Programs depend on everything here. A list may grow; to change or remove an entry breaks them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { bin, version } from '../../package.json';
import { cliPath, polewright, polewrightJson } from '../support/cli';
import { scratchFolder } from '../support/scratch';
import { projectRoot } from '../support/shared';

const words = (text) => text.trim().split(/\s+/);
const assertKeys = (value, keys) => assert.deepEqual(Object.keys(value).sort(), words(keys).sort());
const manual = () =>
  ['command-line', 'controller'].map((page) => readFileSync(join(projectRoot, `docs/${page}.md`), 'utf8')).join('');

const MODELS = {
  'fine.json': '{\n"A": [[0, 1], [-4, 0]], "B": {"shape": [2, 1], "i": [1], "j": [0], "v": [1]}, "poles": [-1, -2]}',
  'stuck.json': '{"A": [[1, 0], [0, 2]],\n"B": [[1], [0]]}',
};
const ANALYSIS_KEYS = `exit schema status system subspace spectrum openLoop achieved modes metrics findings observer searched
  notes sensitivities closedLoop verification solution controllableDimension observableDimension leastControllablePoint
  threshold labels`;
const DESIGN_KEYS = `${ANALYSIS_KEYS} method moved targets gain computedBy form predictorGain filterGain
  riccatiSolution`;

test('the program and its version', () => {
  assert.equal(join(projectRoot, bin.polewright), cliPath);
  assert.ok(readFileSync(cliPath, 'utf8').startsWith('#!/usr/bin/env node\n'));
  assert.equal(polewright(['--version']).stdout, `${version}\n`);
});

test('every flag of the help is in the manual', () => {
  const { stdout, status } = polewright(['--help']);
  const flags = stdout.match(/(?<=^ {2})--[\w-]+/gm);
  assert.equal(status, 0);
  assert.deepEqual(
    flags.filter((flag) => !manual().includes(`| \`${flag}`)),
    [],
  );
});

test('the exit statuses', (t) => {
  const folder = scratchFolder(t, MODELS);
  const statuses = (file) => ['read', 'analyze', 'design'].map((command) => polewright([command, file], folder).status);
  assert.deepEqual(['fine.json', 'stuck.json', 'none.json'].map(statuses), [
    [0, 0, 0],
    [0, 1, 1],
    [2, 2, 2],
  ]);
});

test('the document of read', (t) => {
  assert.deepEqual(polewrightJson(['read', 'fine.json'], scratchFolder(t, MODELS)), {
    exit: 0,
    schema: 1,
    status: 'ok',
    systems: [
      {
        ...{ index: 1, name: 'A, B', line: 2, column: 1, n: 2, m: 1, discrete: false, Ts: null, observer: false },
        A: [
          [0, 1],
          [-4, 0],
        ],
        B: { shape: [2, 1], i: [1], j: [0], v: [1] },
        poles: [
          [-1, 0],
          [-2, 0],
        ],
        ...{ C: null, D: null, E: null, Q: null, R: null, N: null, K: null, form: null, findings: [] },
      },
    ],
    findings: [],
  });
});

test('the documents of design and analyze', (t) => {
  const folder = scratchFolder(t, MODELS);
  assertKeys(polewrightJson(['analyze', 'fine.json'], folder), ANALYSIS_KEYS);
  const design = polewrightJson(['design', 'fine.json'], folder);
  assertKeys(design, DESIGN_KEYS);
  assertKeys(design.system, 'n m discrete sparse descriptor sampleTime');
  assertKeys(
    design.modes[0],
    'value controllability observability singularValue verdict stable damping frequency hertz errorBound multiplicity selected',
  );
  assertKeys(
    design.metrics,
    `gainNorm poleError eigenvectorCondition distanceToInstability distanceToUncontrollability projectionRatio
    digitsNeeded distanceToInstabilityLowerBound keptDrift subspaceResidual optimalityError excessCost`,
  );
  const { schema, status, method, subspace, spectrum, targets, gain } = design;
  assert.deepEqual([schema, status, method, subspace, spectrum], [1, 'ok', 'hessenberg', 'schur', 'complete']);
  // u = −Kx turns s² + 4 into s² + 3s + 2.
  assert.deepEqual(
    [targets, gain],
    [
      [
        [-1, 0],
        [-2, 0],
      ],
      [[-2, 3]],
    ],
  );
  assert.deepEqual(
    Object.keys(design).filter((key) => key !== 'exit' && !manual().includes(`\`${key}\``)),
    [],
  );
});

test('a failure has the same keys, a null gain and its findings', (t) => {
  const folder = scratchFolder(t, MODELS);
  const [failed, misused] = [['stuck.json'], ['--nonsense']].map((rest) => polewrightJson(['design', ...rest], folder));
  for (const document of [failed, misused]) {
    assertKeys(document, DESIGN_KEYS);
    assert.deepEqual([document.status, document.gain, document.metrics.gainNorm], ['failed', null, null]);
  }
  const [{ code, severity, line, mode }] = failed.findings;
  assert.deepEqual([code, severity, line, mode], ['uncontrollable-mode', 'error', 2, [2, 0]]);
  assertKeys(misused.findings[0], 'code severity message line column mode');
});
