import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, test } from 'node:test';
import { interpreter, poleGap } from '../../support/interpreters';
import { scratchFolder } from '../../support/scratch';
import { projectRoot } from '../../support/shared';
import { drivePanel } from '../panel-driver';
import { driveCode } from '../support/code-view';
import { assertNear } from '../support/gains';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

/** The panel shows five digits or more. */
const SHOWN = 1e-4;
const NAMES =
  'quadrotor.py quadrotor_sampled.py three_designs.m negated_gain.m scipy_place.py half_typed.m game_material.mat';
const fixture = (name) => readFileSync(join(projectRoot, 'test/fixtures/field/editor', name), 'utf8');
const OLD_PAIR = '# polewright --var K=K --poles "-3, -4" --method hessenberg\nK = np.array([[32.0, 7.0]])\n';
const files = {
  ...Object.fromEntries(NAMES.split(' ').map((name) => [name, fixture(name)])),
  'overwritten.py': fixture('scipy_place.py').replace('K = res', `${OLD_PAIR}K = res`),
  'entries.m': 'A = [0 1; 20 0]; B = [0; 1];\np1 = -3; p2 = -4;\nK = place(A, B, [p1 p2]);\n',
  'prefilter.m':
    'A = [0 1; 0 0]; B = [0; 1];\nwn = 2; zeta = 0.7;\np = roots([1 2*zeta*wn wn^2]);\nK = place(A, B, p);\nK = round(K, 1);\nN = prod(-p);\n',
  'unread.m': 'A = [0 1; 4 0]; B = [0; 1];\nK = place(A, B, -rand(1, 2));\n',
  'View.m': '#import "View.h"\n@implementation View\n@end\n',
};

let workbench, page, code, panel;
before(async () => {
  workbench = await borrowWorkbench({ files, viewport: { width: 1500, height: 950 } });
  [page, code, panel] = [workbench.page, driveCode(workbench), drivePanel(workbench)];
});
afterEach(() => workbench.tidy());
after(returnWorkbench);

const showsGain = (expected) =>
  until(`the gain ${expected}`, async () => (assertNear((await panel.gain())[0], expected, SHOWN), true));
const hasText = (text) => until(`"${text}" in the code`, async () => (await code.text()).includes(text));
const languageMode = (name) => page.locator('#status\\.editor\\.mode', { hasText: name }).waitFor();
const toast = (hasText) => page.locator('.notification-toast', { hasText });

test("the quadrotor's weights are tuned, and Update Script puts them where they were written", async (t) => {
  await workbench.open('quadrotor.py');
  await code.lens('Design').click();
  await panel.type('Q for z', '90');
  await panel.type('R for T', '0.4');
  // The height obeys 1.2 z'' = T by itself, and that Riccati equation is solved by hand.
  const thrust = [0, 0, 15, 0, 0, 0, 0, 0, Math.sqrt(2 / 0.4 + 2 * 1.2 * 15), 0, 0, 0];
  await showsGain(thrust);
  await panel.press('Update Script');
  await hasText('R = np.diag([0.4, 10, 10, 10])');
  await workbench.ask('command', 'workbench.action.files.saveAll');
  const expected = files['quadrotor.py'].replace('10, 10, 20', '10, 10, 90').replace('[0.1, 10', '[0.4, 10');
  await until('the saved script', () => readFileSync(join(workbench.folder, 'quadrotor.py'), 'utf8') === expected);
  await panel.settled();
  await showsGain(thrust);
  await workbench.screenshots('update-quadrotor');

  const { skip, polesOf } = interpreter('python-control');
  await t.test("the script, when it runs, has the panel's poles", { skip }, async () => {
    const [poles] = polesOf(scratchFolder(t), 'py', [expected], 'A - B @ K');
    assert.ok(poleGap(poles, await panel.poles('achieved')) < SHOWN);
  });
});

test('the walkthrough works when it is followed in order', async () => {
  const step = async (title, button) => {
    await page.locator('.getting-started-step', { hasText: title }).click();
    await page.locator('.getting-started-step.expanded').getByRole('button', { name: button }).click();
  };
  const example = page.locator('.monaco-editor[data-uri^="untitled"]');
  const shows = (hasText) => example.locator('.view-line', { hasText }).waitFor();
  const frame = page
    .frameLocator('iframe.webview:visible[src*="extensionId=polewright"]')
    .frameLocator('#active-frame');
  await workbench.ask('command', 'resetGettingStartedProgress');
  await workbench.ask('command', 'workbench.action.closeSidebar');
  await workbench.command('Welcome: Open Walkthrough...');
  await workbench.pick('Get Started with Polewright');
  await workbench.webview().getByText('The design call says what the plant is').waitFor();
  await page.getByRole('button', { name: 'Open an Example' }).click();
  await page.locator('.codelens-decoration', { hasText: '4 states · 1 input' }).waitFor();
  await languageMode('MATLAB (Polewright)');

  await step('Design a gain', 'Design State Feedback');
  const own = drivePanel({ page, webview: () => frame });
  await own.type('Target 1', '-3+1i');
  await step('Put the design in the code', 'Update Script');
  await shows(/place\(A,\sB,\s\[-3\+1i,\s-3-1i,\s-5,\s-6\]\)/);
  await step('Put the design in the code', 'Insert Gain');
  await shows(/polewright\s--var\sK=K/);
  assert.ok(await frame.locator('#spectrum').isVisible());
  await workbench.screenshots('walkthrough');

  await step('Read the findings', 'Explain the Diagnostics');
  await page.locator('.tab', { hasText: 'diagnostics.md' }).waitFor();
  await step('Follow a guide', 'Open the Manual');
  await page.locator('.tab', { hasText: 'index.md' }).waitFor();
  await until(
    'every step to be ticked',
    async () => (await page.locator('.getting-started-step .complete').count()) === 5,
  );
  await workbench.ask('command', 'workbench.view.explorer');
});

