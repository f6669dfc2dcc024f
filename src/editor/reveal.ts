import * as vscode from 'vscode';
import type { SourceRange } from '../contract/findings';
import { isNotebook, type OpenSource, sameUri, toRange } from './documents';
import { openSource } from './snapshots';

export function uriOfTab({ input }: vscode.Tab): vscode.Uri | undefined {
  const { uri } = (input ?? {}) as { uri?: unknown };
  return uri instanceof vscode.Uri ? uri : undefined;
}

export const tabsOf = (uri: vscode.Uri): vscode.Tab[] =>
  vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).filter((tab) => sameUri(uriOfTab(tab), uri));

export const isInView = (uri: vscode.Uri): boolean => tabsOf(uri).some(({ isActive }) => isActive);

/** The group that already has the file, so that it never opens on top of the panel. */
function columnOf(uri: vscode.Uri): vscode.ViewColumn {
  const tabs = tabsOf(uri);
  return (tabs.find(({ isActive }) => isActive) ?? tabs.at(0))?.group.viewColumn ?? vscode.ViewColumn.One;
}

/** Brings a source into view, with the cursor on `range` if there is one. */
export async function showSource(source: OpenSource, range?: SourceRange): Promise<void> {
  const viewColumn = columnOf(source.uri);
  const selection = range && toRange(range);
  if (!isNotebook(source)) return void (await vscode.window.showTextDocument(source, { viewColumn, selection }));
  await vscode.window.showNotebookDocument(source, { viewColumn });
  if (range?.cell === undefined) return;
  await vscode.commands.executeCommand('vscode.open', source.cellAt(range.cell).document.uri, {
    viewColumn,
    selection,
  });
}

export async function reveal(uri: vscode.Uri, range: SourceRange): Promise<void> {
  const target = range.file ? vscode.Uri.file(range.file) : uri;
  await showSource((await openSource(target)) ?? (await vscode.workspace.openTextDocument(target)), range);
}
