import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { assertNear } from '../support/gains';
import { BARELY_REACHED, PENDULUM } from '../support/plants';
import { until } from '../support/until';
import {
  codes,
  create,
  diagnostic,
  lenses,
  open,
  quickFix,
  rangeOf,
  replace,
  run,
  settledCodes,
  withSettings,
} from './editing';
import { test } from './registry';
import { solvers } from './solvers';

test('files with no control code get nothing, and start no solver', async () => {
  const files = {
    'View.m': '#import "View.h"\n@implementation View\n- (void)draw { int x = 1; }\n@end\n',
    'tool.py': 'import sys\n\ncount = len(sys.argv)\nprint(count)\n',
    'grades.json': '{ "A": [90, 100], "B": [80, 89] }',
  };
  const before = solvers.length;
  for (const [name, text] of Object.entries(files)) {
    const document = await open(name, text);
    assert.deepEqual([await lenses(document), codes(document)], [[], []], name);
  }
  assert.equal(solvers.length, before);
});

test('a barely reached mode is underlined at B, follows unsaved edits, and goes with the tab', async () => {
  const document = await open('weak [1] é.m', BARELY_REACHED);
  const found = await diagnostic(document, 'nearly-uncontrollable');
  assert.deepEqual([found.range.start.line, document.getText(found.range)], [1, 'B']);
  assert.match(found.message, /pole at s = \+2\b/);
  assert.ok(found.relatedInformation.some(({ location }) => document.getText(location.range) === 'A'));
  assert.equal(found.code.target.toString(), 'polewright-finding:nearly-uncontrollable');
  await replace(document, '1e-8', '1');
  assert.deepEqual(await settledCodes(document), []);
  await replace(document, '[1; 1]', '[1; 0]');
  assert.equal((await diagnostic(document, 'uncontrollable-mode')).severity, vscode.DiagnosticSeverity.Error);
  await run('workbench.action.revertAndCloseActiveEditor');
  await until('the diagnostics to go', () => codes(document).length === 0);
});

test('each kind of bad input is a finding on its own expression', async () => {
  const document = await open('bad.m', PENDULUM.m);
  const faults = [
    ['[0; 1]', '[0; 1; 2]', 'size-mismatch'],
    ['[0 1; g/l 0]', '[0 1; g/l]', 'size-mismatch'],
    ['[0 1; g/l 0]', '[0 1; NaN 0]', 'not-finite'],
    ['[-3 -4]', '[-3+1i -4]', 'not-conjugate'],
    ['[-3 -4]', '[-3 -4 -5]', 'size-mismatch'],
  ];
  for (const [good, bad, code] of faults) {
    await replace(document, good, bad);
    assert.deepEqual(await settledCodes(document), [code], bad);
    assert.ok(rangeOf(document, bad).contains((await diagnostic(document, code)).range), bad);
    await replace(document, bad, good);
  }
});

test('the lens sums the system up, and the hover lists its modes, in every language', async () => {
  for (const [extension, text] of Object.entries(PENDULUM)) {
    const document = await open(`lens.${extension}`, text);
    const titles = (await lenses(document)).map(({ command }) => command.title);
    assert.deepEqual(titles, ['2 states · 1 input · 1 unstable · controllable', 'Design', 'Stabilize'], extension);
    const position = rangeOf(document, extension === 'json' ? 'A"' : 'A =').start;
    const hovers = await run('vscode.executeHoverProvider', document.uri, position);
    const table = hovers.flatMap(({ contents }) => contents).find(({ value }) => value.includes('| Mode |'));
    // The modes are ±√20.
    assert.match(table.value, /\| 4\.472 \|.*unstable.*\n\| -4\.472 \|/);
    assert.ok(!table.isTrusted && !table.supportHtml);
    assert.deepEqual(codes(document), []);
  }
});

