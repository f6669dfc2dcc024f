import { createRequire } from 'node:module';
import { after, before, describe } from 'node:test';
import { holdWorkbench, returnWorkbench } from './support/shared-workbench';

/** A folder is trusted once, so Restricted Mode goes first. The host suite ends solvers on purpose, so it goes last. */
const SUITES = [
  'restricted',
  'script',
  'story',
  'files',
  'structure',
  'tuning',
  'panel',
  'controller',
  'manual',
  'host',
];

const load = createRequire(__filename);

before(() => holdWorkbench({ trusted: false }));
after(returnWorkbench);
for (const name of SUITES) describe(name, () => void load(`./suites/${name}`));
