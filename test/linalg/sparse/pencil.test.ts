import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { column, fromRows, toRows, zeros } from '../../../src/linalg/dense/matrix';
import { ConvergenceError, SingularError } from '../../../src/linalg/errors';
import { gaussian, randomMatrix, seededRandom } from '../../../src/linalg/random';
import { toSparse } from '../../../src/linalg/sparse/matrix';
import { analyzePencil } from '../../../src/linalg/sparse/pencil';
import { Workspace } from '../../../src/linalg/wasm/workspace';
import {
  backwardErrors,
  below,
  borderedPencil,
  checkSolves,
  diagonalEntries,
  entriesOf,
  fromEntries,
  gridOperator,
  LARGE_PATHS,
  randomSparse,
  shuffled,
  withTuning,
} from './pencils';

const sparse = (rows) => toSparse(fromRows(rows));

function checkPencil(A, E, shifts, options) {
  const analysis = analyzePencil(A, E);
  for (const shift of shifts) {
    const factors = analysis.factor(shift);
    checkSolves({ A, E }, factors, options);
    factors.release();
  }
}

function checkRandomPencils(seeds, symmetric) {
  for (let seed = 1; seed <= seeds; seed++) {
    const random = seededRandom(seed);
    const n = 1 + below(random, 120);
    const A = randomSparse(n, random, { symmetric, perColumn: 3 * random(), diagonal: seed % 3 ? random() : 0 });
    const singularMass = fromEntries(
      n,
      diagonalEntries(n, () => below(random, 2)),
    );
    const E = [null, singularMass, randomSparse(n, random, { symmetric, perColumn: 0.3 })][(seed % 5) % 3];
    const shifts = [complex(0), complex(gaussian(random)), complex(gaussian(random), gaussian(random))];
    checkPencil(A, E, shifts, { columns: 1 + (seed % 6), label: `seed ${seed}` });
  }
}

for (const symmetric of [false, true]) {
  const kind = symmetric ? 'symmetric indefinite' : 'unsymmetric';
  test(`random ${kind} pencils are solved with small backward errors`, () => checkRandomPencils(60, symmetric));

  test(`random ${kind} pencils take the paths of large ones`, () => {
    process.env.POLEWRIGHT_THREADS = '1';
    withTuning({ ...LARGE_PATHS, zerosPerFront: 0 }, () => checkRandomPencils(60, symmetric));
    delete process.env.POLEWRIGHT_THREADS;
  });
}

test('one state', () => {
  const analysis = analyzePencil(sparse([[3]]), sparse([[2]]));
  assert.deepEqual(toRows(analysis.factor(complex(0.5)).solve(fromRows([[8, -2]]))), [[4, -1]]);
  // 2 / (3 − 2(1 + 0.5i)) = 1 + i
  const { re, im } = analysis.factor(complex(1, 0.5)).solveComplex({ re: fromRows([[2]]), im: fromRows([[0]]) });
  assert.deepEqual([re.data[0], im.data[0]], [1, 1]);
});

test('no states, no columns and no entries', () => {
  assert.deepEqual(analyzePencil(fromEntries(0, []), null).factor(complex(1)).solve(zeros(0, 2)), zeros(0, 2));
  const factors = analyzePencil(fromEntries(2, []), null).factor(complex(-4));
  assert.deepEqual(factors.solve(zeros(2, 0), { refine: true }), zeros(2, 0));
  assert.deepEqual(toRows(factors.solve(fromRows([[1], [2]]))), [[0.25], [0.5]]);
});

test('grids in one, two and three dimensions, with shifts inside the spectrum', () => {
  for (const sides of [[3000], [70, 45], [13, 12, 14]]) {
    // On a long line, a middling drift makes the true solution overflow.
    for (const drift of sides.length === 1 ? [0, 0.001] : [0, 0.4, 30]) {
      checkPencil(gridOperator(sides, drift), null, [complex(-1.7), complex(-2, 0.01)], { label: `${sides} ${drift}` });
    }
  }
});

