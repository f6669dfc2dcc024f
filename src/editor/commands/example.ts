import * as vscode from 'vscode';
import { matlabLanguage } from '../languages/matlab-fallback';
import { notify } from '../notices';

/** An untitled copy, so that edits never touch the installed extension. */
export async function openExample(extensionUri: vscode.Uri): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extensionUri, 'media/walkthrough/cart_pole.m'));
  const content = new TextDecoder().decode(bytes);
  const document = await vscode.workspace.openTextDocument({ content, language: await matlabLanguage() });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
}

/** The guides change their files, so they are followed on a copy. Returns the new folder. */
export async function copyExamples(extensionUri: vscode.Uri, chosen?: vscode.Uri): Promise<vscode.Uri | undefined> {
  const parent = chosen ?? (await askForFolder());
  if (!parent) return undefined;
  const { fs } = vscode.workspace;
  if ((await fs.readDirectory(parent)).some(([name]) => name.toLowerCase() === 'examples')) {
    notify('error', `${parent.fsPath} has an "examples" already, so nothing was copied. Choose another folder.`);
    return undefined;
  }
  const copy = vscode.Uri.joinPath(parent, 'examples');
  await fs.copy(vscode.Uri.joinPath(extensionUri, 'examples'), copy, { overwrite: false });
  await vscode.window.showTextDocument(vscode.Uri.joinPath(copy, 'pendulum.m'), { preview: false });
  return copy;
}

async function askForFolder(): Promise<vscode.Uri | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title: 'Where should the folder "examples" go?',
    openLabel: 'Copy Here',
    canSelectFiles: false,
    canSelectFolders: true,
    defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
  });
  return chosen?.[0];
}
