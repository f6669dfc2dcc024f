import assert from 'node:assert/strict';
import { fromRows } from '../../../src/linalg/dense/matrix';
import scipy from './fixtures/scipy.json';

export { scipy };

/** A closed-loop model from rows. */
export function modelOf({ A, B, K = null, C = null, D = null, ...rest }) {
  const [k, c, d] = [K, C, D].map((rows) => rows && fromRows(rows));
  const defaults = { observer: false, discrete: false, projected: false };
  return { ...defaults, A: fromRows(A), B: fromRows(B), K: k, C: c, D: d, ...rest };
}

export function assertClose(actual, wanted, tolerance) {
  assert.equal(actual.length, wanted.length);
  wanted.forEach((value, k) => {
    const miss = Math.abs(actual[k] - value);
    assert.ok(miss <= tolerance * Math.max(1, Math.abs(value)), `entry ${k} is ${actual[k]}, not ${value}`);
  });
}
