import { gemv, gemvTransposed } from './dense/matrix-vector';
import { gemm } from './dense/product';
import { copyBlock, scaleVector } from './dense/vector';
import { entry } from './simd';

/**
 * One Gram-Schmidt sweep over a band of rows. W is the `parts` columns that follow the first `cols` of V.
 * Does W −= V·C if asked, then leaves this task's share of [V W]ᵀW in `shares`. Going strip by strip, it reads V from
 * memory once for both.
 */
// prettier-ignore
export function krylovSweepTask(
  task: i32, _thread: i32, bandRows: i32, stripRows: i32, n: i32, V: usize, ld: i32, cols: i32, parts: i32,
  subtract: bool, C: usize, shares: usize,
): void {
  const all = cols + parts;
  const share = entry(shares, all * parts, 0, task);
  scaleVector(all * parts, 0, share);
  const end = min(n, (task + 1) * bandRows);
  for (let top = task * bandRows; top < end; top += stripRows) {
    const rows = min(stripRows, end - top);
    const strip = entry(V, ld, top, 0);
    for (let part = 0; part < parts && subtract; part++) {
      gemv(rows, cols, -1, strip, ld, entry(C, cols, 0, part), 1, entry(V, ld, top, cols + part));
    }
    for (let part = 0; part < parts; part++) {
      gemvTransposed(rows, all, 1, strip, ld, entry(V, ld, top, cols + part), entry(share, all, 0, part));
    }
  }
}

/** Overwrites the first `kept` columns of V with V·Z, for one strip of rows. Z is cols × kept. */
// prettier-ignore
export function krylovCombineTask(
  task: i32, thread: i32, stripRows: i32, n: i32, V: usize, ld: i32, cols: i32, Z: usize, kept: i32, scratch: usize,
): void {
  const rows = min(stripRows, n - task * stripRows);
  const strip = entry(V, ld, task * stripRows, 0);
  const product = entry(scratch, stripRows * kept, 0, thread);
  gemm(false, false, rows, kept, cols, 1, strip, ld, Z, cols, 0, product, rows);
  copyBlock(rows, kept, product, rows, strip, ld);
}
