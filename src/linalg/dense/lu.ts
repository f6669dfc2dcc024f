import { SingularError } from '../errors';
import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { tuning } from '../wasm/tuning';
import { requireFit, requireSquare } from './checks';
import { at, block, type ComplexDense, type Dense, fromBlocks, scale } from './matrix';

export interface LuFactors {
  /** A pivot is exactly zero; solving then throws SingularError. */
  readonly singular: boolean;
  readonly logAbsDeterminant: number;
  readonly determinantSign: number;
  solve(B: Dense): Dense;
  solveTransposed(B: Dense): Dense;
  inverse(): Dense;
}

/** Returns the pivots: step k exchanged rows k and pivots[k]. */
function factorInPlace({ workspace, address, rows: n, ld }: Block): Int32Array {
  const pivots = workspace.integers(n);
  const width = tuning.luPanel;
  workspace.kernels.factorLuPanel(n, 0, Math.min(n, width), address, ld, pivots.byteOffset);
  for (let first = 0; first < n; first += width) {
    workspace.parallel('luStepTask', Math.ceil((n - first) / width), width, n, first, address, ld, pivots.byteOffset);
  }
  return pivots.slice();
}

function solveFactored(LU: Dense, pivots: Int32Array, B: Dense, transposed: boolean): Dense {
  requireFit(B.rows === LU.rows, 'A linear solve', LU, B);
  const n = LU.rows;
  return withWorkspace(n * n * B.cols, (workspace) => {
    const { address } = Block.from(workspace, LU);
    const X = Block.from(workspace, B);
    const order = workspace.integers(n);
    order.set(pivots);
    const width = tuning.luPanel;
    const tasks = Math.ceil(B.cols / width);
    workspace.parallel('luSolveTask', tasks, width, transposed, n, B.cols, address, n, order.byteOffset, X.address);
    return X.toDense();
  });
}

function invertFactored(LU: Dense, pivots: Int32Array): Dense {
  const n = LU.rows;
  return withWorkspace(n ** 3, (workspace) => {
    const { address } = Block.from(workspace, LU);
    const X = Block.allocate(workspace, n, n);
    workspace.parallel('luInverseTask', Math.ceil(n / tuning.luPanel), tuning.luPanel, n, address, n, X.address);
    for (let k = n - 1; k >= 0; k--) {
      if (pivots[k] !== k) workspace.kernels.swapVectors(n, X.addressOf(0, k), X.addressOf(0, pivots[k]), 1);
    }
    return X.toDense();
  });
}

/** P·A = L·U with partial pivoting. */
export function factorLu(A: Dense): LuFactors {
  requireSquare(A, 'An LU factorization');
  const { LU, pivots } = withWorkspace(A.rows ** 3, (workspace) => {
    const factors = Block.from(workspace, A);
    return { pivots: factorInPlace(factors), LU: factors.toDense() };
  });
  let singular = false;
  let logAbsDeterminant = 0;
  let sign = 1;
  for (let k = 0; k < A.rows; k++) {
    const pivot = at(LU, k, k);
    singular ||= pivot === 0;
    logAbsDeterminant += Math.log(Math.abs(pivot));
    if (pivot < 0 !== (pivots[k] !== k)) sign = -sign;
  }
  const regular = (): Dense => {
    if (singular) throw new SingularError(`A ${A.rows}×${A.rows} matrix that had to be inverted is singular.`);
    return LU;
  };
  return {
    singular,
    logAbsDeterminant,
    determinantSign: singular ? 0 : sign,
    solve: (B) => solveFactored(regular(), pivots, B, false),
    solveTransposed: (B) => solveFactored(regular(), pivots, B, true),
    inverse: () => invertFactored(regular(), pivots),
  };
}

export const solve = (A: Dense, B: Dense): Dense => factorLu(A).solve(B);
export const inverse = (A: Dense): Dense => factorLu(A).inverse();

/** The real matrix of twice the size that acts on [re; im] as A acts on re + i·im. */
export function realForm({ re, im }: ComplexDense): Dense {
  return fromBlocks([
    [re, scale(im, -1)],
    [im, re],
  ]);
}

export function solveComplex(A: ComplexDense, B: ComplexDense): ComplexDense {
  const { rows, cols } = B.re;
  const X = solve(realForm(A), fromBlocks([[B.re], [B.im]]));
  return { re: block(X, 0, 0, rows, cols), im: block(X, rows, 0, rows, cols) };
}
