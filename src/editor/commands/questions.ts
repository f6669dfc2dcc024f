import * as vscode from 'vscode';
import { counted } from '../../contract/format';
import type { RequestOptions } from '../../contract/options';
import type { PanelMode } from '../../contract/panel';
import { ROLES } from '../../contract/plant';
import { designName, type SystemOutline } from '../../contract/source';
import type { Outline } from '../../solver/protocol';
import { extensionOf, fileNameOf, findOpen, isNotebook, sameUri } from '../documents';
import { withProgress } from '../notices';
import { inPicker } from '../plain-text';
import { mayReadNeighbours, snapshot } from '../snapshots';
import type { SolverLink } from '../solver-link';
import { candidates } from './candidates';

const DATA_EXTENSIONS = ['.csv', '.tsv', '.txt', '.dat', '.mtx', '.npy', '.npz', '.petsc', '.mat', '.json'];

/** The options that an answer adds, or undefined if the user dismissed the question. */
type Answer = Promise<RequestOptions | undefined>;

function cursorIn(uri: vscode.Uri): { line: number; cell?: number } | undefined {
  const editor = vscode.window.activeTextEditor;
  const source = editor && findOpen(editor.document.uri);
  if (!source || !sameUri(source.uri, uri)) return undefined;
  const cells = isNotebook(source) ? source.getCells() : [];
  return {
    line: editor.selection.active.line,
    cell: cells.find(({ document }) => document === editor.document)?.index,
  };
}

function whereIs({ range, call }: SystemOutline): string {
  const cell = range?.cell === undefined ? '' : `cell ${range.cell + 1}, `;
  return range ? `${call ? `${call.name} at ` : ''}${cell}line ${range.start.line + 1}` : '';
}

async function whichSystem(uri: vscode.Uri, systems: SystemOutline[], mode: PanelMode): Answer {
  const items = candidates(systems, mode, cursorIn(uri)).map((index) => ({
    label: inPicker(designName(systems[index])),
    description: inPicker(whereIs(systems[index])),
    detail: `${inPicker(systems[index].name)} · ${counted(systems[index].n, 'state')} · ${counted(systems[index].m, 'input')}`,
    system: index + 1,
  }));
  const placeHolder = `Which system of ${fileNameOf(uri)}?`;
  const picked =
    items.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true });
  return picked && { system: picked.system };
}

async function whichVariable(choices: { role: string; name: string }[], options: RequestOptions): Answer {
  const items = choices.map(({ role, name }) => ({ label: inPicker(name), description: `as ${role}`, role, name }));
  const picked = await vscode.window.showQuickPick(items, { placeHolder: `Which variable is ${choices[0].role}?` });
  return picked && { vars: { ...options.vars, [picked.role]: picked.name } };
}

/** Offers the data files beside this one, first those named like it with `role` in place of A. */
async function whichFile(uri: vscode.Uri, role: 'B' | 'C', options: RequestOptions): Answer {
  const folder = vscode.Uri.joinPath(uri, '..');
  const own = fileNameOf(uri).toLowerCase();
  const twins = [...own.matchAll(/a/g)].map(
    ({ index }) => own.slice(0, index) + role.toLowerCase() + own.slice(index + 1),
  );
  const isTwin = ({ label }: vscode.QuickPickItem): number => Number(twins.includes(label.toLowerCase()));
  const siblings = (await vscode.workspace.fs.readDirectory(folder))
    .filter(([, type]) => type & vscode.FileType.File)
    .map(([name]) => ({ label: inPicker(name), file: vscode.Uri.joinPath(folder, name) }))
    .filter(({ file }) => DATA_EXTENSIONS.includes(extensionOf(file)) && !sameUri(file, uri))
    .sort((a, b) => isTwin(b) - isTwin(a));
  const browse = { label: '$(folder-opened) Another file…', file: undefined, alwaysShow: true };
  const placeHolder = `${fileNameOf(uri)} has no ${role}. Which file holds it?`;
  const picked = await vscode.window.showQuickPick([...siblings, browse], { placeHolder });
  if (!picked) return undefined;
  const file =
    picked.file ?? (await vscode.window.showOpenDialog({ defaultUri: folder, openLabel: `Use as ${role}` }))?.[0];
  return file && { with: { ...options.with, [role]: file.fsPath } };
}

function nextQuestion(uri: vscode.Uri, mode: PanelMode, options: RequestOptions, outline: Outline): Answer | undefined {
  const { systems, findings, language } = outline;
  if (systems.length > 1 && options.system === undefined) return whichSystem(uri, systems, mode);
  const system = systems.at((options.system ?? 1) - 1);
  if (!system) {
    const remedies = findings.flatMap((finding) => finding.remedies ?? []);
    const choices = remedies.filter((remedy) => remedy.kind === 'choose-variable');
    const open = choices.filter(({ role }) => options.vars?.[role] === undefined);
    return open.length > 0 ? whichVariable(open, options) : undefined;
  }
  const role = mode === 'observer' || options.observer ? 'C' : 'B';
  const isMissing = mode !== 'analyze' && !system.origins[role] && !options.with?.[role];
  return isMissing && (language ?? 'json') === 'json' && mayReadNeighbours(uri)
    ? whichFile(uri, role, options)
    : undefined;
}

/** Asks for what neither the file nor the options say. Undefined if the user backs out. */
export async function completeOptions(
  solver: SolverLink,
  uri: vscode.Uri,
  mode: PanelMode,
  given: RequestOptions,
): Answer {
  let options = given;
  // Each answer settles the system or one role.
  for (let asked = 0; asked <= ROLES.length; asked++) {
    const { source } = await snapshot(uri);
    const outline = await withProgress(uri, 'Reading the file', (control) =>
      solver.request('outline', { source, options }, control),
    );
    const question = nextQuestion(uri, mode, options, outline);
    if (!question) break;
    const answer = await question;
    if (!answer) return undefined;
    options = { ...options, ...answer };
  }
  return options;
}
