import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';

const { POLEWRIGHT_DRIVE: drive, POLEWRIGHT_SHARE: share } = process.env;

/** Options for a test that needs a mapped drive. The stage makes one under Wine. */
export const needsShare = {
  skip: drive && share ? false : 'POLEWRIGHT_DRIVE and POLEWRIGHT_SHARE name no mapped drive',
};

/** A folder with these files, on the mapped drive if there is one. `onShare` is the same folder by its server's name. */
export function windowsFolder(t, files) {
  const folder = mkdtempSync(join(drive ?? tmpdir(), 'Régler & Co '));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return { folder, onShare: share && join(share, basename(folder)) };
}

/** u = −Kx turns s² − 20 into (s + 3)(s + 4). */
export const GAIN = [32, 7];
export const MODEL = {
  'Plant.m': "load('DATA\\Rig.mat');\r\nB = [0; 1]; C = [1 0];\r\nK = place(A, B, [-3 -4]);\r\n",
  'data/rig.mat': '# name: A\r\n# type: matrix\r\n# rows: 2\r\n# columns: 2\r\n 0 1\r\n 20 0\r\n',
};
