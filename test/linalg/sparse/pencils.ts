import assert from 'node:assert/strict';
import { column, zeros } from '../../../src/linalg/dense/matrix';
import { gaussian, randomMatrix, seededRandom } from '../../../src/linalg/random';
import { columnIndices, fromTriplets, sparseIdentity } from '../../../src/linalg/sparse/matrix';
import { sparseTuning } from '../../../src/linalg/sparse/tuning';

export const entriesOf = (A) => Array.from(columnIndices(A), (j, k) => [A.rowIndex[k], j, A.values[k]]);
export const fromEntries = (n, entries) => fromTriplets(n, n, ...[0, 1, 2].map((k) => entries.map((e) => e[k])));
export const diagonalEntries = (n, value = () => 1) => Array.from({ length: n }, (_, i) => [i, i, value(i)]);
export const below = (random, limit) => Math.floor(random() * limit);

export function shuffled(n, random) {
  const keys = Array.from({ length: n }, random);
  return keys.map((_, i) => i).sort((a, b) => keys[a] - keys[b]);
}

/** Second differences on a box, with `drift` added upstream and taken off downstream along the first axis. */
export function gridOperator(sides, drift = 0) {
  const n = sides.reduce((product, side) => product * side);
  const entries = diagonalEntries(n, () => -2 * sides.length);
  let stride = 1;
  sides.forEach((side, axis) => {
    const skew = axis === 0 ? drift : 0;
    for (let v = 0; v < n; v++) {
      if (Math.floor(v / stride) % side < side - 1) entries.push([v, v + stride, 1 + skew], [v + stride, v, 1 - skew]);
    }
    stride *= side;
  });
  return fromEntries(n, entries);
}

/** Those of `gridOperator` without drift, in closed form. */
export function gridEigenvalues(sides) {
  const line = (side) => Array.from({ length: side }, (_, k) => 2 * Math.cos(((k + 1) * Math.PI) / (side + 1)) - 2);
  return sides.map(line).reduce((sums, values) => sums.flatMap((sum) => values.map((value) => sum + value)));
}

/** Structurally nonsingular, with a share `diagonal` of its diagonal present by design. */
export function randomSparse(n, random, { symmetric = false, perColumn = 2, diagonal = 0.5 } = {}) {
  const order = shuffled(n, random);
  const entries = order.map((i, k) => [i, order[symmetric ? Math.min(k ^ 1, n - 1) : (k + 1) % n], gaussian(random)]);
  for (let k = 0; k < perColumn * n; k++) entries.push([below(random, n), below(random, n), gaussian(random)]);
  entries.push(...diagonalEntries(n, () => (random() < diagonal ? gaussian(random) : 0)));
  if (!symmetric) return fromEntries(n, entries);
  const summed = entriesOf(fromEntries(n, entries));
  return fromEntries(n, [...summed, ...summed.map(([i, j, value]) => [j, i, value])]);
}

/** The closed loop A − BK as the pencil ([A −B; K −I], [I 0; 0 0]), with dense B and K. */
export function borderedPencil(A, inputs, gainSize, random) {
  const n = A.rows;
  const entries = entriesOf(A);
  for (let k = n; k < n + inputs; k++) {
    for (let i = 0; i < n; i++) entries.push([i, k, gaussian(random)], [k, i, gainSize * random()]);
    entries.push([k, k, -1]);
  }
  return { A: fromEntries(n + inputs, entries), E: fromEntries(n + inputs, diagonalEntries(n)) };
}

/** Settings under which a pencil of a few dozen states has many panels, parts, shared updates and pauses. */
export const LARGE_PATHS = {
  panelWidth: 3,
  dissectionFlops: 0,
  threadedEntries: 0,
  sharedUpdateFlops: 50,
  reportFlops: 2e3,
};

export function withTuning(changes, job) {
  const usual = { ...sparseTuning };
  Object.assign(sparseTuning, changes);
  try {
    return job();
  } finally {
    Object.assign(sparseTuning, usual);
  }
}

/** The backward errors of a solution of (A − shift·E) x = b, each the worst over the columns. */
export function backwardErrors({ A, E }, shift, B, X, transposed) {
  const terms = [
    [A, 1, 0],
    [E ?? sparseIdentity(A.rows), -shift.re, -shift.im],
  ];
  const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
  const errors = { normwise: 0, componentwise: 0 };
  for (let c = 0; c < B.re.cols; c++) {
    const [re, im, xRe, xIm] = [B.re, B.im, X.re, X.im].map((M) => column(M, c).slice());
    const sizes = re.map((value, i) => Math.hypot(value, im[i]));
    const xSizes = xRe.map((value, j) => Math.hypot(value, xIm[j]));
    for (const [M, a, b] of terms) {
      const [rows, cols] = transposed ? [columnIndices(M), M.rowIndex] : [M.rowIndex, columnIndices(M)];
      const weight = Math.hypot(a, b);
      M.values.forEach((value, k) => {
        const j = cols[k];
        re[rows[k]] -= value * (a * xRe[j] - b * xIm[j]);
        im[rows[k]] -= value * (a * xIm[j] + b * xRe[j]);
        sizes[rows[k]] += Math.abs(value) * weight * xSizes[j];
      });
    }
    const misses = re.map((value, i) => Math.hypot(value, im[i]));
    errors.normwise = Math.max(errors.normwise, largest(misses) / largest(sizes));
    errors.componentwise = Math.max(errors.componentwise, largest(misses.map((miss, i) => miss / sizes[i])));
  }
  return errors;
}

/** Holds plain and transposed solves to a small backward error, and refined ones to rounding level in every row. */
export function checkSolves(pencil, factors, { columns = 1, label = '' } = {}) {
  const { shift } = factors;
  const random = seededRandom(columns);
  const n = pencil.A.rows;
  const real = shift.im === 0;
  const B = { re: randomMatrix(n, columns, random), im: real ? zeros(n, columns) : randomMatrix(n, columns, random) };
  for (const transposed of [false, true]) {
    for (const refine of [false, true]) {
      const options = { transposed, refine };
      const X = real ? { re: factors.solve(B.re, options), im: B.im } : factors.solveComplex(B, options);
      const { normwise, componentwise } = backwardErrors(pencil, shift, B, X, transposed);
      const where = `${label} σ = ${shift.re} + ${shift.im}i ${JSON.stringify(options)}`;
      if (refine) assert.ok(componentwise <= 1e-14, `${where}: componentwise backward error ${componentwise}`);
      else assert.ok(normwise <= 1e-12, `${where}: backward error ${normwise}`);
    }
  }
}
