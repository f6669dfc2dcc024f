import type { Call, Functions } from '../../../evaluator/call';
import { itemsOf } from '../../../evaluator/expressions';
import { NOTHING, type Structure, type Value } from '../../../evaluator/values';
import { scriptError, unsupported } from '../../../library/effort';
import { matrixShape } from '../../../library/tensor';
import { product } from '../../arithmetic';
import { entryAt, type Symbolic, symbolicArray, tabulated, transposedArray, withEntries } from '../../arrays';
import { derivatives } from '../../graph/derivative';
import { add, apply, constant, divide, multiply, negate, ONE, subtract, type Term, ZERO } from '../../graph/terms';
import { entriesIn } from '../operands';
import { timeOf } from '../sympy-symbols';
import { kindOf, link, linked, objectOf, pathBetween, pathTo, type Relation, requireKind } from './objects';
import {
  angularVelocity,
  cross,
  inFrame,
  magnitude,
  measuredIn,
  opposite,
  rateOf,
  scalarOf,
  scaled,
  unitVector,
  type Vector,
  vectorOf,
  vectorSum,
  vectorValue,
} from './vectors';

export const frameAt = (call: Call, position: number, keyword = 'frame'): Structure =>
  requireKind(call.raw(position, keyword), 'frame');
export const pointAt = (call: Call, position: number, keyword = 'otherpoint'): Structure =>
  requireKind(call.raw(position, keyword), 'point');

/** The other object gets the opposite vector. */
function relate(call: Call, from: Structure, relation: Relation, to: Structure, vector: Vector): Value {
  link(call, from, relation, to, vectorValue(vector));
  link(call, to, relation, from, vectorValue(opposite(vector)));
  return NOTHING;
}

const SQUARE = matrixShape(3, 3);

/** Rodrigues' formula, for a unit axis n: n nᵀ + (I − n nᵀ) cos θ + [n]× sin θ. */
const rotationAbout = (n: readonly Term[], angle: Term): Symbolic =>
  tabulated('sympy', SQUARE, (i, j) => {
    const along = multiply(n[i], n[j]);
    const skew = i === j ? ZERO : (i + 1) % 3 === j ? negate(n[3 - i - j]) : n[3 - i - j];
    const across = multiply(subtract(i === j ? ONE : ZERO, along), apply('cos', angle));
    return add(add(along, across), multiply(skew, apply('sin', angle)));
  });

/** R takes measure numbers from the frame to its parent. */
function orient(call: Call, frame: Structure, parent: Structure, R: Symbolic, velocity: Vector): Value {
  // SymPy's versions differ on which of the earlier relations are dropped.
  if (pathTo(frame, 'orientation', (other) => other === parent)) unsupported('a frame that is oriented twice');
  link(call, frame, 'orientation', parent, R);
  link(call, parent, 'orientation', frame, transposedArray(R));
  return relate(call, frame, 'angular velocity', parent, velocity);
}

function aboutAxis(call: Call, frame: Structure, parent: Structure, amounts: Value[]): Value {
  if (amounts.length !== 2) scriptError('a turn about an axis takes an angle and a vector');
  const [given, angle] = kindOf(amounts[0]) ? amounts : amounts.toReversed();
  const axis = measuredIn(vectorOf(given), parent);
  const size = magnitude(inFrame(parent, axis));
  const n = axis.map((term) => divide(term, size));
  const [rate] = derivatives([scalarOf(angle)], [timeOf(call)]);
  return orient(call, frame, parent, rotationAbout(n, scalarOf(angle)), scaled(rate, inFrame(parent, n)));
}

/** Three turns, about the axes of the frame as it moves or about those of its parent. */
function byAngles(
  call: Call,
  frame: Structure,
  parent: Structure,
  amounts: Value,
  order: Value,
  inBody: boolean,
): Value {
  const angles = entriesIn([amounts]);
  const axes = [
    ...(order.kind === 'text' ? order.value.toUpperCase() : order.kind === 'tensor' ? String(order.re[0]) : ''),
  ];
  if (angles.length !== 3 || !/^[XYZ123]{3}$/.test(axes.join(''))) unsupported('this sequence of turns');
  const turns = axes.map((axis, k) =>
    rotationAbout(measuredIn(unitVector(frame, 'XYZ123'.indexOf(axis) % 3), frame), angles[k]),
  );
  const R = (inBody ? turns : turns.toReversed()).reduce(product);
  // Rᵀ R' is the cross product with ω.
  const W = product(transposedArray(R), withEntries(R, derivatives(R.entries, [timeOf(call)])));
  return orient(call, frame, parent, R, inFrame(frame, [entryAt(W, 2, 1), entryAt(W, 0, 2), entryAt(W, 1, 0)]));
}

/** The arguments of `orient` and `orientnew` after the first two. */
function orientAsAsked(call: Call, frame: Structure, parent: Structure): Value {
  const [type, amounts] = [call.text(2, 'rot_type').toLowerCase(), call.raw(3, 'amounts')];
  const order = call.actual(4, 'rot_order')?.value ?? NOTHING;
  if (type === 'axis') return aboutAxis(call, frame, parent, itemsOf(call.machine, amounts, call.at));
  if (type !== 'body' && type !== 'space') unsupported(`an orientation by "${type}"`);
  return byAngles(call, frame, parent, amounts, order, type === 'body');
}

const stored = (from: Structure, relation: Relation, frame: Structure): Vector | undefined =>
  ((value) => value && vectorOf(value))(linked(from, relation, frame));

