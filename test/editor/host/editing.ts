import assert from 'node:assert/strict';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { writeFiles } from '../support/files';
import { until } from '../support/until';

export const run = vscode.commands.executeCommand;

/** Writes a file into the workspace. */
export function create(name, content) {
  const folder = vscode.workspace.workspaceFolders[0].uri.fsPath;
  writeFiles(folder, { [name]: content });
  return vscode.Uri.file(join(folder, name));
}

export const open = async (name, content) => (await vscode.window.showTextDocument(create(name, content))).document;

export function rangeOf(document, text) {
  const offset = document.getText().indexOf(text);
  assert.ok(offset >= 0, `"${text}" is not in:\n${document.getText()}`);
  return new vscode.Range(document.positionAt(offset), document.positionAt(offset + text.length));
}

export async function replace(document, before, after) {
  const edit = new vscode.WorkspaceEdit();
  edit.replace(document.uri, rangeOf(document, before), after);
  assert.ok(await vscode.workspace.applyEdit(edit));
}

export const diagnostics = ({ uri }) =>
  vscode.languages.getDiagnostics(uri).filter(({ source }) => source === 'polewright');

export const codes = (document) => diagnostics(document).map(({ code }) => code.value);

export const diagnostic = (document, code) =>
  until(`${code} in ${document.uri.path}`, () => {
    assert.ok(codes(document).includes(code), `It has: ${diagnostics(document).map(({ message }) => message)}`);
    return diagnostics(document).find((found) => found.code.value === code);
  });

/** The provider waits for the check of the present text, so afterwards the diagnostics are those of that text too. */
export async function lenses({ uri }) {
  const found = await run('vscode.executeCodeLensProvider', uri);
  return found.filter(({ command }) => command?.command.startsWith('polewright.'));
}

export async function settledCodes(document) {
  await lenses(document);
  return codes(document);
}

export async function quickFix(document, code, title) {
  const { range } = await diagnostic(document, code);
  // VS Code drops the request whenever another extension registers a provider, as several do while it starts.
  const action = await until(`the quick fix "${title}"`, async () => {
    const actions = await run('vscode.executeCodeActionProvider', document.uri, range, 'quickfix');
    return actions.find((offered) => offered.title === title);
  });
  if (action.edit) assert.ok(await vscode.workspace.applyEdit(action.edit));
  return action.command && run(action.command.command, ...action.command.arguments);
}

/** Runs `body` with some of the user's settings changed. */
export async function withSettings(settings, body) {
  const update = (key, value) => vscode.workspace.getConfiguration('polewright').update(key, value, true);
  for (const [key, value] of Object.entries(settings)) await update(key, value);
  try {
    await body();
  } finally {
    for (const key of Object.keys(settings)) await update(key, undefined);
  }
}

export async function closeEverything() {
  const tabs = () => vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  await until('every tab to close', async () => {
    await run('workbench.action.revertAndCloseActiveEditor');
    return tabs().length === 0;
  });
}
