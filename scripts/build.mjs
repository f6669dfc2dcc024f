// node scripts/build.mjs [--clean] [--debug] [TARGET...]
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ALL_TARGETS } from './bundle/targets.mjs';
import { ensureDependencies } from './support/dependencies.mjs';
import { projectRoot } from './support/processes.mjs';

const options = { clean: { type: 'boolean' }, debug: { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const outdir = join(projectRoot, 'dist');
const everything = positionals.length === 0;

ensureDependencies();
const { bundle } = await import('./bundle/bundle.mjs');
if (values.clean) rmSync(outdir, { recursive: true, force: true });
await bundle(everything ? ALL_TARGETS : positionals, outdir, { notices: everything, debug: values.debug });
