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
  'slepc.ranks': number;
  'slepc.launcher': string[];
  'slepc.python': string;
}

const defaults = new Map<keyof Settings, unknown>();

/** The user's value, or the default where the user's is of the wrong type. */
export function setting<Key extends keyof Settings>(key: Key, uri?: vscode.Uri): Settings[Key] {
  const configuration = vscode.workspace.getConfiguration(SECTION, uri);
  const value = configuration.get(key);
  // Inspecting merges every layer of the settings, which is too slow for each step of a drag.
  if (!defaults.has(key)) defaults.set(key, configuration.inspect(key)?.defaultValue);
  const fallback = defaults.get(key);
  return (value?.constructor === fallback?.constructor ? value : fallback) as Settings[Key];
}
