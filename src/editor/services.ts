import type * as vscode from 'vscode';
import type { SourceRange } from '../contract/findings';
import type { GainFormat } from '../contract/gain-formats';
import type { ProgressListener } from '../contract/report';
import type { Source } from '../contract/source';
import type { Job, Outcome, Requests } from '../solver/protocol';

/** A source as it was at one moment. Two snapshots with the same stamp have the same content. */
export interface Snapshot {
  uri: vscode.Uri;
  source: Source;
  stamp: string;
}

/** A design, with what it was made from. */
export interface Designed {
  snapshot: Snapshot;
  job: Job;
  outcome: Outcome;
}

/** What the panel's host may ask of the rest of the extension. */
export interface EditorServices {
  extensionUri: vscode.Uri;
  log: vscode.LogOutputChannel;
  /** Applies the user's settings. Rejects with a plain message if the solver dies, and with an AbortError if cancelled. */
  request<Name extends keyof Requests>(
    name: Name,
    params: Requests[Name]['params'],
    control?: { signal?: AbortSignal; progress?: ProgressListener },
  ): Promise<Requests[Name]['result']>;
  snapshot(uri: vscode.Uri): Promise<Snapshot>;
  /** Calls back when the source, a file that it depends on, or a setting changes. The solver keeps the source while it is watched. */
  watch(uri: vscode.Uri, changed: () => void): vscode.Disposable;
  reveal(uri: vscode.Uri, range: SourceRange): Promise<void>;
  /** Inserts the gain, or updates the targets or weights of the script's own call. Tells whether it did. */
  editSource(designed: Designed, how: 'insert' | 'update'): Promise<boolean>;
  /** Without a format, these ask for one. */
  copyGain(designed: Designed, format?: GainFormat): Promise<void>;
  exportGain(designed: Designed, format?: GainFormat): Promise<void>;
}

/** Whether there is a gain, or a whole controller, to hand over. */
export const hasResult = ({ report, controller }: Outcome): boolean =>
  Boolean(report.gain ?? report.storedGain ?? controller?.controller);
