import { balance } from '../../linalg/dense/balance';
import { factorLu, solve } from '../../linalg/dense/lu';
import {
  add,
  addDiagonal,
  at,
  block,
  type Dense,
  EPSILON,
  frobeniusNorm,
  fromBlocks,
  fromFunction,
  scale,
  subtract,
  transpose,
} from '../../linalg/dense/matrix';
import { multiply, multiplyTranspose, transposeMultiply } from '../../linalg/dense/product';
import { reorderSchur } from '../../linalg/dense/reorder';
import { schur } from '../../linalg/dense/schur';
import { solveQuasiTriangularSylvester } from '../../linalg/dense/sylvester';
import type { Pair } from './problem';
import { symmetricPart } from './weights';

/** The cost xᵀQx + uᵀu. */
export interface Regulator extends Pair {
  Q: Dense;
}

const MAX_NEWTON_STEPS = 100;
/** X counts as a solution when its residual is this small, or its next correction is. Either can be lost in rounding. */
const SMALL_RESIDUAL = 1e-10;
const SMALL_CHANGE = 1e-4;

/** The same problem in states x = diag(units) x̃ that balance its Hamiltonian matrix, as far as a change of states can. */
export function balanced(problem: Regulator): { problem: Regulator; units: Float64Array } {
  const { A, B, Q, discrete } = problem;
  const n = A.rows;
  const both = balance(hamiltonian(problem)).scale;
  const units = both.slice(0, n).map((unit, i) => 2 ** Math.round(Math.log2(unit / both[n + i]) / 2));
  return {
    units,
    problem: {
      A: fromFunction(n, n, (i, j) => (at(A, i, j) * units[j]) / units[i]),
      B: fromFunction(n, B.cols, (i, j) => at(B, i, j) / units[i]),
      Q: fromFunction(n, n, (i, j) => at(Q, i, j) * units[i] * units[j]),
      discrete,
    },
  };
}

const hamiltonian = ({ A, B, Q }: Regulator): Dense =>
  fromBlocks([
    [A, scale(multiplyTranspose(B, B), -1)],
    [scale(Q, -1), scale(transpose(A), -1)],
  ]);

/** (M + L)⁻¹(M − L) for the symplectic pencil M − zL = [A, 0; −Q, I] − z [I, BBᵀ; 0, Aᵀ]. A need not be invertible. */
function cayleyHamiltonian({ A, B, Q }: Regulator): Dense | null {
  const G = multiplyTranspose(B, B);
  const sum = factorLu(
    fromBlocks([
      [addDiagonal(A, 1), G],
      [scale(Q, -1), addDiagonal(transpose(A), 1)],
    ]),
  );
  const difference = fromBlocks([
    [addDiagonal(A, -1), scale(G, -1)],
    [scale(Q, -1), addDiagonal(scale(transpose(A), -1), 1)],
  ]);
  return sum.singular ? null : sum.solve(difference);
}

/** Laub's Schur method: [I; X] spans the stable invariant subspace. Null where that has another size or shape. */
export function schurSolution(problem: Regulator): Dense | null {
  const n = problem.A.rows;
  const H = problem.discrete ? cayleyHamiltonian(problem) : hamiltonian(problem);
  if (!H?.data.every(Number.isFinite)) return null;
  const form = schur(H);
  const stable = form.eigenvalues.map(({ re }) => re < 0);
  if (stable.filter(Boolean).length !== n) return null;
  const { Z } = reorderSchur(form, stable);
  const top = factorLu(block(Z, 0, 0, n, n));
  return top.singular ? null : symmetricPart(top.solveTransposed(transpose(block(Z, n, 0, n, n))));
}

export function gainOf({ A, B, discrete }: Regulator, X: Dense): Dense {
  const weighted = transposeMultiply(B, X);
  return discrete ? solve(addDiagonal(multiply(weighted, B), 1), multiply(weighted, A)) : weighted;
}