test('the quick fix adds a missing conjugate in the language of the file', async () => {
  const cases = [
    ['m', '[-3 -4]', '[-3+1i]', '[-3+1i, -3-1i]'],
    ['py', '[-3, -4]', '[-3+1j]', '[-3+1j, -3-1j]'],
    ['jl', '[-3, -4]', '[-3+1im]', '[-3+1im, -3-1im]'],
    ['json', '[-3, -4]', '["-3+1i"]', '["-3+1i", "-3-1i"]'],
    ['m', 'g = 10;', '% polewright --poles -3+1i\ng = 10;', '% polewright --poles "-3+1i, -3-1i"\ng'],
  ];
  for (const [index, [extension, good, lone, mended]] of cases.entries()) {
    const document = await open(`lone${index}.${extension}`, PENDULUM[extension].replace(good, lone));
    await quickFix(document, 'not-conjugate', 'Add the conjugate -3 - 1i');
    assert.ok(document.getText().includes(mended), document.getText());
    assert.deepEqual(await settledCodes(document), []);
  }
});

test('with a target for every state, the conjugate replaces one and leaves nothing to mend', async () => {
  const document = await open('full.m', PENDULUM.m.replace('[-3 -4]', '[-3+1i -4]'));
  await quickFix(document, 'not-conjugate', 'Replace -4 with -3 - 1i');
  assert.ok(document.getText().includes('[-3+1i -3-1i]'), document.getText());
  assert.deepEqual(await settledCodes(document), []);
});

test('the quick fixes for an unreachable stable mode move the rest, or stabilize', async () => {
  const document = await open('partial.m', 'A = [-1 0; 0 2];\nB = [0; 1];\nK = place(A, B, [-3 -4]);\n');
  const moved = await quickFix(document, 'uncontrollable-mode', 'Move only the reachable modes');
  const [target] = moved.report.targets;
  assert.ok([-3, -4].includes(target.re));
  assertNear(moved.report.gain.data, [0, 2 - target.re]);
  const stabilized = await quickFix(document, 'uncontrollable-mode', 'Stabilize instead');
  assertNear(stabilized.report.gain.data, [0, 4]);
});

test('a quick fix settles which variable is B', async () => {
  const text = '% polewright --poles -3,-4\nA = [0 1; 20 0];\nB1 = [0; 1];\nB2 = [0; 4];\n';
  const document = await open('which.m', text);
  await quickFix(document, 'ambiguous-system', 'Use B2 as B');
  assert.equal(document.lineAt(0).text, '% polewright --var B=B2 --poles "-3, -4"');
  assert.deepEqual(await settledCodes(document), []);
  assertNear((await run('polewright.design')).report.gain.data, [8, 1.75]);
});

test('settings set the threshold and hide findings and lenses, but a comment line wins', async () => {
  const document = await open('settings.m', BARELY_REACHED);
  const isWeak = async () => (await settledCodes(document)).includes('nearly-uncontrollable');
  assert.ok(await isWeak());
  await withSettings({ 'diagnostics.ignore': ['nearly-uncontrollable'], 'codeLens.enabled': false }, async () => {
    assert.deepEqual([await isWeak(), await lenses(document)], [false, []]);
  });
  await withSettings({ threshold: 1e-12 }, async () => {
    assert.ok(!(await isWeak()));
    await replace(document, 'A =', '% polewright --threshold 1e-3\nA =');
    assert.ok(await isWeak());
  });
});

test('a script is checked again when a file that it reads appears or changes', async () => {
  const document = await open('uses/main.m', 'params;\nA = [-1 0; 0 2];\nB = [1; b];\nK = place(A, B, [-3 -4]);\n');
  await diagnostic(document, 'unresolved-value');
  // VS Code does not say when a new watcher is live, so the file is written until it is seen.
  const seen = (text, isShown) => until(text, () => isShown() || void create('uses/params.m', text), undefined, 500);
  await seen('b = 0;\n', () => codes(document).includes('uncontrollable-mode'));
  create('uses/params.m', 'b = 1;\n');
  await until('the finding to go', () => codes(document).length === 0);
  await withSettings({ readNeighbours: false }, () => diagnostic(document, 'unresolved-value'));
});
