import { test } from 'node:test';
import { drivePanel } from '../panel-driver';
import { driveCode } from '../support/code-view';
import { assertNear } from '../support/gains';
import { PENDULUM } from '../support/plants';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

test('Restricted Mode designs for the open file, and reads its neighbour only once trusted', async (t) => {
  const files = { 'alone.m': PENDULUM.m, 'main.m': PENDULUM.m.replace('l = 0.5', 'params'), 'params.m': 'l = 0.5;\n' };
  t.after(returnWorkbench);
  const workbench = await borrowWorkbench({ files, trusted: false });
  const [{ page }, code, panel] = [workbench, driveCode(workbench), drivePanel(workbench)];
  await page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();

  await workbench.open('alone.m');
  await code.lens('Design').click();
  await panel.settled();
  assertNear((await panel.gain())[0], [32, 7], 1e-4);

  await workbench.open('main.m');
  await code.hover('params', 'trusted workspace');
  await workbench.screenshot('restricted');
  await workbench.command('Workspaces: Manage Workspace Trust');
  await page
    .getByRole('button', { name: /^Trust\b/ })
    .first()
    .click();
  await page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor({ state: 'detached' });
  await page.keyboard.press('Escape');
  await workbench.open('main.m');
  await code.lens('2 states · 1 input · 1 unstable · controllable').waitFor();
});
