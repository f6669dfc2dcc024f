import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../../../src/contract/findings';
import { toRows } from '../../../src/linalg/dense/matrix';
import { toDense } from '../../../src/linalg/sparse/matrix';
import { parseVariables } from '../../../src/readers/data/formats';
import { flatten } from '../../../src/readers/variables';

export const samplePath = (file) => join(__dirname, 'fixtures/samples', file);
export const sampleBytes = (file) => readFileSync(samplePath(file));
export const rowsOf = (matrix) => toRows(toDense(matrix));

/** The matrices of fixtures/make_samples.py. */
export const A = [
  [0.1, 2, 0],
  [0, -1 / 3, 4e-150],
  [5, 0, 6e150],
];
export const B = [
  [1, 0],
  [0, -2],
  [3, 4],
];

export const variablesOf = async (content, name) => flatten(await parseVariables(Buffer.from(content), name));

export async function onlyMatrix(content, name) {
  const [value] = (await variablesOf(content, name)).values();
  assert.equal(value.kind, 'matrix');
  return value;
}

/** `line` counts from 1. */
export function assertRefused(content, name, code, message, line?) {
  return assert.rejects(variablesOf(content, name), (error) => {
    assert.ok(error instanceof Refusal, error);
    assert.match(error.message, message);
    assert.equal(error.finding.code, code);
    if (line) assert.equal(error.finding.range.start.line + 1, line);
    return true;
  });
}
