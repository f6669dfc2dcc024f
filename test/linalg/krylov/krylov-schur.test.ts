import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { complex, distance, minus, modulus, over, plus, times } from '../../../src/linalg/complex';
import { column, fromFunction, frobeniusNorm, identity, subtract, zeros } from '../../../src/linalg/dense/matrix';
import { transposeMultiply } from '../../../src/linalg/dense/product';
import { complexSchur, entryOf, reorderComplexSchur } from '../../../src/linalg/krylov/complex-schur';
import { KrylovSchur } from '../../../src/linalg/krylov/krylov-schur';
import { cayley, modeOf, products, shiftInvert } from '../../../src/linalg/krylov/operator';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { analyzePencil } from '../../../src/linalg/sparse/pencil';
import { tuning } from '../../../src/linalg/wasm/tuning';
import { Workspace } from '../../../src/linalg/wasm/workspace';
import { assemble, withModes } from '../../support/sparse-plants';

const plant = withModes(
  [complex(1, 6), ...Array.from({ length: 700 }, (_, k) => complex(-k / 4, k % 5 ? 0 : 1 + (k % 4)))],
  seededRandom(1),
  0.05,
);
const pencil = { A: plant.A, E: null };
const factorsAt = (shift) => analyzePencil(plant.A, null).factor(shift);

/** Restarts on the largest Ritz values until the first has converged. */
function dominant(operator, { locked = [], seed = 1, workspace = new Workspace() } = {}) {
  const run = new KrylovSchur(workspace, operator, { capacity: 12, locked, random: seededRandom(seed) });
  for (let restarts = 0; restarts < 500; restarts++) {
    const ritz = run.expand(12).sort((a, b) => modulus(b.value) - modulus(a.value));
    if (ritz[0].residual <= 1e-14 * modulus(ritz[0].value)) {
      return { run, ritz: ritz[0], restarts, mode: modeOf(operator.transform, ritz[0].value) };
    }
    run.restart(ritz.slice(0, 5));
  }
  assert.fail('no convergence');
}

const best = (merit) => plant.modes.filter(({ im }) => im >= 0).sort((a, b) => merit(b) - merit(a))[0];
const nearest = (point) => best((z) => -distance(z, point));

