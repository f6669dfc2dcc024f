import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { npm, projectRoot } from './processes.mjs';

export const readJson = (...parts) => JSON.parse(readFileSync(join(...parts), 'utf8'));

/** Installs what the lock file names, unless it is there. Scripts call this before they import any package. */
export function ensureDependencies() {
  const { packages } = readJson(projectRoot, 'package-lock.json');
  const installed = (name) => {
    const manifest = join(projectRoot, 'node_modules', name, 'package.json');
    return existsSync(manifest) && readJson(manifest).version === packages[`node_modules/${name}`].version;
  };
  if (Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every(installed)) return;
  console.error('Installing dependencies.');
  const flags = ['--include=dev', '--no-save', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  // Standard output belongs to the caller, which may be `npm pack`.
  npm(['install', ...flags], { stdio: ['ignore', 2, 2] });
}
