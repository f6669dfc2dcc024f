import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, afterEach, before, test } from 'node:test';
import { casePath } from '../../support/cases';
import { drivePanel } from '../panel-driver';
import { driveCode } from '../support/code-view';
import { assertNear, insertedGain } from '../support/gains';
import { BARELY_REACHED, NOTEBOOK, PENDULUM } from '../support/plants';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

/** The panel shows five digits or more. */
const SHOWN = 1e-4;
const SUMMARY = '2 states · 1 input · 1 unstable · controllable';

const files = {
  'weak.m': BARELY_REACHED,
  'story.m': PENDULUM.m.replace('[0; 1]', '[0; 0]'),
  'story.py': PENDULUM.py.replace('[1]]', '[0]]'),
  'two.m': `${PENDULUM.m}K2 = place(A, 2*B, [-3 -4]);\n`,
  'inputs.json': '{ "rig": { "A": [[0, 1], [20, 0]], "B1": [[0], [1]], "B2": [[0], [4]], "poles": [-3, -4] } }',
  'plant_A.csv': '0,1\n4,0\n',
  'plant_B.csv': '0\n1\n',
  'notes.csv': '1\n',
  'typo.plant.json': PENDULUM.json.replace('"poles"', '"Ts": "fast",\n  "poles"'),
  'pendulum.ipynb': NOTEBOOK,
  'saad.mat': readFileSync(casePath('saad-200.mat')),
};

let workbench, page, code, panel;
before(async () => {
  workbench = await borrowWorkbench({ files });
  [page, code, panel] = [workbench.page, driveCode(workbench), drivePanel(workbench)];
});
afterEach(() => workbench.tidy());
after(returnWorkbench);

const showsGain = (expected) =>
  until(`the gain ${expected}`, async () => (assertNear((await panel.gain())[0], expected, SHOWN), true));
const holdsGain = (expected) =>
  until(`${expected} in the code`, async () => (assertNear(insertedGain(await code.text()), expected, SHOWN), true));
const realParts = async (kind) => (await panel.poles(kind)).map(({ re }) => re).sort((a, b) => a - b);

test('a weak mode is underlined at B, and the palette opens the panel with the gain and the poles', async () => {
  await workbench.open('weak.m');
  await code.underlined('B =', 'warning');
  const hover = await code.hover('B =', 'barely reach');
  await hover.getByRole('table').waitFor();
  await workbench.screenshot('hover');
  await page.keyboard.press('Escape');
  await workbench.command('Polewright: Design State Feedback');
  // k_i = (λ_i + 3)(λ_i + 4) / (b_i (λ_i − λ_j)) for a diagonal A.
  await showsGain([-2, 1e9]);
  assertNear(await realParts('open'), [-1, 2], SHOWN);
  assertNear(await realParts('achieved'), [-4, -3], SHOWN);
  assert.match((await panel.findings()).map(({ text }) => text).join(), /barely reach/);
  await workbench.screenshots('design');
});

for (const [file, unreached, reached] of [
  ['story.m', '0; 0]', '0; 1]'],
  ['story.py', '[0]])', '[1]])'],
]) {
  test(`${file}: underline, lens, panel, drag, new gain, insert, change the plant, stale warning, quick fix`, async () => {
    await workbench.open(file);
    await code.underlined('B =', 'error');
    await code.retype(unreached, reached);
    await code.lens(SUMMARY).waitFor();
    await code.clean();
    await code.lens('Design').click();
    await showsGain([32, 7]);

    await panel.dragTarget({ re: -4, im: 0 }, { x: -40, y: 0 });
    await until('the target to move', async () => (await realParts('achieved'))[0] < -4.05);
    await panel.settled();
    const [p, q] = await realParts('targets');
    await showsGain([p * q + 20, -p - q]);
    await panel.press('Insert Gain');
    await holdsGain([p * q + 20, -p - q]);

    await code.retype('0.5', '0.25');
    await code.underlined(file === 'story.m' ? 'K = [' : 'K = np', 'warning');
    await showsGain([p * q + 40, -p - q]);
    await code.hover(file === 'story.m' ? 'K = [' : 'K = np', 'no longer fits the plant');
    await workbench.screenshot(`${file}-stale`);
    await code.offerFix(file === 'story.m' ? 'K = [' : 'K = np', 'Recompute the gain');
    await workbench.screenshot(`${file}-quick-fix`);
    await page.keyboard.press('Enter');
    await holdsGain([p * q + 40, -p - q]);
    await code.clean();
  });
}

test('a notebook has its underline and its lens in the cells', async () => {
  await workbench.open('pendulum.ipynb');
  await code.lens(SUMMARY).waitFor();
  await code.retype('[1]])', '[0]])');
  await code.underlined('B =', 'error');
  await code.lens('2 states · 1 input · 1 unstable · 2 uncontrollable').waitFor();
  await workbench.screenshot('notebook');
  await code.retype('[0]])', '[2]])');
  await code.lens(SUMMARY).waitFor();
  await code.lens('Design').click();
  await showsGain([16, 3.5]);
});

test("the title's button asks which system, where the file has two", async () => {
  await workbench.open('two.m');
  await page.locator('.editor-actions').getByRole('button', { name: 'Design State Feedback' }).click();
  await page.locator('.quick-input-list', { hasText: 'place at line 7' }).waitFor();
  await workbench.screenshot('picker');
  await workbench.pick('K2');
  await showsGain([16, 3.5]);
});

test('a model with two input matrices gets a picker', async () => {
  await workbench.open('inputs.json');
  await workbench.command('Polewright: Design State Feedback');
  await workbench.pick(/B2/);
  await showsGain([8, 1.75]);
});

test("from the explorer's menu, a one-matrix file asks for B and offers its twin first", async () => {
  await workbench.explorerMenu('plant_A.csv', 'Polewright', 'Stabilize System');
  await page.locator('.quick-input-list .monaco-list-row.focused', { hasText: 'plant_B.csv' }).waitFor();
  await page.keyboard.press('Enter');
  await showsGain([8, 4]);
});

test("a .mat file is designed for from the explorer's menu", async () => {
  await workbench.explorerMenu('saad.mat', 'Polewright', 'Stabilize System');
  await panel.settled();
  assert.ok((await realParts('open')).at(-1) > 0);
  assert.ok((await realParts('achieved')).at(-1) < 0);
});

test('a model file is checked against the schema', async () => {
  await workbench.open('typo.plant.json');
  await code.hover('"fast"', 'Expected "number"');
});
