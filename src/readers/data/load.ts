import { basename } from 'node:path';
import { type Finding, Refusal } from '../../contract/findings';
import { readBytes } from '../files';
import { flatten, type Variables } from '../variables';
import { parseVariables } from './formats';

/** Says which file a finding is about, for a reader who has another one open. */
export function inFile(path: string, finding: Finding): Finding {
  const { message, range } = finding;
  return { ...finding, message: `${basename(path)}: ${message}`, range: range && { file: path, ...range } };
}

/** Marks every range in these variables as lying in that file. */
export function placeInFile(path: string, variables: Variables): Variables {
  for (const value of flatten(variables).values()) {
    const { definition, value: range } = value.origin ?? {};
    value.origin &&= {
      definition: definition && { file: path, ...definition },
      value: range && { file: path, ...range },
    };
    if (value.kind === 'unsupported') value.finding &&= inFile(path, value.finding);
  }
  return variables;
}

/** What a data file holds, when another file or an option refers to it. Throws a Refusal that names the file. */
export async function loadVariables(path: string): Promise<Variables> {
  const bytes = await readBytes(path);
  try {
    return placeInFile(path, await parseVariables(bytes, path));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { code, message, range } = inFile(path, error.finding);
    throw new Refusal(code, message, { range });
  }
}
