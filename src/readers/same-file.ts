import { realpathSync, statSync } from 'node:fs';

/**
 * Whether two paths lead to one file or folder that exists, through whatever links, drives and letter cases.
 * Windows' file ids have 64 bits, of which a double drops the last, and some network drives give every file the id 0.
 */
export function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
    if (first.ino !== 0n && first.ino === second.ino && first.dev === second.dev) return true;
    return realpathSync.native(a) === realpathSync.native(b);
  } catch {
    return false;
  }
}
