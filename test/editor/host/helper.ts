import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import * as vscode from 'vscode';
import { closeEverything, run } from './editing';
import { run as runSuite } from './suite';

// An extension beside the product. It does for the browser tests what is no part of any test, without the palette.

const TASKS = {
  open: (path) => run('vscode.open', vscode.Uri.file(path), { viewColumn: vscode.ViewColumn.One, preview: false }),
  command: (id) => run(id),
  theme: (id) => vscode.workspace.getConfiguration('workbench').update('colorTheme', id, true),
  async tidy() {
    await run('workbench.action.closeQuickOpen');
    await closeEverything();
    await run('notifications.clearAll');
  },
  suite: () => void runSuite(),
};

export function activate() {
  const socket = process.env.POLEWRIGHT_HELPER;
  // The host before a reload of the window has left its own.
  rmSync(socket, { force: true });
  createServer(async (request, response) => {
    const [task, argument] = await json(request);
    try {
      await TASKS[task](argument);
      response.end();
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  }).listen(socket);
}
