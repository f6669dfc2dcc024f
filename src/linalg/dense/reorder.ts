import { ConvergenceError } from '../errors';
import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { EPSILON } from './matrix';
import { multiply } from './product';
import { schurEigenvalues, type SchurForm } from './schur';

/** The error allowed in one exchange, relative to the two blocks. Nearly all stay within a few roundings. */
const EXCHANGE_TOLERANCE = 200 * EPSILON;

/** Moves the block at row k up to row `target`, and returns its order: a pair that turns real leaves one half behind. */
function moveUp(T: Block, Z: Block, marks: boolean[], k: number, target: number): number {
  const n = T.rows;
  for (;;) {
    const order = k + 1 < n && T.get(k + 1, k) !== 0 ? 2 : 1;
    if (k === target) return order;
    const above = k >= 2 && T.get(k - 1, k - 2) !== 0 ? 2 : 1;
    k -= above;
    if (!T.workspace.kernels.swapBlocks(n, T.address, Z.address, k, above, order, EXCHANGE_TOLERANCE)) {
      throw new ConvergenceError(
        `Two eigenvalues with real part near ${T.get(k, k).toPrecision(4)} are too close to be separated.`,
      );
    }
    marks.fill(true, k, k + order).fill(false, k + order, k + order + above);
  }
}

/** Moves the marked diagonal positions to the front, keeping the order within both groups. Either mark moves a pair. */
export function reorderSchur(form: SchurForm, leading: readonly boolean[]): SchurForm {
  const n = form.T.rows;
  return withWorkspace(0, (workspace) => {
    const T = Block.from(workspace, form.T);
    const square = form.Z.rows === n;
    const Z = square ? Block.from(workspace, form.Z) : Block.identity(workspace, n);
    const marks = Array.from({ length: n }, (_, k) => Boolean(leading[k]));
    for (let k = 1; k < n; k++) if (T.get(k, k - 1) !== 0) marks[k] = marks[k - 1] = marks[k - 1] || marks[k];
    for (let target = 0, k; (k = marks.indexOf(true, target)) >= 0;) target += moveUp(T, Z, marks, k, target);
    const reordered = T.toDense();
    const basis = square ? Z.toDense() : multiply(form.Z, Z.toDense());
    return { T: reordered, Z: basis, eigenvalues: schurEigenvalues(reordered) };
  });
}
