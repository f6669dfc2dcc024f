// node bench/run.mjs [--list] [--no-download] [--rounds N] [NAME...]; docs/performance.md describes the method.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
require('tsx/cjs');
process.exitCode = await require('./harness/main.ts').main(process.argv.slice(2));
