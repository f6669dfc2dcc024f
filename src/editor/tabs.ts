import * as vscode from 'vscode';
import { sameUri } from './documents';

export function uriOfTab({ input }: vscode.Tab): vscode.Uri | undefined {
  const { uri } = (input ?? {}) as { uri?: unknown };
  return uri instanceof vscode.Uri ? uri : undefined;
}

export const tabsOf = (uri: vscode.Uri): vscode.Tab[] =>
  vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).filter((tab) => sameUri(uriOfTab(tab), uri));

export const isInView = (uri: vscode.Uri): boolean => tabsOf(uri).some(({ isActive }) => isActive);

/** The group that already has the file, so that it never opens on top of the panel. */
export function columnOf(uri: vscode.Uri): vscode.ViewColumn {
  const tabs = tabsOf(uri);
  return (tabs.find(({ isActive }) => isActive) ?? tabs.at(0))?.group.viewColumn ?? vscode.ViewColumn.One;
}
