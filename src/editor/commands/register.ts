import * as vscode from 'vscode';
import type { GainFormat } from '../../contract/gain-formats';
import { PANEL_MODES } from '../../contract/panel';
import { copyGain, exportGain } from '../gain/deliver';
import { showFindings, showManual } from '../manual';
import { notifyFailure } from '../notices';
import type { Panels } from '../panel/panels';
import type { EditorServices } from '../services';
import type { SolverLink } from '../solver-link';
import { DesignCommands } from './design-commands';
import { copyExamples, openExample } from './example';

type Command = (...args: unknown[]) => unknown;

export function registerCommands(
  { extensionUri, log, editSource }: EditorServices,
  solver: SolverLink,
  panels: Panels,
): vscode.Disposable {
  const design = new DesignCommands(solver, panels);
  const opening = PANEL_MODES.map((mode): [string, Command] => [mode, (uri, words) => design.show(mode, uri, words)]);
  const commands: Record<string, Command> = {
    ...Object.fromEntries(opening),
    updateScript: (uri, words) => design.deliver(uri, words, (designed) => editSource(designed, 'update')),
    insertGain: (uri, words) => design.deliver(uri, words, (designed) => editSource(designed, 'insert')),
    copyGain: (uri, words, format) =>
      design.deliver(uri, words, (designed) => copyGain(solver, designed, format as GainFormat | undefined)),
    exportGain: (uri, words, file) =>
      design.deliver(uri, words, (designed) =>
        exportGain(solver, designed, undefined, file instanceof vscode.Uri ? file : undefined),
      ),
    openManual: () => showManual(extensionUri),
    explain: () => showFindings(extensionUri),
    openExample: () => openExample(extensionUri),
    copyExamples: (folder) => copyExamples(extensionUri, folder instanceof vscode.Uri ? folder : undefined),
    restartSolver: () => solver.restart(),
    showLog: () => log.show(true),
  };
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, command]) =>
      vscode.commands.registerCommand(`polewright.${name}`, async (...args) => {
        try {
          return await command(...args);
        } catch (error) {
          log.error(`polewright.${name}:`, error);
          return notifyFailure(error);
        }
      }),
    ),
  );
}
