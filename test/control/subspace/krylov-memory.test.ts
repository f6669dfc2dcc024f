import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { krylovProvider } from '../../../src/control/subspace/krylov';
import { complex, conjugate } from '../../../src/linalg/complex';
import { zeros } from '../../../src/linalg/dense/matrix';
import { CapacityError } from '../../../src/linalg/errors';
import { analyzePencil } from '../../../src/linalg/sparse/pencil';
import { assemble, forEachEntry } from '../../support/sparse-plants';
import { assertInvariant, assertSameModes, refusal, rightmostOf, searchFor, unstableOf } from './krylov-checks';

const SIDE = 12;
const N = SIDE ** 3;
/** Room for the Krylov vectors, but not for the factors of a cube. */
const TIGHT = { memoryBytes: 8 * N * 70 };

/** Diffusion and growth in a cube, whose second mode is triple. Any further states are oscillators. */
function cube(...oscillations) {
  const pairs = oscillations.flatMap((z) => [z, conjugate(z)]);
  const A = assemble(N + pairs.length, (add) => {
    for (let k = 0; k < N; k++) {
      add(k, k, -5.6);
      for (const step of [1, SIDE, SIDE ** 2]) {
        if (Math.floor(k / step) % SIDE === 0) continue;
        add(k, k - step, 1);
        add(k - step, k, 1);
      }
    }
    pairs.forEach(({ re, im }, k) => {
      add(N + k, N + k, re);
      add(N + k, N + k + Math.sign(im), im);
    });
  });
  const wave = (index) => 2 * Math.cos((Math.PI * (1 + (Math.floor(index) % SIDE))) / (SIDE + 1));
  const modes = Array.from({ length: N }, (_, k) => complex(wave(k) + wave(k / SIDE) + wave(k / SIDE ** 2) - 5.6));
  return { A, modes: [...modes, ...pairs] };
}

describe('when the factors do not fit', () => {
  it('products alone find every copy', () => {
    const plant = cube();
    const search = searchFor(plant, 'rightmost:4', TIGHT);
    assert.match(search.notes.join(' '), /products alone \(the sparse factors need about/);
    assert.deepEqual([search.spectrum, search.findings], ['searched', []]);
    assertSameModes(rightmostOf(search.modes, 4), rightmostOf(plant.modes, 4), 1e-13);
    assertInvariant(plant, search);
  });

  it('products alone find a fast oscillation', () => {
    const plant = cube(complex(0.01, 40));
    const search = searchFor(plant, 'unstable', TIGHT);
    assertSameModes(unstableOf(search.modes), unstableOf(plant.modes), 1e-12);
    assert.deepEqual(search.findings, []);
  });

  it('a shifted solve says so', () => {
    const solve = () =>
      krylovProvider(cube().A, null, TIGHT.memoryBytes).solveShifted(complex(1), { re: zeros(N, 1), im: zeros(N, 1) });
    assert.throws(solve, CapacityError);
  });

  it('an E that no iteration solves with is refused with the estimate', () => {
    const { A } = cube();
    const E = assemble(N, (add) => forEachEntry(A, (i, j) => add(i, j, i === j ? 3 : 1)));
    assert.throws(() => searchFor({ A, E }, 'unstable', TIGHT), refusal('limit-exceeded', /need about [\d.]+ [MG]iB/));
  });
});

it('falls back on products for what only a complex shift would reach, if only real factors fit', () => {
  const plant = cube(...Array.from({ length: 40 }, (_, k) => complex(k === 35 ? 0.01 : -0.2, 10 + k)));
  const analysis = analyzePencil(plant.A, null);
  const memoryBytes = (analysis.estimate(false).bytes + analysis.estimate(true).bytes) / 2;
  const search = searchFor(plant, 'unstable', { memoryBytes });
  assert.match(search.notes.join(' '), /products alone \(the complex factors need about/);
  assertSameModes(unstableOf(search.modes), unstableOf(plant.modes), 1e-11);
  assert.deepEqual(search.findings, []);
});

it('refuses, before any work, a plant whose Krylov vectors would not fit', () => {
  const progress = () => assert.fail('work began');
  const search = () => searchFor(cube(), 'unstable', { memoryBytes: 8 * N * 10, progress });
  assert.throws(search, refusal('limit-exceeded', /1728 states needs at least [\d.]+ [MG]iB/));
});
