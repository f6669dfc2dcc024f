import assert from 'node:assert/strict';
import { test } from 'node:test';
import { deflateSync, gzipSync } from 'node:zlib';
import { isSparse } from '../../../src/linalg/sparse/matrix';
import { A, assertRefused, B, onlyMatrix, rowsOf, sampleBytes, variablesOf } from './support';

const sample = (file) => variablesOf(sampleBytes(file), file);
const withoutSignedZeros = (matrix) => rowsOf(matrix).map((row) => row.map((entry) => entry + 0));

function assertIsZ({ matrix, imaginary }) {
  assert.deepEqual(withoutSignedZeros(matrix).flat(), [1, 0, 3, 0, 0, 5]);
  assert.deepEqual(withoutSignedZeros(imaginary).flat(), [2, 0, 0, 0, -4, 0]);
}

for (const file of ['level4.mat', 'level5.mat', 'level7.mat', 'level73.mat', 'octave.txt']) {
  test(`${file}: dense, sparse and complex matrices`, async () => {
    const variables = await sample(file);
    assert.deepEqual(rowsOf(variables.get('A').matrix), A);
    assert.deepEqual(rowsOf(variables.get('B').matrix), B);
    assert.deepEqual(rowsOf(variables.get('S').matrix), A);
    assert.ok(isSparse(variables.get('S').matrix));
    assertIsZ(variables.get('Z'));
    assertIsZ(variables.get('W'));
  });

  if (file === 'level4.mat') continue;
  test(`${file}: integers, structs, cells and an array of three dimensions`, async () => {
    const variables = await sample(file);
    assert.deepEqual(rowsOf(variables.get('sys.a').matrix), A);
    for (const name of ['N', 'sys.b', 'cells{1}']) assert.deepEqual(rowsOf(variables.get(name).matrix), B);
    assert.match(variables.get('cube').reason, /2×2×2 array/);
  });
}

test("Octave's own types are read, and the parts of its strings, handles and objects are not variables", async () => {
  const variables = await sample('octave.txt');
  const names = [...variables.keys()].filter((name) => /^\w+$/.test(name));
  assert.equal(names.join(' '), 'note A B S Z W sys cells cube N D steps yes F twice model');
  assert.deepEqual(rowsOf(variables.get('D').matrix).flat(), [1, 0, 0, 2]);
  assert.deepEqual(rowsOf(variables.get('steps').matrix), [[0, 0.25, 0.5, 0.75, 1]]);
  assert.deepEqual(rowsOf(variables.get('yes').matrix), [[1]]);
  assert.deepEqual(rowsOf(variables.get('F').matrix), B);
});

test('a saved model object says how to save its matrices', async () => {
  for (const file of ['octave.txt', 'octave-object.mat', 'level73.mat']) {
    assert.match((await sample(file)).get('model').reason, /saved ss object.*ssdata/);
  }
});

test('.npy in either order, byte order and type', async () => {
  for (const name of ['by-rows', 'by-columns', 'big-endian', 'integers']) {
    assert.deepEqual(rowsOf((await sample(`${name}.npy`)).get(name).matrix), B);
  }
  assertIsZ((await sample('complex.npy')).get('complex'));
  assert.match((await sample('pickled.npy')).get('pickled').reason, /without running code/);
});

test('.npz, stored or deflated, with a one-dimensional B', async () => {
  for (const file of ['stored.npz', 'deflated.npz']) {
    const variables = await sample(file);
    assert.deepEqual(rowsOf(variables.get('A').matrix), A);
    assert.deepEqual([rowsOf(variables.get('B').matrix), variables.get('B').vector], [[[1, 0, 3]], true]);
  }
});

test("each of SciPy's sparse formats", async () => {
  for (const name of ['csr', 'csc', 'coo', 'dia']) {
    assert.deepEqual(rowsOf((await sample(`${name}.npz`)).get(name).matrix), B, name);
  }
  const blocks = [...B.map((row) => [...row, 0, 0]), ...B.map((row) => [2 * row[0], 2 * row[1], ...row])];
  assert.deepEqual(rowsOf((await sample('bsr.npz')).get('bsr').matrix), blocks);
});

test('the content decides the format, through gzip too', async () => {
  assert.deepEqual(rowsOf((await variablesOf(sampleBytes('octave.txt'), 'saved.mat')).get('A').matrix), A);
  assert.deepEqual(rowsOf((await variablesOf(gzipSync(sampleBytes('level5.mat')), 'x.dat')).get('A').matrix), A);
  assert.deepEqual(rowsOf((await sample('coordinate.mtx.gz')).get('coordinate').matrix), A);
});

