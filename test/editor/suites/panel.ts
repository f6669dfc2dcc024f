import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, test } from 'node:test';
import { drivePanel } from '../panel-driver';
import { heatedPlate, slowPlant } from '../panel-plants';
import { driveCode } from '../support/code-view';
import { assertNear } from '../support/gains';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

/** The panel shows five digits or more. */
const SHOWN = 1e-4;
const MARKUP = '<i>B</i>';
const plate = heatedPlate(100);

/** x'' = 4x + u has the modes ±2, and the poles p and q need K = [4 + pq, −p − q]. The second system has a weak input. */
const files = {
  'plant.m': `A = [0 1; 4 0];
B = [0; 1];
C = [1 0];
K = place(A, B, [-1+2i, -1-2i]);

F = [-1 0; 0 2];
G = [1; 1e-8];
H = place(F, G, [-3 -4]);
`,
  'names.json': JSON.stringify({ A: [[1]], B: [[1]], poles: [MARKUP] }),
  'many.m': 'A = diag([2, -(1:599)]);\nB = ones(600, 1);\n% polewright --subspace schur\nK = place(A, B, -0.5);\n',
  'plate.mat': plate.file,
  'slow.mat': slowPlant(),
};

let workbench, page, panel, frame;
const complaints = [];
const onError = ({ stack }) => stack?.includes('webview.js') && complaints.push(stack);
const onLine = (line) =>
  /Content Security Policy.*default-src|style-src/s.test(line.text()) && complaints.push(line.text());
before(async () => {
  workbench = await borrowWorkbench({ files });
  page = workbench.page;
  panel = drivePanel(workbench);
  frame = panel.frame;
  page.on('pageerror', onError).on('console', onLine);
  await workbench.open('plant.m');
  await driveCode(workbench).lens('Design').first().click();
});
afterEach(() => assert.deepEqual(complaints.splice(0), []));
after(() => (page?.off('pageerror', onError).off('console', onLine), returnWorkbench()));

const showsGain = (wanted) =>
  until(`the gain ${wanted}`, async () => (assertNear((await panel.gain()).flat(), wanted, SHOWN), true));
const hasVerdict = (state) => until(`the verdict ${state}`, async () => (await panel.verdict()).state === state);
const gainFor = ({ re, im }) => [4 + re ** 2 + im ** 2, -2 * re];
const upperTarget = async () => (await panel.poles('targets')).find(({ im }) => im > 0);
const cells = (name) => frame.getByRole('table', { name, exact: true }).locator('tbody td').allInnerTexts();

const aimAt = (text) => panel.type('Target 1', text);

test('the gain follows a target while it is still held, and so does its conjugate', async () => {
  await showsGain([9, 2]);
  const { x, y } = await panel.locate('targets', { re: -1, im: 2 });
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x - 25, y + 15, { steps: 3 });
  const target = await until('the target to follow', async () => {
    const held = await panel.locate('targets', { re: -1, im: 2 });
    return Math.hypot(held.x - x + 25, held.y - y - 15) < 2 && upperTarget();
  });
  await showsGain(gainFor(target));
  await page.mouse.up();
  await panel.settled();
  assert.deepEqual(await panel.poles('targets'), [target, { re: target.re, im: -target.im }]);
});

test('a section that is out of view during a drag catches up when scrolled to, and Escape takes the drag back', async () => {
  const norm = frame.locator('#details dd').first();
  await frame.locator('#details .twisty').click();
  await norm.waitFor();
  const before = await upperTarget();

  const { x, y } = await panel.locate('targets', before);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 15, y);
  const target = await until('the target to follow', async () => (await upperTarget()).re > before.re && upperTarget());
  await showsGain(gainFor(target));
  await norm.evaluate((cell) => cell.scrollIntoView());
  const wanted = Math.hypot(...gainFor(target));
  await until('the gain norm', async () => (assertNear([Number(await norm.innerText())], [wanted], 1e-3), true));
  await page.keyboard.press('Escape');
  await page.mouse.move(x + 30, y);
  await page.mouse.up();
  await showsGain(gainFor(before));
  await frame.locator('#details .twisty').click();
});

test('a target is typed, or nudged by keyboard, and nonsense is refused beside the field', async () => {
  await aimAt('-3+i');
  await showsGain([14, 6]);
  await frame.locator('svg.spectrum').focus();
  await page.keyboard.press('Tab');
  await page.keyboard.press('Shift+ArrowLeft');
  await panel.settled();
  const target = await upperTarget();
  assert.ok(target.re < -3 && target.im === 1);
  await showsGain(gainFor(target));
  await aimAt(MARKUP);
  assert.match(await frame.getByRole('alert').innerText(), /"<i>B<\/i>" is not a pole/);
  await showsGain(gainFor(target));
});

test('a mode is kept by a click, and moved again by keyboard', async () => {
  await aimAt('-5, -6');
  await panel.clickMode({ re: -2 });
  const [{ re }, ...others] = await panel.poles('targets');
  assert.deepEqual(others, []);
  await showsGain([4 - 2 * re, 2 - re]);
  await page.mouse.move(0, 0);
  await frame.locator('svg.spectrum').focus();
  for (const key of ['PageUp', 'Enter']) await page.keyboard.press(key);
  await showsGain([4 - 4 * re, 4 - re]);
});

