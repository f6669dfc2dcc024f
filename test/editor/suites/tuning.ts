import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { projectRoot } from '../../support/shared';
import { drivePanel } from '../panel-driver';
import { driveCode } from '../support/code-view';
import { assertNear } from '../support/gains';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

/** The panel shows five digits or more. */
const SHOWN = 1e-4;
const MASS = 1.2;
const files = { 'quadrotor.py': readFileSync(join(projectRoot, 'test/fixtures/field/editor/quadrotor.py')) };

let workbench, page, panel, frame;
before(async () => {
  workbench = await borrowWorkbench({ files, viewport: { width: 1500, height: 950 } });
  page = workbench.page;
  panel = drivePanel(workbench);
  frame = panel.frame;
  await workbench.open('quadrotor.py');
  await driveCode(workbench).lens('Design').first().click();
});
after(returnWorkbench);

/** The height obeys m z'' = T by itself, and that Riccati equation is solved by hand. The file's weights are the defaults. */
function thrustGain({ z = 20, vz = 2, T = 0.1 } = {}) {
  const position = Math.sqrt(z / T);
  return [0, 0, position, 0, 0, 0, 0, 0, Math.sqrt(vz / T + 2 * MASS * position), 0, 0, 0];
}

const showsThrust = (weights) =>
  until('the gain of T', async () => (assertNear((await panel.gain())[0], thrustGain(weights), SHOWN), true));
const slider = (name) => frame.getByRole('slider', { name, exact: true });
const valueOf = async (name) => Number(await frame.getByRole('textbox', { name, exact: true }).inputValue());
const curve = () => frame.locator('#response svg.plot').nth(1).locator('.line').first().getAttribute('d');

test("weights, spectrum and response are on screen together, under the file's names", async () => {
  await showsThrust();
  await frame.locator('#spectrum svg svg .locus').first().waitFor({ state: 'attached' });
  await frame.locator('#response svg.plot').first().waitFor();
  const bottoms = await frame
    .locator('#spectrum, #weights, #response')
    .evaluateAll((sections) => sections.map((each) => each.getBoundingClientRect().bottom - innerHeight));
  assert.ok(bottoms.length === 3 && bottoms.every((below) => below <= 0), `${bottoms}`);
  assert.deepEqual((await frame.locator('#gain th').allInnerTexts()).slice(1, 5), ['x', 'y', 'z', 'phi']);
  assert.equal(await frame.locator('#controllability .twisty').getAttribute('aria-expanded'), 'false');
});

test('poles, gain and response follow a slider while it is held, and one undo takes the drag back', async () => {
  const [poles, response] = [await panel.poles('achieved'), await curve()];
  const { x, y, width, height } = await slider('R for T').boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.7 * width, y + height / 2, { steps: 4 });
  const T = await until('the field to follow', async () => (await valueOf('R for T')) > 1.2 && valueOf('R for T'));
  await showsThrust({ T });
  assert.notDeepEqual(await panel.poles('achieved'), poles);
  await until('the response to follow', async () => (await curve()) !== response);
  await page.mouse.up();
  await panel.settled();
  await page.keyboard.press('Control+z');
  await showsThrust();
  assert.ok(await frame.getByRole('button', { name: 'Undo' }).isDisabled());
  await panel.press('Redo');
  await showsThrust({ T });
  await panel.press('Reset');
  await showsThrust();
});

test('Escape takes back the drag of a slider, and a click on its track sets it', async () => {
  const { x, y, width, height } = await slider('Q for z').boundingBox();
  await page.mouse.move(x + width / 2 + 4, y + height / 2);
  await page.mouse.down();
  // Out of the panel, and over the script.
  await page.mouse.move(x - 800, y + 40, { steps: 3 });
  await showsThrust({ z: 0.01 });
  await page.keyboard.press('Escape');
  await page.mouse.move(x + width, y);
  await page.mouse.up();
  await showsThrust();
  await page.mouse.click(x + width - 1, y + height / 2);
  await showsThrust({ z: 1e4 });
  await panel.settled();
  await panel.press('Undo');
  await showsThrust();
});

test("a weight is typed, stepped by keyboard, scaled with all of R, or given by Bryson's rule", async () => {
  await panel.type('Q for z', '100');
  await slider('Q for z').press('ArrowRight');
  await showsThrust({ z: 110 });
  await panel.type('Factor on all of R', '4');
  await showsThrust({ z: 110, T: 0.4 });
  await panel.type('R for T', '0');
  assert.match(await frame.getByRole('alert').innerText(), /above 0/);
  await panel.press('Largest values');
  await panel.type('Q for z', '0.1');
  await panel.type('R for T', '2');
  await showsThrust({ z: 100, T: 0.25 });
});

test('a curve is read under the pointer', async () => {
  const chart = frame.locator('#response svg.plot').nth(1);
  const K = thrustGain({ z: 100, T: 0.25 });
  /** From z = z' = 1, by Euler's method. */
  function thrustAt(time) {
    let [z, vz] = [1, 1];
    const [thrust, steps] = [() => -K[2] * z - K[8] * vz, 1e5];
    for (let k = 0; k < steps; k++) [z, vz] = [z + (time / steps) * vz, vz + ((time / steps) * thrust()) / MASS];
    return thrust();
  }
  await until('the readout', async () => {
    for (const x of [100, 80]) await chart.hover({ position: { x, y: 60 } });
    const [time, thrust] = await chart.locator('.cursor text').allTextContents();
    const [seconds, shown] = [/^t = (.+) s$/.exec(time)[1], /^T: (.+)$/.exec(thrust)[1]].map(Number);
    return (assertNear([shown], [thrustAt(seconds)], 2e-3), seconds > 0);
  });
});

test('a visit to Observer keeps the weights, and there the noise is tuned', async () => {
  await panel.press('Observer');
  await panel.settled();
  await panel.choose('Method', 'Kalman');
  await panel.type('R for z', '0.5');
  // A deviation of 0.5 on z, and of 1 on each state: the dual of the height's problem.
  const wanted = [Math.sqrt(4 + 2 * 2), 2];
  await until('the gain of z', async () => {
    const L = await panel.gain();
    return (assertNear([L[2][2], L[8][2]], wanted, SHOWN), true);
  });
  await panel.press('Design');
  await showsThrust({ z: 100, T: 0.25 });
});

test('a dragged pole says that it leaves the weights, and keeps the gain decoupled', async () => {
  await panel.settled();
  const optimal = await panel.gain();
  const [pole] = (await panel.poles('targets')).filter(({ im }) => im > 0);
  await panel.dragTarget(pole, { x: -6 });
  const { state, text } = await panel.verdict();
  assert.deepEqual([state, /without regard to the weights/.test(text)], ['info', true]);
  const zeros = (K) => K.flat().map((entry) => entry === 0);
  assert.notDeepEqual(await panel.gain(), optimal);
  assert.deepEqual(zeros(await panel.gain()), zeros(optimal));
  await panel.press('Back to the weights');
  await panel.settled();
  assert.deepEqual(await panel.gain(), optimal);
});
