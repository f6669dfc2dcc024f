import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { examplePath } from '../../support/cli';
import { driveCode } from '../support/code-view';
import { BARELY_REACHED } from '../support/plants';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

let workbench, page;
before(async () => {
  workbench = await borrowWorkbench({ files: { 'weak.m': BARELY_REACHED } });
  page = workbench.page;
});
after(returnWorkbench);

const LOOK = { timeout: 5000 };
const follow = (name) => workbench.webview().getByRole('link', { name, exact: true }).first().click();

const isAtTheTop = (name) =>
  until(`the heading "${name}" at the top of the preview`, async () => {
    const heading = workbench.webview().getByRole('heading', { name, exact: true });
    return Math.abs(await heading.evaluate((element) => element.getBoundingClientRect().top, null, LOOK)) < 100;
  });

test("a finding's code opens its section, rendered, and the links there lead on", async () => {
  await workbench.open('weak.m');
  const hover = await driveCode(workbench).hover('B =', 'barely reach');
  await hover.getByText('nearly-uncontrollable').dispatchEvent('click');
  await isAtTheTop('nearly-uncontrollable');
  assert.deepEqual(await page.locator('.tab .label-name').allInnerTexts(), ['weak.m', 'Preview diagnostics.md']);
  await workbench.screenshot('manual-finding');
  await follow('nonlinear model');
  await isAtTheTop('The operating point');
});

test('the manual leads to a guide with its picture, and from there into the reference', async () => {
  await workbench.tidy();
  await workbench.command('Polewright: Open the Manual');
  await follow('Place poles');
  const picture = workbench.webview().locator('img');
  await until('the picture', () => picture.evaluate((image) => image.naturalWidth > 0, null, LOOK));
  await workbench.screenshot('manual-guide');
  await follow('found afresh from the gain');
  await isAtTheTop('The poles of a gain');
});

test('the examples are copied once, and an edit of the copy survives a second try', async () => {
  const copy = async () => {
    await workbench.command('Polewright: Copy the Examples…');
    await page.getByRole('button', { name: 'Copy Here' }).click();
  };
  await workbench.tidy();
  await copy();
  await driveCode(workbench).retype('0.45', '0.75');
  await workbench.ask('command', 'workbench.action.files.saveAll');
  assert.deepEqual(readdirSync(join(workbench.folder, 'examples')), readdirSync(examplePath('')));
  await copy();
  await page.locator('.notification-toast', { hasText: 'nothing was copied' }).waitFor();
  assert.match(readFileSync(join(workbench.folder, 'examples/pendulum.m'), 'utf8'), /l = 0\.75;/);
});
