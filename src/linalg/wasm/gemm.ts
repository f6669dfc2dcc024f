import { tuning } from './tuning';
import type { Workspace } from './workspace';

/** The side of equal parts of `length`, rounded up to whole register tiles. */
const partSide = (length: number, parts: number, multiple: number): number =>
  Math.ceil(length / parts / multiple) * multiple;

/** The kernel `gemm`, with the same arguments, on all threads when it is large. The split depends on the shape alone. */
// prettier-ignore
export function parallelGemm(
  workspace: Workspace, transposeA: boolean, transposeB: boolean, m: number, n: number, k: number,
  alpha: number, A: number, lda: number, B: number, ldb: number, beta: number, C: number, ldc: number,
): void {
  const work = m * n * k;
  if (work < tuning.parallelWork) {
    return workspace.kernels.gemm(transposeA, transposeB, m, n, k, alpha, A, lda, B, ldb, beta, C, ldc);
  }
  // Each task packs its own operands, so tiles are kept large and square.
  const wanted = work < 8 * tuning.parallelWork ? 2 : work < 64 * tuning.parallelWork ? 4 : 8;
  let down = 1;
  let across = 1;
  while (down * across < wanted || Math.min(m / down, n / across) > tuning.tileSide) {
    if (m / down > n / across) down *= 2;
    else across *= 2;
  }
  const rows = partSide(m, down, 8);
  const cols = partSide(n, across, tuning.registerTile);
  const tasks = Math.ceil(m / rows) * Math.ceil(n / cols);
  workspace.parallel('gemmTask', tasks, rows, cols, transposeA, transposeB, m, n, k, alpha, A, lda, B, ldb, beta, C, ldc);
}
