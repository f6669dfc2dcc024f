import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { requireFit } from './checks';
import type { Dense } from './matrix';

/** One compensated term costs about as much as this many multiply-adds of a plain product. */
const COST_OF_A_TERM = 12;

/** AᵀX = high + low, as if computed in twice the working precision. */
export function compensatedTransposeProduct(A: Dense, X: Dense): { high: Dense; low: Dense } {
  requireFit(A.rows === X.rows, 'A product', A, X);
  return withWorkspace(COST_OF_A_TERM * A.data.length * X.cols, (workspace) => {
    const [left, right] = [Block.from(workspace, A), Block.from(workspace, X)];
    const [high, low] = [Block.allocate(workspace, A.cols, X.cols), Block.allocate(workspace, A.cols, X.cols)];
    // prettier-ignore
    workspace.parallel(
      'compensatedRowTask', A.cols, A.rows, A.cols, X.cols, left.address, right.address, high.address, low.address,
    );
    return { high: high.toDense(), low: low.toDense() };
  });
}
