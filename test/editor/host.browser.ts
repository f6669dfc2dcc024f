import { join } from 'node:path';
import { test } from 'node:test';
import { createVSIX } from '@vscode/vsce';
import { prepareSuite, readResults, reportResults, testSolversEnded } from './support/host-suite';
import { until } from './support/until';
import { launchWorkbench } from './support/workbench';

const SUITE_LIMIT_MS = 900_000;

test('the extension-host suite, in code-server', async (t) => {
  const suite = prepareSuite(t);
  const packagePath = join(suite.folder, 'suite.vsix');
  await createVSIX({
    cwd: suite.folder,
    packagePath,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
  const workbench = await launchWorkbench({ extensions: [packagePath], env: suite.env });
  t.after(() => workbench.close());
  const outcome = await until('the suite to finish', () => readResults(suite), SUITE_LIMIT_MS, 250);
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