test('a disconnected graph in a random numbering', () => {
  const pieces = [[40, 40], [1], [1], [9, 9, 9], [50], [2]].map((sides) => gridOperator(sides, 0.3));
  const place = shuffled(2400, seededRandom(1));
  let first = 0;
  const entries = pieces.flatMap((piece) => {
    const offset = (first += piece.rows) - piece.rows;
    return entriesOf(piece).map(([i, j, value]) => [place[i + offset], place[j + offset], value]);
  });
  checkPencil(fromEntries(2400, entries), null, [complex(0.5), complex(0, 1)]);
});

test('a dense matrix', () => {
  checkPencil(toSparse(randomMatrix(150, 150, seededRandom(2))), null, [complex(0.1), complex(1, 2)], { columns: 3 });
});

test('a closed loop as a bordered pencil, whatever the size of the gain', () => {
  for (const gainSize of [1e-8, 1, 1e8]) {
    const { A, E } = borderedPencil(gridOperator([50, 50], 0.2), 2, gainSize, seededRandom(3));
    checkPencil(A, E, [complex(-0.01), complex(0.1, 0.3)], { label: `gain ${gainSize}` });
  }
});

test('rows and columns of wildly different sizes', () => {
  const random = seededRandom(4);
  const [rowScale, colScale] = [0, 1].map(() => Array.from({ length: 400 }, () => 10 ** (60 * random() - 30)));
  const rescale = (entries) => entries.map(([i, j, value]) => [i, j, rowScale[i] * value * colScale[j]]);
  const A = gridOperator([20, 20], 0.5);
  const factors = analyzePencil(fromEntries(400, rescale(entriesOf(A))), null).factor(complex(0));
  const b = randomMatrix(400, 1, random);
  const x = factors.solve({ ...b, data: b.data.map((value, i) => value * rowScale[i]) });
  const unscaled = { ...x, data: x.data.map((value, j) => value * colScale[j]) };
  const im = zeros(400, 1);
  const { normwise } = backwardErrors({ A, E: null }, complex(0), { re: b, im }, { re: unscaled, im }, false);
  assert.ok(normwise < 1e-13, `${normwise}`);
});

test('a chain under feedback, where pivots chosen by column alone let the border grow exponentially', () => {
  const n = 200;
  const links = Array.from({ length: n - 1 }, (_, i) => [i + 1, i, 2]);
  for (const chain of [links, links.map(([i, j, value]) => [j, i, value])]) {
    const { A, E } = borderedPencil(fromEntries(n, [...chain, ...diagonalEntries(n)]), 1, 1, seededRandom(10));
    checkPencil(A, E, [complex(0), complex(0.2, 0.7)]);
  }
});

test('entries near the ends of the range of doubles', () => {
  for (const size of [1e-280, 1e280]) {
    const A = fromEntries(
      36,
      entriesOf(gridOperator([6, 6], 0.5)).map(([i, j, value]) => [i, j, size * value]),
    );
    checkPencil(A, null, [complex(size), complex(size, size)], { label: `${size}` });
  }
});

test('a complex right-hand side with a real shift is two real ones', () => {
  const factors = analyzePencil(gridOperator([9, 8], 0.5), null).factor(complex(1));
  const B = { re: randomMatrix(72, 2, seededRandom(5)), im: randomMatrix(72, 2, seededRandom(6)) };
  assert.deepEqual(factors.solveComplex(B), { re: factors.solve(B.re), im: factors.solve(B.im) });
});

test('factors of several shifts live side by side, and released ones refuse to solve', () => {
  const A = gridOperator([15, 15], 0.5);
  const analysis = analyzePencil(A, null);
  const [first, second] = [complex(1), complex(0, 2)].map((shift) => analysis.factor(shift));
  first.release();
  const third = analysis.factor(complex(3, 1));
  first.release();
  const fourth = analysis.factor(complex(-0.3));
  for (const factors of [second, third, fourth]) checkSolves({ A, E: null }, factors);
  assert.throws(() => first.solve(zeros(225, 1)), /released/);
});

