import { drivePanel } from '../../test/editor/panel-driver';
import { driveCode } from '../../test/editor/support/code-view';

// Every time is taken inside the page, from the input event to the end of the frame that shows its effect.
// The functions that run there are anonymous, since the loader wraps named ones in a helper that the page lacks.

/** Switches the inputs off and on, and times the underline that says so. */
export async function typingDelays(workbench, rounds: number): Promise<number[]> {
  const { page } = workbench;
  const code = driveCode(workbench);
  await code.lens('Design').waitFor();
  await code.retype('1;', '1;');
  await page.keyboard.press('ArrowLeft');
  const delays = [];
  for (let round = 0; round < rounds; round++) {
    await page.keyboard.press('Shift+ArrowLeft');
    await page.evaluate(() => {
      let typed;
      addEventListener('keydown', (event) => (typed = event.timeStamp), { capture: true, once: true });
      window.measured = new Promise((resolve) =>
        new MutationObserver((_, observer) => {
          if (!document.querySelector('.squiggly-error')) return;
          observer.disconnect();
          setTimeout(() => resolve(performance.now() - typed));
        }).observe(document.querySelector('.monaco-editor'), { childList: true, subtree: true }),
      );
    });
    await page.keyboard.type('0');
    delays.push(await page.evaluate(() => window.measured));
    await page.keyboard.press('Shift+ArrowLeft');
    await page.keyboard.type('1');
    await page.locator('.squiggly-error').first().waitFor({ state: 'detached' });
  }
  return delays;
}

/** Moves a held target step by step, and times the achieved poles, which only the solver can supply. */
export async function dragDelays(workbench, steps: number): Promise<number[]> {
  const panel = drivePanel(workbench);
  const { mouse } = workbench.page;
  const body = panel.frame.locator('body');
  const [target] = (await panel.poles('targets')).sort((a, b) => a.re - b.re || b.im - a.im);
  const { x, y } = await panel.locate('targets', target);
  await mouse.move(x, y);
  await mouse.down();
  // One handle for all steps: finding the frame anew for each would cost the page more time than the drag does.
  const meter = await body.evaluateHandle(() => {
    const state = {};
    addEventListener(
      'pointermove',
      ({ timeStamp }) => {
        state.delay = new Promise((resolve) => (state.drawn = resolve)).then(() => performance.now() - timeStamp);
      },
      { capture: true },
    );
    new MutationObserver((changes) => {
      if (changes.some((change) => change.target.classList.contains('achieved'))) setTimeout(state.drawn);
    }).observe(document.querySelector('svg.spectrum'), { attributeFilter: ['data-re'], subtree: true });
    return state;
  });
  const delays = [];
  for (let step = 0; step < steps; step++) {
    await mouse.move(x - 4 - 2 * (step % 15), y);
    delays.push(await meter.evaluate((state) => state.delay));
  }
  await mouse.up();
  await panel.settled();
  return delays;
}

/** Pans in a small circle, and gives the times between the frames in which the plot was redrawn. */
export async function panIntervals(workbench, steps: number): Promise<number[]> {
  const { frame } = drivePanel(workbench);
  const { mouse } = workbench.page;
  const plot = frame.locator('svg.spectrum');
  const { x, y, width, height } = await plot.boundingBox();
  const at = (step: number) => [x + width / 2 + 20 * Math.cos(step / 5), y + height / 3 + 20 * Math.sin(step / 5)];
  await mouse.move(...at(0));
  await mouse.down();
  await plot.evaluate((svg) => {
    window.drawn = [];
    new MutationObserver(() => window.drawn.push(performance.now())).observe(svg.querySelector('.grid'), {
      attributeFilter: ['d'],
    });
  });
  // A real mouse does not wait for the page either.
  const moves = [];
  for (let step = 1; step <= steps; step++) {
    moves.push(mouse.move(...at(step)));
    await new Promise((resolve) => setTimeout(resolve, 8));
  }
  await Promise.all(moves);
  await mouse.up();
  const drawn = await plot.evaluate(() => window.drawn);
  return drawn.slice(1).map((time, k) => time - drawn[k]);
}
