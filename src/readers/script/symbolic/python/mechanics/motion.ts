import type { Call, Functions } from '../../../evaluator/call';
import { itemsOf } from '../../../evaluator/expressions';
import { keyOf } from '../../../evaluator/keys';
import { Table } from '../../../evaluator/store';
import { listOf, NOTHING, shared, type Structure, type Value } from '../../../evaluator/values';
import { scriptError } from '../../../library/effort';
import { matrixShape } from '../../../library/tensor';
import { symbolicArray, symbolicColumn, tabulated, variablesIn } from '../../arrays';
import { eulerLagrange } from '../../calculus';
import { linearForm, solution } from '../../equations';
import { derivatives, repeatedDerivative } from '../../graph/derivative';
import { solveLinear } from '../../graph/linear';
import { substitute, withDerivativesTaken } from '../../graph/substitution';
import { add, negate, ONE, subtract, sum, type Term, ZERO } from '../../graph/terms';
import { entriesIn, formula, operandOf } from '../operands';
import { timeOf } from '../sympy-symbols';
import { bodyOf } from './bodies';
import { acceleration, angularAcceleration, frameAt, velocity } from './kinematics';
import { fieldOf, kindOf, objectOf, requireKind } from './objects';
import {
  angularVelocity,
  applied,
  cross,
  dot,
  partial,
  rateOf,
  scaled,
  type Vector,
  vectorOf,
  vectorSum,
  withNumbers,
} from './vectors';

// Both methods give q' = k(q, u) and M u' = F, for coordinates q and speeds u, with no constraints.

const column = (terms: readonly Term[]): Value => shared(symbolicColumn('sympy', terms));
export const termsIn = (method: Structure, name: string): readonly Term[] => operandOf(fieldOf(method, name)).entries;

function coordinatesAt(call: Call, position: number, keyword: string): Term[] {
  const terms = variablesIn(call, [call.raw(position, keyword)]);
  const isOfTime = ({ op, args }: Term): boolean => op === 'function' && args.length === 1 && args[0] === timeOf(call);
  return terms.every(isOfTime) ? terms : scriptError('a coordinate is no function of the time of dynamicsymbols');
}

/** A force or a torque, with the velocity or the angular velocity along which it works. */
type Load = readonly [motion: Vector, effort: Vector];

const loadsIn = (call: Call, given: Value, observer: () => Structure): Load[] =>
  (given.kind === 'nothing' ? [] : itemsOf(call.machine, given, call.at)).map((pair) => {
    const [place, effort = NOTHING] = itemsOf(call.machine, pair, call.at);
    const object = requireKind(place, 'point', 'frame');
    return [
      kindOf(object) === 'point' ? velocity(call, object, observer()) : angularVelocity(object, observer()),
      vectorOf(effort),
    ];
  });

/** For each speed, the sum of the loads along their partial velocities. */
const generalized = (loads: readonly Load[], speeds: readonly Term[]): Term[] =>
  speeds.map((speed) => sum(loads.map(([motion, effort]) => dot(partial(motion, speed), effort))));

/** −m a at the centre, and for a rigid body −(I α + I' ω + ω × I ω), with I' as seen from the body. */
function inertialLoads(call: Call, value: Value, observer: Structure): Load[] {
  const { mass, centre, frame, inertia } = bodyOf(call, value);
  const [time, v] = [timeOf(call), velocity(call, centre, observer)];
  const momentumRate = vectorSum(
    scaled(mass, acceleration(call, centre, observer)),
    scaled(derivatives([mass], [time])[0], v),
  );
  const force: Load = [v, scaled(negate(ONE), momentumRate)];
  if (!frame) return [force];
  const omega = angularVelocity(frame, observer);
  const change = inertia.flatMap(([a, b]) => [
    [rateOf(a, frame, time), b] as const,
    [a, rateOf(b, frame, time)] as const,
  ]);
  const torque = vectorSum(
    applied(inertia, angularAcceleration(call, frame, observer)),
    applied(change, omega),
    cross(omega, applied(inertia, omega)),
  );
  return [force, [omega, scaled(negate(ONE), torque)]];
}

/** `residuals` are zero on a motion, and `sign` times them is M u' − F. */
function setEquations(call: Call, method: Structure, residuals: readonly Term[], sign: (term: Term) => Term): void {
  const [u, rates] = [termsIn(method, 'u'), termsIn(method, '#rates')];
  const { M, b } = linearForm(residuals.map(sign), derivatives(u, [timeOf(call)]));
  const [k, n] = [rates.length, u.length];
  const full = tabulated('sympy', matrixShape(k + n, k + n), (i, j) =>
    i >= k && j >= k ? M[i - k + (j - k) * n] : i === j ? ONE : ZERO,
  );
  const fields = {
    '#residuals': column(residuals),
    mass_matrix: shared(symbolicArray('sympy', matrixShape(n, n), M)),
    forcing: column(b),
    mass_matrix_full: full,
    forcing_full: symbolicColumn('sympy', [...rates, ...b]),
  };
  for (const [name, value] of Object.entries(fields)) call.machine.store.write(method.table.cell(name), value);
}

