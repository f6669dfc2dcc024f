import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

const STYLE_SHEETS = ['panel.css', 'panel-controls.css', 'panel-plots.css'];

/** Loads the page. It holds no text of the user's: all of that arrives in messages. */
export function loadPage(webview: vscode.Webview, extensionUri: vscode.Uri): void {
  const [dist, media] = ['dist', 'media'].map((folder) => vscode.Uri.joinPath(extensionUri, folder));
  const address = (folder: vscode.Uri, file: string): vscode.Uri =>
    webview.asWebviewUri(vscode.Uri.joinPath(folder, file));
  const nonce = randomBytes(18).toString('base64');
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource} 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;

  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist, media] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta property="csp-nonce" content="${nonce}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    ${STYLE_SHEETS.map((file) => `<link rel="stylesheet" href="${address(media, file)}">`).join('\n    ')}
    <title>Polewright</title>
  </head>
  <body>
    <script nonce="${nonce}" src="${address(dist, 'webview.js')}"></script>
  </body>
</html>`;
}
