import * as vscode from 'vscode';
import type { Finding } from '../contract/findings';
import type { ProgressListener } from '../contract/report';
import { CrashLoop, type RequestControl } from '../solver/client';
import { inNotification } from './plain-text';

/** Quicker jobs finish without a notification flashing past. */
const QUIET_MS = 400;

export const isCancellation = (error: unknown): boolean => error instanceof Error && error.name === 'AbortError';

/** Shows a message without waiting for it to be dismissed. Each action is a label and what it does. */
export function notify(
  severity: Finding['severity'],
  message: string,
  actions: Record<string, () => unknown> = {},
): void {
  const { showErrorMessage, showWarningMessage, showInformationMessage } = vscode.window;
  const show = { error: showErrorMessage, warning: showWarningMessage, info: showInformationMessage }[severity];
  void show(inNotification(message), ...Object.keys(actions))
    .then((label) => label && actions[label]())
    .then(undefined, notifyFailure);
}

export const SHOW_LOG = { 'Show Log': (): unknown => vscode.commands.executeCommand('polewright.showLog') };
export const RESTART = { 'Restart Solver': (): unknown => vscode.commands.executeCommand('polewright.restartSolver') };

export function notifyFailure(error: unknown): void {
  if (isCancellation(error)) return;
  const message = error instanceof Error ? error.message : String(error);
  notify('error', message, error instanceof CrashLoop ? { ...RESTART, ...SHOW_LOG } : SHOW_LOG);
}

/** Shows the findings of the worst severity, if that is more than information. */
export function notifyFindings(findings: readonly Finding[]): void {
  const worst = (['error', 'warning'] as const).find((level) => findings.some(({ severity }) => severity === level));
  if (!worst) return;
  notify(worst, findings.flatMap(({ severity, message }) => (severity === worst ? message : [])).join(' '));
}

/** Runs a job, under a notification with a Cancel button once it has taken a moment. */
export async function withProgress<Result>(
  title: string,
  job: (control: RequestControl) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let listener: ProgressListener | undefined;
  const result = job({ signal: controller.signal, progress: (step) => listener?.(step) });
  const timer = setTimeout(() => {
    const options = { location: vscode.ProgressLocation.Notification, title: inNotification(title), cancellable: true };
    void vscode.window.withProgress(options, (progress, token) => {
      listener = ({ message }): void => progress.report({ message: inNotification(message) });
      token.onCancellationRequested(() => controller.abort());
      return Promise.allSettled([result]);
    });
  }, QUIET_MS);
  return result.finally(() => clearTimeout(timer));
}
