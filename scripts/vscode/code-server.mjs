import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedInstall, npmInstall } from '../support/cache.mjs';
import { run } from '../support/processes.mjs';

const VERSION = '4.139.1';
/** The Node that this version of VS Code needs, whatever runs the project. */
const NODE_PACKAGE = `node-linux-${process.arch}`;
const NODE_VERSION = '24';
const START_LIMIT_MS = 120_000;

export function installCodeServer() {
  const folder = cachedInstall(`code-server-${VERSION}`, (staging) => {
    npmInstall(staging, `code-server@${VERSION}`, `${NODE_PACKAGE}@${NODE_VERSION}`);
    const workbench = join(staging, 'node_modules/code-server/lib/vscode');
    npmInstall(workbench, '--omit=dev');
    npmInstall(join(workbench, 'extensions'), '--omit=dev');
  });
  return {
    node: join(folder, 'node_modules', NODE_PACKAGE, 'bin/node'),
    entry: join(folder, 'node_modules/code-server/out/node/entry.js'),
  };
}

/**
 * Serves VS Code on loopback with the given .vsix files installed. All of its state is kept under `profile`.
 * Port 0 takes a free one. With a password, the page asks for it.
 */
export async function startCodeServer({ profile, extensions, settings = {}, trusted = true, port = 0, password, env }) {
  const { node, entry } = installCodeServer();
  mkdirSync(join(profile, 'data/User'), { recursive: true });
  const settingsPath = join(profile, 'data/User/settings.json');
  if (!existsSync(settingsPath)) writeFileSync(settingsPath, JSON.stringify(settings, null, 2));
  writeFileSync(
    join(profile, 'config.yaml'),
    password ? `auth: password\npassword: ${JSON.stringify(password)}\n` : 'auth: none\n',
    { mode: 0o600 },
  );
  const common = [
    entry,
    ...['--config', join(profile, 'config.yaml')],
    ...['--user-data-dir', join(profile, 'data')],
    ...['--extensions-dir', join(profile, 'extensions')],
  ];
  const environment = isolatedEnvironment(profile, env);
  const installs = extensions.flatMap((path) => ['--install-extension', path]);
  if (installs.length > 0) run(node, [...common, ...installs, '--force'], { env: environment, stdio: 'pipe' });

  const flags = ['--bind-addr', `127.0.0.1:${port}`, '--disable-telemetry', '--disable-update-check'];
  flags.push('--disable-proxy', '--disable-getting-started-override');
  if (trusted) flags.push('--disable-workspace-trust');
  // Its own process group, so that one signal ends the extension hosts too.
  const server = spawn(node, [...common, ...flags], { env: environment, detached: true, stdio: 'pipe' });
  const exited = once(server, 'exit');
  const kill = () => {
    process.off('exit', kill);
    try {
      process.kill(-server.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  };
  // A signal would end this process without its exit event.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(1));
  process.once('exit', kill);
  try {
    return { url: await listeningUrl(server), pid: server.pid, stop: async () => void (kill(), await exited) };
  } catch (error) {
    kill();
    throw error;
  }
}

function isolatedEnvironment(profile, extra) {
  // Started from VS Code's own terminal, the server would otherwise talk to that window.
  const foreign = /^(VSCODE_|ELECTRON_|NODE_OPTIONS$|NODE_TEST_CONTEXT$|PORT$|(HASHED_)?PASSWORD$)/;
  const kept = Object.entries(process.env).filter(([name]) => !foreign.test(name));
  return { ...Object.fromEntries(kept), EXTENSIONS_GALLERY: '{}', XDG_DATA_HOME: join(profile, 'share'), ...extra };
}

function listeningUrl(server) {
  return new Promise((resolve, reject) => {
    let output = '';
    const fail = (cause) => reject(new Error(`code-server ${cause}:\n${output}`));
    setTimeout(() => fail(`did not start within ${START_LIMIT_MS / 1000} s`), START_LIMIT_MS).unref();
    server.once('exit', () => fail('ended'));
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (chunk) => {
        output = (output + chunk).slice(-8000);
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(output);
        if (address) resolve(address[1]);
      });
    }
  });
}
