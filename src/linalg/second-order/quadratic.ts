import { type Complex, complex, times } from '../complex';
import { EPSILON } from '../dense/matrix';
import { SingularError } from '../errors';
import { mirrorEntries, symmetrise } from '../krylov/symmetrise';
import { ones, powersOfTwo, reciprocals, scaledSparse, type Units } from '../scaling/units';
import { columnIndices, diagonalOf, fromTriplets, type Sparse, withValues } from '../sparse/matrix';
import { analyzePencil, type PencilAnalysis, type ProgressOption, type ShiftedFactors } from '../sparse/pencil';
import { symmetryOf } from '../sparse/symmetry';
import { addMultiple } from '../vector';
import { placesOfRows } from './elimination';
import type { Kinematics } from './kinematics';

/** Mirror entries may differ by this much of themselves, since units that were found along a path are rounded. */
const MIRROR_MISMATCH = 1e-12;
/** Assembly leaves up to so many roundings of the diagonal where element matrices cancel. */
export const ASSEMBLY_ROUNDINGS = 64;

/** s²M + sD + K. The three share one pattern, and so may store zeros. */
export interface Quadratic {
  M: Sparse;
  D: Sparse;
  K: Sparse;
}

export const mapQuadratic = ({ M, D, K }: Quadratic, map: (term: Sparse) => Sparse): Quadratic => ({
  M: map(M),
  D: map(D),
  K: map(K),
});

/** sE − A without its kinematic equations and its velocities. */
export function quadraticOf(A: Sparse, E: Sparse, { state, equation, velocity, e, a }: Kinematics): Quadratic {
  const size = state.length;
  const rowOf = placesOfRows(A.rows, equation);
  const lastColumn = new Int32Array(size).fill(-1);
  const visit = (j: number, each: (term: number, row: number, value: number) => void): void => {
    const take = (term: number, { colStart, rowIndex, values }: Sparse, col: number, factor: number): void => {
      for (let k = colStart[col]; k < colStart[col + 1]; k++) {
        if (rowOf[rowIndex[k]] >= 0) each(term, rowOf[rowIndex[k]], factor * values[k]);
      }
    };
    take(2, A, state[j], -1);
    take(1, E, state[j], 1);
    if (velocity[j] < 0) return;
    take(1, A, velocity[j], -e[j] / a[j]);
    take(0, E, velocity[j], e[j] / a[j]);
  };

  const colStart = new Int32Array(size + 1);
  const found = new Int32Array(A.values.length + E.values.length);
  let [col, count] = [0, 0];
  const list = (_: number, row: number): void => {
    if (lastColumn[row] === col) return;
    lastColumn[row] = col;
    let place = count++;
    for (; place > colStart[col] && found[place - 1] > row; place--) found[place] = found[place - 1];
    found[place] = row;
  };
  for (; col < size; col++) {
    visit(col, list);
    colStart[col + 1] = count;
  }
  const rowIndex = found.slice(0, count);
  const terms = [0, 1, 2].map(() => new Float64Array(count));
  const placeOf = lastColumn;
  const store = (term: number, row: number, value: number): void => void (terms[term][placeOf[row]] += value);
  for (let j = 0; j < size; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) placeOf[rowIndex[k]] = k;
    visit(j, store);
  }
  const [M, D, K] = terms.map((values) => ({ rows: size, cols: size, colStart, rowIndex, values }));
  return { M, D, K };
}

/** The symmetric matrix that this one is to within rounding, if there is one. Its pattern must be symmetric. */
function madeSymmetric(term: Sparse): Sparse | null {
  if (symmetryOf(term) === 'values') return term;
  const { cols, colStart, rowIndex, values } = term;
  const mirrors = mirrorEntries(term);
  const roots = diagonalOf(term).map((entry) => Math.sqrt(Math.abs(entry)));
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      const allowed =
        MIRROR_MISMATCH * Math.abs(values[k]) + ASSEMBLY_ROUNDINGS * EPSILON * roots[rowIndex[k]] * roots[j];
      if (!(Math.abs(values[k] - mirrors[k]) <= allowed)) return null;
      mirrors[k] = (values[k] + mirrors[k]) / 2;
    }
  }
  return withValues(term, mirrors);
}

