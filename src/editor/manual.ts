import { readFileSync } from 'node:fs';
import * as vscode from 'vscode';
import type { FindingCode } from '../contract/findings';

/** The page that explains the findings. It ships beside dist, which holds this bundle. */
export const MANUAL = vscode.Uri.joinPath(vscode.Uri.file(__dirname), '..', 'docs', 'diagnostics.md');

let lines: string[] | undefined;

/** A diagnostic's link runs no command and knows no headings, so it names the heading's line. */
export function sectionOf(code: FindingCode): vscode.Uri {
  lines ??= readFileSync(MANUAL.fsPath, 'utf8').split(/\r?\n/);
  const index = lines.findIndex((line) => line.startsWith('#') && line.endsWith(` ${code}`));
  return MANUAL.with({ fragment: `L${Math.max(index, 0) + 1}` });
}
