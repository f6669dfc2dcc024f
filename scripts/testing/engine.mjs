// What this machine has for running and for checking the driver for SLEPc.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from '../support/processes.mjs';

const DRIVER = join(projectRoot, 'src/engine/driver');
const BENCHMARK = 'bench/cluster.py';

const interpreterWith = (modules, holds = () => true) =>
  ['/usr/bin/python3', 'python3'].find(
    (python) => spawnSync(python, ['-c', `import ${modules}`]).status === 0 && holds(python),
  );

/** An interpreter that has SLEPc, and SciPy to check it by. */
export const findEngine = () =>
  interpreterWith('scipy', (python) =>
    /"missing": \[\]/.test(spawnSync(python, ['-B', join(DRIVER, 'locate.py')], { encoding: 'utf8' }).stdout),
  );

/** The commands that lint the driver, its benchmark and its tests, and check the types of the first two. */
export function driverCheckers(cache) {
  const python = interpreterWith('flake8, mypy, numpy');
  if (!python) return undefined;
  return [
    [python, '-m', 'flake8', '--max-line-length', '120', DRIVER, 'test/engine', BENCHMARK],
    [python, '-m', 'mypy', '--strict', '--ignore-missing-imports', '--cache-dir', cache, DRIVER, BENCHMARK],
  ];
}