/** The units that give the couplings equal mirror entries and M a unit diagonal, whatever the given ones were. */
function mirroringUnits(quadratic: Quadratic, masses: Float64Array): Units | null {
  const { M, D, K } = mapQuadratic(quadratic, (term) =>
    scaledSparse(term, { left: reciprocals(masses), right: ones(masses.length) }),
  );
  const cols = columnIndices(M);
  const guide = new Float64Array(cols.length);
  for (const term of [D, K, M]) {
    const [mirrors, diagonal] = [mirrorEntries(term), diagonalOf(term)];
    term.values.forEach((value, k) => {
      const isNoise = Math.abs(value * mirrors[k]) <= EPSILON * Math.abs(diagonal[cols[k]] * diagonal[M.rowIndex[k]]);
      if (!isNoise) guide[k] = value;
    });
  }
  const right = symmetrise(fromTriplets(M.rows, M.cols, M.rowIndex, cols, guide))?.units;
  return right ? { left: right.map((unit, i) => 1 / (unit * masses[i])), right } : null;
}

export interface ScaledQuadratic extends Quadratic, Units {
  isSymmetric: boolean;
}

/** The diagonal of M. An unknown without mass gets the one that would make it as fast as the others. */
function massesOf({ M, D, K }: Quadratic): Float64Array {
  const masses = diagonalOf(M);
  if (!masses.includes(0)) return masses;
  const [dampers, springs] = [diagonalOf(D), diagonalOf(K)];
  const squared = masses.reduce(
    (most, mass, i) => (mass === 0 ? most : Math.max(most, Math.abs(springs[i] / mass))),
    0,
  );
  return masses.map((mass, i) => mass || springs[i] / squared || dampers[i] / Math.sqrt(squared));
}

/** The quadratic with a positive mass diagonal near 1, where symmetry fixes such units. */
export function inMassUnits(given: Quadratic): ScaledQuadratic | null {
  const masses = massesOf(given);
  if (!masses.every((mass) => Math.abs(mass) > 0 && Math.abs(mass) < Infinity)) return null;
  const scaledBy = (units: Units): ScaledQuadratic => {
    const scaled = mapQuadratic(given, (term) => scaledSparse(term, units));
    const [M, D, K] = symmetryOf(scaled.M) === 'none' ? [] : [scaled.M, scaled.D, scaled.K].map(madeSymmetric);
    return { M: M ?? scaled.M, D: D ?? scaled.D, K: K ?? scaled.K, ...units, isSymmetric: Boolean(M && D && K) };
  };
  const right = powersOfTwo(masses.map((mass) => Math.abs(mass) ** -0.5));
  const plain = scaledBy({ left: right.map((unit, i) => Math.sign(masses[i]) * unit), right });
  if (plain.isSymmetric) return plain;
  // A follower force or a gyroscopic term leaves M and most of K symmetric, and those still fix the units.
  const hasCouplings = ({ values }: Sparse): boolean =>
    values.reduce((count, value) => count + Number(value !== 0), 0) > masses.length;
  const isFixed = (scaled: Quadratic): boolean =>
    [scaled.M, scaled.K].some((term) => hasCouplings(term) && symmetryOf(term) === 'values');
  if (isFixed(plain)) return plain;
  const units = mirroringUnits(given, masses);
  const mirrored = units && scaledBy(units);
  return mirrored && (mirrored.isSymmetric || isFixed(mirrored)) ? mirrored : null;
}

/** m·M + d·D + k·K */
export function combined({ M, D, K }: Quadratic, m: number, d: number, k: number): Sparse {
  const values = new Float64Array(M.values.length);
  addMultiple(values, m, M.values);
  addMultiple(values, d, D.values);
  addMultiple(values, k, K.values);
  return withValues(M, values);
}

/** Factors combinations of M, D and K, with one ordering for all of them. */
export class QuadraticAnalysis {
  private readonly analysis: PencilAnalysis;

  constructor(
    readonly quadratic: Quadratic,
    options?: ProgressOption,
  ) {
    const terms = [quadratic.K, quadratic.D, quadratic.M];
    const leastSymmetric = terms.find((term) => symmetryOf(term) !== 'values') ?? quadratic.K;
    this.analysis = analyzePencil(leastSymmetric, quadratic.K, options);
  }

  estimate(isComplex: boolean): { bytes: number; flops: number } {
    return this.analysis.estimate(isComplex);
  }

  /** The real part, less i times the negated imaginary part, is a pencil at the shift i. */
  factor(s: Complex, options?: ProgressOption): ShiftedFactors {
    const square = times(s, s);
    const A = combined(this.quadratic, square.re, s.re, 1);
    if (s.im === 0) return this.analysis.factorOther({ A, E: A }, complex(0), options);
    return this.analysis.factorOther({ A, E: combined(this.quadratic, -square.im, -s.im, 0) }, complex(0, 1), options);
  }

  /** For a symmetric quadratic, and a matrix of its pattern. */
  isPositiveDefinite(A: Sparse): boolean {
    try {
      const factors = this.analysis.factorOther({ A, E: A }, complex(0));
      factors.release();
      return factors.inertia?.negative === 0;
    } catch (error) {
      if (error instanceof SingularError) return false;
      throw error;
    }
  }
}
