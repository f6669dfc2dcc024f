import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { krylovProvider } from '../../../src/control/subspace/krylov';
import { complex, distance, modulus } from '../../../src/linalg/complex';
import { add, column, frobeniusNorm, subtract, vectorNorm, zeros } from '../../../src/linalg/dense/matrix';
import { eigenvalues } from '../../../src/linalg/dense/schur';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { sparseProduct } from '../../../src/linalg/sparse/matrix';
import { addMultiple, dot } from '../../../src/linalg/vector';
import { readSource } from '../../../src/readers/read';
import { casePath, expected } from '../../support/cases';
import { assemble, convectionDiffusion, forEachEntry, withModes } from '../../support/sparse-plants';
import {
  assertAmong,
  assertInvariant,
  assertSameModes,
  refusal,
  rightmostOf,
  searchFor,
  settingsWith,
  unstableOf,
} from './krylov-checks';

const listOf = (count, modeAt) => Array.from({ length: count }, (_, k) => modeAt(k));
const stiffSpectrum = listOf(400, (k) => complex(-(10 ** ((7 * k) / 400 - 1))));

describe('the papers', () => {
  // Saad prints nine decimals that are good to about 1e-7; Datta's values are stored to nine.
  for (const [name, tolerance] of [
    ['saad-200', 2e-7],
    ['datta-400', 1e-9],
  ]) {
    it(`finds the ten rightmost modes of ${name}, and proves it`, async () => {
      const { systems } = await readSource({ path: casePath(`${name}.mat`), neighbours: false }, {});
      const search = searchFor(systems[0].plant, 'rightmost:10');
      const printed = expected[name].rightmost.map((re) => complex(re));
      assertSameModes(rightmostOf(search.modes, 10), printed, tolerance);
      assert.equal(search.spectrum, 'proven');
      assert.match(search.notes.join(' '), /inertia of A − sE counts \d+ modes above/);
      assertInvariant(systems[0].plant, search);
    });
  }
});

describe('modes that are easy to miss', () => {
  it('finds both copies of the double modes of a square', () => {
    const plant = convectionDiffusion(30, { convection: 0, reaction: 110 });
    const search = searchFor(plant, 'unstable');
    assert.equal(distance(plant.modeAt(1, 2), plant.modeAt(2, 1)) < 1e-11, true);
    assertSameModes(unstableOf(search.modes), unstableOf(plant.modes()), 1e-10);
    assertInvariant(plant, search);
  });

  it('finds all five copies of a pair where no inertia can count them', () => {
    const copies = listOf(5, () => complex(0.3, 2));
    const plant = withModes([...listOf(200, (k) => complex(-1 - k)), ...copies], seededRandom(1));
    const search = searchFor(plant, 'unstable');
    assertSameModes(unstableOf(search.modes), unstableOf(plant.modes), 1e-12);
    assertInvariant(plant, search);
  });

  it('finds a whole Jordan block that straddles the axis', () => {
    const plant = withModes(
      [...listOf(3, () => complex(0)), ...listOf(200, (k) => complex(-1 - k))],
      seededRandom(2),
      1,
    );
    const search = searchFor(plant, 'unstable');
    assert.equal(search.modes.filter((z) => modulus(z) < 1e-3).length, 3);
    assertInvariant(plant, search);
  });

  for (const frequency of [30, 5e4, 3e7]) {
    it(`finds an unstable oscillation at ${frequency} above a stiff, stable spectrum`, () => {
      const plant = withModes([...stiffSpectrum, complex(0.05, frequency)], seededRandom(3));
      const search = searchFor(plant, 'unstable');
      assertSameModes(unstableOf(search.modes), unstableOf(plant.modes), 1e-7);
      assert.equal(search.spectrum, 'searched');
      assert.deepEqual(search.findings, []);
      assert.deepEqual(search.searched[0], { kind: 'half-plane', rightOf: 0 });
    });
  }

  it('finds the one unstable pair among 150 lightly damped ones', () => {
    const modes = listOf(150, (k) => complex(k === 131 ? 1e-3 : -0.01, k + 1));
    const search = searchFor(withModes(modes, seededRandom(4)), 'unstable');
    assertSameModes(unstableOf(search.modes), [complex(1e-3, 132), complex(1e-3, -132)], 1e-11);
    assert.deepEqual(search.findings, []);
  });

  it('includes modes on the boundary', () => {
    const plant = withModes([complex(0), complex(0, 7), ...listOf(100, (k) => complex(-1 - k))], seededRandom(5));
    assertAmong(plant.modes.slice(0, 3), searchFor(plant, 'unstable').modes, 1e-12);
  });

  it('finds the mode past −1 that a too long explicit step makes, and proves it', () => {
    const { A, modes } = convectionDiffusion(20, { convection: 0, reaction: 25 });
    const step = 5.8e-4;
    const stepped = assemble(400, (add) => forEachEntry(A, (i, j, a) => add(i, j, step * a + Number(i === j))));
    const outside = (list) => list.filter((z) => modulus(z) > 1);
    const wanted = outside(modes().map(({ re }) => complex(1 + step * re)));
    assert.ok(wanted.some(({ re }) => re < 0) && wanted.some(({ re }) => re > 0));
    const search = searchFor({ A: stepped }, 'unstable', { discrete: true });
    assertSameModes(outside(search.modes), wanted, 1e-13);
    assert.equal(search.spectrum, 'proven');
  });

  it('goes round the unit circle of a long delay', () => {
    // The modes are the 101st roots of 1.5 and of 0.5.
    const ring = (add, first, gain) => listOf(101, (k) => add(first + k, first + ((k + 1) % 101), k ? 1 : gain));
    const A = assemble(202, (add) => [ring(add, 0, 1.5), ring(add, 101, 0.5)]);
    const search = searchFor({ A }, 'unstable', { discrete: true, maxModes: 101 });
    const [radius, angle] = [1.5 ** (1 / 101), (2 * Math.PI) / 101];
    const roots = listOf(101, (k) => complex(radius * Math.cos(k * angle), radius * Math.sin(k * angle)));
    const outside = search.modes.filter((z) => modulus(z) > 1);
    assertSameModes(outside, roots, 1e-13);
  });
});

