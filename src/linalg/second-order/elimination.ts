import type { Sparse } from '../sparse/matrix';
import type { Kinematics } from './kinematics';

/** A first-order pencil with its kinematic equations, and the factors that turn its rows and states into a quadratic's. */
export interface Elimination {
  A: Sparse;
  E: Sparse;
  kinematics: Kinematics;
  /** The quadratic's equation is `left` times the pencil's, and the pencil's state is `right` times its unknown. */
  left: Float64Array;
  right: Float64Array;
  /** Whether E is diagonal. */
  isLumped: boolean;
  /** As `placesOfRows` gives them. */
  places: Int32Array;
  /** The pencil's own transpose, for accurate residuals. */
  transposed(): { A: Sparse; E: Sparse };
}

/** The real or the imaginary part of a vector x, with which that part of s·x is `along·own + across·other`. */
export interface Part {
  own: Float64Array;
  other: Float64Array;
  along: number;
  across: number;
}

/** The two halves of a solve with A − sE that stand before and after the quadratic's. */
export interface Substitution {
  /** Writes the quadratic's right side for the pencil's b. `scratch` is as long as b. */
  reduce(elimination: Elimination, b: Part, target: Float64Array, scratch: Float64Array): void;
  /** Writes the pencil's solution for the quadratic's z. */
  expand(elimination: Elimination, z: Part, b: Float64Array, x: Float64Array): void;
}

/** The kinematic equations give v = (s·e·q + b)/a, which leaves the quadratic for q. */
export const PLAIN: Substitution = {
  reduce({ A, E, kinematics, left }, { own, other, along, across }, target, force) {
    const { equation, velocity, kinematic, a } = kinematics;
    const { colStart: startOfA, rowIndex: rowsOfA, values: ofA } = A;
    const { colStart: startOfE, rowIndex: rowsOfE, values: ofE } = E;
    force.set(own);
    for (let j = 0; j < velocity.length; j++) {
      const v = velocity[j];
      if (v < 0) continue;
      const speed = own[kinematic[j]] / a[j];
      const acceleration = along * speed + (across * other[kinematic[j]]) / a[j];
      for (let k = startOfA[v]; k < startOfA[v + 1]; k++) force[rowsOfA[k]] -= speed * ofA[k];
      for (let k = startOfE[v]; k < startOfE[v + 1]; k++) force[rowsOfE[k]] += acceleration * ofE[k];
    }
    gatherNegated(force, equation, left, target);
  },
  expand({ kinematics, right }, { own, other, along, across }, b, x) {
    const { state, velocity, kinematic, e, a } = kinematics;
    for (let j = 0; j < state.length; j++) {
      x[state[j]] = right[j] * own[j];
      if (velocity[j] < 0) continue;
      x[velocity[j]] = (e[j] * right[j] * (along * own[j] + across * other[j]) + b[kinematic[j]]) / a[j];
    }
  },
};

function gatherNegated(from: Float64Array, indices: Int32Array, factors: Float64Array, target: Float64Array): void {
  for (let j = 0; j < indices.length; j++) target[j] = -factors[j] * from[indices[j]];
}

/** For each row of the pencil, its place in the quadratic; −1 for a kinematic equation. */
export function placesOfRows(rows: number, equation: Int32Array): Int32Array {
  const places = new Int32Array(rows).fill(-1);
  for (let j = 0; j < equation.length; j++) places[equation[j]] = j;
  return places;
}

/** The same for the transpose, in which each velocity's column gives the entry of its kinematic equation. */
export const TRANSPOSED: Substitution = {
  reduce({ kinematics, right }, { own, other, along, across }, target) {
    const { state, velocity, e, a } = kinematics;
    for (let j = 0; j < state.length; j++) {
      const v = velocity[j];
      target[j] = -right[j] * (own[state[j]] + (v < 0 ? 0 : (e[j] / a[j]) * (along * own[v] + across * other[v])));
    }
  },
  expand({ A, E, kinematics, left, places }, { own, other, along, across }, b, y) {
    const { equation, velocity, kinematic, a } = kinematics;
    const { colStart: startOfA, rowIndex: rowsOfA, values: ofA } = A;
    const { colStart: startOfE, rowIndex: rowsOfE, values: ofE } = E;
    for (let j = 0; j < velocity.length; j++) {
      y[equation[j]] = left[j] * own[j];
      const v = velocity[j];
      if (v < 0) continue;
      let sum = b[v];
      for (let k = startOfA[v]; k < startOfA[v + 1]; k++) {
        const i = places[rowsOfA[k]];
        if (i >= 0) sum -= ofA[k] * left[i] * own[i];
      }
      for (let k = startOfE[v]; k < startOfE[v + 1]; k++) {
        const i = places[rowsOfE[k]];
        if (i >= 0) sum += ofE[k] * left[i] * (along * own[i] + across * other[i]);
      }
      y[kinematic[j]] = sum / a[j];
    }
  },
};

/**
 * Writes E x for the right vector x that belongs to a left vector y, where the quadratic is symmetric. The two then
 * share their shape z, and the velocities' entries of Aᵀy are λMz, so the map is linear and needs no λ.
 */
export function momentumOf(
  { A, E, kinematics, left, right }: Elimination,
  y: Float64Array,
  target: Float64Array,
): void {
  const { state, equation, velocity, e, a } = kinematics;
  for (let j = 0; j < state.length; j++) {
    const q = state[j];
    const position = (right[j] * y[equation[j]]) / left[j];
    for (let k = E.colStart[q]; k < E.colStart[q + 1]; k++) target[E.rowIndex[k]] += position * E.values[k];
    const v = velocity[j];
    if (v < 0) continue;
    let sum = 0;
    for (let k = A.colStart[v]; k < A.colStart[v + 1]; k++) sum += A.values[k] * y[A.rowIndex[k]];
    target[equation[j]] += (sum * e[j] * right[j]) / (a[j] * left[j]);
  }
}
