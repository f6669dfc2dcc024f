import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from './shared';

const locate = join(projectRoot, 'src/engine/driver/locate.py');

/** The interpreter that has SLEPc, and the variables that it needs. */
export const engine = ['/usr/bin/python3', 'python3']
  .map((python) => JSON.parse(spawnSync(python, ['-B', locate], { encoding: 'utf8' }).stdout || 'null'))
  .find((found) => found?.missing.length === 0);

export const needsEngine = { skip: engine ? false : 'skipped: SLEPc for Python is not installed' };
