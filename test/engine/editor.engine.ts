import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { drivePanel } from '../editor/panel-driver';
import { driveCode } from '../editor/support/code-view';
import { until } from '../editor/support/until';
import { launchWorkbench } from '../editor/support/workbench';
import { scratchFolder } from '../support/scratch';
import { plantFolder } from './support';

test("in VS Code a command starts the ranks, by the user's launcher and never the workspace's", async (t) => {
  const programs = scratchFolder(t);
  const [own, foreign] = ['own', 'foreign'].map((name) => join(programs, name));
  const script = '#!/bin/sh\necho started >> "$0.log"\nshift 2\nOMPI_MCA_btl=self exec "$@"\n';
  for (const path of [own, foreign]) writeFileSync(path, script, { mode: 0o755 });
  const starts = (path) => (existsSync(`${path}.log`) ? readFileSync(`${path}.log`, 'utf8').split('\n').length - 1 : 0);
  const workbench = await launchWorkbench({
    settings: { 'polewright.slepc.launcher': [own], 'polewright.slepc.ranks': 1 },
    files: {
      'plant.m': 'A = [0 1; 2 0];\nB = [0; 1];\n% polewright --subspace slepc --poles -3\n',
      'A.petsc': readFileSync(join(plantFolder(t, 'cube'), 'cube_A.petsc')),
      '.vscode/settings.json': JSON.stringify({
        'polewright.slepc.launcher': [foreign],
        'polewright.slepc.python': foreign,
      }),
    },
  });
  t.after(() => workbench.close());
  const [code, panel] = [driveCode(workbench), drivePanel(workbench)];
  const shows = (words) => until(`${words}`, async () => words.test((await panel.verdict()).text));

  await workbench.open('plant.m');
  await code.lens('2 states · 1 input · 1 unstable · controllable').waitFor();
  assert.equal(starts(own), 0);
  await code.lens('Design').first().click();
  await until('a gain', async () => (await panel.verdict()).state === 'ok');
  assert.equal(starts(own), 1);

  writeFileSync(join(workbench.folder, 'plant.m'), 'A = [0 1; 5 0];\nB = [0; 1];\n% polewright --subspace slepc\n');
  await until('the refusal', async () => (await panel.findings())[0]?.code === 'engine-missing');
  await workbench.screenshot('engine-unprompted');
  assert.equal(starts(own), 1);

  await workbench.command('View: Close All Editors');
  await workbench.open('A.petsc');
  await shows(/4 /);
  await panel.frame.getByText('Setup', { exact: true }).click();
  await panel.choose('Subspace', 'slepc');
  await until('the second start', () => starts(own) === 2);
  await panel.settled();
  await shows(/4 /);
  await workbench.screenshot('engine-petsc');
  assert.deepEqual([await panel.findings(), starts(foreign)], [[], 0]);
});
