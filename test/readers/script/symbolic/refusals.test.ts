import assert from 'node:assert/strict';
import { test } from 'node:test';
import { read } from '../support';

const SCRIPTS = {
  matlab: (code) => `syms x y u\n${code}\nK = place([0 1; double(X) 0], [0; 1], [-1 -2]);`,
  python: (code) =>
    `import numpy as np, sympy as sp, control as ct, casadi as ca, jax, jax.numpy as jnp, torch, math\nfrom scipy.optimize import fsolve\nx, y, t = sp.symbols('x y t')\n${code}\nK = ct.place([[0, 1], [float(X), 0]], [[0], [1]], [-1, -2])`,
  julia: (code) => `using ForwardDiff\n${code}\nK = place([0 1; X 0], [0; 1], [-1, -2])`,
};

const slopeOf = (rate, at) =>
  `X = ct.nlsys(lambda t, x, u, p: ${rate}, states=1, inputs=1).linearize(${at}, 0).A[0, 0]`;

const inMechanics = (change) =>
  `import sympy.physics.mechanics as me\nN = me.ReferenceFrame('N')\nA = N.orientnew('A', 'Axis', (t, N.z))\n${change}\nX = A.ang_vel_in(N).dot(A.z)`;

/** Code after which X cannot be known, and the cause that is given. */
const CASES = {
  matlab: [
    ['X = subs(diff(x*y^2, y), y, 1);', /no number has been put in for x\./],
    ['X = subs(diff(abs(x)), 0);', /kink/],
    ['X = subs(diff(sign(x - 0.3)), x, 0.1 + 0.2);', /jump/],
    ['X = subs(diff(max(x, 1)), 1);', /kink/],
    ['X = subs(diff(sqrt(x)), 0);', /divides by zero/],
    ['X = subs(tan(x), pi/2);', /divides by zero/],
    ['X = subs(log(x), -1);', /no finite real value/],
    ['X = subs((1 - cos(x))/x^2, 1e-9);', /cancels/],
    ['M = subs(inv([1 x; x 1]), 1); X = M(1);', /singular/],
    ['pkg load symbolic\n[X, Y] = solve([x + y == 3, x - y == 1], [y x]);', /order of their names/],
    ['S = solve(x^2 == 4); X = S(1);', /order of eigenvalues and roots/],
    ['S = solve([x^3 == 8, y == x]); X = max(S.y);', /complex solutions for y/],
    ['X = int(exp(-1e6*x) + x, x, 0, 1);', /does not settle on 128 panels/],
    ["X = str2sym('gamma(x)');", /written as text/],
    ['P = zeros(1, 1, 2); X = sum(P);', /three dimensions/],
    ["X = 1; save('a', 'X'); X = 2; save('a', 'X', '-append'); load('a');", /a\.mat|not read/],
    ['X = max(solve((x - 1)^2 == 0));', /not linear in x/],
    ['S = solve(x^2 == y, x); X = subs(S(1), y, 4);', /not linear in x/],
    ['assume(x > 1); X = max(solve(x^2 == 4));', /under these assumptions/],
    ['X = fzero(@sin, [1 11]);', /does not plainly hold one solution/],
    ['syms a (real\nX = subs(a, 1);', /\( is no name for a symbol/],
    ['X = solve(sym([]), x);', /equation/],
    ['X = fzero(@tan, [1 2]);', /plainly/],
    ['X = subs(subs(sin(x), sin(x), x), x, 1);', /here that changes the result/],
    ['X = subs(diff(subs(cos(x), cos(x), 1), x, 2), x, 0);', /here that changes the result/],
    ['X = subs(diff(subs(subs(y*cos(x), cos(x), 1), x, 1), y), y, 0);', /here that changes the result/],
    ['X = subs(subs(cos(x), cos(x), -1), x, 0);', /how the tool has arranged it/],
    ['X = subs(sin(x) + x, [sin(x), x], [x, 0]);', /how the tool has arranged it/],
    ['X = subs(subs((1 - cos(x))/x^2, cos(x), 1), x, 0);', /how the tool has arranged it/],
    ['X = coeffs(sin(x), x);', /not written as a polynomial in x/],
    ['X = subs(trace(cumsum([x 1; 2 y])), [x y], [1 2]);', /does not evaluate cumsum of formulas/],
    ['X = solve(sqrt(x) == -2);', /no single real solution/],
    ['S = solve([x*y == 0, x + y == 1], [x y]); X = S.x(1);', /order of eigenvalues and roots/],
    ['S = solve([x + y == 1, 2*x + 2*y == 2], [x y]); X = S.x;', /no single/],
    ['X = solve([x == 1, x == 2], x);', /more equations than unknowns/],
    ['X = subs(subs(x*y + 1, x*y, u), [x y u], [1 2 3]);', /how the tool has arranged it/],
    ['syms p positive\nX = subs(simplify(sqrt(p^2)), p, -2);', /declared positive/],
    ['syms q(t)\nX = subs(subs(diff(q, 2), diff(q), 1), diff(q, 2), 3);', /before its own derivative/],
    ['assume(x == 2); X = subs(diff(simplify(x^2), x), x, 2);', /equation as an assumption/],
    ["X = subs(simplify(sqrt(x^2), 'IgnoreAnalyticConstraints', true), -2);", /simplify/],
    ["X = cos(sym('pi'));", /some releases/],
    ['e = eig(sym([2 1; 1 2])); X = e(1);', /order of eigenvalues/],
  ],
  python: [
    [slopeOf('np.abs(x)', 0), /kink/],
    [slopeOf('np.clip(x, -1, 1)', 1), /kink/],
    [slopeOf('x if x[0] > 0 else 2 * x', 0), /kink/],
    [slopeOf('np.interp(x, [0, 1], [0, 2])', 0.5), /numpy\.interp/],
    [slopeOf('np.array(x, dtype=int)', 0.5), /inside a function that is differentiated/],
    [
      `def f(x):\n    dx = np.array([0])\n    dx[0] = x[0] / 2\n    return dx\n${slopeOf('f(x)', 1)}`,
      /array of integers/,
    ],
    [
      `calls = [1]\ndef f(x):\n    calls[0] += 1\n    return x * calls[0]\n${slopeOf('f(x)', 1)}`,
      /unknown number of times/,
    ],
    [
      `def f(x):\n    dx = np.zeros_like(x)\n    dx[0] = x[0] / 2\n    return dx\n${slopeOf('f(x)', '[0]')}`,
      /array of integers/,
    ],
    [`def f(x):\n    x[0] += 1\n    return x**2\n${slopeOf('f(x)', 1)}`, /changes the state/],
    ['X = fsolve(lambda v: v**2 + 1, 1)[0]', /iteration|singular/],
    ['X = fsolve(lambda v: v**2, 1)[0]', /no isolated solution/],
    // Newton's method leads to -19.44, and SciPy to 4.497.
    [
      'X = fsolve(lambda v: [2.22 - 1.97 * v[1]**2 + 0.46 * v[1] / (4 + v[0]**2), 2.25 * v[1] - 0.2 * v[0] - 1.5], [-1.85, 0])[0]',
      /plainly/,
    ],
    ['X = fsolve(np.sin, 1.5)[0]', /plainly/],
    ['X = fsolve(lambda v: [v[0] + v[1] - 1, 2 * v[0] + 2 * v[1] - 2], [0, 0])[0]', /no isolated solution/],
    [
      'X = ct.find_eqpt(ct.nlsys(lambda t, x, u, p: [x[1], u[0]], states=2, inputs=1), [1, 0], 0)[0][0]',
      /not isolated/,
    ],
    ['X = list(sp.solve([x + y - 3, x - y - 1], [y, x]).values())[0]', /order of solve's dictionary/],
    ['M = sp.Matrix([[1, 2], [3, 4]])\nM.row_op(0, max)\nX = M[0]', /row_op/],
    ['X = sp.solve(x**2 + 2 * x - 1, x)[0]', /order of eigenvalues and roots/],
    ["v = sp.Symbol('v', nonnegative=True)\nX = sp.solve(v**2 - 2 * v, v)[0]", /under these assumptions/],
    ['X = ((x + 1) * y).coeff(x).subs(y, 2)', /Call expand first/],
    [inMechanics('A.orient_quaternion(N, (1, 0, 0, 0))'), /orient_quaternion/],
    [inMechanics("A.orient(N, 'Quaternion', (1, 0, 0, 0))"), /orientation by "quaternion"/],
    [inMechanics('A.orient_axis(N, N.x, 2)'), /oriented twice/],
    [inMechanics('if input():\n    A.set_ang_vel(N, 2 * N.z)'), /branch that cannot be followed/],
    [inMechanics("me.PinJoint('j', N, A)"), /PinJoint/],
    ['X = (sp.Matrix([[1, 2], [3, 4]]) * np.array([1, 2]))[0, 1]', /flat array/],
    ["X = sp.Symbol('x', real=True).subs(x, 1)", /no number has been put in for x/],
    ["q = sp.Function('q')(t)\nX = sp.lambdify([q], q.diff(t))(1)", /not its derivative/],
    ['X = (x / 3).evalf(3).subs(x, 1)', /3 digits/],
    [
      'X = torch.autograd.functional.jacobian(lambda v: torch.tensor([v[0] * 2]), torch.ones(1))[0, 0]',
      /cuts a value off/,
    ],
    ['X = torch.autograd.functional.jacobian(lambda v: v * math.sin(v[0]), torch.ones(1))[0, 0]', /cuts a value off/],
    ['X = torch.autograd.functional.jacobian(lambda v: v * v.detach(), torch.ones(1))[0, 0]', /cuts a value off/],
    ['X = jax.grad(lambda v: v * jax.lax.stop_gradient(v))(1.0)', /stop_gradient/],
    ["v = ca.SX.sym('v')\nM = np.zeros(2)\nM[0] = v\nX = M[0]", /CasADi symbol/],
    ['X = ct.nlsys(lambda t, x, u, p: x, states=1.5, inputs=1).linearize(0, 0).A[0, 0]', /these states/],
    ["from sympy.physics.mechanics import dynamicsymbols\nX = dynamicsymbols('q', -1)", /negative order/],
    ["X = sp.Derivative(sp.Function('q')(t), t, 4294967296)", /q\^\(4294967296\)/],
  ],
  julia: [
    ['X = ForwardDiff.derivative(abs, 0.0)', /kink/],
    ['X = ForwardDiff.jacobian(x -> exp([x[1] 1; 0 2])[:, 1], [1.0])[1]', /without a dot/],
  ],
};

for (const [language, cases] of Object.entries(CASES)) {
  for (const [code, cause] of cases) {
    test(`${language} refuses: ${code.replaceAll('\n', '; ')}`, async () => {
      const { systems, findings } = await read(language, SCRIPTS[language](code));
      assert.deepEqual([systems.length, findings[0]?.code], [0, 'unresolved-value']);
      assert.match(findings[0].message, cause);
    });
  }
}

test('a count of states past every limit is refused as that', async () => {
  const code = 'X = ct.nlsys(lambda t, x, u, p: x, states=4294967296, inputs=1).linearize(0, 0).A[0, 0]';
  const { systems, findings } = await read('python', SCRIPTS.python(code));
  assert.deepEqual([systems.length, findings[0].code], [0, 'limit-exceeded']);
});

test('a graph past its limit is refused as that', async () => {
  const code = 'f = x; for k = 1:100, f = sin(f*y) + k*cos(f); end\nX = subs(diff(f, x, 12), [x y], [1 1]);';
  const { systems, findings } = await read('matlab', SCRIPTS.matlab(code));
  assert.deepEqual([systems.length, findings[0].code], [0, 'limit-exceeded']);
  assert.match(findings[0].message, /200,000 distinct operations/);
});

test('without a design call, a Jacobian that is not known still gives its cause', async () => {
  const { findings } = await read('matlab', 'syms x u\nA = double(subs(diff(abs(x)), 0));\nB = 1;');
  assert.match(findings[0].message, /kink/);
});
