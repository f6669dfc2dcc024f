import type { Sparse } from '../sparse/matrix';

/** With fewer kinematic equations than this share, eliminating them gains little. */
const LEAST_SHARE = 0.25;

/** The equations e q' = a v of a pencil, and the unknowns that are left when each v is replaced by (e/a) q'. */
export interface Kinematics {
  /** For each unknown, the state that it is. */
  state: Int32Array;
  /** The equation that is paired with it. These rise. */
  equation: Int32Array;
  /** Its velocity and its kinematic equation; −1 for an unknown of first order. */
  velocity: Int32Array;
  kinematic: Int32Array;
  /** The coefficients e and a of that equation. */
  e: Float64Array;
  a: Float64Array;
}

/** The values at these indices, and 1 for an unknown of first order. */
export function pick(values: Float64Array, indices: Int32Array): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let j = 0; j < indices.length; j++) picked[j] = indices[j] < 0 ? 1 : values[indices[j]];
  return picked;
}

/** For each row that has one entry, its column and value; the column is negative for any other row. */
function singleEntries({ rows, cols, colStart, rowIndex, values }: Sparse): { at: Int32Array; value: Float64Array } {
  const [at, value] = [new Int32Array(rows).fill(-1), new Float64Array(rows)];
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      at[rowIndex[k]] = at[rowIndex[k]] === -1 ? j : -2;
      value[rowIndex[k]] = values[k];
    }
  }
  return { at, value };
}

/** Finds a second-order plant in first-order form, in any order of its states. Null if the pencil is none. */
export function findKinematics(A: Sparse, E: Sparse): Kinematics | null {
  const n = A.rows;
  const [inA, inE] = [singleEntries(A), singleEntries(E)];
  const rowOfPosition = new Int32Array(n).fill(-1);
  const [isVelocity, isKinematic] = [new Uint8Array(n), new Uint8Array(n)];
  const isTaken = (state: number): boolean => rowOfPosition[state] >= 0 || isVelocity[state] === 1;
  let count = 0;
  for (let i = 0; i < n; i++) {
    const q = inE.at[i];
    const v = inA.at[i];
    if (q < 0 || v < 0 || q === v || isTaken(q) || isTaken(v) || inA.value[i] * inE.value[i] === 0) continue;
    rowOfPosition[q] = i;
    isVelocity[v] = isKinematic[i] = 1;
    count++;
  }
  if (count < LEAST_SHARE * n) return null;

  // An equation goes with the state of its own number, or with that state's position. The others are paired in order.
  const stateOfRow = new Int32Array(n).fill(-1);
  const unpaired: number[] = [];
  for (let j = n - 1; j >= 0; j--) {
    if (isVelocity[j]) continue;
    const own = rowOfPosition[j] >= 0 ? inA.at[rowOfPosition[j]] : j;
    if (isKinematic[own]) unpaired.push(j);
    else stateOfRow[own] = j;
  }
  const equation = new Int32Array(n).map((_, i) => i).filter((i) => !isKinematic[i]);
  const state = equation.map((i) => (stateOfRow[i] >= 0 ? stateOfRow[i] : (unpaired.pop() as number)));
  const kinematic = state.map((j) => rowOfPosition[j]);
  const velocity = kinematic.map((i) => (i < 0 ? -1 : inA.at[i]));
  return { state, equation, velocity, kinematic, e: pick(inE.value, kinematic), a: pick(inA.value, kinematic) };
}