test('threads change no bit of the result', () => {
  const B = { re: randomMatrix(1000, 1, seededRandom(7)), im: randomMatrix(1000, 1, seededRandom(8)) };
  const solveWith = (threads, A) => {
    process.env.POLEWRIGHT_THREADS = threads;
    const analysis = analyzePencil(A, null);
    const solutions = [1, -3.3, -2.1, -0.4].map((re, k) => {
      const factors = analysis.factor(complex(re, k === 2 ? 0.2 : 0));
      // The first factorization starts the workers, and nothing waits for them.
      if (k === 0 && threads > 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
      const repeats = Array.from({ length: 10 }, () => factors.solveComplex(B));
      factors.release();
      return repeats;
    });
    delete process.env.POLEWRIGHT_THREADS;
    return solutions;
  };
  for (const drift of [0, 0.5]) {
    const A = gridOperator([10, 10, 10], drift);
    withTuning(LARGE_PATHS, () => assert.deepEqual(solveWith(3, A), solveWith(1, A)));
  }
});

test('factors may lie above the address 2³¹', ({ mock }) => {
  const { allocate } = Workspace.prototype;
  // The skipped memory is never touched.
  mock.method(Workspace.prototype, 'allocate', function (bytes) {
    if (this.peakBytes === 0) allocate.call(this, 2 ** 31);
    return allocate.call(this, bytes);
  });
  for (const drift of [0, 0.5]) {
    const A = gridOperator([12, 12], drift);
    withTuning(LARGE_PATHS, () => checkPencil(A, null, [complex(-3.9), complex(-3, 0.1)], { columns: 3 }));
  }
});

test('progress rises to 1, and a listener that throws cancels without harm', () => {
  withTuning({ reportFlops: 1e4 }, () => {
    const A = gridOperator([30, 30], 0.5);
    const analysis = analyzePencil(A, null);
    const cancel = (fraction) => assert.ok(fraction < 0.5, 'cancelled');
    assert.throws(() => analysis.factor(complex(1), { progress: cancel }), /cancelled/);
    const heard = [];
    checkSolves({ A, E: null }, analysis.factor(complex(1), { progress: (fraction) => heard.push(fraction) }));
    assert.ok(heard.length > 5 && heard.every((fraction, k) => fraction >= (heard[k - 1] ?? 0)));
    assert.equal(heard.at(-1), 1);
  });
});

test('singular pencils are refused', () => {
  const cases = {
    'an eigenvalue': [[[1, 5], [0, 2]], null, complex(2)],
    'a complex eigenvalue': [[[0, 1], [-1, 0]], null, complex(0, 1)],
    'equal rows': [[[49, 7, 1], [49, 7, 1], [1, 2, 3]], null, complex(0)],
    'symmetric, of rank one': [[[49, 49], [49, 49]], null, complex(0)],
    'an empty row': [[[1, 1], [0, 0]], [[1, 0], [0, 0]], complex(3)],
    'two columns with one row': [[[1, 1, 1], [0, 0, 1], [0, 0, 1]], [[1, 0, 0], [0, 0, 0], [0, 0, 1]], complex(3, 1)],
  }; // prettier-ignore
  for (const [name, [A, E, shift]] of Object.entries(cases)) {
    assert.throws(() => analyzePencil(sparse(A), E && sparse(E)).factor(shift), SingularError, name);
  }
});

test('a shift within rounding of an eigenvalue gives its eigenvector', () => {
  const n = 40;
  const angle = Math.PI / (n + 1);
  const factors = analyzePencil(gridOperator([n]), null).factor(complex(2 * Math.cos(angle) - 2));
  const x = column(factors.solve(randomMatrix(n, 1, seededRandom(9)), { refine: true }), 0);
  x.forEach((value, i) => assert.ok(Math.abs((value / x[0]) * Math.sin(angle) - Math.sin((i + 1) * angle)) < 1e-10));
});

test('bad arguments are named', () => {
  const A = gridOperator([2]);
  assert.throws(() => analyzePencil(sparse([[1, 2]]), null), /A is 1×2/);
  assert.throws(() => analyzePencil(A, sparse([[1]])), /E is 1×1, where 2×2/);
  assert.throws(() => analyzePencil(sparse([[NaN]]), null), /A has an entry that is NaN/);
  const analysis = analyzePencil(A, null);
  assert.throws(() => analysis.factor(complex(Infinity)), /shift is not finite/);
  assert.throws(() => analysis.factor(complex(0, 1)).solve(zeros(2, 1)), /use solveComplex/);
  const factors = analysis.factor(complex(0));
  assert.throws(() => factors.solve(zeros(3, 1)), /3×1, where 2×1/);
  assert.throws(() => factors.solve(fromRows([[NaN], [1]]), { refine: true }), ConvergenceError);
});
