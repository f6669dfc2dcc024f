import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const projectRoot = resolve(__dirname, '../..');

/** Third-party models and format samples, which are kept beside the project and never in it. */
export const sharedPath = (...parts) => join(projectRoot, '..', 'shared', ...parts);

/** Options for a test that reads those files. */
export const needsShared = { skip: existsSync(sharedPath()) ? false : 'skipped: there is no ../shared folder' };
