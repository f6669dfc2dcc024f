// node scripts/package.mjs [FILE.vsix]
import { resolve } from 'node:path';
import { ensureDependencies } from './support/dependencies.mjs';
import { vsixPath } from './support/paths.mjs';

ensureDependencies();
const { packageExtension } = await import('./bundle/vsix.mjs');
await packageExtension(process.argv[2] ? resolve(process.argv[2]) : vsixPath);
