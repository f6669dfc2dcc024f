import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createVSIX } from '@vscode/vsce';

const MANIFEST = {
  name: 'probe',
  publisher: 'polewright',
  version: '0.0.0',
  engines: { vscode: '^1.101.0' },
  main: 'probe.js',
  files: ['probe.js'],
  activationEvents: ['onStartupFinished'],
};

/**
 * A timer that is due every 10 ms is late when the host's thread is held, and also when it waits for a core. So the
 * thread was blocked for at most the silence less that wait, which Linux tells, and at most as long as it was not idle.
 */
const SCRIPT = `const { appendFile, existsSync, openSync, readSync } = require('node:fs');
exports.activate = () => {
  const SCHEDULE = '/proc/thread-self/schedstat';
  const schedule = existsSync(SCHEDULE) && openSync(SCHEDULE);
  const line = Buffer.alloc(100);
  const queued = () => (schedule ? line.toString('latin1', 0, readSync(schedule, line, 0, 100, 0)).split(' ')[1] / 1e6 : 0);
  const clocks = () => [performance.now(), queued(), performance.eventLoopUtilization().active];
  const log = (...times) => appendFile(process.env.POLEWRIGHT_GAPS, [Date.now(), ...times].join(' ') + '\\n', () => {});
  log(0, 0);
  let last = clocks();
  setInterval(() => {
    const now = clocks();
    const [silence, wait, active] = now.map((time, k) => time - last[k]);
    if (silence > 15) log(silence, Math.min(silence - wait, active));
    last = now;
  }, 10);
};
`;

/** An extension that runs beside the product and records how long their common host does not answer. */
export async function packageProbe(folder: string) {
  const [vsix, log] = [join(folder, 'probe.vsix'), join(folder, 'gaps.txt')];
  writeFileSync(join(folder, 'package.json'), JSON.stringify(MANIFEST));
  writeFileSync(join(folder, 'probe.js'), SCRIPT);
  await createVSIX({
    cwd: folder,
    packagePath: vsix,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
  return {
    vsix,
    env: { POLEWRIGHT_GAPS: log },
    /** The longest silence and the longest block, in milliseconds and at least 15. Throws until the probe has started. */
    worstSince(time: number): number[] {
      const entries = readFileSync(log, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number));
      const recent = entries.filter(([end]) => end >= time);
      return [1, 2].map((k) => Math.max(15, ...recent.map((entry) => entry[k])));
    },
  };
}
