import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertClose, EXTENSIONS, valueOfX } from '../support';
import answers from './fixtures/answers.json';

/** python-control differences forward by 1e-6, which leaves that times half the second derivative, here below 20. */
const DIFFERENCES = 1e-5;

for (const [language, preamble] of [
  ['matlab', ''],
  ['python', 'import numpy as np\n'],
  ['julia', 'using ForwardDiff\n'],
]) {
  const file = `forms.${EXTENSIONS[language]}`;
  const [, ...parts] = readFileSync(join(__dirname, 'fixtures', file), 'utf8').split(/^(?:# )?%% (.*)\r?\n/m);
  for (let k = 0; k < parts.length; k += 2) {
    const [name, code] = parts.slice(k, k + 2);
    test(`${language}, as really run: ${name}`, async () => {
      const [{ re }, expected] = [await valueOfX(language, preamble + code), answers[file][name]];
      if (!name.startsWith('control:')) return assertClose(re, expected);
      assert.deepEqual([re.length, re[0].length], [expected.length, expected[0].length]);
      re.flat().forEach((x, place) =>
        assert.ok(Math.abs(x - expected.flat()[place]) <= DIFFERENCES, `${re} is not ${expected}`),
      );
    });
  }
}

// Octave's package lacks these, so the answers are worked by hand from MATLAB's definitions.
for (const [code, expected] of [
  [
    'syms q(t) p(t)\n[M, F] = massMatrixForm([2*diff(q) + diff(p) == 5, diff(p) + 3 == 0], [q p]);\nX = double([M, F]);',
    [
      [2, 1, 5],
      [0, 1, -3],
    ],
  ],
  ['syms q(t)\ne = functionalDerivative(3*diff(q)^2 - q^3, q);\nX = double(subs(e, [diff(q, 2), q], [5 2]));', [[-42]]],
  ['syms v\nf = piecewise(v < 0, v^2, v^3);\nX = double(subs(diff(f), v, [-2 3]));', [[-4, 27]]],
  [
    "syms v w\ne = isolate(2*v + w == 7, v);\nX = [double(subs(rhs(e), w, 1)), hasSymType(e, 'eq'), hasSymType(v, 'eq')];",
    [[3, 1, 0]],
  ],
  [
    "syms v w\nh = matlabFunction(v(1)*w, 'Vars', {[v; w]}, 'File', 'made');\nX = [h([2; 3]), made([4; 5]), double(subs(v - w, struct('v', 9, 'w', 2)))];",
    [[6, 20, 7]],
  ],
  [
    'syms v\nX = double([vpasolve(sin(v) == 1/2, v, [1 3]), vpasolve(v^2 == 9, v, [0 Inf])]);',
    [[(5 * Math.PI) / 6, 3]],
  ],
  ['syms v w\nS = solve([v^2 == 9, w == 2*v + 1, v < 0], [v w]); X = double([S.v, S.w]);', [[-3, -5]]],
  ['syms v w\nS = solve([v^2 == 9, w == 1 - v]); X = double(S.w(double(S.v) > 0));', [[-2]]],
  [
    'syms v w\np.v = 2; p.w = 3; X = double(subs(arrayfun(@(e) diff(e, v), [v^2; v*w]), fieldnames(p), struct2cell(p)));',
    [[4], [3]],
  ],
  [
    "syms t v\nq = str2sym('q(t)'); X = double(subs(diff(str2sym('v*q(t)^2'), t), [diff(q, t), q, v], [2 3 5]));",
    [[60]],
  ],
  [
    'syms a\nJ(:, :, 2) = [a 1]; J(:, :, 1) = [2 a^2]; X = double(subs([J(:, :, 1), J(:, :, 2)], a, 3));',
    [[2, 9, 3, 1]],
  ],
  ['syms v\nX = double(vpasolve(sin(v) == 1/2, v, 2.5));', [[(5 * Math.PI) / 6]]],
]) {
  test(`matlab, by hand: ${code.split('\n')[1]}`, async () =>
    assertClose((await valueOfX('matlab', code)).re, expected));
}
