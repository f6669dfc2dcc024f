import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { renameWhenFree } from './files.mjs';
import { npm, projectRoot } from './processes.mjs';

export const cacheRoot = join(projectRoot, '.cache');

export const npmInstall = (cwd, ...args) =>
  npm(['install', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error', ...args], { cwd });

/** A folder of the cache, filled on first use. It appears whole or not at all, so an interrupted install is redone. */
export function cachedInstall(name, fill) {
  const folder = join(cacheRoot, name);
  if (existsSync(folder)) return folder;
  console.error(`Installing ${name} in .cache (once).`);
  mkdirSync(cacheRoot, { recursive: true });
  const staging = mkdtempSync(`${folder}-partial-`);
  try {
    writeFileSync(join(staging, 'package.json'), '{ "private": true }\n');
    fill(staging);
    if (!existsSync(folder)) renameWhenFree(staging, folder);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return folder;
}
