import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { scriptVariables } from '../../../src/readers/script/read-script';
import { assertClose, valueOfX } from './support';

// Random expressions on 2×2 integer matrices, written with as few brackets as each language's grammar allows, against
// plain arithmetic on the tree. A value is [a, b, c, d], by rows.
const entrywise = (operate) => (x, y) => x.map((entry, k) => operate(entry, y[k]));
const times = ([a, b, c, d], [e, f, g, h]) => [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h];

const [SUM, PRODUCT, SIGN, POWER, POSTFIX] = [1, 2, 3, 4, 5];
const OPERATIONS = {
  plus: { level: SUM, value: entrywise((a, b) => a + b), matlab: '+', python: '+', julia: '+' },
  minus: { level: SUM, value: entrywise((a, b) => a - b), matlab: '-', python: '-', julia: '-' },
  product: { level: PRODUCT, value: times, matlab: '*', python: '@', julia: '*' },
  hadamard: { level: PRODUCT, value: entrywise((a, b) => a * b), matlab: '.*', python: '*', julia: '.*' },
  halve: { level: PRODUCT, value: (x) => x.map((a) => a / 2), matlab: '/2', python: '/2', julia: '/2' },
  negate: { level: SIGN, value: (x) => x.map((a) => -a) },
  square: { level: POWER, value: (x) => x.map((a) => a * a), matlab: '.^2', python: '**2', julia: ' .^2' },
  transpose: { level: POSTFIX, value: ([a, b, c, d]) => [a, c, b, d], matlab: "'", python: '.T', julia: "'" },
};

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4 },
    fc.record({ entries: fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 4, maxLength: 4 }) }),
    fc.record({
      name: fc.constantFrom('plus', 'minus', 'product', 'hadamard'),
      left: tie('tree'),
      right: tie('tree'),
      spaced: fc.boolean(),
    }),
    fc.record({ name: fc.constantFrom('halve', 'negate', 'square', 'transpose'), left: tie('tree') }),
  ),
}));

const valueOf = ({ entries, name, left, right }) =>
  entries ?? OPERATIONS[name].value(valueOf(left), right && valueOf(right));

function written(node, language, least = 0) {
  const { entries, name, left, right, spaced } = node;
  if (entries) {
    const [a, b, c, d] = entries;
    return language === 'python' ? `np.array([[${a}, ${b}], [${c}, ${d}]])` : `[${a} ${b}; ${c} ${d}]`;
  }
  const { level, [language]: symbol } = OPERATIONS[name];
  // MATLAB's powers and transposes bind alike from the left; elsewhere a power binds from the right.
  const leftLevel = level < POWER ? level + Number(level === SIGN) : language === 'matlab' ? POWER : POSTFIX;
  const first = written(left, language, leftLevel);
  const space = spaced || symbol?.startsWith('.') ? ' ' : '';
  const second = right && written(right, language, level + 1);
  const text =
    name === 'negate'
      ? `-${first}`
      : right
        ? `${first}${space}${symbol}${space || (second[0] === '-' ? ' ' : '')}${second}`
        : first + symbol;
  return level < least ? `(${text})` : text;
}

for (const language of ['matlab', 'python', 'julia']) {
  test(`${language} evaluates random expressions as their trees do`, async () => {
    const agrees = async (node) => {
      const [code, [a, b, c, d]] = [`X = ${written(node, language)}`, valueOf(node)];
      assertClose(
        (await valueOfX(language, code)).re,
        [
          [a, b],
          [c, d],
        ],
        code,
      );
    };
    await fc.assert(fc.asyncProperty(tree, agrees), { seed: 1, numRuns: 300 });
  });
}

// A branch whose condition is unknown may be either. A value that is reported must then be right for both.
const step = fc.constantFrom('a = b + 1', 'b = 2 * a', 'X = a', 'X = X + b', 'a = 1', 'X = 1', 'break', 'continue');
const { block } = fc.letrec((tie) => ({
  block: fc.array(
    fc.oneof(
      { maxDepth: 3 },
      step,
      step,
      fc.record({ test: fc.constantFrom('u', 'v', 'a > 1'), then: tie('block'), otherwise: tie('block') }),
    ),
    { maxLength: 3 },
  ),
}));
const matlabOf = (steps) =>
  steps
    .map((each) =>
      each.test ? `if ${each.test}\n${matlabOf(each.then)}else\n${matlabOf(each.otherwise)}end\n` : `${each};\n`,
    )
    .join('');

function follow(steps, state) {
  const effects = {
    'a = b + 1': () => (state.a = state.b + 1),
    'b = 2 * a': () => (state.b = 2 * state.a),
    'X = a': () => (state.X = state.a),
    'X = X + b': () => (state.X += state.b),
    'a = 1': () => (state.a = 1),
    'X = 1': () => (state.X = 1),
  };
  for (const each of steps) {
    if (each === 'break' || each === 'continue') return each;
    if (!each.test) effects[each]();
    const exit = each.test && follow((state[each.test] ?? state.a > 1) ? each.then : each.otherwise, state);
    if (exit) return exit;
  }
  return undefined;
}

test('a value that survives unknown branches and loops is the one that every run gives', async () => {
  let survivors = 0;
  const isSound = async (steps, isCounted) => {
    const code = `a = 1; b = 0; X = 1;\nfor k = 1:${isCounted ? 3 : 'n'}\n${matlabOf(steps)}end`;
    const X = (await scriptVariables({ path: 'plant', text: code, neighbours: false }, 'matlab')).get('X');
    if (X.kind !== 'matrix') return;
    survivors++;
    for (let run = 0; run < 16; run++) {
      const state = { a: 1, b: 0, X: 1, u: Boolean(run & 1), v: Boolean(run & 2) };
      for (let k = 0; k < (isCounted ? 3 : run >> 2) && follow(steps, state) !== 'break'; k++);
      assert.equal(X.matrix.data[0], state.X, code);
    }
  };
  await fc.assert(fc.asyncProperty(block, fc.boolean(), isSound), { seed: 1, numRuns: 600 });
  assert.ok(survivors > 100);
});
