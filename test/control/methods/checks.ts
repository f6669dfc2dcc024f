import assert from 'node:assert/strict';
import { Refusal } from '../../../src/contract/findings';
import { distance, modulus } from '../../../src/linalg/complex';
import { eigen } from '../../../src/linalg/dense/eigenvectors';
import { solveComplex } from '../../../src/linalg/dense/lu';
import { column, frobeniusNorm, identity, subtract, zeros } from '../../../src/linalg/dense/matrix';
import { multiply } from '../../../src/linalg/dense/product';
import { BITS, closedLoopPolynomial, fixed, log2 } from '../../support/true-poles';

export const closedLoop = ({ A, B }, K) => subtract(A, multiply(B, K));

export const relativeError = (actual, wanted) => frobeniusNorm(subtract(actual, wanted)) / frobeniusNorm(wanted);

export function assertBelow(value, bound, what = 'the value') {
  assert.ok(value <= bound, `${what} is ${value}, above ${bound}`);
}

export function assertNear(actual, wanted, tolerance, what = 'the value') {
  assert.ok(Math.abs(actual - wanted) <= tolerance, `${what} is ${actual}, not within ${tolerance} of ${wanted}`);
}

export function assertRefused(job, code, message, role = undefined) {
  assert.throws(job, (error) => {
    assert.ok(error instanceof Refusal, String(error));
    assert.equal(error.finding.code, code);
    assert.match(error.message, message);
    if (role) assert.equal(error.finding.role, role);
    return true;
  });
}

/** The largest distance from a wanted value to its own member of `found`. */
export function largestGap(found, wanted) {
  const unused = [...found];
  const gaps = wanted.map((z) => {
    unused.sort((a, b) => distance(a, z) - distance(b, z));
    return distance(unused.shift(), z);
  });
  return Math.max(0, ...gaps);
}

/** κ_F of the unit eigenvectors of M. */
export function eigenvectorCondition(M) {
  const n = M.rows;
  const { re, im } = eigen(M).vectors;
  for (let j = 0; j < n; j++) {
    const length = Math.hypot(...column(re, j), ...column(im, j));
    for (const part of [re, im]) column(part, j).forEach((entry, i, x) => (x[i] = entry / length));
  }
  const inverse = solveComplex({ re, im }, { re: identity(n), im: zeros(n, n) });
  return Math.sqrt(n) * Math.hypot(frobeniusNorm(inverse.re), frobeniusNorm(inverse.im));
}

/**
 * The largest relative miss of the true poles of A − BK (absolute at a target of 0), from its characteristic
 * polynomial in integers and from nothing in src. Around a target of multiplicity k with Taylor coefficients cⱼ, the k
 * nearest roots lie at about max |cⱼ/cₖ|^(1/(k−j)).
 */
export function truePoleError({ A, B }, K, targets) {
  return Math.max(...trueMisses({ A, B }, K, targets).map((miss, i) => miss / (modulus(targets[i]) || 1)));
}

/** The absolute miss at each target. The loop may have other poles too. */
export function trueMisses({ A, B }, K, targets) {
  const coefficients = closedLoopPolynomial(A, B, K);
  return targets.map((z) => {
    const count = targets.filter((other) => distance(other, z) === 0).length;
    const sizes = logTaylorSizes(coefficients, fixed(z.re), fixed(z.im), count);
    return Math.max(
      ...sizes.slice(0, count).map((size, j) => 2 ** ((size - sizes[count]) / (count - j) - Number(BITS))),
    );
  });
}

/** log₂ of the sizes of the Taylor coefficients 0 to `order` at re + i·im, by repeated synthetic division. */
function logTaylorSizes(coefficients, re, im, order) {
  const terms = coefficients.map((c) => [c, 0n]);
  return Array.from({ length: order + 1 }, () => {
    for (let i = 1; i < terms.length; i++) {
      const [x, y] = terms[i - 1];
      terms[i] = [terms[i][0] + x * re - y * im, terms[i][1] + x * im + y * re];
    }
    const [x, y] = terms.pop();
    return log2(x * x + y * y) / 2;
  });
}

/** The report, which must carry a gain. */
export function delivered(report, context = '') {
  assert.ok(report.gain, `${context} ${report.findings.map(({ message }) => message).join(' ')}`);
  return report;
}
