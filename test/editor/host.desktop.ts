import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { downloadAndUnzipVSCode, resolveCliPathFromVSCodeExecutablePath, runTests } from '@vscode/test-electron';
import { run } from '../../scripts/support/processes.mjs';
import { cacheRoot } from '../../scripts/support/cache.mjs';
import { writeFiles } from './support/files';
import { prepareExtension, readResults, reportResults, testSolversEnded } from './support/host-suite';
import { makeScratch, TEST_SETTINGS } from './support/scratch';

test('the extension-host suite, in desktop VS Code', async (t) => {
  const suite = prepareExtension('suite.ts');
  t.after(suite.remove);
  const { root, folder, profile, vsix } = makeScratch();
  t.after(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }));
  writeFiles(profile, { 'data/User/settings.json': JSON.stringify(TEST_SETTINGS) });
  const state = ['--user-data-dir', join(profile, 'data'), '--extensions-dir', join(profile, 'extensions')];

  // Inherited from VS Code's own terminal, this would start the editor as a plain Node.
  delete process.env.ELECTRON_RUN_AS_NODE;
  const vscodeExecutablePath = await downloadAndUnzipVSCode({ cachePath: join(cacheRoot, 'desktop') });
  run(resolveCliPathFromVSCodeExecutablePath(vscodeExecutablePath), [...state, '--install-extension', vsix]);
  await runTests({
    vscodeExecutablePath,
    extensionDevelopmentPath: suite.folder,
    extensionTestsPath: suite.script,
    extensionTestsEnv: suite.env,
    // As an address the folder has no space, which the launcher would not quote for the shell of Windows.
    launchArgs: [`--folder-uri=${pathToFileURL(folder)}`, ...state],
  });
  const outcome = readResults(suite);
  await reportResults(t, outcome);
  await testSolversEnded(t, outcome);
});
