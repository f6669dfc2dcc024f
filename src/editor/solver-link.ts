import { isAbsolute } from 'node:path';
import * as vscode from 'vscode';
import { type RequestControl, SolverClient } from '../solver/client/client';
import type { Job, Requests } from '../solver/protocol';
import { Changes } from './changes';
import { pathOf } from './documents';
import { notify, RESTART, SHOW_LOG } from './notices';
import { SECTION, setting } from './settings';

function withSettings<Params extends Job>(job: Params): Params {
  const uri = isAbsolute(job.source.path) ? vscode.Uri.file(job.source.path) : undefined;
  const defaults = {
    threshold: setting('threshold', uri),
    maxModes: setting('maxModes', uri),
    ranks: setting('slepc.ranks') || undefined,
  };
  // These have the scope `machine`, so VS Code takes no workspace's value for them.
  const [launcher, python] = [setting('slepc.launcher').map(String), setting('slepc.python')];
  const engine = {
    launcher: launcher[0] ? launcher : undefined,
    python: python || undefined,
    isUnprompted: job.engine?.isUnprompted || !vscode.workspace.isTrusted,
  };
  return { ...job, defaults, engine };
}

/** The solver client as the editor uses it: with the user's settings, a log, and an eye on the files that it reads. */
export class SolverLink implements vscode.Disposable {
  readonly changes = new Changes();
  private readonly client: SolverClient;
  private readonly threadsChanged = vscode.workspace.onDidChangeConfiguration((event) => {
    if (event.affectsConfiguration(`${SECTION}.threads`)) this.restart();
  });

  constructor(
    extensionUri: vscode.Uri,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.client = new SolverClient({
      script: vscode.Uri.joinPath(extensionUri, 'dist', 'solver.mjs').fsPath,
      env: () => (setting('threads') >= 1 ? { POLEWRIGHT_THREADS: String(setting('threads')) } : {}),
      log,
      onCrashLoop: (message) => notify('error', message, { ...RESTART, ...SHOW_LOG }),
    });
  }

  async request<Name extends keyof Requests>(
    name: Name,
    params: Requests[Name]['params'],
    control?: RequestControl,
  ): Promise<Requests[Name]['result']> {
    if (!('source' in params)) return this.client.request(name, params, control);
    const { path, text, cells } = params.source;
    if (text === undefined && !cells) this.changes.dependsOn(path, 'itself', [path]);
    const start = performance.now();
    const result = await this.client.request(name, withSettings(params as typeof params & Job), control);
    this.log.debug(`${name} ${path}: ${Math.round(performance.now() - start)} ms`);
    if (result && 'dependencies' in result) {
      this.changes.dependsOn(path, name === 'inspect' ? 'diagnostics' : 'design', result.dependencies);
    }
    return result;
  }

  /** Keeps what the solver has computed for a source until the result is disposed. */
  hold(uri: vscode.Uri): vscode.Disposable {
    return this.client.hold(pathOf(uri));
  }

  forget(uri: vscode.Uri): void {
    this.client.forget(pathOf(uri));
  }

  restart(): void {
    this.client.restart();
    this.changes.refreshAll();
  }

  dispose(): void {
    vscode.Disposable.from(this.threadsChanged, this.changes, this.client).dispose();
  }
}
