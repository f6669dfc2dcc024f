import assert from 'node:assert/strict';
import { test } from 'node:test';
import { designed } from '../designing';
import { rowsOf, systemOf, textIn } from '../support';

const warningsOf = ({ findings }) => findings.filter(({ code }) => code === 'not-equilibrium');

const symbolic = (rates, point, design = 'K = place(A, B, [-1 -2]);') => `syms angle rate torque
f = ${rates};
A = double(subs(jacobian(f, [angle rate]), [angle rate torque], ${point}));
B = double(subs(jacobian(f, torque), [angle rate torque], ${point}));
${design}`;
const PENDULUM = '[rate; -10*sin(angle) + torque]';

test('a point that is no equilibrium is a warning with the equation and its residual, and the design goes on', async () => {
  const text = symbolic(PENDULUM, '[pi/6 0 2]');
  const report = await designed('matlab', text);
  const [{ severity, message, range }, ...others] = warningsOf(report);
  assert.deepEqual([report.gain.length, severity, others], [1, 'warning', []]);
  assert.match(message, /equation 2 gives d\(rate\)\/dt = -3\./);
  assert.match(textIn(text, range), /^A = double/);
  assert.deepEqual(report.labels, { states: ['angle', 'rate'], inputs: ['torque'] });
});

const python = (body) =>
  `import numpy as np, control as ct, sympy as sp, casadi as ca, jax, jax.numpy as jnp\n${body}\nK = ct.place(A, B, [-1, -2])`;

const affine = (B, design = 'K = place(A, B, [-1 -2]);') =>
  `syms a w\nA = double(subs(jacobian([w; 2 - 10*sin(a)], [a w]), [a w], [pi/6 0]));\nB = ${B};\n${design}`;

/** The same pendulum, 3 short of the torque that holds it. */
const OFF_BALANCE = {
  'entry by entry': [
    'matlab',
    `syms a w u\nf = [w; -10*sin(a) + u];\nJ = [diff(f(1), a) diff(f(1), w); diff(f(2), a) diff(f(2), w)];\na = pi/6; w = 0; u = 2;\nK = place(eval(J), [0; 1], [-1 -2]);`,
  ],
  'sampled afterwards': [
    'matlab',
    symbolic(PENDULUM, '[pi/6 0 2]', 'd = c2d(ss(A, B, eye(2), 0), 0.1); K = dlqr(d.A, d.B, eye(2), 1);'),
  ],
  'with an integrator added': [
    'matlab',
    symbolic(PENDULUM, '[pi/6 0 2]', 'K = place([A [0; 0]; 1 0 0], [B; 0], [-1 -2 -3]);'),
  ],
  SymPy: [
    'python',
    python(
      `a, w, u = sp.symbols('a w u')\nA = sp.lambdify((a, w, u), sp.Matrix([w, u - 10 * sp.sin(a)]).jacobian([a, w]))(np.pi / 6, 0, 2)\nB = [[0], [1]]`,
    ),
  ],
  'python-control': [
    'python',
    python(
      `s = ct.nlsys(lambda t, x, u, p: [x[1], u[0] - 10 * np.sin(x[0])], states=2, inputs=1).linearize([np.pi / 6, 0], 2)\nA, B = s.A, s.B`,
    ),
  ],
  JAX: [
    'python',
    python(
      `f = lambda x, u: jnp.array([x[1], u[0] - 10 * jnp.sin(x[0])])\nA, B = [jax.jacfwd(f, k)(jnp.array([np.pi / 6, 0]), jnp.array([2.0])) for k in (0, 1)]`,
    ),
  ],
  CasADi: [
    'python',
    python(
      `x, u = ca.SX.sym('x', 2), ca.SX.sym('u')\nA = ca.Function('A', [x, u], [ca.jacobian(ca.vertcat(x[1], u - 10 * ca.sin(x[0])), x)])([np.pi / 6, 0], 2).full()\nB = [[0], [1]]`,
    ),
  ],
  ForwardDiff: [
    'julia',
    'J = ForwardDiff.jacobian(z -> [z[2], z[3] - 10sin(z[1])], [pi/6, 0, 2])\nK = place(J[:, 1:2], J[:, 3], [-1, -2])',
  ],
  'f + g u, where the input does not reach the equation': ['matlab', affine('[1; 0]')],
  "SymPy's mechanics": [
    'python',
    python(`import sympy.physics.mechanics as me
q, u = me.dynamicsymbols('q u')
N = me.ReferenceFrame('N')
arm = N.orientnew('arm', 'Axis', (q, N.z))
method = me.LagrangesMethod(q.diff()**2 / 2 + 10 * sp.cos(q), [q], forcelist=[(arm, u * N.z)], frame=N)
method.form_lagranges_equations()
A, B, _ = method.linearize([q], [q.diff()], A_and_B=True, op_point={q: sp.pi / 6, q.diff(): 0, u: 2})`),
  ],
};

for (const [style, [language, text]] of Object.entries(OFF_BALANCE)) {
  test(`the point is checked: ${style}`, async () => {
    const { systems } = await designed(language, text);
    assert.ok(systems.length > 0);
    assert.match(warningsOf(await systemOf(language, text))[0]?.message ?? '', /equation 2 gives .* = -3\./);
  });
}

