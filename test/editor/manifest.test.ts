import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { FINDING_CODES } from '../../src/contract/findings';
import { LIMITS } from '../../src/contract/limits';
import { DEFAULT_REACH_THRESHOLD } from '../../src/contract/options';
import { projectRoot } from '../support/shared';

const read = (path) => readFileSync(join(projectRoot, path), 'utf8');
const { contributes, icon } = JSON.parse(read('package.json'));
const settings = contributes.configuration.properties;

test('the ids and titles of the commands stay as key bindings and scripts know them', () => {
  assert.deepEqual(Object.fromEntries(contributes.commands.map((c) => [c.command, `${c.category}: ${c.title}`])), {
    'polewright.design': 'Polewright: Design State Feedback',
    'polewright.analyze': 'Polewright: Analyze System',
    'polewright.stabilize': 'Polewright: Stabilize System',
    'polewright.observer': 'Polewright: Design Observer',
    'polewright.controller': 'Polewright: Design Controller',
    'polewright.updateScript': 'Polewright: Update Script',
    'polewright.insertGain': 'Polewright: Insert Gain',
    'polewright.copyGain': 'Polewright: Copy Gain As…',
    'polewright.exportGain': 'Polewright: Export Gain…',
    'polewright.openExample': 'Polewright: Open an Example',
    'polewright.copyExamples': 'Polewright: Copy the Examples…',
    'polewright.openManual': 'Polewright: Open the Manual',
    'polewright.explain': 'Polewright: Explain the Diagnostics',
    'polewright.restartSolver': 'Polewright: Restart Solver',
    'polewright.showLog': 'Polewright: Show Log',
  });
});

test('the settings keep their names and defaults', () => {
  assert.deepEqual(Object.fromEntries(Object.entries(settings).map(([name, setting]) => [name, setting.default])), {
    'polewright.diagnostics.enabled': true,
    'polewright.diagnostics.ignore': [],
    'polewright.diagnostics.delay': 120,
    'polewright.codeLens.enabled': true,
    'polewright.hover.enabled': true,
    'polewright.readNeighbours': true,
    'polewright.threshold': 1e-6,
    'polewright.maxModes': 100,
    'polewright.threads': 0,
    'polewright.slepc.ranks': 0,
    'polewright.slepc.launcher': [],
    'polewright.slepc.python': '',
  });
});

test('no workspace can set a program that is started', () => {
  for (const name of ['launcher', 'python']) assert.equal(settings[`polewright.slepc.${name}`].scope, 'machine');
});

test('the settings agree with the command line', () => {
  assert.equal(settings['polewright.threshold'].default, DEFAULT_REACH_THRESHOLD);
  assert.equal(settings['polewright.maxModes'].default, LIMITS.searchedModes);
  assert.deepEqual(settings['polewright.diagnostics.ignore'].items.enum.toSorted(), FINDING_CODES.toSorted());
});

test('every command, setting and finding code is in the manual', () => {
  const manual = read('docs/editor.md');
  const names = [...contributes.commands.map(({ command }) => command), ...Object.keys(settings)];
  assert.deepEqual(
    names.filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
  const headings = [...read('docs/diagnostics.md').matchAll(/^#+ ([a-z-]+)$/gm)].map(([, heading]) => heading);
  assert.deepEqual(
    FINDING_CODES.filter((code) => !headings.includes(code)),
    [],
  );
});

test('menus and the walkthrough name only commands and files that exist', () => {
  const known = contributes.commands.map(({ command }) => command);
  const { steps } = contributes.walkthroughs[0];
  const used = [
    ...Object.values(contributes.menus).flatMap((items) => items.flatMap(({ command }) => command ?? [])),
    ...JSON.stringify(steps).match(/(?<=[cC]ommand:)[\w.]+/g),
  ];
  assert.deepEqual(
    used.filter((command) => !known.includes(command)),
    [],
  );
  const files = [icon, contributes.jsonValidation[0].url, ...steps.map(({ media }) => media.markdown)];
  assert.deepEqual(
    files.filter((file) => !existsSync(join(projectRoot, file))),
    [],
  );
});
