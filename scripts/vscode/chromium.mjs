import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { cachedInstall, npmInstall } from '../support/cache.mjs';
import { findProgram } from '../support/processes.mjs';

const PACKAGE = '@sparticuz/chromium';
const VERSION = '143';

const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-gpu',
  '--disable-quic',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
];

/** A headless Chromium that reaches only this machine: the one named, the one on the PATH, or one from npm. */
export async function launchChromium() {
  const installed =
    process.env.POLEWRIGHT_CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome', 'chrome');
  const browser = installed && installed !== 'npm' ? { executablePath: installed } : await chromiumFromNpm();
  return chromium.launch({ ...browser, args: OFFLINE });
}

async function chromiumFromNpm() {
  const folder = cachedInstall(`chromium-${VERSION}`, (staging) => npmInstall(staging, `${PACKAGE}@${VERSION}`));
  const entry = createRequire(join(folder, 'package.json')).resolve(PACKAGE);
  // With this set, the package also unpacks the system libraries and fonts that a bare machine lacks.
  process.env.AWS_EXECUTION_ENV ??= 'AWS_Lambda_nodejs22.x';
  const loaded = await import(pathToFileURL(entry).href);
  return { executablePath: await (loaded.default.default ?? loaded.default).executablePath() };
}
