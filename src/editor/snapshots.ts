import { createHash } from 'node:crypto';
import * as vscode from 'vscode';
import type { Source } from '../contract/source';
import {
  cellsOf,
  extensionOf,
  fileNameOf,
  findOpen,
  isNotebook,
  languageOf,
  languageOfName,
  type OpenSource,
  pathOf,
} from './documents';
import type { Snapshot } from './services';
import { setting } from './settings';
import { tabsOf } from './tabs';

/** Longer text is left to the solver to read from disk, so that the extension host never handles it. */
export const LARGE_TEXT = 2 ** 22;

export const lengthOf = (document: vscode.TextDocument): number =>
  document.offsetAt(new vscode.Position(document.lineCount, 0));

export const mayReadNeighbours = (uri: vscode.Uri): boolean =>
  uri.scheme === 'file' && vscode.workspace.isTrusted && setting('readNeighbours', uri);

const sourceAt = (uri: vscode.Uri): Source => ({ path: pathOf(uri), neighbours: mayReadNeighbours(uri) });

/** The stamp goes by content, since a document's version starts again when it is reopened. */
export function snapshotOfOpen(open: OpenSource): Snapshot {
  const content = isNotebook(open) ? { cells: cellsOf(open) } : { text: open.getText() };
  const source = { ...sourceAt(open.uri), ...content, language: languageOf(open) };
  const hash = createHash('sha256').update(content.text ?? JSON.stringify(content.cells));
  return { uri: open.uri, source, stamp: hash.update(`${source.language}`).digest('hex') };
}

const isBestReadFromDisk = (open: OpenSource): boolean =>
  !isNotebook(open) &&
  open.uri.scheme === 'file' &&
  !open.isDirty &&
  (!languageOf(open) || lengthOf(open) > LARGE_TEXT);

/** The document or notebook for a source that is code, loaded if need be. Data files stay on disk unless edited. */
export async function openSource(uri: vscode.Uri): Promise<OpenSource | undefined> {
  const open = findOpen(uri);
  if (open) return isBestReadFromDisk(open) ? undefined : open;
  // Opening it would make a new, empty document of that name.
  if (uri.scheme === 'untitled' && tabsOf(uri).length === 0) {
    throw new Error(`${fileNameOf(uri)} has been closed or saved under a name. Run the command on its file.`);
  }
  if (extensionOf(uri) === '.ipynb') return vscode.workspace.openNotebookDocument(uri);
  if (uri.scheme !== 'file') return vscode.workspace.openTextDocument(uri);
  const stat = languageOfName(uri) && (await statOf(uri));
  return stat && stat.size <= LARGE_TEXT ? vscode.workspace.openTextDocument(uri) : undefined;
}

/** That a file is missing is for the reader to say. */
const statOf = (uri: vscode.Uri): Thenable<vscode.FileStat | undefined> =>
  vscode.workspace.fs.stat(uri).then(undefined, () => undefined);

export async function snapshot(uri: vscode.Uri): Promise<Snapshot> {
  const open = await openSource(uri);
  if (open) return snapshotOfOpen(open);
  const stat = await statOf(uri);
  return { uri, source: sourceAt(uri), stamp: `${stat?.mtime} ${stat?.size}` };
}
