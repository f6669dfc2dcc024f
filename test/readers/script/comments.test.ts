import assert from 'node:assert/strict';
import { test } from 'node:test';
import { read, rowsOf, systemOf, textIn } from './support';

const SCRIPTS = {
  matlab: [
    'A = [0 1; 2 3]; B = [0; 1]; C = [1 0];',
    'K = place(A, B, [-1 -2]);',
    'closed = ss(A - B * K, B, C, 0);',
    'K2 = lqr(2 * A, B, 1, 1);',
  ],
  python: [
    'A = np.array([[0, 1], [2, 3]]); B = np.array([[0], [1]])',
    'K = control.place(A, B, [-1, -2])',
    'control.ss(A - B @ K, B, [1, 0], 0)',
    'control.lqr(2 * A, B, 1, 1)',
  ],
  julia: ['A = [0 1; 2 3]; B = [0; 1]', 'K = place(A, B, [-1, -2])', 'ss(A - B * K, B, I, 0)', 'lqr(2A, B, I, I)'],
};
const GAINS = { matlab: 'K = [\n  4 6\n];', python: 'K = np.array([[4.0, 6.0]])', julia: 'K = [4.0 6.0]' };

for (const [language, lines] of Object.entries(SCRIPTS)) {
  for (const index of [0, 1]) {
    test(`${language}: a gain inserted for system ${index + 1} is found, and the systems stay as they were`, async () => {
      const before = (await read(language, lines.join('\n'))).systems;
      const comment = `${language === 'matlab' ? '%' : '#'} polewright --var K=K --poles "-1, -2"${index ? ' --system 2' : ''}`;
      const text = [...lines.toSpliced(before[index].insertAfter.line + 1, 0, comment, GAINS[language]), 'K = 0'].join(
        '\n',
      );
      const { systems, findings } = await read(language, text);
      assert.deepEqual([findings, systems.map(({ plant }) => plant.A)], [[], before.map(({ plant }) => plant.A)]);
      assert.deepEqual(rowsOf(systems[index].K), [[4, 6]]);
      assert.equal(textIn(text, systems[index].comment.range), comment);
      assert.equal(textIn(text, systems[index].comment.gainStatement), GAINS[language]);
      assert.equal(systems[1 - index].comment, undefined);
    });
  }
}

const [PLANT, FIRST, , SECOND] = SCRIPTS.matlab;

test('a comment is about the first system, unless it touches the call of another', async () => {
  const owners = async (...lines) =>
    (await read('matlab', lines.join('\n'))).systems.map(({ comment }) => comment !== undefined);
  const comment = '% polewright --move unstable';
  assert.deepEqual(await owners(PLANT, FIRST, SECOND, '', comment), [true, false]);
  assert.deepEqual(await owners(PLANT, FIRST, '', comment, SECOND), [false, true]);
  assert.deepEqual(await owners(PLANT, FIRST, SECOND, comment), [false, true]);
});

test("a gain's line lies over the plain one, and an observer's is given only when asked for", async () => {
  const text = [
    '% polewright --margin 1 --method robust',
    PLANT,
    FIRST,
    '% polewright --var K=L --observer',
    'L = [7; 8];',
    '% polewright --var K=K --method hessenberg',
    'K = [4 6];',
  ].join('\n');
  const { comment, K } = await systemOf('matlab', text);
  assert.deepEqual([comment.options, rowsOf(K)], [{ margin: 1, method: 'hessenberg', vars: { K: 'K' } }, [[4, 6]]]);
  assert.deepEqual(rowsOf((await systemOf('matlab', text, { observer: true })).K), [[7], [8]]);
});

test("a comment names the variables, and the request's own win", async () => {
  const text = '% polewright --var A=Af --var B=G\nAf = 2; F = 3; G = 1;';
  assert.deepEqual(rowsOf((await systemOf('matlab', text)).plant.A), [[2]]);
  assert.deepEqual(rowsOf((await systemOf('matlab', text, { vars: { A: 'F' } })).plant.A), [[3]]);
});

test('a gain that a later design is built on keeps its value', async () => {
  const text = [PLANT, FIRST, '% polewright --var K=K', 'K = [4 6];', 'place(A - B * K, B, [-3 -4])'].join('\n');
  assert.deepEqual(rowsOf((await read('matlab', text)).systems[1].plant.A), [
    [0, 1],
    [-2, -3],
  ]);
});

test('a wrong option is a finding on its line, and prose is not an option line', async () => {
  const text = ['% polewright reads this file', '% polewright --colour red', PLANT, FIRST].join('\n');
  const { findings } = await read('matlab', text);
  assert.deepEqual(
    findings.map(({ code, range }) => [code, range.start.line]),
    [['invalid-option', 1]],
  );
});
