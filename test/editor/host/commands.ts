import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as vscode from 'vscode';
import { assertNear, insertedGain } from '../support/gains';
import { PENDULUM } from '../support/plants';
import { until } from '../support/until';
import { closeEverything, create, diagnostic, open, rangeOf, run } from './editing';
import { test } from './registry';

test('the four commands ask nothing that the file says, and return their outcome', async () => {
  const document = await open('commands.m', PENDULUM.m);
  assertNear((await run('polewright.design')).report.gain.data, [32, 7]);
  // The panel has the focus now.
  const { report } = await run('polewright.analyze');
  assertNear(
    report.openLoop.map(({ re }) => re),
    [Math.sqrt(20), -Math.sqrt(20)],
  );
  // Both poles end at −√20.
  assertNear((await run('polewright.stabilize', document.uri)).report.gain.data, [40, 2 * Math.sqrt(20)]);
  const poles = [-5, -6].map((re) => ({ re, im: 0 }));
  assertNear((await run('polewright.observer', document.uri, { poles })).report.gain.data, [11, 50]);
  assertNear((await run('polewright.design', document.uri, '--poles -1,-2')).report.gain.data, [22, 3]);
  await until(
    'one panel beside the file',
    () => `${vscode.window.tabGroups.all.map(({ tabs }) => tabs.length)}` === '1,1',
  );
});

test('among several systems, the kind of call and the cursor decide', async () => {
  const more = "L = place(A', C', [-5 -6])';\nK2 = place(A, B, [-1 -2]);\n";
  const document = await open('several.m', PENDULUM.m + more);
  const { start } = rangeOf(document, 'K2');
  vscode.window.activeTextEditor.selection = new vscode.Selection(start, start);
  assertNear((await run('polewright.design')).report.gain.data, [22, 3]);
  assertNear((await run('polewright.observer', document.uri)).report.gain.data, [11, 50]);
});

// One test, since VS Code may fill an untitled document from the backup of a closed one that had its name.
test("untitled documents, such as the walkthrough's example, are checked, designed for and written into", async () => {
  await run('polewright.openExample');
  const { report } = await run('polewright.design');
  assert.deepEqual([report.status, report.system.n], ['ok', 4]);

  const weak = await vscode.workspace.openTextDocument({
    language: 'python',
    content: PENDULUM.py.replace('[1]]', '[0]]'),
  });
  await vscode.window.showTextDocument(weak);
  await diagnostic(weak, 'uncontrollable-mode');
  const plain = await vscode.workspace.openTextDocument({ content: PENDULUM.m });
  await vscode.window.showTextDocument(plain);
  await run('polewright.insertGain');
  assertNear(insertedGain(plain.getText()), [32, 7]);
  await closeEverything();
  await until('the document to close', () => plain.isClosed);
  assert.equal(await run('polewright.design', plain.uri), undefined);
});

test('a gain is copied, and exported so that it reads back the same', async () => {
  const [A, B] = [create('tables/A.csv', '0,1\n19.7,0\n'), create('tables/B.csv', '0\n3\n')];
  const options = { with: { B: B.fsPath }, poles: [-3, -4].map((re) => ({ re, im: 0 })) };
  const { report } = await run('polewright.copyGain', A, options, 'json');
  assertNear(report.gain.data, [31.7 / 3, 7 / 3]);
  assert.deepEqual(JSON.parse(await vscode.env.clipboard.readText()), { K: [[...report.gain.data]] });
  const target = create('tables/gain é.csv', 'old');
  await run('polewright.exportGain', A, options, target);
  assert.deepEqual(readFileSync(target.fsPath, 'utf8').split(',').map(Number), [...report.gain.data]);
});

test('a file with no plant, a missing file and a bad option each end without a throw', async () => {
  const document = await open('nothing.py', 'print("hello")\n');
  assert.equal((await run('polewright.design')).report.findings[0].code, 'no-system');
  const missing = vscode.Uri.joinPath(document.uri, '../absent.mtx');
  assert.equal((await run('polewright.analyze', missing)).report.findings[0].code, 'unreadable');
  assert.equal(await run('polewright.design', document.uri, { method: 'guess' }), undefined);
});
