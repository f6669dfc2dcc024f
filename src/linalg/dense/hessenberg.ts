import { Block, product } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { tuning } from '../wasm/tuning';
import { requireSquare } from './checks';
import type { Dense } from './matrix';
import { accumulateReflectors, type Reflectors } from './reflectors';

const MAX_PARTS = 16;

/**
 * Reduces the columns from `first` on, as many as V has, and builds I − V·T·Vᵀ and Y = A·V·T for the rows below
 * `first`. Every column needs one product with the whole trailing matrix, which memory bandwidth limits.
 */
function reducePanel(A: Block, first: number, factors: Block, V: Block, Y: Block, T: Block): void {
  const { workspace, ld } = A;
  const { rows: m, cols: width } = V;
  const work = workspace.allocate(16 * width);
  const parts = workspace.allocate(8 * m * MAX_PARTS);
  const share = 4 * Math.ceil(Math.max(tuning.taskEntries / m, m / MAX_PARTS) / 4);
  for (let k = 0; k < width; k++) {
    const column = A.addressOf(first + 1, first + k);
    const tau = workspace.kernels.startPanelColumn(m, k, column, V.address, Y.address, T.address, width, work);
    factors.set(0, first + k, tau);
    const tasks = tau === 0 ? 1 : Math.ceil((m - k) / share);
    const cols = tau === 0 ? 0 : m - k;
    const v = V.addressOf(k, k);
    workspace.parallel('partialProductTask', tasks, k % 2 === 1, share, m, cols, column + 8 * ld, ld, v, parts);
    workspace.kernels.finishPanelColumn(m, k, tau, parts, tasks, Y.address, work);
  }
}

function reduceBlock(A: Block, first: number, width: number, factors: Block): void {
  const { workspace } = A;
  const m = A.rows - first - 1;
  const YV = Block.allocate(workspace, m, 2 * width);
  const Y = YV.part(0, 0, m, width);
  const V = YV.part(0, width);
  const T = Block.zeros(workspace, width, width);
  reducePanel(A, first, factors, V, Y, T);
  if (workspace.kernels.maxAbs(width, factors.addressOf(0, first)) === 0) return;

  const VT = product('NN', V, T);
  const above = A.part(0, first + 1, first + 1);
  above.setProduct('NT', product('NN', above, VT), V, -1, 1);

  // Both sides in one pass over the trailing matrix: A ← A − Y·Uᵀ − V·Wᵀ, with W = (A − Y·Uᵀ)ᵀ·V·T.
  const trailing = A.part(first + 1, first + width);
  const UW = Block.allocate(workspace, trailing.cols, 2 * width);
  const U = UW.part(0, 0, UW.rows, width).assign(V.part(width - 1, 0));
  UW.part(0, width)
    .setProduct('TN', trailing, VT)
    .setProduct('NN', U, product('TN', Y, VT), -1, 1);
  trailing.setProduct('NT', YV, UW, -1, 1);
}

/** Leaves H on and above the subdiagonal of A. The reflectors, stored below it, act on all rows but the first. */
export function reduceToHessenberg(A: Block): Reflectors {
  const { workspace, rows: n } = A;
  const factors = Block.zeros(workspace, 1, Math.max(0, n - 2));
  const width = tuning.reflectorPanel;
  let first = 0;
  for (; n - first >= Math.max(tuning.blockedOrder, width + 2); first += width) {
    workspace.scoped(() => reduceBlock(A, first, width, factors));
  }
  workspace.scoped(() =>
    workspace.kernels.reduceColumns(n, first, A.address, A.ld, factors.address, workspace.allocate(8 * n)),
  );
  return { vectors: A.part(1, 0), factors };
}

/** The Q of a reduction of order n. */
export function hessenbergBasis(reflectors: Reflectors, n: number): Block {
  const Q = Block.identity(reflectors.vectors.workspace, n);
  accumulateReflectors(reflectors, Q.part(1, 1));
  return Q;
}

/** A = Q·H·Qᵀ with Q·e₁ = e₁. */
export function hessenberg(A: Dense): { H: Dense; Q: Dense } {
  requireSquare(A, 'The Hessenberg reduction');
  return withWorkspace(2 * A.rows ** 3, (workspace) => {
    const H = Block.from(workspace, A);
    const Q = hessenbergBasis(reduceToHessenberg(H), A.rows);
    workspace.kernels.clearBelowSubdiagonal(H.rows, H.address, H.ld);
    return { H: H.toDense(), Q: Q.toDense() };
  });
}
