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

/** A timer that is due every 2 ms can only be late while something else holds the host's thread. */
const SCRIPT = `const { appendFileSync } = require('node:fs');
exports.activate = () => {
  let last = performance.now();
  const log = (gap) => appendFileSync(process.env.POLEWRIGHT_GAPS, Date.now() + ' ' + gap + '\\n');
  log(0);
  setInterval(() => {
    const gap = performance.now() - last;
    if (gap > 5) log(gap);
    last = performance.now();
  }, 2);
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
    /** In milliseconds; those below 5 are not recorded. Throws until the probe has started. */
    gapsSince(time: number): number[] {
      const entries = readFileSync(log, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number));
      return entries.filter(([end]) => end >= time).map(([, gap]) => gap);
    },
  };
}
