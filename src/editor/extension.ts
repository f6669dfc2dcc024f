import * as vscode from 'vscode';
import { registerCommands } from './commands/register';
import { copyGain, exportGain } from './gain/deliver';
import { editSource } from './gain/edit-source';
import { Inspections } from './inline/inspections';
import { registerInlineFeatures } from './inline/register';
import { registerMatlabFallback } from './languages/matlab-fallback';
import { registerCodeViews } from './live-scripts';
import { registerFindingLinks } from './manual';
import { notifyFailure } from './notices';
import { Panels } from './panel/panels';
import { reveal } from './reveal';
import type { EditorServices } from './services';
import { snapshot } from './snapshots';
import { SolverLink } from './solver-link';

/** The user hears of a failure from here, and a cancelled step is none. */
const reported = (step: Promise<unknown>): Promise<void> => step.then(() => undefined, notifyFailure);

export function activate({ extensionUri, subscriptions }: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Polewright', { log: true });
  const solver = new SolverLink(extensionUri, log);
  const services: EditorServices = {
    extensionUri,
    log,
    request: (name, params, control) => solver.request(name, params, control),
    snapshot,
    watch: (uri, changed) => vscode.Disposable.from(solver.changes.watch(uri, changed), solver.hold(uri)),
    reveal,
    editSource: async (designed, how) => {
      const isDone = await editSource(solver, designed, how);
      if (isDone && how === 'update') panels.followFile(designed.snapshot.uri);
      return isDone;
    },
    copyGain: (designed, format) => reported(copyGain(solver, designed, format)),
    exportGain: (designed, format) => reported(exportGain(solver, designed, format)),
  };
  const panels: Panels = new Panels(services);
  const inspections = new Inspections(solver, log);
  const features = [
    registerCommands(services, solver, panels),
    registerInlineFeatures(inspections),
    registerCodeViews(solver),
    registerFindingLinks(extensionUri),
    registerMatlabFallback(log),
  ];
  // In the order of disposal: the log outlives everything that writes to it.
  subscriptions.push(...features, inspections, panels, solver, log);
}
