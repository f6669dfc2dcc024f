import { copyFileSync, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { buildSync } from 'esbuild';
import { bundlePath } from '../../scripts/testing/bundle-path.mjs';
import { projectRoot } from './shared';

/** Puts the bundle of a program in `folder`. `npm test` has left one beside the test's own, as Wine has no esbuild. */
export function builtProgram(file, folder) {
  const [ready, outfile] = [dirname(process.argv[1]), folder].map((each) => bundlePath(each, file));
  if (existsSync(ready)) copyFileSync(ready, outfile);
  else buildSync({ absWorkingDir: projectRoot, entryPoints: [file], outfile, bundle: true, platform: 'node' });
  return outfile;
}