/** The matrix X of the cost xᵀXx that a gain runs up from the state x. Null if it does not stabilize. */
export function costOf(problem: Regulator, K: Dense): Dense | null {
  return costSolver(problem, K)?.(add(problem.Q, transposeMultiply(K, K))) ?? null;
}

export interface NewtonResult {
  K: Dense;
  /** The Riccati residual relative to the size of its terms. */
  residual: number;
  steps: number;
}

/**
 * Newton's method (Kleinman; Hewer in discrete time). Each step solves for a correction, so its rounding errors shrink
 * with the residual. Null if a gain on the way does not stabilize, or the steps run out, before a solution is reached.
 */
export function newtonRefinement(problem: Regulator, start: Dense): NewtonResult | null {
  let X = start;
  let best: NewtonResult | null = null;
  let previousChange = Infinity;
  for (let steps = 0; steps <= MAX_NEWTON_STEPS; steps++) {
    const K = gainOf(problem, X);
    const solveCost = costSolver(problem, K);
    if (!solveCost) break;
    const { defect, residual } = riccatiResidual(problem, X, K);
    const correction = solveCost(defect);
    const change = frobeniusNorm(correction) / (frobeniusNorm(X) || 1);
    const solved = residual <= SMALL_RESIDUAL || change <= SMALL_CHANGE;
    // Far from the solution the changes only halve. Near it, one that fails to shrink is rounding.
    const stalled = solved && !(change < previousChange);
    if (solved && (!best || !stalled || residual < best.residual)) best = { K, residual, steps };
    if (stalled || change <= 100 * EPSILON) break;
    previousChange = change;
    X = add(X, correction);
  }
  return best;
}

/**
 * Each time domain takes the form that cancels least. In continuous time a large gain makes A − BK far larger than A;
 * in discrete time it is A that can be large, since the closed loop has its poles in the unit circle.
 */
function riccatiResidual({ A, B, Q, discrete }: Regulator, X: Dense, K: Dense): { defect: Dense; residual: number } {
  const F = discrete ? subtract(A, multiply(B, K)) : A;
  const [XF, effort] = [multiply(X, F), transposeMultiply(K, K)];
  const terms = discrete
    ? [Q, effort, transposeMultiply(F, XF), scale(X, -1)]
    : [Q, scale(effort, -1), transpose(XF), XF];
  const defect = symmetricPart(terms.reduce((sum, term) => add(sum, term)));
  return { defect, residual: frobeniusNorm(defect) / (Math.max(...terms.map(frobeniusNorm)) || 1) };
}

/** Solves FᵀX + X F + C = 0, or FᵀX F − X + C = 0 through a Cayley transform. Null if F = A − BK is not stable. */
function costSolver({ A, B, discrete }: Pair, K: Dense): ((C: Dense) => Dense) | null {
  const F = subtract(A, multiply(B, K));
  if (!F.data.every(Number.isFinite)) return null;
  const { T, Z, eigenvalues } = schur(F);
  if (!eigenvalues.every(({ re, im }) => (discrete ? Math.hypot(re, im) < 1 : re < 0))) return null;
  const n = F.rows;
  const resolvent = discrete ? factorLu(addDiagonal(T, 1)) : null;
  const U = resolvent ? resolvent.solve(addDiagonal(T, -1)) : T;
  const into = resolvent ? scale(transpose(resolvent.solveTransposed(transpose(Z))), Math.SQRT2) : Z;
  // Reversing the order of the rows makes Uᵀ upper quasi-triangular too.
  const reversed = (M: Dense): Dense => fromFunction(n, n, (i, j) => at(M, n - 1 - i, j));
  const flipped = fromFunction(n, n, (i, j) => at(U, n - 1 - j, n - 1 - i));
  return (C) => {
    const right = scale(transposeMultiply(into, multiply(C, into)), -1);
    const Y = reversed(solveQuasiTriangularSylvester(flipped, U, reversed(right)));
    return symmetricPart(multiply(Z, multiplyTranspose(Y, Z)));
  };
}
