// Sparse plants whose modes are known in closed form.
import { complex } from '../../src/linalg/complex';
import { columnIndices, fromTriplets } from '../../src/linalg/sparse/matrix';

/** An n×n matrix from the entries that `fill` adds. Repeated entries are summed. */
export function assemble(n, fill) {
  const [rows, cols, values] = [[], [], []];
  fill((i, j, value) => {
    rows.push(i);
    cols.push(j);
    values.push(value);
  });
  return fromTriplets(n, n, rows, cols, values);
}

export function forEachEntry(A, visit) {
  columnIndices(A).forEach((j, k) => visit(A.rowIndex[k], j, A.values[k]));
}

/** u_xx + u_yy + convection·u_x + reaction·u on the unit square, by central differences. The defaults are Datta's. */
export function convectionDiffusion(side, { convection = 20, reaction = 180 } = {}) {
  const diffusion = (side + 1) ** 2;
  const drift = (convection * (side + 1)) / 2;
  const A = assemble(side * side, (add) => {
    for (let k = 0; k < side * side; k++) {
      add(k, k, reaction - 4 * diffusion);
      if (k % side > 0) add(k, k - 1, diffusion - drift);
      if (k % side < side - 1) add(k, k + 1, diffusion + drift);
      if (k >= side) add(k, k - side, diffusion);
      if (k < side * (side - 1)) add(k, k + side, diffusion);
    }
  });
  const wave = (index) => 2 * Math.cos((Math.PI * index) / (side + 1));
  const coupling = Math.sqrt(Math.abs(diffusion ** 2 - drift ** 2));
  const modeAt = (p, q) => {
    const rest = reaction - 4 * diffusion + diffusion * wave(q);
    return drift > diffusion ? complex(rest, coupling * wave(p)) : complex(rest + coupling * wave(p));
  };
  const leftVectorAt = (p, q) =>
    Float64Array.from({ length: side * side }, (_, k) => {
      const [x, y] = [1 + (k % side), 1 + Math.floor(k / side)];
      const waves = Math.sin((Math.PI * p * x) / (side + 1)) * Math.sin((Math.PI * q * y) / (side + 1));
      return waves * ((diffusion + drift) / (diffusion - drift)) ** (x / 2);
    });
  return {
    A,
    modeAt,
    leftVectorAt,
    modes: () => Array.from({ length: side * side }, (_, k) => modeAt(1 + (k % side), 1 + Math.floor(k / side))),
  };
}

/** Linear finite elements for u_xx + reaction·u on the unit interval, with the consistent mass matrix. */
export function finiteElementRod(n, reaction) {
  const h = 1 / (n + 1);
  const tridiagonal = (centre, side) =>
    assemble(n, (add) => {
      for (let i = 0; i < n; i++) add(i, i, centre);
      for (let i = 1; i < n; i++) {
        add(i, i - 1, side);
        add(i - 1, i, side);
      }
    });
  const modes = Array.from({ length: n }, (_, k) => {
    const cosine = Math.cos(Math.PI * (k + 1) * h);
    return complex(reaction - (6 * (1 - cosine)) / (h * h * (2 + cosine)));
  });
  const A = tridiagonal(-2 / h + (reaction * 4 * h) / 6, 1 / h + (reaction * h) / 6);
  return { A, E: tridiagonal((4 * h) / 6, h / 6), modes };
}

function product(A, B) {
  return assemble(A.rows, (add) =>
    forEachEntry(B, (k, j, b) => {
      for (let p = A.colStart[k]; p < A.colStart[k + 1]; p++) add(A.rowIndex[p], j, A.values[p] * b);
    }),
  );
}

/** A sparse orthogonal matrix and its transpose: each state is rotated with one chosen at random. */
export function randomRotation(n, random) {
  const order = Array.from({ length: n }, (_, i) => [random(), i])
    .sort((a, b) => a[0] - b[0])
    .map(([, i]) => i);
  const angles = order.map(() => 2 * Math.PI * random());
  const build = (sign) =>
    assemble(n, (add) => {
      for (let k = 0; k + 1 < n; k += 2) {
        const [i, j, c, s] = [order[k], order[k + 1], Math.cos(angles[k]), sign * Math.sin(angles[k])];
        add(i, i, c);
        add(j, j, c);
        add(i, j, s);
        add(j, i, -s);
      }
      if (n % 2) add(order[n - 1], order[n - 1], 1);
    });
  return { G: build(1), transposed: build(-1) };
}

/** left·M·right for each matrix of a pencil. */
export const transformed = (matrices, left, right) => matrices.map((M) => product(product(left, M), right));

/**
 * A matrix with the given modes, and the conjugate of each complex one. It is block bidiagonal, with `coupling` between
 * neighbours, behind a rotation. Equal neighbours that are coupled form a Jordan block.
 */
export function withModes(given, random, coupling = 0) {
  const modes = given.flatMap((z) => (z.im === 0 ? [z] : [z, complex(z.re, -z.im)]));
  const T = assemble(modes.length, (add) =>
    modes.forEach(({ re, im }, i) => {
      add(i, i, re);
      if (im !== 0) add(i, i + Math.sign(im), im);
      if (i > 0 && im >= 0) add(i - 1, i, coupling);
    }),
  );
  const { G, transposed } = randomRotation(modes.length, random);
  return { A: transformed([T], G, transposed)[0], modes };
}

/**
 * An index-1 pencil with the modes of A: it gains `count` algebraic states w = F x, and A − G F takes the place of A
 * beside G w.
 */
export function withAlgebraicStates(A, count, random) {
  const n = A.rows;
  const pick = () => Math.floor(n * random());
  const bordered = assemble(n + count, (add) => {
    forEachEntry(A, add);
    for (let k = n; k < n + count; k++) {
      const [i, j, f, g] = [pick(), pick(), 1 + random(), 1 + random()];
      add(k, j, f);
      add(k, k, -1);
      add(i, k, g);
      add(i, j, -f * g);
    }
  });
  const E = assemble(n + count, (add) => {
    for (let i = 0; i < n; i++) add(i, i, 1);
  });
  return { A: bordered, E };
}
