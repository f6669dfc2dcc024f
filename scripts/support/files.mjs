import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** A virus scanner reads every new file, and Windows renames none that is open. */
const PAUSES_MS = process.platform === 'win32' ? [30, 100, 300, 1000, 3000] : [];

export function renameWhenFree(from, to) {
  for (const pause of PAUSES_MS) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!['EPERM', 'EACCES', 'EBUSY'].includes(error.code)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  renameSync(from, to);
}

/** In one step, so that a second build or a running program never meets half a file. */
export function replaceFile(path, content, mode = 0o644) {
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  try {
    writeFileSync(partial, content, { mode });
    renameWhenFree(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}
