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

/** A timer that is due every 10 ms can only be late while something else holds the host's thread. */
const SCRIPT = `const { appendFileSync } = require('node:fs');
exports.activate = () => {
  const clocks = () => {
    const { user, system } = process.threadCpuUsage();
    return [performance.now(), (user + system) / 1000];
  };
  const log = (...times) => appendFileSync(process.env.POLEWRIGHT_GAPS, [Date.now(), ...times].join(' ') + '\\n');
  log(0, 0);
  let last = clocks();
  setInterval(() => {
    const [gap, working] = clocks().map((time, k) => time - last[k]);
    if (gap > 15) log(gap, working);
    last = clocks();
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
    /**
     * The longest silence, and the most that the thread worked in one: on a busy machine it also waits for a core.
     * In milliseconds, and at least 5. Throws until the probe has started.
     */
    worstSince(time: number): number[] {
      const entries = readFileSync(log, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number));
      const recent = entries.filter(([end]) => end >= time);
      return [1, 2].map((k) => Math.max(5, ...recent.map((entry) => entry[k])));
    },
  };
}
