import { until } from './until';

/** A hover or a menu that was opened before its diagnostic came stays empty, so the first tries give up soon. */
function growingTimeout() {
  let timeout = 400;
  return () => ({ timeout: (timeout = Math.min(5000, 2 * timeout)) });
}

/** The text editor or notebook in the first group of a workbench, as a user sees and works it. */
export function driveCode(workbench) {
  const { page } = workbench;
  const group = page.locator('.editor-group-container').first().or(page.locator('.notebookOverlay:visible'));
  const lines = group.locator('.view-lines .view-line');
  const plain = (text) => text.replaceAll('\u00a0', ' ');
  const hover = page.locator('.monaco-hover:visible');

  /** The middle of the first character of `text`, on the first line that has it. */
  const pointAt = (text) =>
    until(`"${text}" on the screen`, () =>
      lines.evaluateAll((elements, wanted) => {
        for (const line of elements) {
          let offset = line.textContent.replaceAll('\u00a0', ' ').indexOf(wanted);
          const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
          while (offset >= 0 && walker.nextNode()) {
            const range = new Range();
            if (offset < walker.currentNode.length) {
              range.setStart(walker.currentNode, offset);
              range.setEnd(walker.currentNode, offset + 1);
              const { x, y, width, height } = range.getBoundingClientRect();
              return { x: x + width / 2, y: y + height / 2, left: x + 1 };
            }
            offset -= walker.currentNode.length;
          }
        }
        return null;
      }, text),
    );

  const underlines = (severity) => group.locator(`.squiggly-${severity}`);

  async function clickBefore(text) {
    // A lens that comes or goes moves the lines.
    await until(`the cursor before "${text}"`, async () => {
      const before = await pointAt(text);
      await page.mouse.click(before.left, before.y);
      const cursor = await group.locator('.monaco-editor.focused .cursor').first().boundingBox({ timeout: 2000 });
      const now = await pointAt(text);
      return Math.abs(cursor.x - now.left) < 4 && Math.abs(cursor.y + cursor.height / 2 - now.y) < 4;
    });
  }

  return {
    lens: (title) => group.locator('.codelens-decoration a:visible').getByText(title, { exact: true }),

    /** The lines in view, in order. */
    async text() {
      const rows = await lines.evaluateAll((all) =>
        all.map((line) => [line.getBoundingClientRect().y, line.textContent]),
      );
      return plain(
        rows
          .sort((a, b) => a[0] - b[0])
          .map(([, text]) => text)
          .join('\n'),
      );
    },

    /** Waits until the start of `text` has an underline of this severity. */
    underlined: (text, severity) =>
      until(`a ${severity} under "${text}"`, async () => {
        const { x, y } = await pointAt(text);
        const boxes = await underlines(severity).evaluateAll((all) =>
          all.map((one) => one.getBoundingClientRect().toJSON()),
        );
        return boxes.some(({ left, right, top, bottom }) => left <= x && x <= right && top <= y && y <= bottom);
      }),

    clean: () => group.locator('.squiggly-error, .squiggly-warning').first().waitFor({ state: 'detached' }),

    /** Opens the hover at the start of `text`, and waits until it says `hasText`. */
    async hover(text, hasText) {
      const patience = growingTimeout();
      await until(`a hover with "${hasText}"`, async () => {
        await page.keyboard.press('Escape');
        await clickBefore(text);
        await page.keyboard.press('Control+K');
        await page.keyboard.press('Control+I');
        await hover.filter({ hasText }).waitFor(patience());
        return true;
      });
      return hover.filter({ hasText });
    },

    async retype(before, after) {
      await page.keyboard.press('Escape');
      await clickBefore(before);
      for (let count = 0; count < before.length; count++) await page.keyboard.press('Shift+ArrowRight');
      await page.keyboard.type(after);
    },

    /** Opens the light bulb's menu at the start of `text`. Enter then runs its first entry, which is `title`. */
    async offerFix(text, title) {
      const patience = growingTimeout();
      await until(`the quick fix "${title}"`, async () => {
        await page.keyboard.press('Escape');
        await clickBefore(text);
        await page.keyboard.press('Control+.');
        await page.locator('.action-widget .monaco-list-row.focused', { hasText: title }).waitFor(patience());
        return true;
      });
    },
  };
}