describe('convection', () => {
  it("gives Datta's left eigenvectors to rounding", () => {
    const plant = convectionDiffusion(40);
    const search = searchFor(plant, 'rightmost:4');
    const chosen = rightmostOf(search.modes, 4).map((z) => search.modes.indexOf(z));
    const { Q } = assertInvariant(plant, search, chosen);
    for (const y of [plant.leftVectorAt(1, 1), plant.leftVectorAt(2, 1), plant.leftVectorAt(2, 2)]) {
      const length = vectorNorm(y);
      for (let j = 0; j < 4; j++) addMultiple(y, -dot(column(Q, j), y), column(Q, j));
      assert.ok(vectorNorm(y) <= 1e-13 * length);
    }
  });

  it('keeps the residual at rounding level when the units span forty decades', () => {
    const plant = convectionDiffusion(100, { convection: 150, reaction: 7000 });
    const search = searchFor(plant, 'rightmost:4');
    assertSameModes(rightmostOf(search.modes, 4), rightmostOf(plant.modes(), 4), 1e-9);
    assertInvariant(plant, search);
  });

  it('finds the line of pairs that a coarse grid makes of it', () => {
    const plant = convectionDiffusion(20, { convection: 70, reaction: 905 });
    const search = searchFor(plant, 'unstable');
    assert.equal(unstableOf(plant.modes()).length, 20);
    assertSameModes(unstableOf(search.modes), unstableOf(plant.modes()), 1e-9);
  });
});

describe('what a search claims', () => {
  it('proves stability from the numerical range alone', () => {
    const A = assemble(300, (add) =>
      listOf(300, (i) => [add(i, i, -1), add(i, (i + 1) % 300, 50), add((i + 1) % 300, i, -50)]),
    );
    const search = searchFor({ A }, 'unstable');
    assert.equal(search.spectrum, 'proven');
    assert.match(search.notes.join(' '), /numerical range .* \[-1, -1\].* Proof/);
  });

  it('warns, with the count, when there are more wanted modes than the limit', () => {
    const plant = convectionDiffusion(25, { convection: 0, reaction: 1500 });
    const search = searchFor(plant, 'unstable', { maxModes: 10 });
    assert.equal(search.spectrum, 'searched');
    assert.equal(search.findings[0].code, 'search-incomplete');
    assert.match(search.findings[0].message, new RegExp(`more than 10 .* ${unstableOf(plant.modes()).length}\\b`));
    assert.ok(search.searched.every(({ kind }) => kind === 'disc'));
  });

  it('knows every mode in the discs that it reports', () => {
    const plant = withModes(
      listOf(150, (k) => complex(-0.2 - (k % 7), k)),
      seededRandom(6),
    );
    const search = searchFor(plant, 'unstable');
    const discs = search.searched.filter(({ kind }) => kind === 'disc');
    assert.ok(discs.length > 1);
    const inside = plant.modes.filter((z) => discs.some(({ centre, radius }) => distance(z, centre) < radius));
    assert.ok(inside.length > 0);
    assertAmong(inside, [...search.modes, ...search.bystanders], 1e-6);
  });

  it('takes no figment of rounding for an unstable mode of a one-way transport', () => {
    // Every mode is −0.5, and a change of 1e-16 in one corner spreads them over a circle of radius 0.88.
    const A = assemble(300, (add) => listOf(300, (i) => [add(i, i, -0.5), i && add(i, i - 1, 1)]));
    const search = searchFor({ A }, 'unstable');
    assert.equal(search.spectrum, 'proven');
    assertAmong(
      [...search.modes, ...search.bystanders],
      listOf(300, () => complex(-0.5)),
      1e-9,
    );
  });

  it('gives up with a warning where rounding decides the modes', () => {
    // At this cell Péclet number the flow is one-way, and each mode is a Jordan block of 30.
    const search = searchFor(convectionDiffusion(30, { convection: 62, reaction: 1950 }), 'unstable');
    assert.match(search.findings[0].message, /12 shifts could not resolve/);
    assert.equal(search.spectrum, 'searched');
  });

  it('refuses to look for more modes than the limit', () => {
    const plant = convectionDiffusion(20);
    assert.throws(() => searchFor(plant, 'all'), refusal('limit-exceeded', /All 400 modes/));
    assert.throws(() => searchFor(plant, 'rightmost:101'), refusal('limit-exceeded', /101 modes .* --max-modes/));
  });
});

