import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { LIMITS } from '../../contract/limits';
import type { Source } from '../../contract/source';
import { findingOf } from '../system';
import { decodeText } from '../text';
import type { Variables } from '../variables';
import type { Machine } from './evaluator/machine';
import { effort, Postponed, Unevaluable } from './library/effort';
import { Unit } from './syntax/text';
import type { Statement } from './syntax/tree';

/** A file with no sign of control code may well import a whole project. */
const BYTES_AT_A_GLANCE = 100_000;

function sizeOfFile(path: string): number | undefined {
  try {
    const status = statSync(path);
    return status.isFile() ? status.size : undefined;
  } catch {
    return undefined;
  }
}

/** The other files that a script refers to. What has been read is kept from one pass to the next. */
export class Neighbours {
  readonly dependencies = new Set<string>();
  readonly folder: string;
  /** Where code is looked for besides the folder of the file that asks. */
  readonly searchPath = new Set<string>();
  /** Why relative paths can no longer be trusted. */
  lost?: string;
  private readonly programs = new Map<string, Statement[]>();
  private readonly listings = new Map<string, Set<string>>();
  private readonly loaded = new Map<string, Variables | Unevaluable>();
  private readonly wanted = new Map<string, Set<Statement | undefined>>();
  private scriptBytes = 0;

  constructor(
    private readonly source: Source,
    private readonly parse: (unit: Unit) => Statement[],
    private readonly isGlance: boolean,
  ) {
    this.folder = dirname(resolve(source.path));
  }

  get allowed(): boolean {
    return this.source.neighbours;
  }

  startPass(): void {
    this.searchPath.clear();
    this.lost = undefined;
  }

  private listing(folder: string): Set<string> {
    let names = this.listings.get(folder);
    if (!names) {
      try {
        names = new Set(readdirSync(folder));
      } catch {
        names = new Set();
      }
      this.listings.set(folder, names);
    }
    return names;
  }

  /** The first file of that name in the folders or on the search path. With `watch`, its absence is a dependency too. */
  find(name: string, { watch = true, from = this.folder } = {}): string | undefined {
    if (!this.allowed) return undefined;
    const paths = [from, this.folder, ...this.searchPath].map((folder) => resolve(folder, name.replaceAll('\\', '/')));
    const path = paths.find(
      (each) => this.listing(dirname(each)).has(basename(each)) && sizeOfFile(each) !== undefined,
    );
    if ((path || watch) && this.dependencies.size < 10 * LIMITS.scriptFiles) this.dependencies.add(path ?? paths[0]);
    return path;
  }

  hasFolder(name: string): boolean {
    return this.allowed && this.listing(resolve(this.folder, name)).size > 0;
  }

  /** The file that must be one of these names, or the reason why there is none. */
  require(names: string[], from?: string): string {
    if (!this.allowed) {
      throw new Unevaluable(
        `${names[0]} is not read`,
        'unresolved-value',
        'Other files are read only for a saved file in a trusted workspace.',
      );
    }
    if (this.lost && !isAbsolute(names[0])) throw new Unevaluable(`${names[0]} cannot be found, since ${this.lost}`);
    for (const name of names) {
      const path = this.find(name, { from });
      if (path) return path;
    }
    throw new Unevaluable(`${names[0]} is not found`, 'unresolved-value', 'Put it beside this file.');
  }

  text(path: string): string {
    this.scriptBytes += sizeOfFile(path) ?? 0;
    if (this.isGlance && this.scriptBytes > BYTES_AT_A_GLANCE) throw new Unevaluable(`${basename(path)} is not read`);
    if (this.scriptBytes > LIMITS.scriptBytes || this.programs.size >= LIMITS.scriptFiles) {
      const limit = `${LIMITS.scriptFiles} files and ${LIMITS.scriptBytes / 2 ** 20} MiB`;
      throw new Unevaluable(
        `${basename(path)} takes the code that is read past the limit of ${limit}`,
        'limit-exceeded',
      );
    }
    try {
      return decodeText(readFileSync(path));
    } catch {
      throw new Unevaluable(`${basename(path)} cannot be read`, 'unreadable');
    }
  }

  program(path: string): Statement[] {
    const program = this.programs.get(path) ?? this.parse(new Unit(this.text(path), path, { neighbour: true }));
    this.programs.set(path, program);
    return program;
  }

  /** Data files are loaded between passes, and only if a system needs them. */
  data(machine: Machine, path: string): Variables {
    const variables = this.loaded.get(path);
    if (variables instanceof Unevaluable) throw variables;
    if (variables) return variables;
    const asker = effort.patient ? undefined : machine.statement;
    this.wanted.set(path, (this.wanted.get(path) ?? new Set<Statement | undefined>()).add(asker));
    throw new Postponed();
  }

  /** Tells whether it loaded anything. */
  async loadFor(needed: Set<Statement>): Promise<boolean> {
    const due = [...this.wanted].filter(([, askers]) => [...askers].some((asker) => !asker || needed.has(asker)));
    for (const [path] of due) {
      const { loadVariables } = await import('../data/load');
      this.wanted.delete(path);
      try {
        this.loaded.set(path, await loadVariables(path));
      } catch (error) {
        const { code, message } = findingOf(error);
        this.loaded.set(path, new Unevaluable(`${basename(path)} cannot be read`, code, message));
      }
    }
    return due.length > 0;
  }
}
