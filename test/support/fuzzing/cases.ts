import { createHash } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { seededRandom } from '../../../src/linalg/random';
import { SOLVING_OPTIONS } from './commands';

const TEXT_PIECES = [
  ...`[ ] ( ) { } ' " , ; : . \\ # % = - ^ * @ ... ''' %{ #= é \u2212 \0 \r \n \t`.split(' '),
  ...'0 -1 0.5 1e9 1e308 1e999 4294967296 NaN Inf 2i null end if for while function def lambda __proto__'.split(' '),
  '['.repeat(300),
  '9'.repeat(400),
];
/** Most changes to an option's text are refused at once. These pass, and so reach the solver. */
const NUMBERS = '0 -0 1 -1 2 3 7 0.5 -2.5 1e-3 1e3 1e-9 1e9 1e-300 1e300 -1e300 5e-324 inf'.split(' ');
/** For a number that may be a size, an order or an index. */
const SIZES = '0 -1 0.5 [] 1000000000 4294967296 1e999'.split(' ');
const BINARY_WORDS = [0, 1, 2, 7, 0xff, 0xffff, 0x10000, 0x4000000, 0x7fffffff, 0x80000000, 0xffffffff];

function mutate(bytes, isText, below) {
  const pick = (list) => list[below(list.length)];
  const at = below(bytes.length + 1);
  const span = 1 + below(pick([2, 8, 64]));
  const splice = (start, length, piece) =>
    Buffer.concat([bytes.subarray(0, start), piece, bytes.subarray(start + length)]);
  const piece = () => Buffer.from(pick(TEXT_PIECES), 'utf8');
  const replaceNumber = () => {
    const number = pick([...bytes.toString('latin1').matchAll(/(?<![\w.])\d[\d.]*/g)]);
    return number ? splice(number.index, number[0].length, Buffer.from(pick(SIZES))) : bytes;
  };
  const replaceWord = () => {
    const words = [...bytes.toString('latin1').matchAll(/\w+/g)];
    const word = pick(words);
    return word ? splice(word.index, word[0].length, below(2) ? piece() : Buffer.from(pick(words)[0])) : bytes;
  };
  const flipBit = () => splice(at, 1, Buffer.of(bytes[at] ^ (1 << below(8))));
  const setWord = () => splice(at & ~3, 4, Buffer.from(Uint32Array.of(pick(BINARY_WORDS)).buffer));
  const reshaping = [
    () => bytes.subarray(0, at),
    () => splice(at, span, Buffer.alloc(0)),
    () => splice(at, 0, bytes.subarray(below(bytes.length)).subarray(0, span)),
  ];
  // A binary file whose parts have moved fails its first check, so most changes leave them in place.
  const fitting = isText
    ? [replaceWord, replaceWord, replaceNumber, () => splice(at, 0, piece())]
    : [flipBit, setWord, flipBit, setWord];
  return pick([...fitting, ...fitting, flipBit, ...reshaping])();
}

function mutateWords(words, below) {
  const pick = (list) => list[below(list.length)];
  const at = below(words.length);
  const numbers = words.flatMap((word, k) => [...word.matchAll(/-?[\d.]+/g)].map((match) => [k, match]));
  const replaceNumber = () => {
    const [k, { index, 0: old }] = pick(numbers);
    return words.with(k, words[k].slice(0, index) + pick(NUMBERS) + words[k].slice(index + old.length));
  };
  const add = () => [...words, ...pick(SOLVING_OPTIONS)];
  const garble = () => words.with(at, mutate(Buffer.from(words[at]), true, below).toString());
  const drop = () => words.toSpliced(at, 1 + below(2));
  return numbers.length === 0 ? add() : pick([replaceNumber, replaceNumber, add, add, garble, drop])();
}

/** The seed picks a sample and a round. The changes go by the two alone, so a new sample alters no other's cases. */
export function fuzzCase(samples, seed) {
  const sample = samples[seed % samples.length];
  const hash = createHash('sha256').update(`${Math.floor(seed / samples.length)} ${sample.words}`);
  const random = seededRandom(hash.update(Object.values(sample.files)[0]).digest().readInt32LE());
  const below = (count) => Math.floor(random() * count);
  const changed = (value, change) => Array.from({ length: 1 + below(3) }).reduce(change, value);
  if (sample.words && below(3) > 0)
    return { ...sample, words: changed(sample.words, (words) => mutateWords(words, below)) };
  const names = Object.keys(sample.files);
  const name = names[below(names.length)];
  const original = Buffer.from(sample.files[name]);
  const bytes = changed(original, (each) => mutate(each, !original.includes(0), below));
  return { ...sample, files: { ...sample.files, [name]: sample.pack?.(bytes) ?? bytes } };
}

/** Writes a case to a folder of its own below `root`, and gives the path of its first file. */
export function writeCase({ files }, root) {
  // Two levels down, since scripts look in the folders above them.
  const folder = join(root, 'project', 'case');
  rmSync(folder, { recursive: true, force: true });
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}
