import { Refusal } from '../../contract/findings';
import { absoluteDense, columnNorms, scaleColumns, scaleRows } from '../../linalg/any-matrix';
import { nearestPowerOfTwo } from '../../linalg/dense/checks';
import { factorLu } from '../../linalg/dense/lu';
import {
  add,
  at,
  block,
  type Dense,
  EPSILON,
  fromBlocks,
  identity,
  oneNorm,
  pickColumns,
  scale,
  transpose,
} from '../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../linalg/dense/product';
import { pivotedQr, qr } from '../../linalg/dense/qr';
import { equilibrate } from '../../linalg/scaling/equilibrate';
import { reciprocals as inverses } from '../../linalg/scaling/units';
import { toDense, toSparse } from '../../linalg/sparse/matrix';
import type { Subspace } from '../common/subspace';
import type { DrivenPlant } from './driven-plant';

/** An inverse of this condition has two digits left. */
const WORST_CONDITION = 1e-2 / EPSILON;

const reciprocals = (norms: number[]): number[] => norms.map((norm) => 1 / nearestPowerOfTwo(norm || 1));

/** Powers of two that bring rows and columns to like size, so that units do not pass for rank. */
function withLikeSizes(M: Dense): { scaled: Dense; rows: number[]; cols: number[] } {
  const rows = reciprocals(columnNorms(transpose(M)));
  const cols = reciprocals(columnNorms(scaleRows(M, rows)));
  return { scaled: scaleColumns(scaleRows(M, rows), cols), rows, cols };
}

/** Orthonormal bases of the directions that E keeps and of those that it annihilates. */
function splitStates(E: Dense): { dynamic: Dense; algebraic: Dense } {
  const n = E.rows;
  const { scaled, cols } = withLikeSizes(E);
  const { Q, R } = pivotedQr(transpose(scaled), { full: true });
  let rank = 0;
  while (rank < n && Math.abs(at(R, rank, rank)) > 16 * n * EPSILON) rank++;
  if (rank === n) return { dynamic: identity(n), algebraic: block(Q, 0, 0, n, 0) };
  const sizes = columnNorms(E);
  const states = (isDynamic: boolean): number[] => [...sizes.keys()].filter((j) => sizes[j] > 0 === isDynamic);
  if (states(true).length === rank) {
    return { dynamic: pickColumns(identity(n), states(true)), algebraic: pickColumns(identity(n), states(false)) };
  }
  const basis = qr(scaleRows(block(Q, 0, rank, n, n - rank), cols), { full: true }).Q;
  return { dynamic: block(basis, 0, n - rank, n, rank), algebraic: block(basis, 0, 0, n, n - rank) };
}

/**
 * The subspace of all finite modes of a dense pencil of index 0 or 1, which turns it into a plant without E.
 * With V spanning the null space of E, Yᵀ is the first rows of [E Q, A V]⁻¹; that inverse exists just for those indices.
 */
export const finiteSubspace = (A: Dense, E: Dense): Subspace => separateInAnyUnits(A, E).subspace;

/** All the states as x = X z + feedthrough · u, where z = Qᵀx are the dynamic ones. Null if E is regular. */
export function eliminateAlgebraic(A: Dense, E: Dense, B: Dense): { subspace: Subspace; feedthrough: Dense } | null {
  const { subspace, response } = separateInAnyUnits(A, E);
  return subspace.Q.cols === A.rows ? null : { subspace, feedthrough: response(B) };
}

interface Separation {
  subspace: Subspace;
  /** The algebraic states that answer a force at once. */
  response(force: Dense): Dense;
}

/** Works in units that the entries decide, and gives each dynamic state about the size that the user's has. */
function separateInAnyUnits(A: Dense, E: Dense): Separation {
  const scaled = equilibrate({ A: toSparse(A), E: toSparse(E) });
  const { left, right } = scaled;
  const { subspace, response } = separate(toDense(scaled.A), toDense(scaled.E ?? E));
  const Q = scaleRows(subspace.Q, inverses(right));
  const down = reciprocals(columnNorms(Q));
  const up = down.map((unit) => 1 / unit);
  return {
    subspace: {
      Q: scaleColumns(Q, down),
      Y: scaleColumns(scaleRows(subspace.Y, left), down),
      S: scaleColumns(scaleRows(subspace.S, down), up),
      X: scaleColumns(scaleRows(subspace.X, right), up),
    },
    response: (force) => scaleRows(response(scaleRows(force, left)), right),
  };
}

function separate(A: Dense, E: Dense): Separation {
  const { dynamic: Q, algebraic } = splitStates(E);
  const constraints = multiply(A, algebraic);
  const { scaled, rows, cols } = withLikeSizes(fromBlocks([[multiply(E, Q), constraints]]));
  const factors = factorLu(scaled);
  const inverse = factors.singular ? null : factors.inverse();
  // Rounding leaves up to ε|A||V| where A V should vanish, and equilibration must not promote that to an equation.
  const noise = scaleColumns(scaleRows(multiply(absoluteDense(A), absoluteDense(algebraic)), rows), cols.slice(Q.cols));
  const condition = inverse ? Math.max(oneNorm(scaled), oneNorm(noise)) * oneNorm(inverse) : Infinity;
  if (!inverse || !(condition < WORST_CONDITION)) {
    throw new Refusal(
      'unsupported',
      'E is singular and the algebraic equations do not fix the algebraic states: the index is above 1, or the pencil is singular. Designing a gain with the subspace krylov takes an index of 2, as in a Stokes flow. For anything else reduce the index, for example by differentiating the constraints.',
      { role: 'E' },
    );
  }
  if (Q.cols === 0) throw new Refusal('unsupported', 'E is zero, so the plant has no dynamics.', { role: 'E' });
  const unscaled = scaleColumns(scaleRows(inverse, cols), rows);
  const Y = transpose(block(unscaled, 0, 0, Q.cols, A.rows));
  const lastRows = block(unscaled, Q.cols, 0, algebraic.cols, A.rows);
  const response = (force: Dense): Dense => scale(multiply(algebraic, multiply(lastRows, force)), -1);
  if (algebraic.cols === 0) return { subspace: { Q, Y, S: transposeMultiply(Y, A), X: Q }, response };
  const image = multiply(A, Q);
  return { subspace: { Q, Y, S: transposeMultiply(Y, image), X: add(Q, response(image)) }, response };
}

/** The plant without E, in the user's own units. `states` maps its states to the user's. */
export function standardPair({ A, B, E, n }: DrivenPlant): { A: Dense; B: Dense; states: Dense } {
  if (!E) return { A: toDense(A), B, states: identity(n) };
  const { X, Y, S } = finiteSubspace(toDense(A), toDense(E));
  return { A: S, B: transposeMultiply(Y, B), states: X };
}
