import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Refusal } from '../contract/findings';

/** Debian's packages serve its own interpreter, which need not be the first on the path. */
const INTERPRETERS = ['python3', '/usr/bin/python3'];
const ANSWER_MS = 60_000;

export const INSTALL_ADVICE =
  'On Debian or Ubuntu, install python3-slepc4py-real, python3-slepc4py, python3-mpi4py and openmpi-bin; with conda, slepc4py and mpi4py from conda-forge.';

export interface Installation {
  python: string;
  /** What the ranks need in order to import PETSc and SLEPc. */
  environment: Record<string, string>;
}

/** The driver lies beside this module, or in a bundle two folders above its chunk. */
export function driverFolder(): string {
  const folders = ['driver', '../../driver'].map((path) => fileURLToPath(new URL(path, import.meta.url)));
  const folder = folders.find((each) => existsSync(join(each, 'main.py')));
  if (folder) return folder;
  throw new Refusal(
    'engine-missing',
    'The driver for SLEPc is missing from this copy of Polewright. Install it again.',
  );
}

/** The installation, or what is wrong with this interpreter. */
function examine(python: string, pipes: readonly string[]): Installation | string {
  const cwd = driverFolder();
  const { stdout, error } = spawnSync(python, ['-B', 'locate.py', ...pipes], {
    cwd,
    encoding: 'utf8',
    timeout: ANSWER_MS,
  });
  if (error)
    return `${python} ${(error as NodeJS.ErrnoException).code === 'ENOENT' ? 'was not found' : 'does not run'}`;
  const answer = /^\{"python".*/m.exec(stdout)?.[0];
  if (!answer) return `${python} does not answer as Python 3 does`;
  const { missing, ...installation } = JSON.parse(answer) as Installation & { missing: string[] };
  return missing.length > 0 ? `${python} lacks ${missing.join(', ')}` : installation;
}

/** The first interpreter that has the engine. It makes a named pipe at each of the paths. */
export function findInstallation(named: string | undefined, pipes: readonly string[] = []): Installation {
  if (process.platform === 'win32')
    throw new Refusal(
      'engine-missing',
      `SLEPc does not run on Windows itself. Use Polewright in WSL. ${INSTALL_ADVICE}`,
    );
  const faults: string[] = [];
  for (const python of named ? [named] : INTERPRETERS) {
    const found = examine(python, pipes);
    if (typeof found !== 'string') return found;
    faults.push(found);
  }
  const message = `The subspace slepc needs SLEPc for Python, but ${faults.join(', and ')}. ${INSTALL_ADVICE} Name another interpreter with --python.`;
  throw new Refusal('engine-missing', message);
}
