// node bench/run.mjs [--list] [--no-download] [--rounds N] [NAME...]; docs/contributing/benchmarks.md has the jobs.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
require('tsx/cjs');
process.exitCode = await require('./harness/main.ts').main(process.argv.slice(2));
