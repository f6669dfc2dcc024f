import { posix } from 'node:path';
import * as vscode from 'vscode';
import { CONTROLLER_FORMATS, type ControllerFormat } from '../../contract/controller-formats';
import { statusOf } from '../../contract/findings';
import { extensionOf } from '../documents';
import { confirm, notifyFindings, withProgress } from '../notices';
import type { Designed } from '../services';
import type { SolverLink } from '../solver-link';
import { mayExportTo } from './export-target';

const FORMATS = Object.keys(CONTROLLER_FORMATS) as ControllerFormat[];

async function pickFormat(
  formats: ControllerFormat[],
  title: string,
  { outcome }: Designed,
): Promise<ControllerFormat | undefined> {
  const isContinuous = outcome.controller?.controller?.Ts === 0;
  const items = formats.map((format) => {
    const { label, extensions } = CONTROLLER_FORMATS[format];
    const lacks = isContinuous && format !== 'json' && format !== 'mat';
    return { format, label, description: `${extensions[0]}${lacks ? ', once a sample time is set' : ''}` };
  });
  return (await vscode.window.showQuickPick(items, { title, placeHolder: 'Format' }))?.format;
}

const fileNameFor = ({ snapshot }: Designed, format: ControllerFormat): string =>
  `${posix.parse(snapshot.uri.path).name.replace(/\W+/g, '_')}_controller${CONTROLLER_FORMATS[format].extensions[0]}`;

export async function copyController(solver: SolverLink, designed: Designed): Promise<boolean> {
  const format = await pickFormat(
    FORMATS.filter((each) => each !== 'mat'),
    'Copy Controller',
    designed,
  );
  if (!format) return false;
  const { content, findings } = await withProgress(designed.snapshot.uri, 'Copying the controller', (control) =>
    solver.request('renderController', { ...designed.job, format, path: fileNameFor(designed, format) }, control),
  );
  notifyFindings(findings);
  if (typeof content !== 'string') return false;
  await vscode.env.clipboard.writeText(content);
  confirm(`Controller copied: ${CONTROLLER_FORMATS[format].label}`);
  return true;
}

const formatOfFile = (uri: vscode.Uri): ControllerFormat | undefined =>
  FORMATS.find((format) => CONTROLLER_FORMATS[format].extensions[0] === extensionOf(uri));

export async function exportController(solver: SolverLink, designed: Designed, file?: vscode.Uri): Promise<boolean> {
  const { snapshot, job } = designed;
  const chosen = (file && formatOfFile(file)) ?? (await pickFormat(FORMATS, 'Export Controller', designed));
  if (!chosen) return false;
  const folder =
    snapshot.uri.scheme === 'file'
      ? vscode.Uri.joinPath(snapshot.uri, '..')
      : vscode.workspace.workspaceFolders?.[0].uri;
  const defaultUri = folder && vscode.Uri.joinPath(folder, fileNameFor(designed, chosen));
  const target = file ?? (await vscode.window.showSaveDialog({ title: 'Export Controller', defaultUri }));
  if (!target) return false;
  if (!mayExportTo(designed, target, 'controller')) return false;
  const request = {
    ...job,
    format: formatOfFile(target) ?? chosen,
    path: target.fsPath,
    save: target.scheme === 'file',
  };
  const { content, findings } = await withProgress(snapshot.uri, 'Exporting the controller', (control) =>
    solver.request('renderController', request, control),
  );
  notifyFindings(findings);
  if (statusOf(findings) === 'failed') return false;
  if (content !== null) await vscode.workspace.fs.writeFile(target, Buffer.from(content));
  confirm('Controller exported');
  return true;
}