test('a pattern sets the targets, and the response is that of its closed loop', async () => {
  await panel.choose('Pattern', 'Butterworth');
  await panel.type('ω (rad/s)', '2');
  await showsGain([8, 2 * Math.SQRT2]);
  await panel.choose('Input', 'Step on u1');
  await panel.press('Show as Table', 'response');
  await until('the step response', async () => {
    const [time, open, closed] = (await cells('Response')).slice(80, 83).map(Number);
    const angle = Math.SQRT2 * time;
    const wanted = [Math.cosh(2 * time) - 1, 1 - Math.exp(-angle) * (Math.cos(angle) + Math.sin(angle))];
    return (assertNear([4 * open, 4 * closed], wanted, 2e-3), true);
  });
  await panel.press('Show as Plot', 'response');
});

test('a method is adopted from the comparison', async () => {
  await panel.press('Compare Methods');
  await panel.press('Mirror', 'comparison');
  await showsGain([8, 4]);
  await panel.press('Hessenberg', 'comparison');
  await showsGain([8, 2 * Math.SQRT2]);
});

test('the spectrum with its contours is saved as an SVG that needs no style sheet', async () => {
  await panel.choose('Contours', 'Pseudospectrum');
  await frame.locator('#spectrum text.level').first().waitFor();
  await panel.press('Save as SVG', 'spectrum');
  await page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  const svg = await until('the file', () => readFileSync(join(workbench.folder, 'plant-spectrum.svg'), 'utf8'));
  assert.match(svg, /^<svg [^>]*xmlns="http:\/\/www.w3.org\/2000\/svg".*σmin\(A − BK − zI\)/s);
  assert.doesNotMatch(svg, /class=|var\(|<!--|color\(/);
  assert.ok(svg.match(/<path [^>]*>/g).every((path) => / fill=/.test(path) && / stroke=/.test(path)));
});

test('the design survives hiding and a reload of the window', async () => {
  await aimAt('-4 ± 3i');
  await workbench.command('File: New Untitled Text File');
  await page.locator('iframe.webview:visible').waitFor({ state: 'detached' });
  await page.getByRole('tab', { name: 'Polewright: plant.m' }).click();
  await showsGain([29, 8]);
  await workbench.reload();
  await showsGain([29, 8]);
  await frame.locator('#spectrum text.level').first().waitFor();
});

test('another system is picked, and its finding leads to the source', async () => {
  await panel.choose('System', 'line 8');
  await hasVerdict('warning');
  assert.equal(await frame.locator('#spectrum .mode.weak[data-re="2"]').count(), 1);
  await frame.locator('[data-code="nearly-uncontrollable"] button.finding').click();
  await page.locator('#status\\.editor\\.selection', { hasText: /Ln [78],/ }).waitFor();
});

test('nothing overflows at a width of 400 pixels', async () => {
  const viewport = page.viewportSize();
  await until('a narrow panel', async () => {
    const width = await frame.locator('body').evaluate(() => innerWidth);
    if (Math.abs(width - 400) <= 4) return true;
    await page.setViewportSize({ ...viewport, width: page.viewportSize().width + 400 - width });
    await frame.locator('body').evaluate(() => new Promise(requestAnimationFrame));
    return false;
  });
  const fits = (body) => body.scrollWidth <= body.clientWidth;
  await until('the page to fit', () => frame.locator('body').evaluate(fits));
  await page.setViewportSize(viewport);
});

test("text from the user's file stays text", async () => {
  await workbench.tidy();
  await workbench.open('names.json');
  await workbench.command('Polewright: Design State Feedback');
  await frame.locator('#findings', { hasText: MARKUP }).waitFor();
  assert.equal(await frame.locator('i').count(), 0);
});

test('600 modes, which travel packed, are plotted and counted', async () => {
  await workbench.tidy();
  await workbench.explorerMenu('many.m', 'Polewright', 'Design State Feedback');
  await hasVerdict('ok');
  const inView = (await panel.poles('open')).map(({ re }) => Math.round(re));
  assert.deepEqual(inView.slice(0, 3), [2, -1, -2]);
  await panel.press('Show as Table', 'spectrum');
  await frame.locator('#spectrum').getByRole('button', { name: 'Show more (100 of 600 rows)' }).waitFor();
});

test('a large .mat plant is stabilized by mirroring its unstable modes', async () => {
  await workbench.tidy();
  await workbench.explorerMenu('plate.mat', 'Polewright', 'Stabilize System');
  await hasVerdict('ok');
  const achieved = (await panel.poles('achieved')).map(({ re }) => re).sort((a, b) => a - b);
  assertNear(
    achieved,
    plate.unstable.map((mode) => -mode),
    1e-6,
  );
  assert.notEqual(await frame.locator('#spectrum .searched').first().getAttribute('d'), '');
  assert.equal(await frame.locator('#gain .band[d$="z"]').count(), 2);
  await frame.locator('#response h2', { hasText: 'of the moved modes only' }).waitFor();
});

test('a long design is cancelled from the notification or the panel, and can be run again', async () => {
  await workbench.tidy();
  await workbench.explorerMenu('slow.mat', 'Polewright', 'Stabilize System');
  const toast = page.locator('.notification-toast', { hasText: 'slow.mat' });
  await hasVerdict('busy');
  await toast.waitFor();
  // A new progress message rebuilds the button, and a click at that moment is lost.
  await until('the notification to go', async () => {
    if (await toast.isHidden()) return true;
    await toast.getByRole('button', { name: 'Cancel' }).click({ timeout: 3000 });
    return false;
  });
  await hasVerdict('stopped');
  await panel.press('Run Again');
  await panel.press('Cancel');
  await hasVerdict('stopped');
  assert.equal(await frame.locator('#gain').count(), 0);
});