test('other formats are named, with what to do instead', async () => {
  await assertRefused(sampleBytes('octave-binary.mat'), 'a.mat', 'unsupported', /Octave's binary.*-v7/);
  await assertRefused(sampleBytes('level73.mat').subarray(512), 'a.h5', 'unsupported', /plain HDF5/);
  await assertRefused('version https://git-lfs.github.com/spec/v1\n', 'a.mat', 'unsupported', /git lfs pull/);
  await assertRefused([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 0x0d, 0x49, 0x48], 'a.png', 'unreadable', /neither text nor/);
});

test('a file that is cut short or changed is refused, and the next one reads', async () => {
  for (const file of ['level4.mat', 'level5.mat', 'level7.mat', 'level73.mat', 'by-rows.npy', 'deflated.npz']) {
    await assertRefused(sampleBytes(file).subarray(0, -11), file, 'unreadable', /damaged/);
    assert.ok((await sample(file)).size > 0);
  }
  const changed = sampleBytes('stored.npz');
  changed[changed.indexOf(Buffer.from(Float64Array.of(0.1).buffer))] ^= 1;
  await assertRefused(changed, 'a.npz', 'unreadable', /checksum/);
});

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const element = (type, ...parts) => {
  const body = Buffer.concat(parts);
  return Buffer.concat([words(type, body.length), body, Buffer.alloc(type === 15 ? 0 : -body.length & 7)]);
};
const array = (kind, rows, cols, ...content) =>
  element(14, element(6, words(kind, 0)), element(5, words(rows, cols)), element(1, Buffer.from('x')), ...content);
const matFile = (...elements) => Buffer.concat([sampleBytes('level5.mat').subarray(0, 128), ...elements]);

test('a header that claims a vast matrix is past the limit before any memory is taken', async () => {
  const npy = sampleBytes('by-rows.npy').toString('latin1').replace('(3, 2), }          ', '(900000, 900000), }');
  const files = [
    matFile(array(6, 1e6, 1e6, element(9))),
    matFile(array(5, 2e9, 2e9, element(5), element(5), element(9))),
    Buffer.from(npy, 'latin1'),
    '# name: x\n# type: matrix\n# rows: 1000000\n# columns: 1000000\n 1\n',
  ];
  for (const file of files) assert.equal((await variablesOf(file, 'x')).get('x').finding.code, 'limit-exceeded');
});

test('a vast variable does not keep the others from being read', async () => {
  const file = Buffer.concat([sampleBytes('level5.mat'), array(6, 1e6, 1e6, element(9))]);
  assert.deepEqual(rowsOf((await variablesOf(file, 'a.mat')).get('A').matrix), A);
});

test('compressed data unpacks no further than it says, nor past the limit', async () => {
  const packed = (length, actual) =>
    matFile(element(15, deflateSync(Buffer.concat([words(14, length), Buffer.alloc(actual)]))));
  await assertRefused(packed(64, 2 ** 22), 'a.mat', 'unreadable', /longer than it says/);
  await assertRefused(packed(2 ** 30, 64), 'a.mat', 'unreadable', /shorter than it says/);
  await assertRefused(packed(2 ** 32 - 16, 64), 'a.mat', 'limit-exceeded', /unpacks to more than 2 GiB/);
});

test('cells nest up to the limit and no further', async () => {
  const scalar = array(6, 1, 1, element(9, Buffer.from(Float64Array.of(7).buffer)));
  const nested = (depth) => matFile(Array.from({ length: depth }).reduce((inner) => array(1, 1, 1, inner), scalar));
  assert.deepEqual(rowsOf((await variablesOf(nested(200), 'a.mat')).get(`x${'{1}'.repeat(200)}`).matrix), [[7]]);
  await assertRefused(nested(201), 'a.mat', 'limit-exceeded', /more than 200 deep/);
});

test('a sparse index outside its matrix is refused', async () => {
  const one = element(9, Buffer.from(Float64Array.of(1).buffer));
  const sparse = (row) => matFile(array(5, 2, 1, element(5, words(row)), element(5, words(0, 1)), one));
  assert.deepEqual(rowsOf((await onlyMatrix(sparse(1), 'a.mat')).matrix), [[0], [1]]);
  await assertRefused(sparse(2), 'a.mat', 'unreadable', /entry at \(3, 1\)/);
});
