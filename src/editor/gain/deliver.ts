import { posix } from 'node:path';
import * as vscode from 'vscode';
import { statusOf } from '../../contract/findings';
import { GAIN_FORMATS, type GainFormat } from '../../contract/gain-formats';
import { gainLetter } from '../../contract/report';
import { extensionOf } from '../documents';
import { confirm, notifyFindings, withProgress } from '../notices';
import type { Designed } from '../services';
import type { SolverLink } from '../solver-link';
import { copyController, exportController } from './deliver-controller';
import { mayExportTo } from './export-target';

const FORMATS = Object.keys(GAIN_FORMATS) as GainFormat[];

async function pickFormat(formats: GainFormat[], title: string): Promise<GainFormat | undefined> {
  const items = formats.map((format) => {
    const { label, extensions } = GAIN_FORMATS[format];
    return { format, label, description: extensions[0] };
  });
  return (await vscode.window.showQuickPick(items, { title, placeHolder: 'Format', matchOnDescription: true }))?.format;
}

const formatOfFile = (uri: vscode.Uri): GainFormat | undefined =>
  FORMATS.find((format) => GAIN_FORMATS[format].extensions.some((extension) => extension === extensionOf(uri)));

export async function copyGain(solver: SolverLink, designed: Designed, wanted?: GainFormat): Promise<boolean> {
  if (designed.job.controller) return copyController(solver, designed);
  const { snapshot, job } = designed;
  const textFormats = FORMATS.filter((format) => GAIN_FORMATS[format].text);
  const format = textFormats.find((known) => known === wanted) ?? (await pickFormat(textFormats, 'Copy Gain'));
  if (!format) return false;
  const { content, findings } = await withProgress(snapshot.uri, 'Copying the gain', (control) =>
    solver.request('render', { ...job, format }, control),
  );
  notifyFindings(findings);
  if (typeof content !== 'string') return false;
  await vscode.env.clipboard.writeText(content);
  confirm(`Gain copied as ${GAIN_FORMATS[format].label}`);
  return true;
}

function askForFile({ snapshot: { uri }, outcome }: Designed, format: GainFormat): Thenable<vscode.Uri | undefined> {
  const { label, extensions } = GAIN_FORMATS[format];
  const name = `${posix.parse(uri.path).name}_${gainLetter(outcome.report)}${extensions[0]}`;
  const folder = uri.scheme === 'file' ? vscode.Uri.joinPath(uri, '..') : vscode.workspace.workspaceFolders?.[0].uri;
  return vscode.window.showSaveDialog({
    title: 'Export Gain',
    defaultUri: folder && vscode.Uri.joinPath(folder, name),
    filters: { [label]: extensions.map((extension) => extension.slice(1)) },
  });
}

/** Asks for whatever of the format and the file is not given. */
export async function exportGain(
  solver: SolverLink,
  designed: Designed,
  wanted?: GainFormat,
  file?: vscode.Uri,
): Promise<boolean> {
  if (designed.job.controller) return exportController(solver, designed, file);
  const chosen = wanted ?? (file && formatOfFile(file)) ?? (await pickFormat(FORMATS, 'Export Gain'));
  const target = chosen && (file ?? (await askForFile(designed, chosen)));
  if (!chosen || !target) return false;
  if (!mayExportTo(designed, target, 'gain')) return false;
  // The solver replaces a file in one step, which the editor's own file system does not promise.
  const saveTo = target.scheme === 'file' ? target.fsPath : undefined;
  const { content, findings } = await withProgress(designed.snapshot.uri, 'Exporting the gain', (control) =>
    solver.request('render', { ...designed.job, format: formatOfFile(target) ?? chosen, saveTo }, control),
  );
  notifyFindings(findings);
  if (statusOf(findings) === 'failed') return false;
  if (content !== null) await vscode.workspace.fs.writeFile(target, Buffer.from(content));
  confirm('Gain exported');
  return true;
}
