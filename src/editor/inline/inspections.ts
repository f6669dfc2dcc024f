import * as vscode from 'vscode';
import type { Inspection } from '../../solver/protocol';
import { findOpen, isNotebook, languageOf, type OpenSource } from '../documents';
import { isCancellation } from '../notices';
import { setting } from '../settings';
import { LARGE_TEXT, lengthOf, snapshotOfOpen } from '../snapshots';
import type { SolverLink } from '../solver-link';
import { tabsOf } from '../tabs';
import { hasUncheckedObserver, withStaleObservers } from './observer-gains';
import { mayHoldSystem } from './relevance';

/** What is known of a source as it is now. */
export interface Inspected {
  source: OpenSource;
  inspection: Inspection;
}

interface Tracked {
  source: OpenSource;
  watch: vscode.Disposable;
  /** Aborted by the next change, so that no result for older text is ever shown. */
  round?: AbortController;
  result?: Promise<Inspection | undefined>;
}

const INLINE_FEATURES = ['diagnostics.enabled', 'codeLens.enabled', 'hover.enabled'] as const;

/** Not the old side of a diff, an output channel or the like. */
const isEditable = ({ scheme }: vscode.Uri): boolean =>
  scheme === 'file' || scheme === 'untitled' || vscode.workspace.fs.isWritableFileSystem(scheme) === true;

/** Resolves after a time, or as soon as the signal is aborted. */
function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds);
    signal.addEventListener('abort', () => resolve(clearTimeout(timer)));
  });
}

/** Keeps the solver's view of each open script, model and notebook up to date as the user types. */
export class Inspections implements vscode.Disposable {
  private readonly tracked = new Map<string, Tracked>();
  private readonly emitter = new vscode.EventEmitter<{ source: OpenSource; inspection?: Inspection }>();
  /** Without an inspection, there is no longer anything to show for the source. */
  readonly onDidInspect = this.emitter.event;

  private readonly events = vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument((document) => this.track(document)),
    vscode.workspace.onDidOpenNotebookDocument((notebook) => this.track(notebook)),
    vscode.workspace.onDidCloseTextDocument((document) => this.drop(document)),
    vscode.workspace.onDidCloseNotebookDocument((notebook) => this.drop(notebook)),
    // VS Code may keep a document for minutes after its last tab has closed. It tells of tabs and editors in any order.
    vscode.window.tabGroups.onDidChangeTabs(({ closed }) => closed.length > 0 && this.followView()),
    vscode.window.onDidChangeVisibleTextEditors(() => this.followView()),
    vscode.window.onDidChangeVisibleNotebookEditors(() => this.followView()),
  );

  constructor(
    private readonly solver: SolverLink,
    private readonly log: vscode.LogOutputChannel,
  ) {
    for (const source of [...vscode.workspace.textDocuments, ...vscode.workspace.notebookDocuments]) this.track(source);
  }

  /** Waits for the result that fits the present text of a document, or of the notebook that it is a cell of. */
  async of(document: vscode.TextDocument): Promise<Inspected | undefined> {
    const entry = this.tracked.get((findOpen(document.uri) ?? document).uri.toString());
    while (entry) {
      const { result } = entry;
      const inspection = await result;
      if (result === entry.result) return inspection && { source: entry.source, inspection };
    }
    return undefined;
  }

  dispose(): void {
    this.events.dispose();
    for (const { source } of [...this.tracked.values()]) this.drop(source);
    this.emitter.dispose();
  }

  private track(source: OpenSource): void {
    const { uri } = source;
    if (this.tracked.has(uri.toString()) || !isEditable(uri)) return;
    if (!isNotebook(source) && !source.isUntitled && !languageOf(source)) return;
    const entry: Tracked = {
      source,
      watch: this.solver.changes.watch(uri, () => this.schedule(entry, setting('diagnostics.delay', uri))),
    };
    this.tracked.set(uri.toString(), entry);
    this.schedule(entry, 0);
  }

  private drop(source: OpenSource): void {
    const entry = this.tracked.get(source.uri.toString());
    if (entry?.source !== source) return;
    this.tracked.delete(source.uri.toString());
    entry.round?.abort();
    entry.watch.dispose();
    this.solver.forget(source.uri);
    this.emitter.fire({ source });
  }

  private followView(): void {
    const visible = new Set<OpenSource>([
      ...vscode.window.visibleTextEditors.map(({ document }) => document),
      ...vscode.window.visibleNotebookEditors.map(({ notebook }) => notebook),
    ]);
    for (const source of visible) this.track(source);
    for (const { source } of [...this.tracked.values()]) {
      if (!visible.has(source) && tabsOf(source.uri).length === 0) this.drop(source);
    }
  }

  private schedule(entry: Tracked, delay: number): void {
    entry.round?.abort();
    entry.round = new AbortController();
    const { signal } = entry.round;
    entry.result = pause(delay, signal).then(async () => {
      const inspection = signal.aborted ? undefined : await this.inspect(entry.source, signal);
      if (signal.aborted) return undefined;
      this.emitter.fire({ source: entry.source, inspection });
      return inspection;
    });
  }

  private async inspect(open: OpenSource, signal: AbortSignal): Promise<Inspection | undefined> {
    const isWanted = INLINE_FEATURES.some((feature) => setting(feature, open.uri));
    if (!isWanted || (!isNotebook(open) && lengthOf(open) > LARGE_TEXT)) return undefined;
    const { source } = snapshotOfOpen(open);
    if (!mayHoldSystem(source)) return void this.solver.forget(open.uri);
    try {
      const inspection = await this.solver.request('inspect', { source, options: {} }, { signal });
      if (!hasUncheckedObserver(source, inspection)) return inspection;
      const asObservers = await this.solver.request('inspect', { source, options: { observer: true } }, { signal });
      return withStaleObservers(inspection, asObservers);
    } catch (error) {
      if (isCancellation(error)) return undefined;
      const message = error instanceof Error ? error.message : String(error);
      this.log.warn(`${source.path} was not checked. ${message}`);
      // Without this, a file that could not be checked would look like one with nothing wrong.
      const finding = { code: 'solver-failed', severity: 'warning', message } as const;
      return { language: source.language ?? null, systems: [], reports: [], findings: [finding], dependencies: [] };
    }
  }
}
