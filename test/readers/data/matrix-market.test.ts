import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { NumberScanner } from '../../../src/readers/data/number-scanner';
import { A, assertRefused, onlyMatrix, rowsOf, sampleBytes } from './support';

const file = (kind, ...lines) => `%%MatrixMarket matrix ${kind}\n${lines.join('\n')}\n`;
const read = (content) => onlyMatrix(content, 'A.mtx');
const show = (matrix) =>
  rowsOf(matrix)
    .map((row) => row.join(' '))
    .join('; ');

test("SciPy's coordinate and array files", async () => {
  for (const name of ['coordinate.mtx', 'array.mtx'])
    assert.deepEqual(rowsOf((await read(sampleBytes(name))).matrix), A);
});

for (const [kind, lines, real, imaginary] of [
  ['coordinate real symmetric', ['2 2 2', '1 1 3', '2 1 4'], '3 4; 4 0'],
  ['coordinate integer skew-symmetric', ['2 2 1', '2 1 4'], '0 -4; 4 0'],
  ['coordinate pattern symmetric', ['2 2 2', '1 2', '2 2'], '0 1; 1 1'],
  ['coordinate complex hermitian', ['2 2 2', '1 1 3 0', '2 1 4 5'], '3 4; 4 0', '0 -5; 5 0'],
  ['coordinate real general', ['1 2 3', '1 2 1.5', '% a note', '', '1 2 2', '1 1 1D-1 % another'], '0.1 3.5'],
  ['array real symmetric', ['3 3', '1', '2', '3', '4', '5', '6'], '1 2 3; 2 4 5; 3 5 6'],
  ['array real skew-symmetric', ['3 3', '1', '2', '3'], '0 -1 -2; 1 0 -3; 2 3 0'],
  ['array complex hermitian', ['2 2', '1 0', '2 3', '4 0'], '1 2; 2 4', '0 -3; 3 0'],
]) {
  test(kind, async () => {
    const value = await read(file(kind, ...lines));
    assert.deepEqual([show(value.matrix), value.imaginary && show(value.imaginary)], [real, imaginary]);
  });
}

test('marks, UTF-16, other line ends and typeset minus signs change nothing', async () => {
  const text = file('coordinate real general', '% café', '2 2 2', '1 1 -1.5e-1', '2 1 +4.');
  const marked = `\ufeff${text}`;
  const variants = [
    marked,
    Buffer.from(marked, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
    Buffer.from(text, 'latin1'),
  ];
  variants.push(
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', '\r'),
    text.replaceAll('-', '\u2212'),
    text.trim(),
  );
  for (const variant of variants) assert.equal(show((await read(variant)).matrix), '-0.15 0; 4 0');
});

for (const [fault, content, message, line] of [
  ['an index from 0', file('coordinate real general', '2 2 1', '0 1 5'), /count from 1/, 3],
  ['an index past the size', file('coordinate real general', '2 2 1', '1 3 5'), /\(1, 3\) of a 2×2/, 3],
  ['a missing value', file('coordinate real general', '2 2 2', '1 1', '2 2 5'), /too few/, 3],
  ['an imaginary part in a real file', file('coordinate real general', '2 2 1', '1 1 5 6'), /too many/, 3],
  ['a decimal comma', file('coordinate real general', '2 2 1', '1 1 0,5'), /"0,5".*decimal points/, 3],
  ['too few entries', file('coordinate real general', '2 2 2', '1 1 5'), /after 1 of the 2/, 4],
  ['too many entries', file('coordinate real general', '2 2 1', '1 1 5', '2 2 6'), /more entries/, 4],
  ['both triangles', file('coordinate real symmetric', '2 2 2', '2 1 5', '1 2 5'), /other triangle/, 4],
  ['a count that the file is too short for', file('coordinate real general', '9 9 90000000', '1 1 5'), /too short/, 2],
]) {
  test(`${fault} is refused at its line`, () => assertRefused(content, 'A.mtx', 'unreadable', message, line));
}

test('a vast size is past the limit', async () => {
  await assertRefused(file('array real general', '1000000 1000000'), 'A.mtx', 'limit-exceeded', /1000000×1000000/);
  await assertRefused(file('coordinate real general', '3000000000 2 0'), 'A.mtx', 'limit-exceeded', /3000000000×2/);
});

test('the scanner rounds every decimal as the language does', () => {
  const digits = (maxLength) => fc.string({ unit: fc.constantFrom(...'0123456789'), maxLength, size: 'max' });
  const exponent = fc.oneof(fc.integer({ min: -30, max: 30 }), fc.integer({ min: -340, max: 320 })).map((e) => `e${e}`);
  const word = fc
    .tuple(fc.constantFrom('', '-', '+'), fc.nat(), fc.option(digits(22)), fc.option(exponent, { nil: '' }))
    .map(([sign, whole, fraction, power]) => `${sign}${whole}${fraction === null ? '' : `.${fraction}`}${power}`);
  const double = fc.tuple(fc.double({ min: -1e6, max: 1e6 }), fc.integer({ min: 1, max: 19 }));
  const agrees = (text) => Object.is(new NumberScanner(Buffer.from(`${text}\n`)).number(), Number(text));
  fc.assert(
    fc.property(
      fc.oneof(
        word,
        double.map(([x, count]) => x.toPrecision(count)),
      ),
      agrees,
    ),
    { seed: 1, numRuns: 5000 },
  );
  const halfway = [
    '9007199254740993',
    '9007199254740995',
    '4503599627370496.5',
    '4503599627370497.5',
    '2251799813685248.25',
  ];
  for (const text of [...halfway, '4503599627370496.5001', '9007199254740992.5', '1e23', '8.5e22', '4.9e-324', '-0'])
    assert.ok(agrees(text), text);
});
