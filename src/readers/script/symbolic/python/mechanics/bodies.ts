import type { Call, Functions } from '../../../evaluator/call';
import { itemsOf } from '../../../evaluator/expressions';
import { listOf, type Structure, type Value } from '../../../evaluator/values';
import { integer } from '../../../library/tensor';
import { add, divide, constant, multiply, negate, subtract, sum, type Term, ZERO } from '../../graph/terms';
import { formula } from '../operands';
import { frameAt, pointAt, position, velocity } from './kinematics';
import { fieldOf, kindOf, objectOf, requireKind } from './objects';
import {
  angularVelocity,
  applied,
  dot,
  type Dyadic,
  dyadicOf,
  dyadicValue,
  inFrame,
  scalarOf,
  scaled,
  scaledDyadic,
  unitVector,
  type Vector,
  vectorOf,
} from './vectors';

/** A particle has no frame, and no inertia. */
export interface Body {
  mass: Term;
  centre: Structure;
  frame?: Structure;
  /** About its centre of mass. */
  inertia: Dyadic;
}

const AXES = [0, 1, 2];

/** m (|r|² I − r r) */
function pointMassInertia(mass: Term, r: Vector, frame: Structure): Dyadic {
  const identity: Dyadic = AXES.map((k) => [unitVector(frame, k), unitVector(frame, k)]);
  return [...scaledDyadic(multiply(mass, dot(r, r)), identity), [scaled(negate(mass), r), r]];
}

export function bodyOf(call: Call, value: Value): Body {
  const object = requireKind(value, 'particle', 'body');
  const mass = scalarOf(fieldOf(object, 'mass'));
  if (kindOf(object) === 'particle')
    return { mass, centre: requireKind(fieldOf(object, 'point'), 'point'), inertia: [] };
  const [centre, frame] = [
    requireKind(fieldOf(object, 'masscenter'), 'point'),
    requireKind(fieldOf(object, 'frame'), 'frame'),
  ];
  const [given, about] = itemsOf(call.machine, fieldOf(object, 'inertia'), call.at);
  const shift = pointMassInertia(negate(mass), position(centre, requireKind(about ?? given, 'point')), frame);
  return { mass, centre, frame, inertia: [...dyadicOf(given), ...shift] };
}

function kineticEnergy(call: Call, value: Value, observer: Structure): Term {
  const { mass, centre, frame = observer, inertia } = bodyOf(call, value);
  const [v, omega] = [velocity(call, centre, observer), angularVelocity(frame, observer)];
  return divide(add(multiply(mass, dot(v, v)), dot(omega, applied(inertia, omega))), constant(2));
}

const totalKinetic = (call: Call): Term => sum(call.rest(1).map((body) => kineticEnergy(call, body, frameAt(call, 0))));

const totalPotential = (bodies: Value[]): Term =>
  sum(bodies.map((body) => scalarOf(fieldOf(requireKind(body, 'particle', 'body'), 'potential_energy'))));

function inertia(call: Call): Value {
  const frame = frameAt(call, 0);
  const [xx, yy, zz, xy, yz, zx] = ['ixx', 'iyy', 'izz', 'ixy', 'iyz', 'izx'].map((name, k) =>
    k < 3 || call.has(k + 1, name) ? scalarOf(call.raw(k + 1, name)) : ZERO,
  );
  const rows = [
    [xx, xy, zx],
    [xy, yy, yz],
    [zx, yz, zz],
  ];
  return dyadicValue(rows.map((row, k) => [unitVector(frame, k), inFrame(frame, row)]));
}

const made = (kind: 'particle' | 'body', fields: string[]) => (call: Call) => {
  call.has(0, 'name');
  const given = fields.map((name, k): [string, Value] => [name, call.raw(k + 1, name)]);
  return objectOf(kind, { ...Object.fromEntries(given), potential_energy: integer(0) });
};

export const BODY_FUNCTIONS: Functions = {
  Particle: made('particle', ['point', 'mass']),
  RigidBody: made('body', ['masscenter', 'frame', 'mass', 'inertia']),
  inertia,
  Inertia: (call) => listOf('tuple', [call.raw(0, 'dyadic'), pointAt(call, 1, 'point')]),
  inertia_of_point_mass: (call) =>
    dyadicValue(pointMassInertia(scalarOf(call.raw(0, 'mass')), vectorOf(call.raw(1, 'pos_vec')), frameAt(call, 2))),
  kinetic_energy: (call) => formula(totalKinetic(call)),
  potential_energy: (call) => formula(totalPotential(call.rest())),
  Lagrangian: (call) => formula(subtract(totalKinetic(call), totalPotential(call.rest(1)))),
};

export const BODY_METHODS: Functions = {
  kinetic_energy: (call) => formula(kineticEnergy(call, call.raw(0), frameAt(call, 1))),
};
