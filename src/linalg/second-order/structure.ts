import { type Complex, complex, modulus } from '../complex';
import { nearestPowerOfTwo } from '../dense/checks';
import { at, column, type Dense, EPSILON, largestMagnitude, zeros } from '../dense/matrix';
import { qr, triangularFactor } from '../dense/qr';
import { CapacityError, SingularError } from '../errors';
import { seededRandom, uniformMatrix } from '../random';
import { equilibrate, type ScaledPencil } from '../scaling/equilibrate';
import { inUnits, ones, products, rowSums, scaledSparse, type Units } from '../scaling/units';
import {
  countNonzeros,
  diagonalOf,
  type Pencil,
  type Sparse,
  sparseIdentity,
  sparseProduct,
  sparseTranspose,
} from '../sparse/matrix';
import type { Analysis, Factors, ProgressOption } from '../sparse/pencil';
import { type Elimination, momentumOf, placesOfRows } from './elimination';
import { SecondOrderFactors } from './factors';
import { findKinematics, type Kinematics, pick } from './kinematics';
import { inMassUnits, QuadraticAnalysis, quadraticOf, type ScaledQuadratic } from './quadratic';

/** The frequency of this mode sets the unit of the velocities. A free body has six before its first elastic one. */
const REFERENCE_MODE = 8;
/** That mode is about this much faster than the first ones, between a membrane's figure and a beam's. */
const REFERENCE_RATIO = 4;
/** A shift whose square is so many roundings of K keeps a free body's quadratic regular. */
const SHIFT_ROUNDINGS = 1e3;

/** The largest row sums of a quadratic's terms. With a mass near 1 they are its fastest rates. */
export interface Rates {
  /** Of √K. */
  undamped: number;
  damping: number;
}

/** A second-order plant behind a first-order pencil, which it factors at half the size. */
export class SecondOrder implements Analysis {
  constructor(
    readonly quadratic: ScaledQuadratic,
    readonly analysis: QuadraticAnalysis,
    readonly rates: Rates,
    /** About the frequency of the slow modes. */
    readonly frequency: number,
    private readonly elimination: Elimination,
    private readonly transposed: boolean,
  ) {}

  estimate(isComplex: boolean): { bytes: number; flops: number } {
    return this.analysis.estimate(isComplex);
  }

  factor(shift: Complex, options?: ProgressOption): Factors {
    const { undamped, damping } = this.rates;
    const speed = modulus(shift) + this.frequency;
    const error = EPSILON * Math.max((undamped / speed) ** 2, damping / speed, speed / this.frequency);
    const factors = this.analysis.factor(shift, options);
    return new SecondOrderFactors(this.elimination, factors, shift, { error, transposed: this.transposed });
  }

  /** E X for the right subspace X that belongs to the left subspace Y. Null unless symmetry gives it. */
  momentaOf(Y: Dense): Dense | null {
    if (!this.quadratic.isSymmetric || this.transposed) return null;
    const momenta = zeros(Y.rows, Y.cols);
    for (let j = 0; j < Y.cols; j++) momentumOf(this.elimination, column(Y, j), column(momenta, j));
    return momenta;
  }
}

/** Two steps of inverse subspace iteration, whose last pivot is about 1/ω² for the reference mode. */
function slowFrequency(analysis: QuadraticAnalysis, { undamped }: Rates): number {
  const { M } = analysis.quadratic;
  const count = Math.min(REFERENCE_MODE, countNonzeros({ rows: M.values.length, cols: 1, data: M.values }), M.rows);
  const factors = analysis.factor(complex(Math.sqrt(SHIFT_ROUNDINGS * EPSILON) * undamped));
  const first = qr(factors.solve(uniformMatrix(M.rows, count, seededRandom(1)))).Q;
  const R = triangularFactor(factors.solve(sparseProduct(M, first)));
  factors.release();
  return Math.min(undamped, Math.abs(at(R, count - 1, count - 1)) ** -0.5 / REFERENCE_RATIO);
}

/** Positions in the quadratic's units, velocities in those times the frequency, and a derivative near 1 in each row. */
function firstOrderUnits(
  n: number,
  kinematics: Kinematics,
  units: Units,
  frequency: number,
  isStandard: boolean,
): Units {
  const { state, equation, velocity, kinematic, e, a } = kinematics;
  const [left, right] = [ones(n), ones(n)];
  for (let j = 0; j < state.length; j++) {
    right[state[j]] = nearestPowerOfTwo(units.right[j]);
    left[equation[j]] = nearestPowerOfTwo(Math.abs(units.left[j]) / frequency);
    if (velocity[j] < 0) continue;
    right[velocity[j]] = nearestPowerOfTwo(units.right[j] * frequency * Math.abs(e[j] / a[j]));
    left[kinematic[j]] = nearestPowerOfTwo(1 / Math.abs(e[j] * right[state[j]]));
  }
  return { left: isStandard ? right.map((unit) => 1 / unit) : left, right };
}

/**
 * Gives the states of first order, such as an actuator's, one common factor: that which makes their couplings with the
 * structure alike both ways, or a one-way coupling about the slow frequency.
 */
