import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectRoot = resolve(dirname(fileURLToPath(import.meta.url)), '../..');

const onWindows = process.platform === 'win32';

/** The full path of the first of these programs that is on the PATH. */
export function findProgram(...names) {
  const suffixes = onWindows ? ['.exe', '.cmd'] : [''];
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names
    .flatMap((name) => folders.flatMap((folder) => suffixes.map((suffix) => join(folder, name + suffix))))
    .find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * Windows starts a batch file only through its shell, which needs the quotes. To the program behind it, a backslash
 * before a quote is an escape, so those at the end are doubled.
 */
const quoted = (word) => `"${word.replace(/\\+$/, '$&$&')}"`;

/** Runs a program to its end, and throws unless it succeeds. */
export function run(program, args, options = {}) {
  const settings = { cwd: projectRoot, stdio: 'inherit', encoding: 'utf8', ...options };
  const result = program.endsWith('.cmd')
    ? spawnSync([program, ...args].map(quoted).join(' '), { ...settings, shell: true })
    : spawnSync(program, args, settings);
  if (result.status === 0) return result.stdout;
  const cause = result.error?.message ?? `it ended with ${result.status ?? result.signal}`;
  throw new Error(`${[program, ...args].join(' ')} failed: ${cause}\n${result.stderr ?? ''}`.trim());
}

export function npm(args, options = {}) {
  // npm hands its settings to scripts. These would turn a nested install into another kind of install.
  const inherited = /^npm_config_(global|location|prefix|local_prefix|omit|dry_run)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  const script = process.env.npm_execpath;
  return script?.endsWith('npm-cli.js')
    ? run(process.execPath, [script, ...args], { env, ...options })
    : run(findProgram('npm') ?? 'npm', args, { env, ...options });
}
