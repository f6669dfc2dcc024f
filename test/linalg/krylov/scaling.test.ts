import assert from 'node:assert/strict';
import { it } from 'node:test';
import { fromRows } from '../../../src/linalg/dense/matrix';
import { eigenvalues } from '../../../src/linalg/dense/schur';
import { scalePencil } from '../../../src/linalg/krylov/scaling';
import { gaussian, seededRandom } from '../../../src/linalg/random';
import { toDense, toSparse } from '../../../src/linalg/sparse/matrix';
import { symmetryOf } from '../../../src/linalg/sparse/symmetry';
import { assemble, convectionDiffusion } from '../../support/sparse-plants';

const isSymmetrised = (rows) => scalePencil({ A: toSparse(fromRows(rows)), E: null }).isSymmetric;

it("makes Datta's operator exactly symmetric, with the bound of its continuous limit", () => {
  const { A, box, isSymmetric } = scalePencil({ A: convectionDiffusion(60).A, E: null });
  assert.ok(isSymmetric);
  assert.equal(symmetryOf(A), 'values');
  assert.equal(box.top, 0);
  assert.ok(Math.abs(box.right - (180 - 20 ** 2 / 4)) < 1);
});

it('calls a matrix symmetrisable only if the signs agree and every cycle closes', () => {
  const cycle = (corner) => [
    [0, 2, corner],
    [1, 0, 3],
    [1, 1, 0],
  ];
  assert.equal(isSymmetrised(cycle(6)), true);
  for (const corner of [6 + 1e-12, -6, 0]) assert.equal(isSymmetrised(cycle(corner)), false);
});

it('keeps finite units where symmetrising would overflow', () => {
  const A = assemble(2000, (add) => {
    for (let i = 1; i < 2000; i++) [9, 1].forEach((value, side) => add(i - side, i - 1 + side, value));
  });
  const { left, right } = scalePencil({ A, E: null });
  assert.ok([...left, ...right].every((unit) => unit > 0 && unit < Infinity));
});

it('bounds every mode of random sparse matrices', () => {
  const random = seededRandom(1);
  for (let trial = 0; trial < 200; trial++) {
    const n = 2 + (trial % 7);
    const index = () => Math.floor(n * random());
    const A = assemble(n, (add) => Array.from({ length: 3 * n }, () => add(index(), index(), gaussian(random) ** 3)));
    const { left, right, top } = scalePencil({ A, E: null }).box;
    for (const { re, im } of eigenvalues(toDense(A))) {
      assert.ok(re >= left - 1e-12 && re <= right + 1e-12 && im <= top + 1e-12, `trial ${trial}`);
    }
  }
});
