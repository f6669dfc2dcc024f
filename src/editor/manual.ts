import * as vscode from 'vscode';
import type { FindingCode } from '../contract/findings';
import { notifyFailure } from './notices';
import { uriOfTab } from './tabs';

const LINK_SCHEME = 'polewright-finding';

function show(extensionUri: vscode.Uri, page: string, heading = ''): Thenable<unknown> {
  const uri = vscode.Uri.joinPath(extensionUri, 'docs', page).with({ fragment: heading });
  return vscode.commands.executeCommand('markdown.showPreviewToSide', uri);
}

export const showManual = (extensionUri: vscode.Uri): Thenable<unknown> => show(extensionUri, 'index.md');

export const showFindings = (extensionUri: vscode.Uri, code?: string): Thenable<unknown> =>
  show(extensionUri, 'diagnostics.md', code);

/** Where the code of a diagnostic links to. */
export const sectionOf = (code: FindingCode): vscode.Uri => vscode.Uri.from({ scheme: LINK_SCHEME, path: code });

/**
 * A diagnostic's link runs no command, and would show a page's Markdown source. So it opens an empty document that is
 * named after the finding, and that document's tab gives way to the rendered section.
 */
export function registerFindingLinks(extensionUri: vscode.Uri): vscode.Disposable {
  const { tabGroups } = vscode.window;
  return vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(LINK_SCHEME, { provideTextDocumentContent: () => '' }),
    tabGroups.onDidChangeTabs(({ opened }) => {
      for (const tab of opened) {
        const uri = uriOfTab(tab);
        if (uri?.scheme !== LINK_SCHEME) continue;
        tabGroups
          .close(tab)
          .then(() => showFindings(extensionUri, uri.path))
          .then(undefined, notifyFailure);
      }
    }),
  );
}