function kanesMethod(call: Call): Structure {
  const [q, u] = [coordinatesAt(call, 1, 'q_ind'), coordinatesAt(call, 2, 'u_ind')];
  const kinematics = withDerivativesTaken(entriesIn([call.raw(3, 'kd_eqs')]));
  const qdot = derivatives(q, [timeOf(call)]);
  linearForm(kinematics, qdot);
  return objectOf('kane', {
    '#frame': frameAt(call, 0),
    q: column(q),
    u: column(u),
    '#rates': column(solution(kinematics, qdot)),
    bodies: call.actual(-1, 'bodies')?.value ?? NOTHING,
    loads: call.actual(-1, 'forcelist')?.value ?? NOTHING,
  });
}

function kanesEquations(call: Call): Value {
  const method = requireKind(call.raw(0), 'kane');
  const given = ['bodies', 'loads'].map((name, k) => call.actual(k + 1, name)?.value ?? fieldOf(method, name));
  // Before SymPy 1.1 the loads came first.
  const [bodies, loads] = kindOf(itemsOf(call.machine, given[0], call.at)[0] ?? NOTHING) ? given : given.toReversed();
  const [observer, time] = [requireKind(fieldOf(method, '#frame'), 'frame'), timeOf(call)];
  const rates = termsIn(method, '#rates');
  const speeds = new Map(derivatives(termsIn(method, 'q'), [time]).map((term, k) => [term, rates[k]]));
  const inSpeeds = (terms: readonly Term[]): Term[] =>
    substitute(
      withDerivativesTaken(terms),
      speeds,
      (term, _, order) => substitute(repeatedDerivative([term], time, order), speeds)[0],
    );
  const [active, inertial] = [
    loadsIn(call, loads, () => observer),
    itemsOf(call.machine, bodies, call.at).flatMap((body) => inertialLoads(call, body, observer)),
  ].map((each) =>
    inSpeeds(
      generalized(
        each.map(([motion, effort]) => [withNumbers(motion, inSpeeds), effort]),
        termsIn(method, 'u'),
      ),
    ),
  );
  setEquations(
    call,
    method,
    active.map((term, k) => add(term, inertial[k])),
    negate,
  );
  call.machine.store.write(method.table.cell('#inertial'), column(inertial));
  return listOf('tuple', [column(active), column(inertial)]);
}

function lagrangesMethod(call: Call): Structure {
  const q = coordinatesAt(call, 1, 'qs');
  const u = column(derivatives(q, [timeOf(call)]));
  call.has(3, 'bodies');
  return objectOf('lagrange', {
    '#lagrangian': column(withDerivativesTaken(entriesIn([call.raw(0, 'Lagrangian')]))),
    '#frame': call.actual(4, 'frame')?.value ?? NOTHING,
    q: column(q),
    u,
    '#rates': u,
    forcelist: call.actual(2, 'forcelist')?.value ?? NOTHING,
  });
}

function lagrangesEquations(call: Call): Value {
  const method = requireKind(call.raw(0), 'lagrange');
  const [L] = termsIn(method, '#lagrangian');
  const loads = loadsIn(call, fieldOf(method, 'forcelist'), () => requireKind(fieldOf(method, '#frame'), 'frame'));
  const forces = generalized(loads, termsIn(method, 'u'));
  const residuals = termsIn(method, 'q').map((q, k) => subtract(negate(eulerLagrange(L, q)), forces[k]));
  setEquations(call, method, residuals, (term) => term);
  call.machine.store.write(method.table.cell('eom'), column(residuals));
  return fieldOf(method, 'eom');
}

export const ratesOfState = (method: Structure): Term[] => [
  ...termsIn(method, '#rates'),
  ...solveLinear(termsIn(method, 'mass_matrix'), termsIn(method, 'forcing')),
];

const rhs = (call: Call): Value => (
  call.has(1, 'inv_method'),
  column(ratesOfState(requireKind(call.raw(0), 'kane', 'lagrange')))
);

export const METHOD_FUNCTIONS: Functions = { KanesMethod: kanesMethod, LagrangesMethod: lagrangesMethod };

export const LAGRANGE_METHODS: Functions = { form_lagranges_equations: lagrangesEquations, rhs };

export const KANE_METHODS: Functions = {
  kanes_equations: kanesEquations,
  rhs,
  kindiffdict: (call) => {
    const [method, table] = [requireKind(call.raw(0), 'kane'), new Table()];
    derivatives(termsIn(method, 'q'), [timeOf(call)]).forEach((term, k) => {
      table.entry(keyOf(formula(term)), formula(term)).content = formula(termsIn(method, '#rates')[k]);
    });
    return { kind: 'structure', form: 'dict', table };
  },
};
