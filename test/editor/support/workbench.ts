import { mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { launchChromium } from '../../../scripts/vscode/chromium.mjs';
import { startCodeServer } from '../../../scripts/vscode/code-server.mjs';
import { projectRoot } from '../../support/shared';
import { makeScratch, TEST_SETTINGS } from './scratch';
import { PATIENCE_MS, until } from './until';

export const THEMES = {
  light: { id: 'Light Modern', label: 'Light Modern', className: 'vs' },
  dark: { id: 'Dark Modern', label: 'Dark Modern', className: 'vs-dark' },
  'high-contrast': { id: 'Default High Contrast', label: 'Dark High Contrast', className: 'hc-black' },
  'high-contrast-light': { id: 'Default High Contrast Light', label: 'Light High Contrast', className: 'hc-light' },
};

export const VIEWPORT = { width: 1440, height: 900 };

const escaped = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** A real VS Code in a browser, with the packaged extension installed and `files` (name to content) as its workspace. */
export async function launchWorkbench(
  { files = {}, settings = {}, theme = 'light', trusted = true, extensions = [], env = {}, viewport = VIEWPORT } = {},
  Kind = Workbench,
) {
  const scratch = makeScratch(files);
  const workbench = new Kind(scratch);
  try {
    workbench.server = await startCodeServer({
      profile: scratch.profile,
      extensions: [scratch.vsix, ...extensions],
      settings: { ...TEST_SETTINGS, 'workbench.colorTheme': THEMES[theme].id, ...settings },
      trusted,
      env,
    });
    workbench.browser = await launchChromium();
    const permissions = ['clipboard-read', 'clipboard-write'];
    workbench.page = await (await workbench.browser.newContext({ viewport, permissions })).newPage();
    workbench.page.setDefaultTimeout(PATIENCE_MS);
    await workbench.page.goto(`${workbench.server.url}/?folder=${encodeURIComponent(scratch.folder)}`);
    await workbench.ready();
    return workbench;
  } catch (error) {
    await workbench.close();
    throw error;
  }
}

export class Workbench {
  server;
  browser;
  page;

  constructor(scratch) {
    this.scratch = scratch;
    this.folder = scratch.folder;
  }

  async ready() {
    await this.page.locator('.monaco-workbench .part.statusbar .statusbar-item').first().waitFor();
    await this.page.waitForFunction(() => performance.getEntriesByName('code/didStartWorkbench').length > 0);
  }

  /** Types into the quick input, and takes the row with this label. */
  async #choose(typed, label) {
    const input = this.page.locator('.quick-input-widget input').first();
    // A row can be missing until an extension has loaded, and an editor that opens late can take the focus.
    await until(`"${label}" in the quick input`, async () => {
      if (!(await input.isVisible())) await this.page.keyboard.press('F1');
      await input.fill('?', { timeout: 3000 });
      await input.fill(typed, { timeout: 3000 });
      await this.#row(label).waitFor({ timeout: 5000 });
      await this.#row(label).click({ timeout: 5000 });
      return true;
    });
  }

  #row(label) {
    const hasText = typeof label === 'string' ? new RegExp(`^\\s*${escaped(label)}\\s*$`) : label;
    return this.page.locator('.quick-input-list .label-name', { hasText }).first();
  }

  /** Runs a command by its whole title in the palette, such as `Polewright: Analyze System`. */
  command(title) {
    return this.#choose(`>${title}`, title);
  }

  /** Takes a row of a picker that something else has opened. */
  pick(label) {
    return this.#row(label).click();
  }

  /** Opens a file of the workspace in the first group. */
  async open(name) {
    await this.command('View: Focus First Editor Group');
    await this.#choose(join(this.folder, name), basename(name));
    await this.page.locator('.editor-group-container.active .tab.active', { hasText: basename(name) }).waitFor();
  }

  /** Runs an entry of a file's menu in the explorer, through any submenus before it. */
  async explorerMenu(name, ...entries) {
    await until(`"${entries.at(-1)}" in the menu of ${name}`, async () => {
      await this.page.keyboard.press('Escape');
      await this.page.getByRole('treeitem', { name, exact: true }).click({ button: 'right', timeout: 5000 });
      for (const entry of entries) {
        await this.page.getByRole('menuitem', { name: entry }).first().hover({ timeout: 5000 });
      }
      return true;
    });
    await this.page.keyboard.press('Enter');
  }

  /** The page of the visible webview, other than the one in which a notebook draws its cells. */
  webview() {
    return this.page
      .frameLocator('iframe.webview:visible:not([src*="notebookRenderer"])')
      .frameLocator('#active-frame');
  }

  async theme(name) {
    const { label, className } = THEMES[name];
    await this.command('Preferences: Color Theme');
    await this.page.locator('.quick-input-widget input[placeholder*="Color Theme"]').fill(label);
    await this.pick(label);
    await this.page.locator('.quick-input-widget').waitFor({ state: 'hidden' });
    await this.page.locator(`.monaco-workbench.${className}`).waitFor();
  }

  async reload() {
    const loaded = this.page.waitForEvent('load');
    await this.command('Developer: Reload Window');
    await loaded;
    await this.ready();
  }

  /** Saves .cache/screenshots/NAME.png, of the window or of one element. */
  async screenshot(name, target = this.page) {
    const folder = join(projectRoot, '.cache/screenshots');
    mkdirSync(folder, { recursive: true });
    await target.screenshot({ path: join(folder, `${name}.png`) });
  }

  async close() {
    await this.browser?.close();
    await this.server?.stop();
    rmSync(this.scratch.root, { recursive: true, force: true, maxRetries: 5 });
  }
}
