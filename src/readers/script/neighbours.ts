import { readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { Refusal } from '../../contract/findings';
import { LIMITS } from '../../contract/limits';
import type { Source } from '../../contract/source';
import { isLiveScript, languageOf } from '../languages';
import { liveScriptCode } from '../live-script';
import { findingOf } from '../system';
import { decodeText } from '../text';
import type { Variables } from '../variables';
import type { Call } from './evaluator/call';
import type { Machine } from './evaluator/machine';
import { Folders, type SearchEntry, statusOf, withSlashes } from './folders';
import { effort, Postponed, Unevaluable } from './library/effort';
import { SavedCalls } from './saved/saved-calls';
import { type Span, Unit } from './syntax/text';
import type { Statement } from './syntax/tree';
import { WrittenFiles } from './written-files';

/** A file with no sign of control code may well import a whole project. */
const BYTES_AT_A_GLANCE = 100_000;

export const ONLY_IF_TRUSTED = 'Other files are read only for a saved file in a trusted workspace.';

/** A file that the script wanted and that was not there. */
export interface MissingFile {
  /** How its path may end. */
  names: string[];
  /** In the file that is being read. */
  at: Span;
  /** The path that the script gave, and the folder that it starts from. Absent for a function or a module. */
  given?: { path: string; folder: string };
}

interface Deferred {
  load(): Promise<unknown>;
  askers: Set<Statement | undefined>;
  outcome?: { value: unknown } | Unevaluable;
}

/** The other files that a script refers to. What has been read is kept from one pass to the next. */
export class Neighbours {
  readonly dependencies = new Set<string>();
  /** Of the file that is being read. */
  readonly path: string;
  readonly folders: Folders;
  /** By the words in which a cause names each. */
  readonly missing = new Map<string, MissingFile>();
  readonly written = new WrittenFiles();
  /** A number that PyYAML has read as text in this pass. */
  numberAsText?: string;
  private readonly programs = new Map<string, Statement[]>();
  private readonly texts = new Map<string, string>();
  private readonly deferred = new Map<string, Deferred>();
  private textBytes = 0;

  constructor(
    readonly source: Source,
    private readonly parse: (unit: Unit) => Statement[],
    private readonly isGlance: boolean,
    readonly saved = new SavedCalls([], []),
  ) {
    this.path = resolve(source.path);
    this.folders = new Folders(dirname(this.path), source.neighbours);
  }

  get allowed(): boolean {
    return this.source.neighbours;
  }

  startPass(): void {
    this.folders.reset();
    this.missing.clear();
    this.written.clear();
    this.numberAsText = undefined;
    this.saved.startPass();
  }

  /** The reading changes if this file appears, changes or goes. */
  watch(path: string): void {
    if (this.allowed && this.dependencies.size < 10 * LIMITS.scriptFiles) this.dependencies.add(path);
  }

  /** The first of the folders in which `look` finds a file. Throws if a branch that cannot be followed decides which. */
  search(
    machine: Machine,
    entries: readonly SearchEntry[],
    look: (folder: string) => string | undefined,
  ): string | undefined {
    let found: string | undefined;
    for (const { folder, doubtful, behind } of entries) {
      const path = this.allowed ? look(folder) : undefined;
      if (!path) continue;
      if (found && !this.folders.isSame(path, found)) {
        const reason = `a branch that cannot be followed decides whether ${found} or ${path} is read`;
        throw new Unevaluable(reason, 'unresolved-value', 'Set the search path outside it.');
      }
      if (behind)
        machine.note(
          behind,
          `This changes the search path in a way that is not known. ${path} is read, although another folder may hide it.`,
        );
      found = path;
      this.watch(path);
      if (!doubtful) break;
    }
    return found;
  }

  notRead(subject: string): Unevaluable {
    return new Unevaluable(`${subject} is not read`, 'unresolved-value', ONLY_IF_TRUSTED);
  }

  /** Records a file that is not there, and returns the words that say so. */
  notFound(machine: Machine, subject: string, file: MissingFile): string {
    const words = `${subject} is not found`;
    const route = [file.at, ...machine.frame.callers.flatMap(({ entry }) => entry?.at ?? [])];
    const at = route.find(({ unit }) => !unit.place.neighbour);
    if (at && !this.missing.has(words)) this.missing.set(words, { ...file, at });
    return words;
  }

  /**
   * The file that a call's first argument names, by one of `names`, or the reason why there is none. It is looked for
   * in `from`, by default the current folder, and with `onPath` on the search path too.
   */
  require(call: Call, names: string[], { from, onPath = false }: { from?: string; onPath?: boolean } = {}): string {
    const { folders } = this;
    if (!this.allowed) throw this.notRead(names[0]);
    const direct = names.map((name) => (from ? resolve(from, withSlashes(name)) : folders.absolute(name)));
    const inFolder = (folder: string): string | undefined =>
      names.map((name) => folders.file(resolve(folder, withSlashes(name)))).find(Boolean);
    const isSearched = onPath && !/^\.\.?[\\/]/.test(names[0]);
    const path =
      direct.map((each) => folders.file(each)).find(Boolean) ??
      (isSearched ? this.search(call.machine, folders.searchPath, inFolder) : undefined);
    this.watch(path ?? direct[0]);
    for (const each of direct) this.written.check(call, each);
    if (path) return path;
    const given = { path: names[0], folder: from ?? folders.current };
    const file = { names: names.map((name) => basename(withSlashes(name))), at: call.at, given };
    const reason = this.notFound(call.machine, names[0], file);
    throw new Unevaluable(reason, 'unresolved-value', this.adviceFor(direct[0]));
  }

  /** What to do about a file that is not at this path. */
  adviceFor(path: string, otherwise = 'Put it there, or correct the path.'): string {
    const namesake = this.folders.namesake(path);
    return namesake && namesake !== path ? `The name of ${basename(namesake)} differs in case.` : otherwise;
  }

  /** The text of a file, or the code of a live script. */
  text(path: string): string {
    const known = this.texts.get(path);
    if (known !== undefined) return known;
    const size = statusOf(path)?.size ?? 0;
    // A live script is mostly figures.
    this.count(path, isLiveScript(path) && size <= LIMITS.fileBytes ? 0 : size);
    const text = Neighbours.read(path);
    if (isLiveScript(path)) this.count(path, text.length);
    this.texts.set(path, text);
    return text;
  }

  private count(path: string, bytes: number): void {
    this.textBytes += bytes;
    if (this.isGlance && this.textBytes > BYTES_AT_A_GLANCE) throw new Unevaluable(`${basename(path)} is not read`);
    if (this.textBytes <= LIMITS.scriptBytes && this.texts.size < LIMITS.scriptFiles) return;
    this.textBytes -= bytes;
    const limit = `${LIMITS.scriptFiles} files and ${LIMITS.scriptBytes / 2 ** 20} MiB`;
    throw new Unevaluable(`${basename(path)} takes the text that is read past the limit of ${limit}`, 'limit-exceeded');
  }

  private static read(path: string): string {
    try {
      return (isLiveScript(path) ? liveScriptCode : decodeText)(readFileSync(path));
    } catch (error) {
      const advice = error instanceof Refusal ? error.message : undefined;
      throw new Unevaluable(`${basename(path)} cannot be read`, 'unreadable', advice);
    }
  }

  program(path: string): Statement[] {
    const program = this.programs.get(path) ?? this.parse(new Unit(this.text(path), path, { neighbour: true }));
    this.programs.set(path, program);
    return program;
  }

  /** What `load` gives. It runs between passes, and only if a system needs it; `subject` names it if that fails. */
  later<Loaded>(machine: Machine, key: string, subject: string, load: () => Promise<Loaded>): Loaded {
    const guarded = (): Promise<Loaded> =>
      load().catch((error: unknown) => {
        const { code, message } = findingOf(error);
        throw new Unevaluable(`${subject} cannot be read`, code, message);
      });
    const entry = this.deferred.get(key) ?? { load: guarded, askers: new Set() };
    this.deferred.set(key, entry);
    if (entry.outcome instanceof Unevaluable) throw entry.outcome;
    if (entry.outcome) return entry.outcome.value as Loaded;
    entry.askers.add(effort.patient ? undefined : machine.statement);
    throw new Postponed();
  }

  /** What a data file holds. With `asScript`, a file of assignments counts as one. */
  data(machine: Machine, path: string, asScript = false): Variables {
    return this.later(machine, `data ${path}`, basename(path), async () =>
      asScript && languageOf(path)
        ? (await import('../supplied')).variablesOf(path)
        : (await import('../data/load')).loadVariables(path),
    );
  }

  /** Tells whether it loaded anything. */
  async loadFor(needed: Set<Statement>): Promise<boolean> {
    const due = [...this.deferred.values()].filter(
      ({ askers, outcome }) => !outcome && [...askers].some((asker) => !asker || needed.has(asker)),
    );
    for (const entry of due) {
      try {
        entry.outcome = { value: await entry.load() };
      } catch (fault) {
        if (!(fault instanceof Unevaluable)) throw fault;
        entry.outcome = fault;
      }
    }
    return due.length > 0;
  }
}
