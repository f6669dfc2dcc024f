import { join, resolve } from 'node:path';

export const projectRoot = resolve(__dirname, '../..');
export const benchPath = (...parts: string[]): string => join(projectRoot, 'bench', ...parts);
export const cachePath = (...parts: string[]): string => join(projectRoot, '.cache', ...parts);
