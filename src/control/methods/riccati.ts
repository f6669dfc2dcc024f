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

export interface NewtonResult {
  K: Dense;
  /** The Riccati residual relative to the size of its terms. */
  residual: number;
  steps: number;
}

/**
 * Newton's method (Kleinman; Hewer in discrete time) from a stabilizing gain K and an estimate X of its cost. Each
 * step solves for a correction, so its rounding errors shrink with the residual. Null if K does not stabilize.
 */
export function newtonRefinement(problem: Regulator, startX: Dense, startK: Dense): NewtonResult | null {
  const { A, B, discrete } = problem;
  let [X, K] = [startX, startK];
  let best: NewtonResult | null = null;
  let previousChange = Infinity;
  for (let steps = 0; steps <= MAX_NEWTON_STEPS; steps++) {
    const closedLoop = subtract(A, multiply(B, K));
    const solveCost = closedLoop.data.every(Number.isFinite) && costSolver(closedLoop, discrete);
    if (!solveCost) break;
    const { defect, residual } = costDefect(problem, closedLoop, X, K);
    const correction = solveCost(defect);
    const change = frobeniusNorm(correction) / (frobeniusNorm(X) || 1);
    // Far from the solution the changes only halve. Near it, one that fails to shrink is rounding.
    const stalled = !(change < previousChange) && residual < 1e-10;
    if (!best || !stalled || residual < best.residual) best = { K, residual, steps };
    if (stalled || change <= 100 * EPSILON) break;
    previousChange = change;
    X = add(X, correction);
    K = gainOf(problem, X);
  }
  return best;
}

/** What keeps X from being the cost of the gain K. For K = gainOf(X) it is the Riccati residual. */
function costDefect(problem: Regulator, closedLoop: Dense, X: Dense, K: Dense): { defect: Dense; residual: number } {
  const running = add(problem.Q, transposeMultiply(K, K));
  const product = transposeMultiply(closedLoop, X);
  const drift = problem.discrete ? subtract(multiply(product, closedLoop), X) : add(product, transpose(product));
  const defect = add(running, drift);
  const loopSize = frobeniusNorm(closedLoop);
  const size = frobeniusNorm(running) + frobeniusNorm(X) * (problem.discrete ? 1 + loopSize ** 2 : 2 * loopSize);
  return { defect, residual: frobeniusNorm(defect) / (size || 1) };
}

/** Solves FᵀX + X F + C = 0, or FᵀX F − X + C = 0 through a Cayley transform. Null if F is not stable. */
function costSolver(F: Dense, discrete: boolean): ((C: Dense) => Dense) | null {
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
