import { builtins, type Call, type Functions } from '../../../evaluator/call';
import { invoke } from '../../../evaluator/calls';
import { type Builtin, listOf, type Structure, type Value } from '../../../evaluator/values';
import { unsupported } from '../../../library/effort';
import { bound } from '../../../python/methods';
import { symbolicColumn, variablesIn } from '../../arrays';
import { derivatives } from '../../graph/derivative';
import { divide, negate, ONE } from '../../graph/terms';
import { formula, operandOf } from '../operands';
import { changingMethod, sympyMember } from '../sympy';
import { timeOf } from '../sympy-symbols';
import { BODY_FUNCTIONS, BODY_METHODS } from './bodies';
import { FRAME_METHODS, frameAt, newFrame, POINT_METHODS } from './kinematics';
import { LINEARIZER_METHODS, LINEARIZING_METHODS } from './linearizer';
import { KANE_METHODS, LAGRANGE_METHODS, METHOD_FUNCTIONS } from './motion';
import { type Kind, kindOf, objectOf } from './objects';
import {
  applied,
  cross,
  dot,
  dyadicOf,
  dyadicValue,
  inFrame,
  magnitude,
  measuredIn,
  rateOf,
  scalarOf,
  scaled,
  scaledDyadic,
  unitVector,
  type Vector,
  vectorOf,
  vectorSum,
  vectorValue,
  withNumbers,
} from './vectors';

function inner(left: Value, right: Value): Value {
  if (kindOf(left) === 'dyadic') return vectorValue(applied(dyadicOf(left), vectorOf(right)));
  if (kindOf(right) !== 'dyadic') return formula(dot(vectorOf(left), vectorOf(right)));
  return vectorValue(
    applied(
      dyadicOf(right).map(([a, b]) => [b, a]),
      vectorOf(left),
    ),
  );
}

/** Undefined unless an operand is a vector or a dyadic. */
export function mechanicsOperator(operator: string, left: Value, right: Value): Value | undefined {
  const own = [left, right].find((side) => /^(vector|dyadic)$/.test(kindOf(side) ?? ''));
  if (!own || /^(is|in|not)/.test(operator)) return undefined;
  const isVector = kindOf(own) === 'vector';
  if (operator === '&') return inner(left, right);
  if (operator === '^') return vectorValue(cross(vectorOf(left), vectorOf(right)));
  if (operator === '|') return dyadicValue([[vectorOf(left), vectorOf(right)]]);
  if (operator === '+' || operator === '-') {
    const sign = operator === '+' ? ONE : negate(ONE);
    return isVector
      ? vectorValue(vectorSum(vectorOf(left), scaled(sign, vectorOf(right))))
      : dyadicValue([...dyadicOf(left), ...scaledDyadic(sign, dyadicOf(right))]);
  }
  if (!/^(\*=?|\/)$/.test(operator)) return unsupported(`"${operator}" on a ${kindOf(own)}`);
  const factor = operator === '/' ? divide(ONE, scalarOf(right)) : scalarOf(own === left ? right : left);
  return isVector ? vectorValue(scaled(factor, vectorOf(own))) : dyadicValue(scaledDyadic(factor, dyadicOf(own)));
}

export const negatedInMechanics = (value: Value): Value | undefined =>
  mechanicsOperator('*', formula(negate(ONE)), value);

const byOperator = (operator: string) => (call: Call) =>
  mechanicsOperator(operator, call.raw(0), call.raw(1)) ?? unsupported(`${call.name} of what is no vector`);
const self = (call: Call): Vector => vectorOf(call.raw(0));
const rate = (call: Call): Value => vectorValue(rateOf(self(call), frameAt(call, 1, 'otherframe'), timeOf(call)));

const PRODUCTS: Functions = {
  dot: byOperator('&'),
  cross: byOperator('^'),
  outer: byOperator('|'),
  express: (call) => vectorValue(inFrame(frameAt(call, 1), measuredIn(self(call), frameAt(call, 1)))),
};

/** A method of formulas, for each frame's measure numbers. */
const ofNumbers = (call: Call): Value =>
  vectorValue(
    withNumbers(self(call), (numbers) => {
      const A = symbolicColumn('sympy', numbers);
      return operandOf(invoke(sympyMember(A, A, call.name), call.with(call.args.slice(1)))).entries;
    }),
  );

const VECTOR_METHODS: Functions = {
  ...PRODUCTS,
  dt: rate,
  diff: (call) => {
    const frame = frameAt(call, 2);
    return vectorValue(
      inFrame(frame, derivatives(measuredIn(self(call), frame), variablesIn(call, [call.raw(1, 'var')]))),
    );
  },
  to_matrix: (call) => symbolicColumn('sympy', measuredIn(self(call), frameAt(call, 1, 'reference_frame'))),
  magnitude: (call) => formula(magnitude(self(call))),
  normalize: (call) => vectorValue(scaled(divide(ONE, magnitude(self(call))), self(call))),
  'simplify doit subs xreplace': ofNumbers,
};

const METHODS: Record<Kind, Map<string, Builtin>> = {
  frame: builtins(FRAME_METHODS),
  point: builtins(POINT_METHODS),
  vector: builtins(VECTOR_METHODS),
  dyadic: builtins({ dot: PRODUCTS.dot }),
  particle: builtins(BODY_METHODS),
  body: builtins(BODY_METHODS),
  kane: builtins({ ...KANE_METHODS, ...LINEARIZING_METHODS }),
  lagrange: builtins({ ...LAGRANGE_METHODS, ...LINEARIZING_METHODS }),
  linearizer: builtins(LINEARIZER_METHODS),
};

/** By the name in `sympy.physics.mechanics`. */
export const MECHANICS = builtins({
  ...PRODUCTS,
  ...BODY_FUNCTIONS,
  ...METHOD_FUNCTIONS,
  ReferenceFrame: (call) => newFrame(call),
  Point: (call) => (call.has(0, 'name'), objectOf('point')),
  Vector: (call) => vectorValue(self(call)),
  time_derivative: rate,
  'Force Torque': (call) => listOf('tuple', [call.raw(0), call.raw(1)]),
});

const CHANGING = /^(set_|orient(?!new)|[va]\dpt_|kanes_|form_)/;

/** If it cannot be followed, the object is unknown, and so is all that is linked to it. */
const givingUpOnFailure =
  (run: Builtin['run']): Builtin['run'] =>
  (call) => {
    try {
      const result = run(call);
      call.requireAllRead();
      return result;
    } catch (fault) {
      const cause = call.machine.causeOf(fault, call.at);
      call.machine.store.spoil(call.values, cause);
      return cause;
    }
  };

/** A field or a method of a frame, a point, a vector, a body or a method of forming equations. */
export function mechanicsMember(object: Structure, kind: Kind, name: string): Value {
  if (kind === 'frame' && /^[xyz]$/.test(name)) return vectorValue(unitVector(object, 'xyz'.indexOf(name)));
  const method = METHODS[kind].get(name);
  if (method) return bound(CHANGING.test(name) ? { ...method, run: givingUpOnFailure(method.run) } : method, object);
  if (CHANGING.test(name)) return changingMethod(object, name);
  return (
    object.table.get(name) ?? object.table.unknownRest ?? unsupported(`${name} of this object of SymPy's mechanics`)
  );
}
