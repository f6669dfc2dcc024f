import { readFile, stat } from 'node:fs/promises';
import { Refusal } from '../contract/findings';
import { LIMITS, withWayOut } from '../contract/limits';
import { isLiveScript } from './languages';
import { decodeText } from './text';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'another program has locked it',
};

const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;

/** The whole file, whose size is checked first. A device or a pipe is refused, since it may never end. */
export async function readBytes(path: string, limit: number = LIMITS.fileBytes): Promise<Uint8Array> {
  try {
    const status = await stat(path);
    if (!status.isFile()) throw new Error(status.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    if (status.size > limit) {
      const message = `${path} takes ${mebibytes(status.size)}; the limit is ${mebibytes(limit)}.`;
      throw new Refusal('limit-exceeded', limit === LIMITS.fileBytes ? withWayOut(message) : message);
    }
    return await readFile(path);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Refusal('unreadable', `Cannot read ${path}: ${CAUSES[code] ?? message}.`);
  }
}

/** The text of a script, or the code of a live script, most of whose bytes are its figures. */
export async function readCodeText(path: string): Promise<string> {
  if (!isLiveScript(path)) return decodeText(await readBytes(path, LIMITS.scriptBytes));
  return (await import('./live-script')).liveScriptCode(await readBytes(path));
}
