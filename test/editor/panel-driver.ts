import { until } from './support/until';

const POLE_MARKS = { open: '.mode', targets: '.target', achieved: '.achieved' };
/** A look that begins while VS Code swaps the frame can hang, so it gives up soon and `until` takes another. */
const LOOK = { timeout: 10_000 };

/** The visible panel of a workbench from support/workbench, used as a person would use it. */
export function drivePanel(workbench) {
  const frame = workbench.webview();
  const { mouse } = workbench.page;
  const marks = (kind) => frame.locator(`#spectrum ${POLE_MARKS[kind]}[data-re]`);

  /** Waits until the panel shows the answer to the latest thing done in it. It cannot know of an edit to the file. */
  async function settled() {
    await frame.locator('body').evaluate(() => new Promise(requestAnimationFrame));
    await frame.locator('main[aria-busy="false"]').waitFor({ state: 'attached' });
  }

  /** The poles in view in the spectrum, as { re, im }: 'open', 'targets' or 'achieved'. */
  const poles = (kind) =>
    marks(kind).evaluateAll((paths) => paths.map(({ dataset }) => ({ re: +dataset.re, im: +dataset.im })));

  /** The middle, on the screen, of the mark nearest to z. */
  async function locate(kind, z) {
    const all = await until(`${kind} in the spectrum`, async () => (await poles(kind)).length > 0 && poles(kind));
    const gaps = all.map(({ re, im }) => Math.hypot(re - z.re, im - (z.im ?? 0)));
    await frame.locator('svg.spectrum').scrollIntoViewIfNeeded();
    const box = await marks(kind)
      .nth(gaps.indexOf(Math.min(...gaps)))
      .boundingBox();
    return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  }

  return {
    frame,
    settled,
    poles,
    locate,

    /** { state: 'ok' | 'warning' | 'error' | 'info' | 'busy' | 'stopped', text } */
    verdict: () =>
      frame
        .locator('.verdict')
        .evaluate((box) => ({ state: box.dataset.state, text: box.querySelector('h1').innerText }), null, LOOK),

    /** The rows of a gain that is shown as a table, with the digits that are shown. */
    async gain() {
      await frame.locator('#gain .entry').first().waitFor();
      return frame
        .locator('#gain tbody tr')
        .evaluateAll((rows) => rows.map((row) => [...row.querySelectorAll('.entry')].map((cell) => +cell.textContent)));
    },

    findings: () =>
      frame
        .locator('#findings li')
        .evaluateAll((items) => items.map((item) => ({ code: item.dataset.code, text: item.innerText }))),

    /** Drags the target nearest to z by { x, y } pixels, and waits for the new design. */
    async dragTarget(z, by) {
      const { x, y } = await locate('targets', z);
      await mouse.move(x, y);
      await mouse.down();
      await mouse.move(x + (by.x ?? 0), y + (by.y ?? 0), { steps: 4 });
      await mouse.up();
      await settled();
    },

    async clickMode(z) {
      const { x, y } = await locate('open', z);
      await mouse.click(x, y);
      await settled();
    },

    /** Types into the field with this label, such as 'Target 1' or 'Margin'. */
    async type(label, text) {
      const field = frame.getByRole('textbox', { name: label, exact: true });
      await field.fill(text);
      await field.press('Enter');
      await settled();
    },

    async choose(label, option) {
      const dropdown = frame.getByRole('combobox', { name: label, exact: true });
      await dropdown.click();
      await dropdown.getByRole('option', { name: option }).click();
      await settled();
    },

    /** Presses a button, such as 'Insert Gain', 'Copy…' or 'Stabilize', perhaps within the section with this id. */
    press: (name, section = undefined) =>
      frame
        .locator(section ? `#${section}` : 'body')
        .getByRole('button', { name, exact: true })
        .click(),
  };
}
