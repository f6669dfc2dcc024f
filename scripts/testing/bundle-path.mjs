import { join } from 'node:path';

/** All bundles lie in one folder, so that one line finds the project from each, by whatever drive it is reached. */
export const bundlePath = (folder, file) => join(folder, `${file.replace(/\.ts$/, '').replace(/[\\/]/g, '-')}.js`);
