import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { drivePanel } from '../../test/editor/panel-driver';
import { driveCode } from '../../test/editor/support/code-view';
import { until } from '../../test/editor/support/until';
import type { launchWorkbench } from '../../test/editor/support/workbench';
import { projectRoot } from '../support/processes.mjs';

type Workbench = Awaited<ReturnType<typeof launchWorkbench>>;

const GUIDES_PATH = join(projectRoot, 'docs/guides');
/** Pixels kept round a hover, which leave its line of code and the lens in the picture. */
const BORDER = 110;

const oneLine = (text: string): string => text.replace(/\s+/g, ' ');

/** The editor while one guide is followed. What the steps expect must be on the screen, and in the guide's text too. */
export class Stage {
  readonly panel: ReturnType<typeof drivePanel>;
  readonly code: ReturnType<typeof driveCode>;

  constructor(
    readonly workbench: Workbench,
    private readonly guide: string,
  ) {
    this.panel = drivePanel(workbench);
    this.code = driveCode(workbench);
  }

  lensSays(words: string): Promise<void> {
    const lenses = this.workbench.page.locator('.codelens-decoration');
    return this.expect(words, async () => (await lenses.allInnerTexts()).join());
  }

  codeSays(words: string): Promise<void> {
    return this.expect(words, () => this.code.text());
  }

  panelSays(words: string): Promise<void> {
    return this.expect(words, async () => (await this.panel.verdict()).text);
  }

  gainIs(entries: string): Promise<void> {
    const cells = this.panel.frame.locator('#gain .entry');
    return this.expect(entries, async () => (await cells.allInnerTexts()).join(', '));
  }

  async saveAs(name: string): Promise<void> {
    const path = join(this.workbench.folder, name);
    const field = this.workbench.page.locator('.quick-input-widget input');
    await until('the save dialog', async () => (await field.inputValue()).startsWith(this.workbench.folder));
    await field.fill(path);
    await field.press('Enter');
    await until(name, () => existsSync(path));
  }

  /** The script and the panel, once two looks in a row are the same: plots follow a design at their own pace. */
  async picture(): Promise<void> {
    const { page } = this.workbench;
    const editors = page.locator('.part.editor').first();
    await page.mouse.move(0, 0);
    await this.panel.settled();
    let last = Buffer.alloc(0);
    await until('the picture to stand still', async () => {
      const before = last;
      last = await editors.screenshot({ path: this.picturePath });
      return last.equals(before);
    });
  }

  async pictureOfHover(text: string, saying: string): Promise<void> {
    const { page } = this.workbench;
    const hover = await this.code.hover(text, saying);
    await hover.getByRole('table').waitFor();
    const { x, y, width, height } = await hover.boundingBox();
    const { y: top } = await page.locator('.part.editor').first().boundingBox();
    const clip = { x: 0, y: top, width: x + width + BORDER, height: y + height + BORDER - top };
    await page.screenshot({ path: this.picturePath, clip });
  }

  private get picturePath(): string {
    return join(GUIDES_PATH, 'pictures', `${this.guide}.png`);
  }

  private async expect(words: string, shown: () => Promise<string>): Promise<void> {
    const page = oneLine(readFileSync(join(GUIDES_PATH, `${this.guide}.md`), 'utf8'));
    assert.ok(page.includes(words), `${this.guide}.md does not say "${words}"`);
    await until(`"${words}" on the screen`, async () => oneLine(await shown()).includes(words));
  }
}
