// Which files of tests each stage runs, as paths from the project's folder, with slashes.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/processes.mjs';

const ALL = readdirSync(join(projectRoot, 'test'), { recursive: true })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .sort();

export const filesEndingIn = (suffix) => ALL.filter((file) => file.endsWith(suffix));

export const UNIT_FILES = filesEndingIn('.test.ts');

export const FUSED_FILES = [
  ...filesEndingIn('.fused.ts'),
  ...UNIT_FILES.filter((file) => /^test\/(control|controller|linalg)\//.test(file)),
];

/** Those of its own, and the unit tests that start processes or touch files. */
export const WINDOWS_FILES = [
  ...filesEndingIn('.windows.ts'),
  'test/cli/output.test.ts',
  'test/library/library.test.ts',
  'test/readers/read.test.ts',
  'test/readers/script/files.test.ts',
  'test/readers/script/neighbours.test.ts',
  'test/readers/script/saved-values.test.ts',
  'test/solver/process.test.ts',
  'test/solver/service.test.ts',
  'test/writers/save.test.ts',
  'test/writers/write-gain.test.ts',
];

/** It replaces modules in Node's cache, which a bundle does not use. */
export const NEVER_BUNDLED = ['test/control/spoiled.test.ts'];

/** Programs that tests start. */
export const TEST_PROGRAMS = ['test/solver/process-server.ts', 'test/solver/process-parent.ts'];
