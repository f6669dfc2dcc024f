// A check of reported poles that shares nothing with the product: the characteristic polynomial by the
// Faddeev-LeVerrier recurrence in integers, and Weierstrass discs, which provably hold its roots.
import { toRows } from '../../src/linalg/dense/matrix';

export const BITS = 160n;

export function fixed(x, bits = BITS) {
  let shift = 0n;
  for (; !Number.isInteger(x); shift++) x *= 2;
  return (BigInt(x) << bits) >> shift;
}

const product = (X, Y) => X.map((row) => Y[0].map((_, j) => row.reduce((sum, x, k) => sum + x * Y[k][j], 0n)));
const integers = (M, bits) => toRows(M).map((row) => row.map((x) => fixed(x, bits)));

/** Leading coefficient first, in the variable 2^BITS · s. */
export function closedLoopPolynomial(A, B, K) {
  const feedback = product(integers(B), integers(K));
  const M = integers(A).map((row, i) => row.map((x, j) => x - (feedback[i][j] >> BITS)));
  const coefficients = [1n];
  let power = M;
  for (let k = 1; k <= M.length; k++) {
    const coefficient = -power.reduce((trace, row, i) => trace + row[i], 0n) / BigInt(k);
    coefficients.push(coefficient);
    const shifted = power.map((row, i) => row.map((x, j) => (i === j ? x + coefficient : x)));
    if (k < M.length) power = product(M, shifted);
  }
  return coefficients;
}

export function log2(x) {
  const dropped = Math.max(0, 4 * x.toString(16).length - 60);
  return Math.log2(Number(x >> BigInt(dropped))) + dropped;
}

/** Radii of discs around distinct points such that each true pole lies in one, and disjoint discs hold one each. */
export function inclusionRadii(coefficients, points) {
  return points.map((z, i) => {
    const [x, y] = [fixed(z.re), fixed(z.im)];
    const [re, im] = coefficients.reduce(([a, b], c) => [a * x - b * y + c, a * y + b * x], [0n, 0n]);
    const logValue = log2(re * re + im * im) / 2 - Number(BITS) * points.length;
    const logGaps = points.reduce(
      (sum, w, j) => (j === i ? sum : sum + Math.log2(Math.hypot(z.re - w.re, z.im - w.im))),
      0,
    );
    return points.length * 2 ** (logValue - logGaps);
  });
}
