import assert from 'node:assert/strict';
import { test } from 'node:test';
import { polewright, polewrightJson } from '../support/cli';
import { scratchFolder } from '../support/scratch';

const script = ({ A = '[0 1; 2 3]', B = '[0; 1]', poles = '[-1 -2]' }) =>
  `% a plant\nA = ${A};\nB = ${B};\np = ${poles};\nK = place(A, B, p);\n`;

for (const [fault, name, text, code, line] of [
  ['mismatched sizes', 'a.m', script({ B: '[0; 1; 2]' }), 'size-mismatch', 3],
  ['a ragged row', 'a.m', script({ A: '[0 1; 2]' }), 'size-mismatch', 2],
  ['NaN', 'a.m', script({ A: '[0 1; NaN 3]' }), 'not-finite', 2],
  ['a complex target without its conjugate', 'a.m', script({ poles: '[-1+2i, -3]' }), 'not-conjugate', 4],
  ['too many targets', 'a.m', script({ poles: '[-1 -2 -3]' }), 'size-mismatch', 4],
  ['a vast matrix', 'a.m', script({ A: 'ones(1e6)' }), 'limit-exceeded', 2],
  ['mismatched sizes in a model', 'a.json', '{\n"A": [[1]],\n"B": [[1], [2]]}', 'size-mismatch', 3],
  ['broken JSON', 'a.json', '{\n"name": }', 'unreadable', 2],
  ['JSON that is no model', 'a.json', '{"name": "app"}', 'no-system', null],
  ['a ragged table', 'a.csv', 'x,y\n1.5,2\n3.5\n', 'size-mismatch', 3],
]) {
  test(`${fault} is bad input, at its line`, (t) => {
    const folder = scratchFolder(t, { [name]: text });
    for (const command of ['read', 'design']) {
      const { exit, status, findings } = polewrightJson([command, name], folder);
      const errors = findings.filter(({ severity }) => severity === 'error');
      assert.deepEqual(
        [exit, status, errors.map((error) => [error.code, error.line])],
        [2, 'failed', [[code, line]]],
        command,
      );
    }
  });
}

test('without --json, bad input is one line on standard error, as a compiler writes it', (t) => {
  const { stdout, stderr } = polewright(['design', 'a.m'], scratchFolder(t, { 'a.m': script({ B: '[0; 1; 2]' }) }));
  assert.equal(stdout, '');
  assert.match(stderr, /^a\.m:3:5: error: B is 3×1, .* \[size-mismatch\]\n$/);
});

test('a slip in the usage is named, also in JSON', () => {
  for (const [words, message] of [
    [[], /A command is needed/],
    [['place', 'a.m'], /"place" is not a command/],
    [['design'], /A file is needed/],
    [['design', 'a.m', '--poles', '-1,', '-2'], /"-2" belongs to no option/],
    [['analyze', 'a.m', '--out', 'K.m'], /goes with design/],
    [['read', 'examples/pendulum.m', '--system', '2'], /no system 2: the file has 1 system/],
  ]) {
    const { exit, findings } = polewrightJson(words);
    assert.deepEqual([exit, findings.map(({ code }) => code)], [2, ['invalid-option']]);
    assert.match(findings[0].message, message);
  }
});
