import { mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../../../scripts/support/processes.mjs';
import { writeFiles } from './files';

/** Keeps the workbench quiet and still, and typing literal. */
export const TEST_SETTINGS = {
  'chat.disableAIFeatures': true,
  'editor.acceptSuggestionOnEnter': 'off',
  'editor.autoClosingBrackets': 'never',
  'editor.autoClosingQuotes': 'never',
  'editor.autoIndent': 'none',
  'editor.autoSurround': 'never',
  'editor.cursorBlinking': 'solid',
  'editor.minimap.enabled': false,
  'editor.quickSuggestions': { other: 'off' },
  'editor.stickyScroll.enabled': false,
  'editor.suggestOnTriggerCharacters': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'git.enabled': false,
  // A server's extension host scans every process for open ports, which a desktop's never does.
  'remote.autoForwardPorts': false,
  'remote.autoForwardPortsSource': 'output',
  'security.workspace.trust.startupPrompt': 'never',
  'window.autoDetectColorScheme': false,
  'workbench.editor.enablePreview': false,
  'workbench.editor.languageDetection': false,
  // Without a graphics processor, masking its rounded corners takes longer than drawing the rest.
  'workbench.experimental.modernUI': false,
  'workbench.reduceMotion': 'on',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
};

/** A workspace, whose name has a space and an accent on purpose, a profile, and the packaged extension. */
export function makeScratch(files = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'polewright-')));
  const folder = join(root, 'mes modèles');
  mkdirSync(folder);
  writeFiles(folder, files);
  let vsix = process.env.POLEWRIGHT_VSIX;
  if (!vsix) {
    vsix = join(root, 'polewright.vsix');
    run(process.execPath, ['scripts/package.mjs', vsix], { stdio: 'pipe' });
  }
  return { root, folder, profile: join(root, 'profile'), vsix };
}
