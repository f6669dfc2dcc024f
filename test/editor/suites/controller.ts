import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { zeroOrderHold } from '../../../src/controller/model/sampling';
import { fromRows, toRows } from '../../../src/linalg/dense/matrix';
import { MOTOR } from '../../controller/support';
import { projectRoot } from '../../support/shared';
import { LANGUAGES } from '../../writers/controller-drivers';
import { drivePanel } from '../panel-driver';
import { driveCode } from '../support/code-view';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

const files = { 'motor.m': readFileSync(join(projectRoot, 'examples/motor_servo.m')) };

let workbench, panel, frame, code;
before(async () => {
  workbench = await borrowWorkbench({ files, viewport: { width: 1600, height: 1150 } });
  [panel, code] = [drivePanel(workbench), driveCode(workbench)];
  frame = panel.frame;
  await workbench.open('motor.m');
  await workbench.command('Polewright: Design Controller');
});
after(returnWorkbench);

const says = (text) => until(`the verdict "${text}"`, async () => (await panel.verdict()).text === text);
const missed = () => frame.locator('.specs .missed').evaluateAll((items) => items.map(({ dataset }) => dataset.spec));
const curves = () =>
  frame.locator('#steps .line, #margins .line').evaluateAll((lines) => lines.map((line) => line.getAttribute('d')));

test("the file's own design misses the settling time, and its envelope is red", async () => {
  await says('The loop is stable.');
  await panel.type('Specifications', 'settling<0.5, overshoot<5, error<0.001, effort<12');
  await says('The controller misses 1 of 4 specifications.');
  assert.deepEqual(await missed(), ['settling']);
  assert.equal(await frame.locator('.envelope.missed[data-spec=settling]').count(), 2);
  await workbench.screenshot('controller-missed');
});

test('a malformed specification is refused beside its field', async () => {
  await panel.type('Specifications', 'settling=0.5');
  await frame.locator('#structure .complaint', { hasText: 'not a specification' }).waitFor();
});

test('with integrators, an observer and a sample time, Tune meets the exercise', async () => {
  await panel.type('Specifications', 'settling<0.5, overshoot<5, effort<12, disk>0.5');
  await panel.choose('By', 'Integrators');
  await panel.choose('Observer', 'Kalman');
  await panel.type('Sample every', '0.005');
  await panel.type('Limit', '12');
  await panel.press('Tune');
  await says('The controller meets all 4 specifications.');
  await panel.settled();
  assert.deepEqual(await missed(), []);
  await workbench.screenshot('controller-tuned');
});

test('every plot follows a drag, and Undo returns to the tuned controller', async () => {
  const before = await curves();
  const [fastest] = (await panel.poles('targets')).sort((a, b) => a.re - b.re);
  await panel.dragTarget(fastest, { x: 25 });
  await until('five other curves', async () => (await curves()).filter((path, k) => path !== before[k]).length === 5);
  await panel.press('Undo');
  await until('the tuned curves', async () => String(await curves()) === String(before));
});

test('a step too large for the limit is drawn saturated', async () => {
  await panel.type('Step', '10');
  await frame.locator('#steps .legend', { hasText: 'saturated' }).first().waitFor();
  await workbench.screenshot('controller-saturated');
  await panel.press('Undo');
  await says('The controller meets all 4 specifications.');
  await frame.locator('#gains').scrollIntoViewIfNeeded();
  await workbench.screenshot('controller-margins');
});

test('the exported C does the exercise in closed loop', async (t) => {
  await panel.press('Export…');
  await workbench.page.locator('.quick-input-widget .monaco-list-row', { hasText: '.c' }).first().click();
  const path = join(workbench.folder, 'servo.c');
  const field = workbench.page.locator('.quick-input-widget input');
  await until('the save dialog', async () => (await field.inputValue()).endsWith('motor_controller.c'));
  await field.fill(path);
  await field.press('Enter');
  await until('the file', () => existsSync(path));
  assert.match(readFileSync(path, 'utf8'), /Sample time: 0\.005 s[^]*measured output angle[^]*within \+-12: voltage/);
  if (LANGUAGES.C.skip) return t.skip(LANGUAGES.C.skip);
  const sampled = zeroOrderHold(
    { A: fromRows(MOTOR.A), B: fromRows(MOTOR.B), C: fromRows(MOTOR.C), D: fromRows([[0]]) },
    0.005,
  );
  const plant = { A: toRows(sampled.A), B: toRows(sampled.B), C: MOTOR.C, D: [[0]], Cm: MOTOR.C, Dm: [[0]] };
  const lines = LANGUAGES.C.drive(workbench.folder, { ...plant, r: [1], count: 400 })
    .trim()
    .split('\n');
  const samples = lines.map((line) => line.split(' ').map(Number));
  assert.ok(samples.every(([y, u], k) => y < 1.05 && Math.abs(u) < 12 && (k < 100 || Math.abs(y - 1) < 0.02)));
});

test('Insert Controller writes every gain, and an edit of the plant that breaks it is underlined', async () => {
  await panel.press('Insert Controller');
  await until('the gains', async () => /--var L=L[^]*\nK = [^]*\nKi = [^]*\nL = /.test(await code.text()));
  await frame.getByRole('button', { name: 'Update Script' }).waitFor();
  await code.retype('inertia = 0.01', 'inertia = 0.05');
  await workbench.page.locator('.squiggly-error').first().waitFor();
  await workbench.screenshot('controller-inserted');
});
