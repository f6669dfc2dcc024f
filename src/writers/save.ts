import { realpathSync } from 'node:fs';
import { access, constants, open, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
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

const ON_WINDOWS = process.platform === 'win32';
/** Windows keeps these names for devices, whatever follows a dot. After a colon, a name is a hidden part of a file. */
const FORBIDDEN_ON_WINDOWS = /[<>:"|?*]|^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)/i;
/** About two seconds in all: a virus scanner or an indexer lets go sooner, and a spreadsheet never does. */
const PAUSES_MS = [10, 30, 100, 300, 500, 1000];

/** Processes that add to the content. They hear of the draft before it exists, so they can remove it if this one dies. */
interface OtherWriters {
  announce(draft: string): void;
  complete(draft: string): void;
}

let savesStarted = 0;

/** Windows refuses to rename a file that is open, or over one that is. */
async function renameWhenFree(draft: string, target: string): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await rename(draft, target);
    } catch (error) {
      if (!ON_WINDOWS || !['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? ''))
        throw error;
      if (attempt === PAUSES_MS.length) throw new Error('another program has it open, or permission is denied');
      await pause(PAUSES_MS[attempt]);
    }
  }
}

/** Unlike the system's own, this `realpath` leaves a mapped drive its letter. VS Code may forbid the server's name. */
function followLinks(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

async function replace(target: string, content: string | Uint8Array, others?: OtherWriters): Promise<void> {
  if (ON_WINDOWS && FORBIDDEN_ON_WINDOWS.test(basename(target))) throw new Error('Windows does not allow this name');
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile()) throw new Error(old.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  // Renaming would go through even where the user has made the file read-only.
  if (old) await access(target, constants.W_OK);
  const draft = join(dirname(target), `.polewright-${process.pid}-${Date.now()}-${savesStarted++}.tmp`);
  others?.announce(draft);
  const file = await open(draft, 'wx', old?.mode);
  try {
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    others?.complete(draft);
    await renameWhenFree(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}

/** Writes beside the file and then renames, so a failure leaves the old file whole. A link is followed, not replaced. */
export async function saveAtomically(path: string, content: string | Uint8Array, others?: OtherWriters): Promise<void> {
  try {
    await replace(followLinks(path), content, others);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Refusal('invalid-option', `Cannot write ${path}: ${CAUSES[code] ?? message}.`);
  }
}
