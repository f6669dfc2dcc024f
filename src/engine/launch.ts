import { spawn } from 'node:child_process';
import { closeSync, constants, existsSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { EngineLaunch } from '../contract/engine';
import { Refusal } from '../contract/findings';
import { driverFolder, findInstallation } from './installation';

/** More ranks than this for each core can only be a slip, and would exhaust the machine. */
const RANKS_PER_CORE = 4;

/** Each rank has one core. Other MPIs ignore Open MPI's variables, which its flags would not let them do. */
const THREADS = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
const ONE_MACHINE = {
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  OMPI_MCA_hwloc_base_binding_policy: 'none',
  // A rank that spins on a busy machine keeps the one that it waits for from running.
  OMPI_MCA_mpi_yield_when_idle: '1',
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self,vader',
};

export interface LaunchSettings extends EngineLaunch {
  ranks?: number;
}

/** The ends of two pipes on which reading and writing block, as the pipeline is synchronous. */
export interface Launched {
  requests: number;
  replies: number;
  /** A folder that the ranks see, and that is removed when they end. */
  scratch: string;
  launcher: string;
}

/** The ranks start in another folder, where a relative path would mean something else. */
const anchored = (program: string): string => (program.includes('/') ? resolve(program) : program);

/** Opening one end waits for the other, unless a reader that does not block is there first. */
function openPipe(path: string): { read: number; write: number } {
  const early = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const ends = { write: openSync(path, constants.O_WRONLY), read: openSync(path, constants.O_RDONLY) };
  closeSync(early);
  return ends;
}

function scratchFolder(parent: string): string {
  try {
    return mkdtempSync(join(resolve(parent), 'polewright-'));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Refusal('engine-failed', `No scratch folder can be made in ${parent} (${code}).`);
  }
}

function launcherWords({ launcher, ranks }: LaunchSettings, python: string): string[] {
  if (launcher) return [anchored(launcher[0]), ...launcher.slice(1), ...(ranks ? ['-n', String(ranks)] : [])];
  // An environment's own mpiexec belongs to the MPI that its PETSc was built with.
  const own = join(dirname(python), 'mpiexec');
  return [existsSync(own) ? own : 'mpiexec', '-n', String(ranks ?? 1)];
}

/** Starts the supervisor, which starts the launcher, which starts the ranks. No shell is involved. */
export function launch(settings: LaunchSettings): Launched {
  const most = RANKS_PER_CORE * availableParallelism();
  if (!settings.launcher && (settings.ranks ?? 1) > most) {
    const message = `This machine takes at most ${most} ranks, not ${settings.ranks}. Start more with --launcher.`;
    throw new Refusal('invalid-option', message);
  }
  const pipeFolder = scratchFolder(tmpdir());
  try {
    const pipes = ['requests', 'replies'].map((name) => join(pipeFolder, name));
    const { python, environment } = findInstallation(settings.python && anchored(settings.python), pipes);
    const scratch = scratchFolder(process.env.POLEWRIGHT_SCRATCH || tmpdir());
    const [requests, replies] = pipes.map(openPipe);
    const [cwd, words] = [driverFolder(), launcherWords(settings, python)];
    const command = [...words, python, '-B', join(cwd, 'main.py')];
    const env = { ...THREADS, ...(!settings.launcher && ONE_MACHINE), ...process.env, ...environment };
    // In a session of its own, the supervisor outlives a signal to Node's whole group, and can clean up.
    const stdio = [requests.read, replies.write, 'ignore' as const];
    spawn(python, ['-B', 'supervise.py', scratch, ...command], { cwd, env, stdio, detached: true })
      .on('error', () => rmSync(scratch, { recursive: true, force: true }))
      .unref();
    for (const end of [requests.read, replies.write]) closeSync(end);
    return { requests: requests.write, replies: replies.read, scratch, launcher: words[0] };
  } finally {
    rmSync(pipeFolder, { recursive: true, force: true });
  }
}
