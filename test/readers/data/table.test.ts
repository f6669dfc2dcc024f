import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, assertRefused, onlyMatrix, rowsOf, sampleBytes } from './support';

const read = async (content) => rowsOf((await onlyMatrix(content, 'table.csv')).matrix);
const EXPECTED = [
  [1.5, -2],
  [0.003, 4000],
];

for (const [form, content] of Object.entries({
  commas: '1.5,-2\n3e-3,4000\n',
  'commas and spaces': '1.5, -2\r\n0.003, 4000',
  tabs: '1.5\t-2\n0.003\t4000\n',
  'aligned columns': '   1.5000000e+00  -2.0000000e+00\n   3.0000000e-03   4.0000000e+03\n',
  'Fortran exponents': '1.5D0 -2.D0\n3d-3 4D+03\n',
  'quoted cells': '"1.5","-2"\n"0.003", "4000"\n',
  'semicolons and decimal commas': '1,5;-2\n0,003;4000\n',
  'tabs and decimal commas': '1,5\t-2\n3,0E-03\t4000\n',
  'spaces and decimal commas': '1,5 -2\n0,003 4000\n',
  'quoted decimal commas': '"1,5",-2\n"0,003",4000\n',
  'grouped thousands': '1,5;-2\n0,003;4.000,0\n',
  'thousands set off by a narrow space': '1,5;-2\n0,003;4\u202f000\n',
  'a title, a header and blank rows': 'Plant 2 of 3\n\nx1,x2\n1.5,-2\n,\n0.003,4000\n\n',
  'a title above spaces': 'State matrix, version 2\n1.5 -2\n0.003 4000\n',
  'a header that starts with digits': '1st state,2nd state\n1.5,-2\n0.003,4000\n',
  "Excel's sep line": 'sep=;\n1,5;-2\n0,003;4000\n',
  comments: '# saved today\n% by hand\n1.5,-2 # first\n0.003,4000\n',
  'row labels': ',x1,x2\nx1,1.5,-2\nx2,0.003,4000\n',
  "pandas's index and column numbers": ',0,1\n0,1.5,-2.0\n1,0.003,4000.0\n',
  "pandas's column numbers": '0,1\n1.5,-2.0\n0.003,4000.0\n',
  "R's row numbers": '"","V1","V2"\n"1",1.5,-2\n"2",0.003,4000\n',
  'empty columns on either side': ',1.5,-2,\n,0.003,4000,,\n',
  'a typeset minus and a byte-order mark': '\ufeff1.5,\u22122\n3e\u22123,4000\n',
  'UTF-16': Buffer.from('\ufeff1.5\t-2\r\n0.003\t4000\r\n', 'utf16le'),
  'Windows-1252 with a dash for minus': Buffer.from('Gr\xf6\xdfe;x\n1,5;\x962\n0,003;4000\n', 'latin1'),
})) {
  test(`a table with ${form}`, async () => assert.deepEqual(await read(content), EXPECTED));
}

test("NumPy's savetxt", async () => assert.deepEqual(await read(sampleBytes('savetxt.txt')), A));

test('one column, one row and one number', async () => {
  assert.deepEqual(await read('B\n0\n0.5\n'), [[0], [0.5]]);
  assert.deepEqual(await read('sep=;\n0\n0,5\n'), [[0], [0.5]]);
  assert.deepEqual(await read('7'), [[7]]);
  assert.equal((await onlyMatrix('0,1,0', 'B.csv')).vector, true);
});

test('whole numbers that only look like a header or a decimal stay data', async () => {
  assert.deepEqual((await read('0,1\n-2,-3\n')).flat(), [0, 1, -2, -3]);
  assert.deepEqual((await read('0,1\n2,3\n')).flat(), [0, 1, 2, 3]);
  assert.deepEqual((await read('0,1\n-2.5,-3.5\n')).flat(), [0, 1, -2.5, -3.5]);
});

test('complex cells, as MATLAB and NumPy write them', async () => {
  const { matrix, imaginary } = await onlyMatrix('-1\n-2+3i\n (-2.0e+00+-3.0e+00j)\n', 'poles.txt');
  assert.deepEqual(
    [[...matrix.data], [...imaginary.data]],
    [
      [-1, -2, -2],
      [0, 3, -3],
    ],
  );
});

for (const [fault, content, code, message, line] of [
  ['a short row', '1,2,3\n\n4,5\n', 'size-mismatch', /Line 3 has 2 numbers, but line 1 has 3/, 3],
  ['an empty cell', '1,2,3\n4,,6\n', 'unreadable', /empty cell in column 2/, 2],
  ['an empty first cell', '1,2\n,4\n5,6\n', 'unreadable', /empty cell in column 1/, 2],
  ['a number left of the table', ',1,2\n9,3,4\n,5,6\n', 'unreadable', /empty cell in column 1/, 1],
  ['NaN', '1,2\n3,NaN\n', 'not-finite', /NaN in column 2/, 2],
  ['a slip in the first cell', 'l.5,2\n3,4\n5,6\n', 'unreadable', /"l.5" in column 1/, 1],
  ['a slip in the first row of one column', '1..5\n3\n', 'unreadable', /"1..5"/, 1],
  ["a spreadsheet's error", '#REF!\n3\n', 'unreadable', /"#REF!"/, 1],
  ['a missing first entry', 'B\nn/a\n3\n', 'unreadable', /"n\/a"/, 2],
  ['a word before the first entry', 'B\nabout 0\n3\n', 'unreadable', /"about"/, 2],
  ['mixed line ends', '1 2\n3 4\r5 6\n', 'unreadable', /two kinds of line end/, 2],
  ['a formula', '1,2\n3,=A1\n', 'unreadable', /"=A1"/, 2],
  ['a second matrix', '1,2\n3,4\nB\n5,6\n', 'unreadable', /"B"/, 3],
  ['both decimal marks', '0,5;1\n2;1.234\n', 'unreadable', /unclear which mark/, 1],
  ['a comma that may group thousands', '1\t2\n3\t1,234\n', 'unreadable', /may group thousands/, 2],
  ['one column that may have decimal commas', '0\n0,97\n0\n-1,46\n', 'unreadable', /one number or two/, 2],
  ['two columns that no program writes so', '1,5\n2,05\n', 'unreadable', /one number or two/, 2],
]) {
  test(`${fault} is refused at its line`, () => assertRefused(content, 'table.csv', code, message, line));
}

test('an empty file and prose are no tables', async () => {
  await assertRefused('\n', 'table.csv', 'no-system', /empty/);
  await assertRefused('Dear reader,\nhello.\n', 'letter.txt', 'unreadable', /no known format/);
});
