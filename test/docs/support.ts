import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/shared';

export const read = (path) => readFileSync(join(projectRoot, path), 'utf8');

/** The files below a folder of the project, with forward slashes. */
export const filesIn = (folder) =>
  readdirSync(join(projectRoot, folder), { recursive: true, encoding: 'utf8' })
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`)
    .filter((path) => statSync(join(projectRoot, path)).isFile());

/** The fenced blocks of a page. Words such as `exit=1` after the language are its `marks`. */
export function blocksOf(markdown) {
  return [...markdown.matchAll(/^( *)```(\w+)(.*)\n([^]*?)^\1```$/gm)].map(([, indent, language, words, text]) => ({
    language,
    marks: Object.fromEntries([...words.matchAll(/(\w+)=(\S+)/g)].map(([, name, value]) => [name, value])),
    text: text.replace(new RegExp(`^${indent}`, 'gm'), ''),
  }));
}