test('after an update, the panel follows the file again', async () => {
  await workbench.open('entries.m');
  await code.lens('Design').click();
  await panel.type('Target 2', '-6');
  await panel.press('Update Script');
  await hasText('p2 = -6');
  await code.retype('-3', '-1');
  await showsGain([26, 7]);
});

test('an overwritten gain is underlined and moved, and then says that edited targets do not count', async () => {
  await workbench.open('overwritten.py');
  await code.underlined('K = np', 'warning');
  await workbench.screenshots('overwritten-gain', () => code.hover('K = np', 'This gain has no effect'));
  await code.offerFix('K = np', 'Insert the gain where it takes effect');
  await page.keyboard.press('Enter');
  await hasText('K = res.gain_matrix\n# polewright');
  await code.clean();
  await code.retype('-4])', '-9])');
  await code.underlined('[-3, -9]', 'warning');
  await workbench.screenshots('overridden-goal', () => code.hover('[-3, -9]', 'These targets no longer count'));
});

test('where the call cannot give the gain, Insert Gain is the main button, and the command says why', async () => {
  await workbench.open('scipy_place.py');
  await code.lens('Design').click();
  await panel.type('Target 2', '-3');
  await showsGain([29, 6]);
  assert.equal(await panel.frame.getByRole('button', { name: 'Update Script' }).count(), 0);
  await workbench.screenshots('update-refused', async () => {
    await workbench.command('Polewright: Update Script');
    await toast('place_poles rejects a repeated target').waitFor();
  });
  await toast('rejects').getByRole('button', { name: 'Insert Gain' }).click();
  await hasText('K = np.array([[29.0, 6.0]])');
  await toast('are still for its own design').waitFor();
  await workbench.screenshot('insert-note');
});

test('each edit says what it leaves behind, and a prefilter of the old targets stays underlined', async () => {
  await workbench.open('prefilter.m');
  await code.lens('Design').click();
  await panel.type('Target 1', '-1.25, -3');
  await showsGain([3.75, 4.25]);
  await panel.press('Insert Gain');
  await toast(/line 7 changes K by 1.2 %.*old targets, through p, in line 8 \(N\)/).waitFor();
  await code.underlined('N = prod', 'warning');
  await workbench.screenshots('stale-prefilter', () => code.hover('N = prod', 'N is made of p'));
  await panel.press('Update Script');
  await toast('wn and zeta no longer set the targets').waitFor();
  await workbench.screenshot('idle-parameters');
  await until('no underline at N', async () => (await page.locator('.squiggly-warning').count()) === 1);
  await code.underlined('K = round', 'warning');
});

test('where the targets of the file cannot be read, the panel leads to the modes', async () => {
  await workbench.open('unread.m');
  await workbench.command('Polewright: Design State Feedback');
  await workbench.screenshots('unread-targets', () => panel.frame.getByText('To give targets here').waitFor());
  await panel.press('start from the modes');
  await showsGain([8, 4]);
});

test('a MATLAB file has its own colours and comments, and its designs go by their variables', async () => {
  await workbench.open('three_designs.m');
  await languageMode('MATLAB (Polewright)');
  await code.retype('Klqr', 'Klqr');
  await page.keyboard.press('Control+/');
  await hasText('% Klqr = lqr');
  await page.keyboard.press('Control+/');
  await code.retype('A =', 'A =');
  await workbench.screenshots('matlab-picker', async () => {
    await workbench.command('Polewright: Design State Feedback');
    await page.locator('.quick-input-list', { hasText: 'acker at line 4' }).waitFor();
  });
  await workbench.pick('Kfast');
  await panel.frame.getByRole('combobox', { name: 'System' }).filter({ hasText: 'Kfast (line 4)' }).waitFor();
  await panel.settled();
  await workbench.screenshot('matlab-panel');
});

test('files of other kinds open as they would without Polewright', async () => {
  await workbench.open('View.m');
  await hasText('@implementation');
  await languageMode('Objective-C');
  await page.getByRole('treeitem', { name: 'game_material.mat' }).click();
  await hasText('m_Name: Floor');
  await until('one tab for it', async () => (await page.locator('.tab', { hasText: 'game_material' }).count()) === 1);
  assert.equal(await toast('').count(), 0);
  await workbench.screenshots('other-mat');
});

test('a bracket that is never closed is underlined, and the panel says so too', async () => {
  await workbench.open('half_typed.m');
  await code.underlined('[0; 1', 'info');
  await workbench.command('Polewright: Design State Feedback');
  await until('the finding', async () => /is never closed/.test((await panel.findings())[0]?.text));
  await workbench.screenshots('half-typed');
});

test('only the call of a sampled design offers one, and an observer asks for its C', async () => {
  await workbench.open('quadrotor_sampled.py');
  await until(
    'both lenses',
    async () => (await page.locator('.codelens-decoration:visible', { hasText: '12 states' }).count()) === 2,
  );
  assert.equal(await code.lens('Design').count(), 1);
  await workbench.screenshots('sampled-lenses');
  await workbench.open('negated_gain.m');
  await workbench.command('Polewright: Design Observer');
  await until('the verdict', async () => (await panel.verdict()).text.includes('has no output matrix C'));
  await workbench.screenshots('observer-without-c');
});
