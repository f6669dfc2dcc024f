import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FINDING_CODES } from '../../src/contract/findings';
import { seededRandom } from '../../src/linalg/random';
import { isSparse } from '../../src/linalg/sparse/matrix';
import { readSource } from '../../src/readers/read';
import { scriptVariables } from '../../src/readers/script/read-script';
import { findingOf } from '../../src/readers/system';
import { decodeText } from '../../src/readers/text';
import { flatten } from '../../src/readers/variables';
import { projectRoot } from './shared';

const INPUT = /\.(m|py|jl|ipynb|json|mat|npy|npz|mtx|gz|csv|txt)$/;
const NOT_INPUT = /(make|generate|run)[-_\w]*\.(py|m)$|(digests|expected|answers)\.json$/;
const TEXT_PIECES = [
  ...`[ ] ( ) { } ' " , ; : . \\ # % = - ^ * @ ... ''' %{ #= é \u2212 \0 \r \n \t`.split(' '),
  ...'0 -1 0.5 1e9 1e308 1e999 4294967296 NaN Inf 2i null end if for while function def lambda __proto__'.split(' '),
  '['.repeat(300),
  '9'.repeat(400),
];
const BINARY_WORDS = [0, 1, 2, 7, 0xff, 0xffff, 0x10000, 0x4000000, 0x7fffffff, 0x80000000, 0xffffffff];

/** What the runtime says of a bug. In a finding, it is a crash that was only caught. */
const RUNTIME_WORDS =
  /Cannot (read|set) propert|Cannot (destructure|convert)|is not (a function|iterable)|call stack|Invalid (typed )?array length|allocation failed|is out of range\. It|outside (the bounds|buffer)|\[object |\b(Type|Range|Reference)Error: |internal error|undefined×|×undefined/;

/** A fixture that is a row of `%%` cells holds a script in each. */
function samplesIn(name) {
  const bytes = readFileSync(name);
  const [, ...cells] = /\.(m|py|jl)$/.test(name) ? bytes.toString().split(/^(?:# )?%% .*\n/m) : [];
  const preamble = name.endsWith('.py') ? 'import numpy as np\n' : '';
  return cells.length > 0 ? cells.map((cell) => ({ name, bytes: Buffer.from(preamble + cell) })) : [{ name, bytes }];
}

/** The examples and every reader's fixtures. */
export function fuzzSamples() {
  return ['examples', 'test/readers']
    .flatMap((folder) =>
      readdirSync(join(projectRoot, folder), { recursive: true }).map((name) => join(projectRoot, folder, name)),
    )
    .filter((path) => INPUT.test(path) && !NOT_INPUT.test(path))
    .sort()
    .flatMap(samplesIn);
}

function mutate(bytes, isText, below) {
  const pick = (list) => list[below(list.length)];
  const at = below(bytes.length + 1);
  const span = 1 + below(pick([2, 8, 64]));
  const splice = (start, length, piece) =>
    Buffer.concat([bytes.subarray(0, start), piece, bytes.subarray(start + length)]);
  const piece = () => Buffer.from(pick(TEXT_PIECES), 'utf8');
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
    ? [replaceWord, replaceWord, () => splice(at, 0, piece())]
    : [flipBit, setWord, flipBit, setWord];
  return pick([...fitting, ...fitting, flipBit, ...reshaping])();
}

/** One sample with a few changes; the same for the same samples and seed. */
export function fuzzCase(samples, seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const { name } = samples[seed % samples.length];
  let { bytes } = samples[seed % samples.length];
  const isText = !bytes.includes(0);
  for (let changes = 1 + below(3); changes > 0; changes--) bytes = mutate(bytes, isText, below);
  return { name, bytes };
}

function checkMatrix(M) {
  assert.ok(
    [M.rows, M.cols].every((size) => Number.isInteger(size) && size >= 0),
    'a matrix has no proper size',
  );
  if (!isSparse(M)) return assert.ok(M.data.length === M.rows * M.cols, 'a matrix has the wrong number of entries');
  const isWhole = M.colStart.length === M.cols + 1 && M.colStart[M.cols] === M.values.length;
  assert.ok(isWhole && M.rowIndex.every((row) => row >= 0 && row < M.rows), 'a sparse matrix is inconsistent');
}

function checkFinding({ code, message, range }) {
  assert.ok(FINDING_CODES.includes(code) && code !== 'solver-failed', `${code}: ${message}`);
  assert.ok(message && !RUNTIME_WORDS.test(message), `a crash is dressed as a finding: ${message}`);
  const numbers = range ? [range.start.line, range.start.column, range.end.line, range.end.column] : [];
  assert.ok(
    numbers.every((number) => Number.isInteger(number) && number >= 0),
    `a finding has no proper range: ${message}`,
  );
}

/** Reading evaluates only what bears on a plant; this evaluates every variable. */
async function checkVariables(path, language) {
  try {
    const text = decodeText(readFileSync(path));
    for (const value of flatten(await scriptVariables({ path, text, neighbours: false }, language)).values()) {
      if (value.kind === 'matrix') checkMatrix(value.matrix);
      if (value.finding) checkFinding(value.finding);
    }
  } catch (error) {
    checkFinding(findingOf(error));
  }
}

/** Undefined where reading the file gives sound systems or findings; otherwise what went wrong. */
export async function readingFault(path, read = readSource) {
  try {
    const { language, systems, findings } = await read({ path, neighbours: false }, {});
    [...findings, ...systems.flatMap((system) => system.findings)].forEach(checkFinding);
    for (const { plant, Q, R, K } of systems)
      [plant.A, plant.B, plant.C, plant.D, plant.E, Q, R, K].filter(Boolean).forEach(checkMatrix);
    if (/\.(m|py|jl)$/.test(path)) await checkVariables(path, language);
    return undefined;
  } catch (error) {
    return error instanceof assert.AssertionError
      ? error.message
      : String(error?.stack ?? error)
          .split('\n')
          .slice(0, 3)
          .join('\n');
  }
}
