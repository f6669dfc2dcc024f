import assert from 'node:assert/strict';
import { it } from 'node:test';
import { wantedModes } from '../../../src/control/subspace/rule';
import { complex, modulus } from '../../../src/linalg/complex';
import { seededRandom } from '../../../src/linalg/random';
import { assemble, forEachEntry, withAlgebraicStates, withModes } from '../../support/sparse-plants';
import { assertAmong, assertInvariant, assertSameModes, searchFor } from './krylov-checks';

const SPECTRA = {
  stiff: (k, random) => (k === 0 ? complex(random(), 10 ** (3 * random())) : complex(-(10 ** (4 * random() - 1)))),
  ringing: (k, random) => complex((k % 29 === 7 ? 1 : -1) * (k + 1) * 0.1 * (0.05 + random()), k + 1 + random() / 2),
  scattered: (_, random) => complex(0.5 - 20 * random(), random() < 0.5 ? 0 : 10 * random()),
};

const FORMS = [
  (A) => ({ A }),
  (A, random) => withAlgebraicStates(A, 15, random),
  (A, random) => {
    const units = Array.from({ length: A.rows }, () => 10 ** (8 * random() - 4));
    return { A: assemble(A.rows, (add) => forEachEntry(A, (i, j, a) => add(i, j, (a * units[i]) / units[j]))) };
  },
];

function sampled({ re, im }) {
  const radius = Math.exp(0.02 * re);
  return complex(radius * Math.cos(0.02 * im), Math.abs(radius * Math.sin(0.02 * im)));
}

function rulesFor(modes) {
  const fifth = (size) => modes.map(size).sort((a, b) => b - a)[4];
  return [
    { kind: 'unstable' },
    { kind: 'rightmost', count: 3 },
    { kind: 're', above: fifth(({ re }) => re) - 1e-5 },
    { kind: 'abs', above: fifth(modulus) - 1e-5 },
    { kind: 'damping', below: 0.02 },
    { kind: 'near', points: [modes[20], modes[20], complex(modes[41].re + 1e-3, modes[41].im)] },
  ];
}

let seed = 0;
for (const [name, modeAt] of Object.entries(SPECTRA)) {
  for (const discrete of [false, true]) {
    const turn = ++seed;
    it(`every rule finds its modes of a ${name} spectrum in ${discrete ? 'discrete' : 'continuous'} time`, () => {
      const random = seededRandom(turn);
      const given = Array.from({ length: 80 }, (_, k) => modeAt(k, random));
      const { A, modes } = withModes(discrete ? given.map(sampled) : given, random);
      const tolerance = 1e-12 * Math.max(...modes.map(modulus));
      rulesFor(modes).forEach((rule, index) => {
        const pencil = FORMS[(turn + index) % FORMS.length](A, random);
        const search = searchFor(pencil, rule, { discrete });
        assert.deepEqual(search.findings, [], rule.kind);
        const wanted = wantedModes(modes, rule, discrete, () => 0).map((i) => modes[i]);
        assertAmong(wanted, search.modes, tolerance);
        assertAmong(search.modes, modes, tolerance);
        assertInvariant(pencil, search);
      });
    });
  }
}

it('finds every mode of a plant with 1 to 10 states', () => {
  const random = seededRandom(10);
  for (let n = 1; n <= 10; n++) {
    const pairs = Math.floor(n / 3);
    const given = Array.from({ length: n - pairs }, (_, k) => complex(3 - 6 * random(), k < pairs ? 1 + random() : 0));
    const plant = withModes(given, random, 0.1);
    for (const rule of ['unstable', 'all']) {
      const search = searchFor(plant, rule);
      assert.equal(search.spectrum, 'complete');
      assertSameModes(search.modes, plant.modes, 1e-12);
      assertInvariant(plant, search);
    }
  }
});
