import { readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isSameFile } from '../same-file';
import { Unevaluable } from './library/effort';
import type { Span } from './syntax/text';

/** `genpath` of a home folder would otherwise walk the whole disk. */
const MOST_SUBFOLDERS = 2000;

export function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Scripts that were written on Windows are read everywhere. */
export const withSlashes = (name: string): string => name.replaceAll('\\', '/');
const folded = (name: string): string => name.normalize().toLowerCase();
const isRooted = (name: string): boolean => /^([A-Za-z]:)?[\\/]/.test(name);

/** With a drive, or with a server and its share. Elsewhere than on Windows, two slashes are as one. */
const ROOT = process.platform === 'win32' ? /^(\/\/[^/]+\/[^/]+\/?|([A-Za-z]:)?\/)/ : /^([A-Za-z]:)?\//;

/** The root of a path, with slashes, and the rest. */
export function splitRoot(name: string): [string, string] {
  const path = withSlashes(name);
  const [root] = ROOT.exec(path) ?? [''];
  return [root, path.slice(root.length)];
}

/** The folder of a path and its last name. A bare name has an empty folder, and `a/` ends in an empty name. */
export function splitName(path: string): [string, string] {
  const [root, rest] = splitRoot(path);
  const slash = rest.lastIndexOf('/');
  return [path.slice(0, root.length + Math.max(slash, 0)), rest.slice(slash + 1)];
}

/** As Python and Julia join: a part that starts at the root discards those before it. */
export const joinPaths = (parts: string[]): string =>
  parts.reduce((path, part) => (path === '' || isRooted(part) ? part : `${path.replace(/\/$/, '')}/${part}`), '');

export interface SearchEntry {
  folder: string;
  /** It was added by code that may or may not run. */
  doubtful?: boolean;
  /** The code that put a folder which is not known before it. */
  behind?: Span;
}

/** A script's current folder and search path, as its statements change them. It starts in its own folder. */
export class Folders {
  searchPath: SearchEntry[] = [];
  /** Why the current folder is not known. */
  lost?: string;
  /** The last folder that was known to be current. */
  current: string;
  private readonly listings = new Map<string, Set<string>>();
  private readonly caseless = new Map<string, Map<string, string>>();

  /** Without `allowed`, the disk is not looked at. */
  constructor(
    readonly home: string,
    private readonly allowed: boolean,
  ) {
    this.current = home;
  }

  reset(): void {
    [this.current, this.lost, this.searchPath] = [this.home, undefined, [{ folder: this.home }]];
  }

  absolute(name: string): string {
    const path = withSlashes(name);
    if (this.lost && !isRooted(path)) {
      throw new Unevaluable(
        `the place of ${name} is not known, since ${this.lost}`,
        'unresolved-value',
        "Name the folder from this file's own.",
      );
    }
    return resolve(this.current, path);
  }

  /** `target` is undefined where it is not known. */
  change(command: string, target: string | undefined, doubtful: boolean): void {
    const path = target !== undefined && (!this.lost || isRooted(target)) ? this.absolute(target) : undefined;
    if (path && this.isSame(path, this.current) && !(doubtful && this.lost)) this.lost = undefined;
    else if (path === undefined) this.lost = `${command} goes to a folder that is not known`;
    else if (doubtful) this.lost = `${command} may or may not change the folder`;
    else if (this.allowed && !this.isFolder(path))
      this.lost = `${command} goes to ${target}, which is not on this disk`;
    else [this.current, this.lost] = [path, undefined];
  }

  add(names: string[], position: number, doubtful: boolean): void {
    const entries = names.map((name) => ({ folder: this.absolute(name), doubtful }));
    this.searchPath.splice(position, 0, ...entries);
  }

  /** The code at `at` puts folders that are not known at this position. */
  addUnknown(at: Span, position: number): void {
    this.searchPath = this.searchPath.map((entry, k) => (k < position ? entry : { ...entry, behind: at }));
  }

  remove(names: string[]): void {
    const folders = names.map((name) => this.absolute(name));
    this.searchPath = this.searchPath.filter(({ folder }) => !folders.some((each) => this.isSame(each, folder)));
  }

  /** Whether two absolute paths are one, by the disk's own rule on case. */
  isSame(a: string, b: string): boolean {
    return a === b || (this.allowed && a.toLowerCase() === b.toLowerCase() && isSameFile(a, b));
  }

  isFolder(path: string): boolean {
    return this.allowed && statusOf(path)?.isDirectory() === true;
  }

  listing(folder: string): Set<string> {
    let names = this.listings.get(folder);
    if (!names) {
      try {
        names = new Set(this.allowed ? readdirSync(folder) : []);
      } catch {
        names = new Set();
      }
      this.listings.set(folder, names);
    }
    return names;
  }

  /** For names in code: MATLAB and Python match a function or a module with its case on every disk. */
  hasExactly(path: string): boolean {
    return this.listing(dirname(path)).has(basename(path));
  }

  /** The file beside that path whose name differs at most in case. */
  namesake(path: string): string | undefined {
    if (this.hasExactly(path)) return path;
    const folder = dirname(path);
    const names = this.caseless.get(folder) ?? new Map([...this.listing(folder)].map((name) => [folded(name), name]));
    this.caseless.set(folder, names);
    const name = names.get(folded(basename(path)));
    return name && join(folder, name);
  }

  /** The file that the disk opens by this path, by its own rule on case, and in the disk's spelling. */
  file(path: string): string | undefined {
    return this.allowed && statusOf(path)?.isFile() ? (this.namesake(path) ?? path) : undefined;
  }

  /** A folder and those below it, each before its children and in the order of their names. */
  tree(root: string, isSkipped: (name: string) => boolean): string[] {
    const found: string[] = [];
    const waiting = this.isFolder(root) ? [root] : [];
    for (let folder = waiting.pop(); folder; folder = waiting.pop()) {
      if (found.push(folder) > MOST_SUBFOLDERS) {
        throw new Unevaluable(`${root} holds more than ${MOST_SUBFOLDERS} folders`, 'limit-exceeded', 'Name fewer.');
      }
      const paths = [...this.listing(folder)].filter((name) => !isSkipped(name)).map((name) => join(folder, name));
      waiting.push(
        ...paths
          .filter((path) => this.isFolder(path))
          .sort()
          .reverse(),
      );
    }
    return found;
  }
}
