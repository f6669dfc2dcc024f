import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { complex } from '../../src/linalg/complex';
import { fromRows } from '../../src/linalg/dense/matrix';
import { projectRoot } from './shared';

export const casePath = (file) => join(projectRoot, 'test/fixtures/cases', file);
const readJson = (name) => JSON.parse(readFileSync(casePath(`${name}.json`), 'utf8'));

/** Answers from the papers and from 100-digit arithmetic. */
export const expected = readJson('expected');

export function loadCase(name) {
  const { A, B, poles } = readJson(name);
  return {
    A: fromRows(A),
    B: fromRows(B),
    discrete: false,
    poles: poles?.map((pole) => (Array.isArray(pole) ? complex(pole[0], pole[1]) : complex(pole))),
  };
}