function withFirstOrderStates(
  A: Sparse,
  E: Sparse,
  { state, equation, velocity }: Kinematics,
  units: Units,
  frequency: number,
): Units {
  if (!velocity.includes(-1)) return units;
  const [isExtra, isExtraRow] = [new Uint8Array(A.rows), new Uint8Array(A.rows)];
  const masses = rowSums(scaledSparse(E, units));
  state.forEach((j, k) => (isExtra[j] = isExtraRow[equation[k]] = Number(velocity[k] < 0 && masses[equation[k]] > 0)));
  const { colStart, rowIndex, values } = scaledSparse(A, {
    left: units.left.map((unit, i) => unit / (masses[i] || 1)),
    right: units.right,
  });
  let [into, from] = [0, 0];
  for (let j = 0; j < A.cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) {
      if (isExtraRow[rowIndex[k]] > isExtra[j]) into = Math.max(into, Math.abs(values[k]));
      if (isExtraRow[rowIndex[k]] < isExtra[j]) from = Math.max(from, Math.abs(values[k]));
    }
  }
  const factor = nearestPowerOfTwo(
    into && from ? Math.sqrt(into / from) : from ? frequency / from : into / frequency || 1,
  );
  return {
    left: units.left.map((unit, i) => (isExtraRow[i] ? unit / nearestPowerOfTwo(factor * masses[i]) : unit)),
    right: units.right.map((unit, j) => (isExtra[j] ? unit * factor : unit)),
  };
}

/** Where no symmetry fixes the units, they are those of the whole pencil, with each velocity kept as it is there. */
function inPencilUnits(given: ScaledQuadratic, kinematics: Kinematics, pencil: Pencil): ScaledQuadratic {
  const { state, equation, velocity, e, a } = kinematics;
  const { A, left, right } = equilibrate(pencil);
  const rate = largestMagnitude(rowSums(A)) || 1;
  const units = {
    left: Float64Array.from(equation, (i) => left[i]),
    right: Float64Array.from(state, (q, j) =>
      velocity[j] < 0 ? right[q] * rate : right[velocity[j]] * Math.abs(a[j] / e[j]),
    ),
  };
  const scaled = (term: Sparse): Sparse => scaledSparse(term, units);
  return { M: scaled(given.M), D: scaled(given.D), K: scaled(given.K), ...units, isSymmetric: false };
}

const transposeOf = ({ A, E }: Pencil): Pencil => ({ A: sparseTranspose(A), E: E && sparseTranspose(E) });

function recognize(pencil: Pencil, transposed: boolean): (ScaledPencil & { secondOrder: SecondOrder }) | null {
  const n = pencil.A.rows;
  const E = pencil.E ?? sparseIdentity(n);
  const found = findKinematics(pencil.A, E);
  if (!found) return null;
  const size = found.state.length;
  const given = { ...quadraticOf(pencil.A, E, found), left: ones(size), right: ones(size), isSymmetric: false };
  const quadratic = inMassUnits(given) ?? inPencilUnits(given, found, pencil);
  const rates = {
    undamped: Math.sqrt(largestMagnitude(rowSums(quadratic.K))),
    damping: largestMagnitude(rowSums(quadratic.D)),
  };
  if (!(rates.undamped > 0 && rates.undamped < Infinity)) return null;
  const analysis = new QuadraticAnalysis(quadratic);
  const frequency = slowFrequency(analysis, rates);
  if (!(frequency > 0)) return null;

  const units = withFirstOrderStates(
    pencil.A,
    E,
    found,
    firstOrderUnits(n, found, quadratic, frequency, !pencil.E),
    frequency,
  );
  const scaled = inUnits(pencil, units);
  const { state, equation, kinematic, velocity } = found;
  const rows = pick(units.left, kinematic);
  const [e, a] = [products(found.e, pick(units.right, state)), products(found.a, pick(units.right, velocity))];
  const own = { A: scaled.A, E: scaled.E ?? E };
  let flipped: Pencil | undefined = transposed ? transposeOf(scaled) : undefined;
  const elimination: Elimination = {
    ...own,
    kinematics: { ...found, e: products(e, rows), a: products(a, rows) },
    left: quadratic.left.map((unit, j) => unit / units.left[equation[j]]),
    right: quadratic.right.map((unit, j) => unit / units.right[state[j]]),
    isLumped: !pencil.E || (E.values.length === n && !diagonalOf(E).includes(0)),
    places: placesOfRows(n, equation),
    transposed: () => ({ A: (flipped ??= transposeOf(scaled)).A, E: flipped.E ?? E }),
  };
  const secondOrder = new SecondOrder(quadratic, analysis, rates, frequency, elimination, transposed);
  return flipped ? { ...flipped, left: units.right, right: units.left, secondOrder } : { ...scaled, secondOrder };
}

/**
 * A second-order plant, or its transpose, in the units of its slow modes. Balancing would give it those of its fastest
 * one, in which the slow modes are nearly defective. Null for any other pencil, and where no factors can be had.
 */
export function asSecondOrder(pencil: Pencil): (ScaledPencil & { secondOrder: SecondOrder }) | null {
  try {
    return recognize(pencil, false) ?? (hasKinematicColumns(pencil) ? recognize(transposeOf(pencil), true) : null);
  } catch (error) {
    if (error instanceof CapacityError || error instanceof SingularError) return null;
    throw error;
  }
}

/** A quick test that spares most plants their transpose. */
function hasKinematicColumns({ A, E }: Pencil): boolean {
  const isSingle = ({ colStart }: Sparse, j: number): boolean => colStart[j + 1] - colStart[j] === 1;
  let count = 0;
  for (let j = 0; j < A.cols; j++) count += Number(isSingle(A, j) && (!E || isSingle(E, j)));
  return 4 * count >= A.cols;
}
