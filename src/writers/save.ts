import { access, constants, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Refusal } from '../contract/findings';

const CAUSES: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EFBIG: 'the file would be too large',
};

let savesStarted = 0;

async function replace(target: string, content: string | Uint8Array): Promise<void> {
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile()) throw new Error(old.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  // Renaming would go through even where the user has made the file read-only.
  if (old) await access(target, constants.W_OK);
  const draft = join(dirname(target), `.polewright-${process.pid}-${Date.now()}-${savesStarted++}.tmp`);
  const file = await open(draft, 'wx', old?.mode);
  try {
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}

/** Writes beside the file and then renames, so a failure leaves the old file whole. A link is followed, not replaced. */
export async function saveAtomically(path: string, content: string | Uint8Array): Promise<void> {
  try {
    await replace(await realpath(path).catch(() => path), content);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Refusal('invalid-option', `Cannot write ${path}: ${CAUSES[code] ?? message}.`);
  }
}
