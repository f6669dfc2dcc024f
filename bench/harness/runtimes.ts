import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { cachePath } from './paths';

export interface Runtime {
  path: string;
  version: string;
}

/** The Node that VS Code ships, on which the targets hold. */
export const TARGET_MAJOR = 24;

/** The binary inside the platform's package, which the npm package `node` would fetch in an install script. */
function installTargetNode(download: boolean): string | null {
  const windows = process.platform === 'win32';
  const appleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const name = `node${appleSilicon ? '-bin' : ''}-${windows ? 'win' : process.platform}-${process.arch}`;
  const folder = cachePath(`node${TARGET_MAJOR}`);
  const binary = join(folder, 'node_modules', name, 'bin', windows ? 'node.exe' : 'node');
  if (!existsSync(binary) && download) {
    console.error(`Installing Node ${TARGET_MAJOR} into ${folder}`);
    mkdirSync(folder, { recursive: true });
    const command = `npm install --prefix . --no-save --no-audit --no-fund ${name}@${TARGET_MAJOR}`;
    spawnSync(command, { cwd: folder, shell: true, stdio: ['ignore', 'ignore', 'inherit'] });
  }
  return existsSync(binary) ? binary : null;
}

export const isTarget = ({ version }: Runtime): boolean => version.startsWith(`${TARGET_MAJOR}.`);

/** The target Node, if it can be had, and then the running one. */
export function findRuntimes(download: boolean): Runtime[] {
  const running = { path: process.execPath, version: process.versions.node };
  const path = isTarget(running) ? null : installTargetNode(download);
  const version = path && spawnSync(path, ['-p', 'process.versions.node'], { encoding: 'utf8' }).stdout?.trim();
  return path && version ? [{ path, version }, running] : [running];
}
