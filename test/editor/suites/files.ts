import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, test } from 'node:test';
import { SAVING_SCRIPTS } from '../../readers/script/saved-scripts';
import { liveScript } from '../../support/live-script';
import { drivePanel } from '../panel-driver';
import { driveCode } from '../support/code-view';
import { writeFiles } from '../support/files';
import { assertNear } from '../support/gains';
import { PENDULUM } from '../support/plants';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

const SUMMARY = '2 states · 1 input · 1 unstable · controllable';

const files = {
  'pendulum.mlx': liveScript(PENDULUM.m),
  'measured.mlx': liveScript(SAVING_SCRIPTS['gain.m']),
  'gain.py': SAVING_SCRIPTS['gain.py'],
  'lab/tune.m': PENDULUM.m.replace('l = 0.5', 'rig_values'),
  'lab/tune.py': 'import control\nfrom rig import A\nK = control.place(A, [[0], [1]], [-3, -4])\n',
  'common/rig_values.m': 'l = 0.5;\n',
  'common/rig.py': 'A = [[0, 1], [20, 0]]\n',
  'env/lib/site-packages/rig.py': 'A = 0\n',
};

let workbench, page, code, panel;
before(async () => {
  workbench = await borrowWorkbench({ files });
  [page, code, panel] = [workbench.page, driveCode(workbench), drivePanel(workbench)];
});
afterEach(() => workbench.tidy());
after(returnWorkbench);

const showsGain = (expected) =>
  until(`the gain ${expected}`, async () => (assertNear((await panel.gain())[0], expected, 1e-4), true));

test('a live script is designed for from the explorer, and the panel follows it on disk', async () => {
  await workbench.explorerMenu('pendulum.mlx', 'Polewright', 'Design State Feedback');
  await showsGain([32, 7]);
  assert.equal(await panel.frame.getByRole('button', { name: 'Insert Gain' }).count(), 0);
  await workbench.screenshot('live-script');
  writeFiles(workbench.folder, { 'pendulum.mlx': liveScript(PENDULUM.m.replace('l = 0.5', 'l = 0.25')) });
  await showsGain([52, 7]);
});

test('a live script opens into the panel, which has the lines that save its values and shows its code', async () => {
  await workbench.open('measured.mlx');
  await panel.frame.locator('pre.saving', { hasText: '% polewright --values measured_values.mat' }).waitFor();
  await panel.frame.locator('#findings button.finding').first().click();
  await page.locator('.view-line', { hasText: 'rand()' }).waitFor();
  await workbench.screenshot('live-script-code');
});

for (const [script, missing, found] of [
  ['lab/tune.m', 'rig_values', 'common/rig_values.m'],
  ['lab/tune.py', 'A, [[0]', 'common/rig.py'],
]) {
  test(`${script} is pointed to the one ${found} of the workspace`, async () => {
    await workbench.open(script);
    await code.offerFix(missing, `Use ${found}`);
    await workbench.screenshot(`locate-${script.split('.')[1]}`);
    await page.keyboard.press('Enter');
    await code.lens(SUMMARY).waitFor();
    assert.match(await code.text(), /\.\.\/common/);
    await workbench.screenshot(`located-${script.split('.')[1]}`);
  });
}

test('a script saves its arguments, is designed from them once it has run, and is then told to run again', async () => {
  await workbench.open('gain.py');
  await code.offerFix('random.random', 'Save the arguments of place on line 4 when the script runs');
  await workbench.screenshot('save-offer');
  await page.keyboard.press('Enter');
  await code.hover('# polewright', 'Run the script once');
  await workbench.ask('command', 'workbench.action.files.saveAll');
  await until('the file to be saved', () => readFileSync(join(workbench.folder, 'gain.py'), 'utf8').includes('savez'));
  const saved = readFileSync(join(__dirname, '../../readers/script/fixtures/saved/gain_values.npz'));
  writeFiles(workbench.folder, { 'gain_values.npz': saved });
  await code.lens('Design').click();
  await showsGain([5, 2]);
  await code.clean();
  await code.retype('2 + (', '4 + (');
  await code.underlined('# polewright', 'warning');
  await until('the panel to say so', async () => (await panel.findings()).some(({ code }) => code === 'stale-values'));
  await workbench.screenshot('save-stale');
});
