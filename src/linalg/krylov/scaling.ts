import { balanceSparse } from '../balance-sparse';
import { largestMagnitude, vectorNorm } from '../dense/matrix';
import { type Sparse, columnIndices, fromTriplets } from '../sparse/matrix';
import { symmetryOf } from '../sparse/symmetry';
import { type Box, diagonalOf, discBox, intersect, spectrumBox } from './bounds';
import { irreduciblePart } from './irreducible';
import type { Pencil } from './operator';
import { symmetrise } from './symmetrise';

/** L A R and L E R for diagonal L and R: the same modes, in units in which Euclidean lengths mean something. */
export interface ScaledPencil extends Pencil {
  left: Float64Array;
  right: Float64Array;
  /** The size of the fastest rate, as far as the entries show it. */
  norm: number;
  isSymmetric: boolean;
  /** Holds every mode. Null where E is not diagonal and invertible. */
  box: Box | null;
}

/** The rows of E sum to about 1 before the states are balanced. */
const LARGEST_MASS = 16;

const powerOfTwoNear = (value: number): number => 2 ** Math.round(Math.log2(value));
const reciprocals = (values: Float64Array): Float64Array => values.map((value) => 1 / value);

function scaled(A: Sparse, left: Float64Array, right: Float64Array): Sparse {
  const values = new Float64Array(A.values.length);
  for (let j = 0; j < A.cols; j++) {
    for (let k = A.colStart[j]; k < A.colStart[j + 1]; k++) values[k] = A.values[k] * (left[A.rowIndex[k]] * right[j]);
  }
  return { ...A, values };
}

function rowSums({ rows, rowIndex, values }: Sparse): Float64Array {
  const sums = new Float64Array(rows);
  for (let k = 0; k < values.length; k++) sums[rowIndex[k]] += Math.abs(values[k]);
  return sums;
}

/** The largest row sum of A among the equations that have a derivative. */
function fastestRate({ A, E }: Pencil): number {
  const rates = rowSums(A);
  const masses = E && rowSums(E);
  let fastest = 0;
  for (let i = 0; i < rates.length; i++) if (!masses || masses[i] > 0) fastest = Math.max(fastest, rates[i]);
  return fastest || 1;
}

/** The units with the smaller Frobenius norm are the nearer to normal, since the modes are the same. */
function similarUnits(A: Sparse): { A: Sparse; units: Float64Array; isSymmetric: boolean } {
  const mirroring = symmetrise(A);
  if (mirroring?.symmetric) return { A: mirroring.symmetric, units: mirroring.units, isSymmetric: true };
  const plain = balanceSparse(A);
  if (mirroring) {
    const { units } = mirroring;
    const mirrored = balanceSparse(scaled(A, reciprocals(units), units));
    if (vectorNorm(mirrored.A.values) < vectorNorm(plain.A.values)) {
      return { A: mirrored.A, units: units.map((unit, i) => unit * mirrored.scale[i]), isSymmetric: false };
    }
  }
  return { A: plain.A, units: plain.scale, isSymmetric: false };
}

function generalBox(given: Sparse, balanced: Sparse): Box {
  // Transport in one direction only has a far wider numerical range than spectrum.
  const loops = irreduciblePart(given);
  return intersect(spectrumBox(loops ? similarUnits(loops).A : balanced), spectrumBox(loops ?? given));
}

function scaleStandard(given: Sparse, masses: Float64Array | null): ScaledPencil {
  const explicit = masses ? { ...given, values: given.values.map((a, k) => a / masses[given.rowIndex[k]]) } : given;
  const { A, units, isSymmetric } = similarUnits(explicit);
  const left = reciprocals(masses ? units.map((unit, i) => unit * masses[i]) : units);
  const box = isSymmetric ? { ...intersect(discBox(A), discBox(explicit)), top: 0 } : generalBox(explicit, A);
  return { A, E: null, left, right: units, norm: fastestRate({ A, E: null }), isSymmetric, box };
}

function scaleSymmetric(A: Sparse, E: Sparse, masses: Float64Array): ScaledPencil {
  const units = masses.map((mass) => powerOfTwoNear(mass ** -0.5));
  const pencil = { A: scaled(A, units, units), E: scaled(E, units, units) };
  return { ...pencil, left: units, right: units, norm: fastestRate(pencil), isSymmetric: true, box: null };
}

/** |A|/rate + |E| */
function jointSizes({ A, E }: { A: Sparse; E: Sparse }): Sparse {
  const rate = fastestRate({ A, E });
  const both = (part: (M: Sparse) => ArrayLike<number>): Float64Array => {
    const joined = new Float64Array(A.values.length + E.values.length);
    joined.set(part(A));
    joined.set(part(E), A.values.length);
    return joined;
  };
  const sizes = both((M) => M.values.map((value) => Math.abs(value) / (M === A ? rate : 1)));
  return fromTriplets(
    A.rows,
    A.cols,
    both((M) => M.rowIndex),
    both(columnIndices),
    sizes,
  );
}

/** Gives each equation unit weight, by its derivatives if it has any, then balances the states. */
function scaleGeneral(A: Sparse, E: Sparse): ScaledPencil {
  const rates = rowSums(A);
  const weights = rowSums(E).map((mass, i) => 1 / powerOfTwoNear(mass || rates[i] || 1));
  const inUnits = (right: Float64Array): ScaledPencil & { E: Sparse } => {
    const left = weights.map((weight, i) => weight / right[i]);
    const pencil = { A: scaled(A, left, right), E: scaled(E, left, right) };
    return { ...pencil, left, right, norm: fastestRate(pencil), isSymmetric: false, box: null };
  };
  const weighed = inUnits(new Float64Array(A.cols).fill(1));
  const byA = inUnits(balanceSparse(weighed.A).scale);
  // Where A has rows of tiny entries, the units that suit it alone can ruin E.
  return largestMagnitude(byA.E.values) <= LARGEST_MASS ? byA : inUnits(balanceSparse(jointSizes(weighed)).scale);
}

export function scalePencil({ A, E }: Pencil): ScaledPencil {
  if (!E) return scaleStandard(A, null);
  const masses = diagonalOf(E);
  if (E.values.length === E.rows && !masses.includes(0)) return scaleStandard(A, masses);
  const isSymmetric = masses.every((mass) => mass > 0) && symmetryOf(E) === 'values' && symmetryOf(A) === 'values';
  return isSymmetric ? scaleSymmetric(A, E, masses) : scaleGeneral(A, E);
}
