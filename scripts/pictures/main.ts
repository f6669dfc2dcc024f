// npm run pictures [-- GUIDE...]: follows the guides in a real VS Code, and renews docs/guides/pictures.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchWorkbench } from '../../test/editor/support/workbench';
import { examplesPath } from '../support/paths.mjs';
import { GUIDES } from './guides';
import { Stage } from './stage';

/** Large enough for the spectrum, the response and the gain together, and still legible at the width of a page. */
const viewport = { width: 1440, height: 972 };
const settings = {
  'breadcrumbs.enabled': false,
  'editor.occurrencesHighlight': 'off',
  'editor.renderLineHighlight': 'none',
  'editor.scrollbar.vertical': 'hidden',
  'editor.wordWrap': 'on',
  'workbench.activityBar.location': 'hidden',
};

async function main(): Promise<void> {
  const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GUIDES);
  const unknown = wanted.find((name) => !Object.hasOwn(GUIDES, name));
  if (unknown) throw new Error(`There is no guide "${unknown}". The guides are ${Object.keys(GUIDES).join(', ')}.`);

  const names = readdirSync(examplesPath);
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(examplesPath, name))]));
  const workbench = await launchWorkbench({ files, viewport, settings });
  try {
    await workbench.command('View: Close Primary Side Bar');
    for (const guide of wanted) {
      try {
        await GUIDES[guide](new Stage(workbench, guide));
        console.log(`${guide}: the editor shows what the guide says`);
      } catch (error) {
        await workbench.screenshot(`pictures-${guide}`);
        console.error(`${guide}: see .cache/screenshots/pictures-${guide}.png\n`, error);
        process.exitCode = 1;
      }
      await workbench.page.keyboard.press('Escape');
      await workbench.command('File: Save All Files');
      await workbench.command('View: Close All Editor Groups');
    }
  } finally {
    await workbench.close();
  }
}

void main();
