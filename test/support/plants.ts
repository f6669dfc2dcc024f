import { complex } from '../../src/linalg/complex';
import { fromRows } from '../../src/linalg/dense/matrix';
import { multiply, multiplyTranspose } from '../../src/linalg/dense/product';
import { qr } from '../../src/linalg/dense/qr';
import { randomMatrix } from '../../src/linalg/random';

export const plantOf = (A, B, more = {}) => ({ A: fromRows(A), B: fromRows(B), discrete: false, ...more });
export const reals = (...values) => values.map((value) => complex(value));

/** −1, −2, …, −count */
export const negativeIntegers = (count) => Array.from({ length: count }, (_, k) => complex(-1 - k));

export function randomPlant(n, m, random) {
  return { A: randomMatrix(n, n, random), B: randomMatrix(n, m, random), discrete: false };
}

/** The same plant in randomly rotated states, where no zero betrays its structure. */
export function rotated(plant, random) {
  const { Q } = qr(randomMatrix(plant.A.rows, plant.A.rows, random));
  return { ...plant, A: multiplyTranspose(multiply(Q, plant.A), Q), B: multiply(Q, plant.B) };
}

export const codesOf = (report, severity?) =>
  report.findings.filter((finding) => !severity || finding.severity === severity).map(({ code }) => code);
export const findingWith = (report, code) => report.findings.find((finding) => finding.code === code);
