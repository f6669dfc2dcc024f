import type * as vscode from 'vscode';
import { fileNameOf, sameUri } from '../documents';
import { notify } from '../notices';
import type { Designed } from '../services';

/**
 * False, with a message, for the source's own address. On disk the solver checks the rest as it writes: the other
 * inputs, and other spellings and links, which no address shows.
 */
export function mayExportTo({ snapshot }: Designed, target: vscode.Uri, subject: 'gain' | 'controller'): boolean {
  if (!sameUri(snapshot.uri, target)) return true;
  notify('error', `The plant is read from ${fileNameOf(target)}, so the ${subject} was not written over it.`);
  return false;
}
