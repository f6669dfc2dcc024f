import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { findOpen, pathOf } from './documents';
import { SECTION } from './settings';

interface Subscription {
  listeners: Set<() => void>;
  /** The files on disk that its results depend on, by who read them. */
  files: Map<string, string[]>;
}

/** Tells when a source may give another result: it was edited, a file that it reads changed, or a setting did. */
export class Changes implements vscode.Disposable {
  private readonly subscriptions = new Map<string, Subscription>();
  private readonly folderWatchers = new Map<string, vscode.Disposable>();
  private readonly events = vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) this.edited(document.uri);
    }),
    // A change of language closes and opens a document. Closing it unsaved goes back to the file on disk.
    vscode.workspace.onDidOpenTextDocument(({ uri }) => this.edited(uri)),
    vscode.workspace.onDidChangeNotebookDocument(({ notebook, contentChanges }) => {
      if (contentChanges.length > 0) this.edited(notebook.uri);
    }),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration(SECTION) && this.refreshAll()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => this.refreshAll()),
  );

  watch(uri: vscode.Uri, changed: () => void): vscode.Disposable {
    const path = pathOf(uri);
    const subscription: Subscription = this.subscriptions.get(path) ?? { listeners: new Set(), files: new Map() };
    this.subscriptions.set(path, subscription);
    const listener = (): void => changed();
    subscription.listeners.add(listener);
    return new vscode.Disposable(() => {
      subscription.listeners.delete(listener);
      if (subscription.listeners.size > 0) return;
      this.subscriptions.delete(path);
      this.updateWatchers();
    });
  }

  /** Records which files `reader` needed for the source at `path`, in place of what it needed before. */
  dependsOn(path: string, reader: string, files: string[]): void {
    // The round trip gives a path the spelling that file events have, drive letter included.
    const spelled = files.map((file) => vscode.Uri.file(file).fsPath);
    this.subscriptions.get(path)?.files.set(reader, spelled);
    this.updateWatchers();
  }

  refreshAll(): void {
    for (const path of [...this.subscriptions.keys()]) this.tell(path);
  }

  dispose(): void {
    this.events.dispose();
    this.subscriptions.clear();
    this.updateWatchers();
  }

  private tell(path: string): void {
    for (const listener of [...(this.subscriptions.get(path)?.listeners ?? [])]) listener();
  }

  private edited(uri: vscode.Uri): void {
    if (this.subscriptions.size > 0) this.tell(pathOf(findOpen(uri)?.uri ?? uri));
  }

  private changedOnDisk({ fsPath }: vscode.Uri): void {
    // An event has the disk's letter case, and a script may have another. One reading too many does no harm.
    const isChanged = (file: string): boolean => file.toLowerCase() === fsPath.toLowerCase();
    for (const [path, { files }] of [...this.subscriptions]) {
      if ([...files.values()].flat().some(isChanged)) this.tell(path);
    }
  }

  /** One plain watcher for each folder, since a file's name may look like a pattern. */
  private updateWatchers(): void {
    const files = [...this.subscriptions.values()].flatMap(({ files }) => [...files.values()].flat());
    const folders = new Set(files.map((file) => dirname(file)));
    for (const [folder, watcher] of this.folderWatchers) {
      if (folders.delete(folder)) continue;
      watcher.dispose();
      this.folderWatchers.delete(folder);
    }
    for (const folder of folders) {
      const watcher = vscode.workspace.createFileSystemWatcher(
        new vscode.RelativePattern(vscode.Uri.file(folder), '*'),
      );
      for (const event of [watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete]) {
        event((uri) => this.changedOnDisk(uri));
      }
      this.folderWatchers.set(folder, watcher);
    }
  }
}
