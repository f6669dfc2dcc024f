import * as vscode from 'vscode';
import type { FindingCode } from '../contract/findings';

export const SECTION = 'polewright';

/** package.json has the default and the description of each. */
interface Settings {
  'diagnostics.enabled': boolean;
  'diagnostics.ignore': FindingCode[];
  'diagnostics.delay': number;
  'codeLens.enabled': boolean;
  'hover.enabled': boolean;
  readNeighbours: boolean;
  threshold: number;
  maxModes: number;
  threads: number;
}

/** The user's value, or the default where the user's is of the wrong type. */
export function setting<Key extends keyof Settings>(key: Key, uri?: vscode.Uri): Settings[Key] {
  const configuration = vscode.workspace.getConfiguration(SECTION, uri);
  const value = configuration.get(key);
  const fallback = configuration.inspect(key)?.defaultValue;
  return (value?.constructor === fallback?.constructor ? value : fallback) as Settings[Key];
}
