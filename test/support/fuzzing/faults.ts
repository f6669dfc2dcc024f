import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseCommand } from '../../../src/cli/command';
import { documentOf } from '../../../src/cli/documents';
import { jsonText } from '../../../src/cli/json-text';
import { controllerParagraphs } from '../../../src/cli/plain-controller';
import { reportParagraphs } from '../../../src/cli/plain-report';
import { exitStatus, failure, findingsOf, isController, run } from '../../../src/cli/run';
import { FINDING_CODES, Refusal } from '../../../src/contract/findings';
import { isSparse } from '../../../src/linalg/sparse/matrix';
import { formatOptionLine, parseOptionLine } from '../../../src/notation/option-words';
import { readSource } from '../../../src/readers/read';
import { scriptVariables } from '../../../src/readers/script/read-script';
import { findingOf } from '../../../src/readers/system';
import { decodeText } from '../../../src/readers/text';
import { flatten } from '../../../src/readers/variables';
import { solveForScript } from '../../../src/solver/service/script-solver';

/** What the runtime says of a bug. In a finding, it is a crash that was only caught. */
const RUNTIME_WORDS =
  /Cannot (read|set) propert|Cannot (destructure|convert)|is not (a function|iterable)|call stack|Invalid (typed )?array length|allocation failed|is out of range\. It|outside (the bounds|buffer)|\[object |\b(Type|Range|Reference)Error: |internal error|undefined×|×undefined/;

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
async function checkVariables(path, language, neighbours) {
  try {
    const text = decodeText(readFileSync(path));
    for (const value of flatten(await scriptVariables({ path, text, neighbours }, language)).values()) {
      if (value.kind === 'matrix') checkMatrix(value.matrix);
      if (value.finding) checkFinding(value.finding);
    }
  } catch (error) {
    checkFinding(findingOf(error));
  }
}

async function checkReading({ files, options = {}, isForRanks }, path, read) {
  const neighbours = Object.keys(files).length > 1;
  const { language, systems, findings } = await read({ path, neighbours, isForRanks, solver: solveForScript }, options);
  [...findings, ...systems.flatMap((system) => system.findings)].forEach(checkFinding);
  for (const { plant, Q, R, N, K } of systems)
    [plant.A, plant.B, plant.C, plant.D, plant.E, Q, R, N, K].filter(Boolean).forEach(checkMatrix);
  if (/\.(m|py|jl)$/.test(path)) await checkVariables(path, language, neighbours);
}

/** The result of `work`, or undefined if it refuses in sound words. */
function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return void checkFinding(error.finding);
  }
}

/** The options as a comment line, which must read back to itself. */
function lineOf(options) {
  const line = unlessRefused(() => formatOptionLine(options));
  if (line !== undefined)
    assert.equal(formatOptionLine(parseOptionLine(line)), line, `the line ${line} reads back otherwise`);
  return line;
}

/** Runs a command as the program does, with both of its outputs, and gives what it delivers. */
async function delivered(command) {
  const result = await run(command).catch((error) => {
    if (error instanceof Refusal) return failure(command.name, error);
    throw error;
  });
  findingsOf(result).forEach(checkFinding);
  const { gain, controller } = JSON.parse([...jsonText(documentOf(result))].join(''));
  if (exitStatus(result) === 2) return 'nothing';
  const text = (isController(result) ? controllerParagraphs : reportParagraphs)(command.path, result).flat();
  const garbled = text.find((line) => /\b(NaN|undefined)\b/.test(line));
  assert.ok(exitStatus(result) > 0 || !garbled, `a result prints ${garbled}`);
  const matrices = [gain, ...Object.values(controller ?? {})].filter(Array.isArray);
  assert.ok(matrices.flat(2).every(Number.isFinite), 'a gain is not finite');
  return JSON.stringify(matrices);
}

async function checkCommand({ command: name, words, out }, path) {
  const command = unlessRefused(() => parseCommand([name ?? 'controller', path, ...words]));
  const line = command && lineOf(command.options);
  if (!command || !name) return;
  const byFlags = await delivered({ ...command, out });
  const text = readFileSync(path, 'latin1');
  if (!line || !path.endsWith('.m') || text.includes('polewright')) return;
  writeFileSync(path, Buffer.concat([Buffer.from(`% polewright ${line}\n`), Buffer.from(text, 'latin1')]));
  const byLine = await delivered({ ...command, options: {}, out });
  writeFileSync(path, text, 'latin1');
  assert.ok(
    [byLine, byFlags].includes('nothing') || byLine === byFlags,
    `${line} gives another gain in a comment line`,
  );
}

/** Undefined where a case, written to `path`, gives sound results or findings; otherwise what went wrong. */
export async function faultOf(sample, path, read = readSource) {
  const home = process.cwd();
  try {
    process.chdir(dirname(path));
    await (sample.words ? checkCommand(sample, path) : checkReading(sample, path, read));
    return undefined;
  } catch (error) {
    const text = error instanceof assert.AssertionError ? error.message : String(error?.stack ?? error);
    return text.split('\n').slice(0, 3).join('\n');
  } finally {
    process.chdir(home);
  }
}