export const angularAcceleration = (call: Call, frame: Structure, observer: Structure): Vector =>
  stored(frame, 'angular acceleration', observer) ?? rateOf(angularVelocity(frame, observer), observer, timeOf(call));

export const position = (point: Structure, origin: Structure): Vector =>
  vectorSum(...pathBetween(point, 'position', origin).map(vectorOf));

function keep(call: Call, point: Structure, relation: Relation, frame: Structure, vector: Vector): Value {
  const value = vectorValue(vector);
  link(call, point, relation, frame, value);
  return value;
}

/** One that has not been set follows from the nearest point that has one, and is then kept. */
export function velocity(call: Call, point: Structure, frame: Structure): Vector {
  const path = pathTo(point, 'position', (other) => linked(other, 'velocity', frame) !== undefined);
  const nearest = path?.at(-1)?.to ?? point;
  const own = stored(nearest, 'velocity', frame) ?? scriptError('the velocity of a point is not set');
  if (nearest === point) return own;
  return vectorOf(
    keep(call, point, 'velocity', frame, vectorSum(own, rateOf(position(point, nearest), frame, timeOf(call)))),
  );
}

export const acceleration = (call: Call, point: Structure, frame: Structure): Vector =>
  stored(point, 'acceleration', frame) ?? rateOf(velocity(call, point, frame), frame, timeOf(call));

/** The theorems for a point that is fixed in a moving frame, and for one that also moves in it. */
const theorem = (relation: 'velocity' | 'acceleration', isFixed: boolean) => (call: Call) => {
  const [point, origin, observer] = [pointAt(call, 0), pointAt(call, 1), frameAt(call, 2, 'outframe')];
  const moving = frameAt(call, 3, isFixed ? 'fixedframe' : 'interframe');
  const [r, omega] = [position(point, origin), angularVelocity(moving, observer)];
  const own = isFixed ? [] : [velocity(call, point, moving)];
  const parts =
    relation === 'velocity'
      ? [velocity(call, origin, observer), cross(omega, r), ...own]
      : [
          acceleration(call, origin, observer),
          cross(angularAcceleration(call, moving, observer), r),
          cross(omega, cross(omega, r)),
          ...own.flatMap((v) => [acceleration(call, point, moving), scaled(constant(2), cross(omega, v))]),
        ];
  return keep(call, point, relation, observer, vectorSum(...parts));
};

/** The names only show in print. */
export function newFrame(call: Call, position = 0, keyword = 'name'): Structure {
  call.has(position, keyword);
  call.ignore('latexs');
  return objectOf('frame');
}

const otherFrame = (call: Call): Structure => frameAt(call, 1, 'otherframe');
const valueAt = (call: Call): Vector => vectorOf(call.raw(2, 'value'));
const byFixedAxes = (inBody: boolean) => (call: Call) =>
  byAngles(
    call,
    frameAt(call, 0),
    frameAt(call, 1, 'parent'),
    call.raw(2, 'angles'),
    call.value(3, 'rotation_order'),
    inBody,
  );

export const FRAME_METHODS: Functions = {
  orient: (call) => orientAsAsked(call, frameAt(call, 0), frameAt(call, 1, 'parent')),
  orientnew: (call) => {
    const frame = newFrame(call, 1, 'newname');
    orientAsAsked(call, frame, frameAt(call, 0));
    return frame;
  },
  orient_axis: (call) =>
    aboutAxis(call, frameAt(call, 0), frameAt(call, 1, 'parent'), [call.raw(2, 'axis'), call.raw(3, 'angle')]),
  orient_body_fixed: byFixedAxes(true),
  orient_space_fixed: byFixedAxes(false),
  set_ang_vel: (call) => relate(call, frameAt(call, 0), 'angular velocity', otherFrame(call), valueAt(call)),
  set_ang_acc: (call) => relate(call, frameAt(call, 0), 'angular acceleration', otherFrame(call), valueAt(call)),
  ang_vel_in: (call) => vectorValue(angularVelocity(frameAt(call, 0), otherFrame(call))),
  ang_acc_in: (call) => vectorValue(angularAcceleration(call, frameAt(call, 0), otherFrame(call))),
  dcm: (call) =>
    symbolicArray(
      'sympy',
      SQUARE,
      [0, 1, 2].flatMap((k) => measuredIn(unitVector(otherFrame(call), k), frameAt(call, 0))),
    ),
};

export const POINT_METHODS: Functions = {
  locatenew: (call) => {
    const point = (call.has(1, 'name'), objectOf('point'));
    relate(call, point, 'position', pointAt(call, 0), valueAt(call));
    return point;
  },
  set_pos: (call) => relate(call, pointAt(call, 0), 'position', pointAt(call, 1), valueAt(call)),
  set_vel: (call) => (keep(call, pointAt(call, 0), 'velocity', frameAt(call, 1), valueAt(call)), NOTHING),
  set_acc: (call) => (keep(call, pointAt(call, 0), 'acceleration', frameAt(call, 1), valueAt(call)), NOTHING),
  pos_from: (call) => vectorValue(position(pointAt(call, 0), pointAt(call, 1))),
  vel: (call) => vectorValue(velocity(call, pointAt(call, 0), frameAt(call, 1))),
  acc: (call) => vectorValue(acceleration(call, pointAt(call, 0), frameAt(call, 1))),
  v1pt_theory: theorem('velocity', false),
  v2pt_theory: theorem('velocity', true),
  a1pt_theory: theorem('acceleration', false),
  a2pt_theory: theorem('acceleration', true),
};
