import type { Complex } from '../complex';
import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { balance } from './balance';
import { requireFit, requireSquare } from './checks';
import { column, type ComplexDense, type Dense, EPSILON, frobeniusNorm, vectorNorm } from './matrix';
import { multiply } from './product';
import { schur, schurEigenvalues } from './schur';
import { ShiftedSolver } from './shifted-solver';

export interface Eigensystem {
  readonly values: Complex[];
  /** Right eigenvectors of unit length; column j belongs to values[j]. */
  readonly vectors: ComplexDense;
}

/** (H − shift·I)⁻¹·B, or the same with the plain transpose of H, for Hessenberg H. Tiny pivots are perturbed. */
export function solveShiftedHessenberg(
  H: Dense,
  shift: Complex,
  B: ComplexDense,
  { transposed = false } = {},
): ComplexDense {
  requireSquare(H, 'A shifted solve');
  requireFit(H.rows === B.re.rows, 'A shifted solve', H, B.re);
  return withWorkspace(0, (workspace) => {
    const solver = new ShiftedSolver(Block.from(workspace, H));
    return (transposed ? solver.flipped() : solver).solve(shift, B, { reversed: transposed });
  });
}

function normalizeColumns(V: ComplexDense): ComplexDense {
  for (let j = 0; j < V.re.cols; j++) {
    const parts = [column(V.re, j), column(V.im, j)];
    const length = Math.hypot(vectorNorm(parts[0]), vectorNorm(parts[1]));
    for (const part of parts) for (let i = 0; i < part.length; i++) part[i] /= length;
  }
  return V;
}

/** Writes the eigenvector for the block at row k into column k of `re` and `im`, which start as zeros. */
function backSubstitute(solver: ShiftedSolver, k: number, value: Complex, re: Block, im: Block): void {
  const T = solver.H;
  const { workspace } = T;
  // A standardized block [a b; c a] has the eigenvector (1, i·ω/b).
  const ratio = value.im === 0 ? 0 : value.im / T.get(k, k + 1);
  const head = 1 / Math.max(1, Math.abs(ratio));
  const x = Block.zeros(workspace, k, 2);
  workspace.kernels.axpy(k, -head, T.addressOf(0, k), x.address);
  if (value.im !== 0) workspace.kernels.axpy(k, -head * ratio, T.addressOf(0, k + 1), x.addressOf(0, 1));
  const scale = solver.solveInPlace(value, x);
  re.part(0, k, k, 1).assign(x);
  im.part(0, k, k, 1).assign(x.part(0, 1));
  re.set(k, k, scale * head);
  if (value.im !== 0) im.set(k + 1, k, scale * head * ratio);
}

/** Unit right eigenvectors of a Schur factor; column j belongs to its eigenvalue j. */
export function schurEigenvectors(T: Dense): ComplexDense {
  const n = T.rows;
  return withWorkspace(0, (workspace) => {
    const solver = new ShiftedSolver(Block.from(workspace, T));
    const re = Block.zeros(workspace, n, n);
    const im = Block.zeros(workspace, n, n);
    schurEigenvalues(T).forEach((value, k) => {
      if (value.im >= 0) return workspace.scoped(() => backSubstitute(solver, k, value, re, im));
      workspace.kernels.axpy(n, 1, re.addressOf(0, k - 1), re.addressOf(0, k));
      workspace.kernels.axpy(n, -1, im.addressOf(0, k - 1), im.addressOf(0, k));
    });
    return normalizeColumns({ re: re.toDense(), im: im.toDense() });
  });
}

/** The eigensystem of D·A·D⁻¹, where D has the diagonal `scale`. */
function scaledEigensystem(A: Dense, scale?: Float64Array): Eigensystem {
  const { T, Z, eigenvalues } = schur(A);
  if (scale) for (let i = 0; i < Z.data.length; i++) Z.data[i] *= scale[i % Z.rows];
  const { re, im } = schurEigenvectors(T);
  return { values: eigenvalues, vectors: normalizeColumns({ re: multiply(Z, re), im: multiply(Z, im) }) };
}

function largestResidual(A: Dense, { values, vectors: { re, im } }: Eigensystem): number {
  const imageRe = multiply(A, re).data;
  const imageIm = multiply(A, im).data;
  let largest = 0;
  for (let i = 0; i < imageRe.length; i++) {
    const value = values[Math.floor(i / A.rows)];
    const missRe = imageRe[i] - value.re * re.data[i] + value.im * im.data[i];
    const missIm = imageIm[i] - value.re * im.data[i] - value.im * re.data[i];
    largest = Math.max(largest, Math.abs(missRe), Math.abs(missIm));
  }
  return largest;
}

/** Balances first, unless undoing that would spoil the vectors, as it does for a nearly triangular matrix. */
export function eigen(A: Dense): Eigensystem {
  const balanced = balance(A);
  if (balanced.scale.every((value) => value === 1)) return scaledEigensystem(A);
  const system = scaledEigensystem(balanced.A, balanced.scale);
  return largestResidual(A, system) <= 10 * Math.sqrt(A.rows) * EPSILON * frobeniusNorm(A)
    ? system
    : scaledEigensystem(A);
}
