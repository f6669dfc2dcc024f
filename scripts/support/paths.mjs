import { join } from 'node:path';
import { readJson } from './dependencies.mjs';
import { projectRoot } from './processes.mjs';

const { name, version } = readJson(projectRoot, 'package.json');

export const vsixPath = join(projectRoot, `${name}-${version}.vsix`);
export const examplesPath = join(projectRoot, 'examples');
