import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder with these files, removed after the test. Its name has a space and an accent, as users' folders do. */
export function scratchFolder(t, files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'polewright tëst-')));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
