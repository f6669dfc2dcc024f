import type { Table } from '../../../evaluator/store';
import { known, type Structure, type Value } from '../../../evaluator/values';
import { unsupported } from '../../../library/effort';
import { product } from '../../arithmetic';
import { type Symbolic, symbolicColumn } from '../../arrays';
import { derivatives } from '../../graph/derivative';
import { add, isZero, multiply, negate, ONE, squareRoot, subtract, sum, type Term, ZERO } from '../../graph/terms';
import { operandOf } from '../operands';
import { kindOf, objectOf, pathBetween, requireKind } from './objects';

/** Three measure numbers in each of several frames, which need not be related until the vector is used. */
export type Vector = ReadonlyMap<Structure, readonly Term[]>;

/** A sum of outer products. */
export type Dyadic = readonly (readonly [Vector, Vector])[];

const vectors = new WeakMap<Table, Vector>();
const dyadics = new WeakMap<Table, Dyadic>();

export function vectorValue(vector: Vector): Value {
  const object = objectOf('vector');
  vectors.set(object.table, vector);
  return object;
}

export function dyadicValue(dyadic: Dyadic): Value {
  const object = objectOf('dyadic');
  dyadics.set(object.table, dyadic);
  return object;
}

export const NULL_VECTOR: Vector = new Map();

function isNumberZero(value: Value): boolean {
  const given = known(value);
  return (
    (given.kind === 'tensor' || given.kind === 'symbolic') && given.rank === 0 && isZero(operandOf(given).entries[0])
  );
}

export const vectorOf = (value: Value): Vector =>
  isNumberZero(value) ? NULL_VECTOR : (vectors.get(requireKind(value, 'vector').table) ?? NULL_VECTOR);

export const dyadicOf = (value: Value): Dyadic =>
  isNumberZero(value) ? [] : (dyadics.get(requireKind(value, 'dyadic').table) ?? []);

export function scalarOf(value: Value): Term {
  const A = kindOf(value) ? undefined : operandOf(value);
  return A?.rank === 0 ? A.entries[0] : unsupported('this product with a vector');
}

export const inFrame = (frame: Structure, numbers: readonly Term[]): Vector =>
  numbers.every(isZero) ? NULL_VECTOR : new Map([[frame, numbers]]);

export const unitVector = (frame: Structure, axis: number): Vector =>
  inFrame(
    frame,
    [0, 1, 2].map((k) => (k === axis ? ONE : ZERO)),
  );

export function vectorSum(...parts: Vector[]): Vector {
  const total = new Map<Structure, readonly Term[]>();
  for (const [frame, numbers] of parts.flatMap((part) => [...part]))
    total.set(frame, total.get(frame)?.map((term, k) => add(term, numbers[k])) ?? numbers);
  return total;
}

const byFrame = (vector: Vector, map: (frame: Structure, numbers: readonly Term[]) => Vector): Vector =>
  vectorSum(...Array.from(vector, ([frame, numbers]) => map(frame, numbers)));

export const withNumbers = (vector: Vector, map: (numbers: readonly Term[]) => readonly Term[]): Vector =>
  byFrame(vector, (frame, numbers) => inFrame(frame, map(numbers)));

export const scaled = (factor: Term, vector: Vector): Vector =>
  withNumbers(vector, (numbers) => numbers.map((term) => multiply(factor, term)));

export const opposite = (vector: Vector): Vector => scaled(negate(ONE), vector);

/** Each link holds the matrix that takes measure numbers from its own frame to the next. */
export function measuredIn(vector: Vector, target: Structure): Term[] {
  const parts = Array.from(vector, ([frame, numbers]) =>
    pathBetween(frame, 'orientation', target).reduce<Symbolic>(
      (column, rotation) => product(operandOf(rotation), column),
      symbolicColumn('sympy', numbers),
    ),
  );
  return [0, 1, 2].map((k) => sum(parts.map(({ entries }) => entries[k])));
}

export const dot = (a: Vector, b: Vector): Term =>
  sum([...b].flatMap(([frame, numbers]) => measuredIn(a, frame).map((term, k) => multiply(term, numbers[k]))));

export const magnitude = (vector: Vector): Term => squareRoot(dot(vector, vector));

export const cross = (a: Vector, b: Vector): Vector =>
  byFrame(b, (frame, right) => {
    const left = measuredIn(a, frame);
    const entry = (i: number, j: number): Term => subtract(multiply(left[i], right[j]), multiply(left[j], right[i]));
    return inFrame(frame, [entry(1, 2), entry(2, 0), entry(0, 1)]);
  });

export const angularVelocity = (frame: Structure, observer: Structure): Vector =>
  vectorSum(...pathBetween(frame, 'angular velocity', observer).map(vectorOf));

/** The derivative of the measure numbers alone, as for a partial velocity. */
export const partial = (vector: Vector, variable: Term): Vector =>
  withNumbers(vector, (numbers) => derivatives(numbers, [variable]));

/** The transport theorem: the rate in a part's own frame, plus ω × the part. */
export const rateOf = (vector: Vector, observer: Structure, time: Term): Vector =>
  byFrame(vector, (frame, numbers) => {
    const part = inFrame(frame, numbers);
    return vectorSum(partial(part, time), cross(angularVelocity(frame, observer), part));
  });

export const applied = (dyadic: Dyadic, vector: Vector): Vector =>
  vectorSum(...dyadic.map(([left, right]) => scaled(dot(right, vector), left)));

export const scaledDyadic = (factor: Term, dyadic: Dyadic): Dyadic =>
  dyadic.map(([left, right]) => [scaled(factor, left), right]);