describe('Krylov-Schur', () => {
  const cases = {
    products: [() => products(plant.A), best(modulus)],
    'a real shift': [() => shiftInvert(pencil, factorsAt(complex(2))), nearest(complex(2))],
    'a complex shift': [() => shiftInvert(pencil, factorsAt(complex(-3, 7))), nearest(complex(-3, 7))],
    'the Cayley transform': [() => cayley(pencil, factorsAt(complex(5)), -5), complex(1, 6)],
  };
  for (const [name, [operator, wanted]] of Object.entries(cases)) {
    it(`converges through restarts with ${name}, and never excludes a mode`, () => {
      const { run, mode, restarts } = dominant(operator());
      assert.ok(restarts > 0);
      assert.ok(distance(complex(mode.re, Math.abs(mode.im)), wanted) <= 1e-11);
      const exclusion = run.exclusion();
      for (const z of plant.modes) assert.ok(exclusion.margin(z, 1e-10) <= 0);
      const beyond = exclusion.transform.pole ?? complex(-1000);
      assert.ok(exclusion.margin(beyond, 0.5) > 0);
    });
  }

  it('bounds its margin over a disc from below', () => {
    const shift = complex(-3, 7);
    const exclusion = dominant(shiftInvert(pencil, factorsAt(shift))).run.exclusion();
    const random = seededRandom(2);
    const within = (centre, radius) => {
      const [length, angle] = [radius * Math.sqrt(random()), 2 * Math.PI * random()];
      return plus(centre, complex(length * Math.cos(angle), length * Math.sin(angle)));
    };
    for (let trial = 0; trial < 500; trial++) {
      const [centre, radius] = [within(shift, 4), 2 * random()];
      assert.ok(exclusion.margin(centre, radius) <= exclusion.margin(within(centre, radius), 0));
    }
  });

  it('finds the next copy of a mode once the first is locked', () => {
    const operator = products(
      assemble(100, (add) => Array.from({ length: 100 }, (_, i) => add(i, i, i < 2 ? 200 : i))),
    );
    const locked = [];
    for (const value of [200, 200, 99]) {
      const { run, ritz, mode } = dominant(operator, { locked, seed: locked.length });
      assert.ok(distance(mode, complex(value)) <= 1e-11);
      run.restart([ritz]);
      locked.push(column(run.vectors(), 0));
    }
    const Q = fromFunction(100, 3, (i, j) => locked[j][i]);
    assert.ok(frobeniusNorm(subtract(transposeMultiply(Q, Q), identity(3))) <= 1e-11);
  });

  it('keeps a pair together when one member is chosen', () => {
    const { run, ritz } = dominant(cayley(pencil, factorsAt(complex(5)), -5));
    run.restart([ritz]);
    assert.equal(run.size, 2);
  });

  it('stops at an invariant subspace', () => {
    const operator = products(assemble(3, (add) => [0, 1, 2].forEach((i) => add(i, i, i + 1))));
    const run = new KrylovSchur(new Workspace(), operator, { capacity: 12, locked: [], random: seededRandom(1) });
    assert.deepEqual(
      run.expand(12).map(({ residual }) => residual),
      [0, 0, 0],
    );
    assert.ok(run.isExhausted);
  });

  it('gives the same bits on one thread and on three', (context) => {
    const { parallelWork } = tuning;
    context.after(() => (tuning.parallelWork = parallelWork));
    tuning.parallelWork = 1;
    const operator = shiftInvert(pencil, factorsAt(complex(-3, 7)));
    const [one, three] = [1, 3].map((threads) => dominant(operator, { workspace: new Workspace({ threads }) }));
    assert.ok(distance(three.mode, nearest(complex(-3, 7))) <= 1e-11);
    assert.deepEqual(three.run.vectors(), one.run.vectors());
  });
});

describe('the complex Schur form', () => {
  function assertSchurForm(H, { T, Z }) {
    const indices = [...Array(H.re.rows).keys()];
    const sum = (term) => indices.reduce((total, k) => plus(total, term(k)), complex(0));
    for (const i of indices) {
      for (const j of indices) {
        const left = sum((k) => times(entryOf(H, i, k), entryOf(Z, k, j)));
        const right = sum((k) => times(entryOf(Z, i, k), entryOf(T, k, j)));
        assert.ok(distance(left, right) <= 1e-13);
        const overlap = sum((k) => times(complex(entryOf(Z, k, i).re, -entryOf(Z, k, i).im), entryOf(Z, k, j)));
        assert.ok(distance(overlap, complex(Number(i === j))) <= 1e-14);
        if (i > j) assert.equal(modulus(entryOf(T, i, j)), 0);
      }
    }
  }

  it('is a unitary similarity before and after reordering', () => {
    const random = seededRandom(3);
    const H = { re: randomMatrix(14, 14, random), im: randomMatrix(14, 14, random) };
    const form = complexSchur(H);
    assertSchurForm(H, form);
    const marks = Array.from({ length: 14 }, (_, k) => k === 5 || k === 13);
    const reordered = reorderComplexSchur(form, marks);
    assertSchurForm(H, reordered);
    [5, 13].forEach((from, to) => {
      assert.ok(modulus(minus(over(entryOf(reordered.T, to, to), entryOf(form.T, from, from)), complex(1))) <= 1e-13);
    });
  });

  it('gets through a cyclic shift, on which the usual shifts stall', () => {
    const H = { re: fromFunction(6, 6, (i, j) => Number(i === (j + 1) % 6)), im: zeros(6, 6) };
    assertSchurForm(H, complexSchur(H));
  });
});
