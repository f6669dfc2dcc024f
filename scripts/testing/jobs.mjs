// One queue of processes for all stages, so that no core waits for the last file of a stage.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { projectRoot } from '../support/processes.mjs';

mkdirSync(join(projectRoot, 'build'), { recursive: true });
/** In the project, since bundled tests look for packages from where they lie. */
export const scratch = mkdtempSync(join(projectRoot, 'build', 'test-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

/** Many times what the slowest job takes. */
const JOB_LIMIT_MS = 20 * 60_000;

const waiting = [];
let freeCores = availableParallelism();
let jobsStarted = 0;

function startWaiting() {
  waiting.sort((a, b) => a.rank - b.rank);
  for (; freeCores > 0 && waiting.length > 0; freeCores--) waiting.shift().start();
}

/** Runs `work` when a core is free. Of those that wait, the first of the lowest `rank` goes first. */
export async function inTurn(rank, work) {
  await new Promise((start) => {
    waiting.push({ rank, start });
    // Not at once: the jobs that are asked for in the same moment compete too.
    setImmediate(startWaiting);
  });
  try {
    return await work();
  } finally {
    freeCores++;
    setImmediate(startWaiting);
  }
}

/** Runs a command to its end. Its output goes to a file, since under Wine a write to a pipe throws. */
export async function execute([program, ...args], env) {
  const log = join(scratch, `${jobsStarted++}.log`);
  const file = openSync(log, 'w');
  const start = Date.now();
  const settings = { cwd: projectRoot, env: { ...process.env, ...env }, stdio: ['ignore', file, file] };
  const child = spawn(program, args, { ...settings, timeout: JOB_LIMIT_MS });
  closeSync(file);
  const stop = () => child.kill();
  process.on('exit', stop);
  const [code, signal] = await once(child, 'close');
  process.off('exit', stop);
  const ending = child.killed
    ? `It was stopped after ${JOB_LIMIT_MS / 60_000} minutes.`
    : signal && `It ended with ${signal}.`;
  const output = `${readFileSync(log, 'utf8')}\n${ending ?? ''}`.trim();
  return { passed: code === 0, output, seconds: (Date.now() - start) / 1000 };
}