for (const [what, text] of Object.entries({
  'f + g u, where an input can hold the point': affine('[0; 2]'),
  'the same, with B from the Jacobian of g u': affine(
    "double(subs(jacobian([0; 2*sym('u')], sym('u')), sym('u'), 1.5))",
  ),
  'the same, sampled': affine('[0; 2]', 'd = c2d(ss(A, B, eye(2), 0), 0.1); K = dlqr(d.A, d.B, eye(2), 1);'),
  'an equilibrium': symbolic(PENDULUM, '[pi/6 0 5]'),
  'an equilibrium that is written with four digits': symbolic(PENDULUM, '[0.5236 0 5]'),
  'an upright pendulum at 3.14': symbolic(PENDULUM, '[3.14 0 0]'),
  'a steady motion': symbolic('[rate; torque - rate^2]', '[0 3 9]'),
  'a point whose input is left open': symbolic(PENDULUM, '[pi/6 0 2]').replaceAll(
    '[angle rate torque], [pi/6 0 2]',
    '[angle rate], [pi/6 0]',
  ),
  'a fixed point of a discrete model': symbolic(
    '[angle + rate/10; rate - sin(angle) + torque]',
    '[pi/6 0 0.5]',
    'K = dlqr(A, B, eye(2), 1);',
  ),
})) {
  test(`${what} is no mistake`, async () => assert.deepEqual(warningsOf(await systemOf('matlab', text)), []));
}

test('a motion that is not steady names only the equation that is at fault', async () => {
  const [{ message }] = warningsOf(await systemOf('matlab', symbolic('[rate; torque - rate^2]', '[0 3 1]')));
  assert.match(message, /equilibrium: equation 2 gives d\(rate\)\/dt = -8\. /);
});

test('a discrete model must map its point to itself', async () => {
  const text = symbolic('[angle + rate/10; rate - sin(angle) + torque]', '[pi/6 0 0]', 'K = dlqr(A, B, eye(2), 1);');
  assert.match(warningsOf(await systemOf('matlab', text))[0].message, /equation 2 changes rate by -0.5 at each step/);
});

test('a plant in other coordinates does not take the names of the symbols', async () => {
  const { plant } = await systemOf(
    'matlab',
    symbolic(PENDULUM, '[0 0 0]', 'T = [0 1; 1 0]; K = place(T*A*T, T*B, [-1 -2]);'),
  );
  assert.equal(plant.labels, undefined);
});

test('the report gives the equilibrium that was found', async () => {
  const text =
    python(`tank = ct.nlsys(lambda t, x, u, p: [x[1] - np.sqrt(x[0]), u[0] - x[1]], states=['level', 'flow'], inputs='valve')
s = tank.linearize(*ct.find_eqpt(tank, [1, 1], 3))\nA, B = s.A, s.B`);
  const { findings, labels } = await designed('python', text);
  assert.match(findings.find(({ code }) => code === 'assumed-value').message, /the state \[9, 3\] and the input \[3\]/);
  assert.deepEqual([labels.states, labels.inputs], [['level', 'flow'], ['valve']]);
});

test("a model too fine for python-control's step gets its exact derivative, and a note", async () => {
  const text = python(
    `s = ct.nlsys(lambda t, x, u, p: [x[1], u[0] - 1e-10 / x[0] ** 2], states=2, inputs=1).linearize([1e-5, 0], 1)\nA, B = s.A, s.B`,
  );
  const { plant, findings } = await systemOf('python', text);
  assert.ok(Math.abs(rowsOf(plant.A)[1][0] / 2e5 - 1) < 1e-14);
  // The quotient is (1 − 1/1.1²) / 1e-6 = 173,554.
  assert.match(findings[0].message, /off by up to 2.6e\+4/);
});

test('names in LaTeX are shown without it', async () => {
  const text = python(String.raw`q = sp.symbols(r'\theta_1 \dot{\theta}_1')
A, B = sp.Matrix([q[1], sp.sin(q[0])]).jacobian(q).subs(q[0], 0), [[0], [1]]`);
  assert.deepEqual((await systemOf('python', text)).plant.labels.states, ['theta_1', "theta_1'"]);
});

test('a start on a saturation is left as the solver leaves it', async () => {
  const text = python(`def rates(t, x, u, p):
    thrust = np.clip(u[1], 0, 30)
    torque = np.clip(u[0], -thrust / 10, thrust / 10)
    return [torque - x[0], thrust - 20]
u = ct.find_eqpt(ct.nlsys(rates, states=2, inputs=2), [0, 0], [0, 0], ix=[0, 1])[1]
A, B = np.diag(u) + [[1, 0], [0, 0]], [[1], [1]]`);
  assert.deepEqual(
    rowsOf((await systemOf('python', text)).plant.A)
      .flat()
      .map((x) => Number(x.toFixed(12))),
    [1, 0, 0, 20],
  );
});

const cart = (pointOfB) => `syms a w u
f = [w; 10*sin(a) + cos(a)*u];
A = double(subs(subs(jacobian(f, [a w]), u, 0), [a w], [pi 0]));
B = double(subs(jacobian(f, u), a, ${pointOfB}));
K = place(A, B, [-2 -3]);`;

test('A and B that are linearized at different points are a warning, at B', async () => {
  const [{ message, range }, ...others] = warningsOf(await systemOf('matlab', cart('0')));
  assert.match(message, /different points: row 2, column 1 of B is 1, but -1 at the point of A/);
  assert.deepEqual([textIn(cart('0'), range).slice(0, 3), others], ['B =', []]);
  assert.deepEqual(warningsOf(await systemOf('matlab', cart('3.1416'))), []);
});

test('a model from linearize is a plant without a design call', async () => {
  const text =
    'import control\nplant = control.nlsys(lambda t, x, u, p: u - x**2, states=1, inputs=1).linearize([3], 9)';
  assert.deepEqual(rowsOf((await systemOf('python', text)).plant.A), [[-6]]);
});
