import { test } from 'node:test';
import { readResults, reportResults, testSolversEnded } from '../support/host-suite';
import { until } from '../support/until';
import { borrowWorkbench, returnWorkbench } from '../support/shared-workbench';

const SUITE_LIMIT_MS = 900_000;

test('the extension-host suite, in code-server', async (t) => {
  t.after(returnWorkbench);
  const workbench = await borrowWorkbench();
  await workbench.ask('suite');
  const outcome = await until('the suite to finish', () => readResults(workbench.helper), SUITE_LIMIT_MS, 250);
  await reportResults(t, outcome);

  await t.test(
    'the faults were told in plain words, with an offer to restart',
    { skip: process.env.POLEWRIGHT_ONLY },
    async () => {
      await workbench.command('Notifications: Show Notifications');
      await workbench.screenshot('faults');
      const messages = workbench.page.locator('.notifications-center .notification-list-item');
      const loop = messages.filter({ hasText: 'The solver failed 3 times' });
      await loop.getByRole('button', { name: 'Restart Solver' }).waitFor({ state: 'attached' });
      for (const hasText of ['The solver was ended from outside', 'changed.json has changed since this gain']) {
        await messages.filter({ hasText }).waitFor({ state: 'attached' });
      }
    },
  );
  await workbench.reload();
  await testSolversEnded(t, outcome);
});
