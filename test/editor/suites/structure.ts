import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { drivePanel } from '../panel-driver';
import { driveCode } from '../support/code-view';
import { assertNear } from '../support/gains';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

/** The panel shows five digits or more. */
const SHOWN = 1e-4;

/** Two masses apart, of 2 and 5 rad/s. Giving the first the damping ratio ζ takes a gain of 8ζ − 0.4 on its velocity. */
const MASSES = 'M = [2 0; 0 1];\nC = [0.4 0; 0 0.5];\nK = [8 0; 0 25];\nB = [1; 0];\n';
const files = {
  'masses.m': `${MASSES}% polewright --move near:0.32Hz --poles "-3+4i, -3-4i"\n`,
  'doubt.m': `${MASSES}D = [1 2; 3 4];\n`,
};

let workbench, code, panel;
before(async () => {
  workbench = await borrowWorkbench({ files });
  [code, panel] = [driveCode(workbench), drivePanel(workbench)];
});
after(returnWorkbench);

const showsGain = (wanted) =>
  until(`the gain ${wanted}`, async () => (assertNear((await panel.gain()).flat(), wanted, SHOWN), true));

test('a structure is read by its names, shown in hertz, damped by a pattern and given its gain', async () => {
  await workbench.open('masses.m');
  await code.hover('K =', '0.7958');
  await workbench.screenshot('structure-hover');
  await code.lens('Design').first().click();
  await showsGain([42, 0, 11.6, 0]);
  await panel.choose('Pattern', 'Damping ratio');
  await panel.type('Damping', '0.6');
  await showsGain([0, 0, 4.4, 0]);
  await panel.press('Show as Table', 'spectrum');
  await panel.frame.getByRole('table', { name: 'Open-loop modes' }).getByText('0.318').waitFor();
  await workbench.screenshot('structure-panel');
  await workbench.command('Polewright: Insert Gain');
  await until('the inserted gain', async () => (await code.text()).includes('K_gain ='));
  assert.match(await code.text(), /K = \[8 0; 0 25\]/);
});

test('the picker asks which variable is the damping', async () => {
  await workbench.open('doubt.m');
  await workbench.command('Polewright: Analyze System');
  await workbench.page.getByPlaceholder('Which variable is damping?').waitFor();
  await workbench.screenshot('structure-picker');
});