describe('a provider', () => {
  const hidden = withModes([...stiffSpectrum, complex(0.5, 900), complex(2)], seededRandom(7));

  for (const [name, { A }] of Object.entries({ 'real modes': convectionDiffusion(30), pairs: hidden })) {
    it(`answers a search for fewer ${name} from what it has, with the same list`, () => {
      const provider = krylovProvider(A, null);
      const messages = [];
      const settings = settingsWith({ progress: ({ message }) => messages.push(message) });
      const isWork = (message) => /Searching|Factoring/.test(message);
      const first = provider.search({ kind: 'rightmost', count: 4 }, settings);
      assert.ok(messages.splice(0).some(isWork));
      for (const rule of [{ kind: 'rightmost', count: 2 }, { kind: 'unstable' }]) {
        assert.deepEqual(provider.search(rule, settings).modes, first.modes);
      }
      assert.deepEqual(messages.filter(isWork), []);
    });
  }

  it('repeats itself exactly for one seed', () => {
    const [first, second] = listOf(2, () => searchFor(hidden, 'unstable'));
    assert.deepEqual(first.subspace([...first.modes.keys()]), second.subspace([...second.modes.keys()]));
  });

  it('goes on after its listener cancels', () => {
    const provider = krylovProvider(hidden.A, null);
    let calls = 0;
    const cancel = ({ message }) => assert.ok(!message.startsWith('Searching') || ++calls < 4, 'cancelled');
    assert.throws(() => provider.search({ kind: 'unstable' }, settingsWith({ progress: cancel })), /cancelled/);
    const { modes } = provider.search({ kind: 'unstable' }, settingsWith());
    assertSameModes(unstableOf(modes), unstableOf(hidden.modes), 1e-9);
  });

  it('gives the subspace of any choice of its modes', () => {
    const search = searchFor(hidden, 'unstable');
    const chosen = [...search.modes.keys()].filter((i) => search.modes[i].im !== 0);
    assertSameModes(
      eigenvalues(assertInvariant(hidden, search, chosen).S),
      [complex(0.5, 900), complex(0.5, -900)],
      1e-9,
    );
    assert.equal(search.subspace([]).Q.cols, 0);
  });

  it("solves shifted systems in the user's units", () => {
    const { A } = convectionDiffusion(15);
    const B = randomMatrix(225, 2, seededRandom(8));
    const { re, im } = krylovProvider(A, null).solveShifted(complex(3, 4), { re: B, im: zeros(225, 2) });
    assert.ok(
      frobeniusNorm(subtract(add(add(sparseProduct(A, re), re, -3), im, 4), B)) <= 1e-13 * 1e3 * frobeniusNorm(re),
    );
    assert.ok(frobeniusNorm(add(add(sparseProduct(A, im), im, -3), re, -4)) <= 1e-13 * 1e3 * frobeniusNorm(re));
  });

  for (const factor of [1e-140, 1e140]) {
    it(`takes entries of size ${factor}`, () => {
      const { A, modes } = convectionDiffusion(12);
      const search = searchFor({ A: { ...A, values: A.values.map((a) => a * factor) } }, 'unstable');
      const rescaled = unstableOf(search.modes).map(({ re }) => complex(re / factor));
      assertSameModes(rescaled, unstableOf(modes()), 1e-10);
    });
  }

  it('does not chase the 500 copies of a mode that nobody wants', () => {
    const search = searchFor({ A: assemble(500, (add) => listOf(500, (i) => add(i, i, -1))) }, 'unstable');
    assert.equal(search.spectrum, 'proven');
    assert.deepEqual(search.modes, []);
    assertAmong([complex(-1)], search.bystanders, 1e-14);
  });
});
