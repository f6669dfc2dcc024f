import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createVSIX } from '@vscode/vsce';
import { writeFiles } from './files';
import { prepareExtension } from './host-suite';
import { until } from './until';
import { launchWorkbench, THEMES, VIEWPORT, Workbench } from './workbench';

/** Screenshots assert nothing, and with their changes of theme they would take a quarter of the time. */
const TAKES_SCREENSHOTS = Boolean(process.env.POLEWRIGHT_SCREENSHOTS);

/** The one editor of a run. It leaves opening, tidying and themes to host/helper.ts. */
class SharedWorkbench extends Workbench {
  helper;

  async ask(task, argument) {
    const [response] = await until('the helper', () => {
      const sent = request({ socketPath: this.helper.env.POLEWRIGHT_HELPER, method: 'POST', agent: false });
      return once(sent.end(JSON.stringify([task, argument])), 'response');
    });
    const failure = await text(response);
    if (failure) throw new Error(`The helper's task ${task} failed: ${failure}`);
  }

  async open(name) {
    await this.ask('open', join(this.folder, name));
    await this.page.locator('.editor-group-container.active .tab.active', { hasText: basename(name) }).waitFor();
  }

  /** Closes every editor and notification, and saves nothing. */
  async tidy() {
    await this.page.keyboard.press('Escape');
    await this.ask('tidy');
    await this.page.locator('.tab').first().waitFor({ state: 'detached' });
  }

  async screenshot(name) {
    if (TAKES_SCREENSHOTS) await super.screenshot(name);
  }

  /** In both themes. `show` brings up what a change of theme dismisses, such as a hover, and runs in any case. */
  async screenshots(name, show = async () => {}) {
    if (!TAKES_SCREENSHOTS) return show();
    for (const theme of ['dark', 'light']) {
      await this.page.keyboard.press('Escape');
      await this.ask('theme', THEMES[theme].id);
      await this.page.locator(`.monaco-workbench.${THEMES[theme].className}`).waitFor();
      await show();
      await this.screenshot(`${name}-${theme}`);
    }
  }

  async close() {
    await super.close();
    this.helper?.remove();
  }
}

async function launch(trusted) {
  const helper = prepareExtension('helper.ts');
  const packagePath = join(helper.folder, 'helper.vsix');
  const lenient = { dependencies: false, allowMissingRepository: true, skipLicense: true };
  try {
    await createVSIX({ cwd: helper.folder, packagePath, ...lenient });
    const workbench = await launchWorkbench({ trusted, extensions: [packagePath], env: helper.env }, SharedWorkbench);
    return Object.assign(workbench, { helper });
  } catch (error) {
    helper.remove();
    throw error;
  }
}

let launched;
let holders = 0;

/** Starts the editor unless it runs. It ends when each holder has returned it. */
export function holdWorkbench({ trusted = true } = {}) {
  holders++;
  return (launched ??= launch(trusted));
}

/** The editor with nothing open, and with `files` (name to content) as all of its workspace. */
export async function borrowWorkbench({ files = {}, viewport = VIEWPORT, trusted } = {}) {
  const workbench = await holdWorkbench({ trusted });
  const { page, folder } = workbench;
  await workbench.tidy();
  for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true });
  writeFiles(folder, files);
  await page.setViewportSize(viewport);
  await workbench.ask('command', 'workbench.files.action.refreshFilesExplorer');
  return workbench;
}

export async function returnWorkbench() {
  if (--holders === 0) await (await launched).close();
}
