import { Refusal } from '../contract/findings';
import { type Flag, LAUNCH_FLAGS, OPTION_FLAGS } from './option-flags';
import type { RequestOptions } from '../contract/options';
import { quoted } from './pole-words';

export interface CommandWords {
  options: RequestOptions;
  /** The values of the caller's own flags, by name; a switch has an empty one. */
  own: Map<string, string>;
  /** The words that belong to no flag. */
  operands: string[];
}

const invalid = (message: string): Refusal => new Refusal('invalid-option', message);

function unknownFlag(name: string, flags: readonly Flag[]): Refusal {
  if (LAUNCH_FLAGS.some((flag) => flag.name === name))
    return invalid(`There is no option ${name} here: only the command line and a machine setting can name a program.`);
  const start = name.replace(/^-+/, '').slice(0, 3).toLowerCase();
  const similar = start && flags.find((flag) => flag.name.startsWith(`--${start}`));
  return invalid(`There is no option ${quoted(name)}.${similar ? ` Did you mean ${similar.name}?` : ''}`);
}

/** Node's `parseArgs` refuses a value that starts with a minus sign, which nearly every list of poles does. */
export function parseCommandWords(words: readonly string[], ownFlags: readonly Flag[]): CommandWords {
  const parsed: CommandWords = { options: {}, own: new Map(), operands: [] };
  const flags = [...OPTION_FLAGS, ...ownFlags];
  for (let k = 0; k < words.length; k++) {
    if (words[k] === '--') return { ...parsed, operands: parsed.operands.concat(words.slice(k + 1)) };
    if (!/^-[-a-z]/i.test(words[k])) {
      parsed.operands.push(words[k]);
      continue;
    }
    const [, name, attached] = /^([^=]*)(?:=(.*))?$/s.exec(words[k]) as (string | undefined)[];
    const flag = flags.find((known) => known.name === name);
    if (!flag) throw unknownFlag(name ?? '', flags);
    if (!flag.placeholder && attached !== undefined) throw invalid(`${name} takes no value.`);
    const value = flag.placeholder ? (attached ?? words[++k]) : '';
    if (value === undefined || (attached === undefined && value.startsWith('--'))) {
      throw invalid(`${name} needs a value: ${name} ${flag.placeholder}.`);
    }
    const option = OPTION_FLAGS.find((known) => known === flag);
    if (option) option.read(value, parsed.options);
    else parsed.own.set(flag.name, value);
  }
  return parsed;
}

export function strayWord(word: string): Refusal {
  return invalid(`${quoted(word)} belongs to no option. Put quotes around a value that holds spaces.`);
}

export function parseOptionWords(words: readonly string[]): RequestOptions {
  const { options, operands } = parseCommandWords(words, []);
  if (operands.length > 0) throw strayWord(operands[0]);
  return options;
}

/** Quotes group words, as in a shell. A backslash is an ordinary character, for the sake of Windows paths. */
export function splitWords(text: string): string[] {
  const words: string[] = [];
  let startsWord = true;
  for (const [piece, double, single] of text.matchAll(/\s+|"([^"]*)"|'([^']*)'|[^\s"']+|./gs)) {
    if (piece === '"' || piece === "'") throw invalid(`A quote (${piece}) in the options is never closed.`);
    const isSpace = piece.trim() === '';
    if (!isSpace) words.push((startsWord ? '' : words.pop()) + (double ?? single ?? piece));
    startsWord = isSpace;
  }
  return words;
}

export const parseOptionLine = (text: string): RequestOptions => parseOptionWords(splitWords(text));

function asWord(value: string): string {
  // A line break would end the comment and turn the rest of the name into code.
  if (/[\p{Cc}\u2028\u2029]/u.test(value)) {
    throw invalid(`${JSON.stringify(value)} holds a control character, so it cannot stand in a comment line.`);
  }
  return /^[\w.:=+/-]+$/.test(value) ? value : `"${value.replaceAll('"', `"'"'"`)}"`;
}

/** One line with every digit, from which `parseOptionLine` returns the same options. */
export function formatOptionLine(options: RequestOptions): string {
  return OPTION_FLAGS.flatMap(({ name, placeholder, write }) =>
    write(options).map((value) => (placeholder ? `${name} ${asWord(value)}` : name)),
  ).join(' ');
}
