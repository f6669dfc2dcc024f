import { entry, get } from '../simd';
import { gemm } from './product';
import { orderOfBlockEndingAt } from './schur-block';
import { solveSmallSylvester } from './small-sylvester';
import { axpy } from './vector';

/** Overwrites the m×n matrix C with the solution of T·X + X·U = C (Bartels and Stewart). False if it is singular. */
export function solveSchurSylvester(m: i32, n: i32, T: usize, U: usize, C: usize): bool {
  for (let j = 0, q = 1; j < n; j += q) {
    q = j + 1 < n && get(U, n, j + 1, j) !== 0 ? 2 : 1;
    gemm(false, false, m, q, j, -1, C, m, entry(U, n, 0, j), n, 1, entry(C, m, 0, j), m);
    for (let end = m; end > 0;) {
      const p = orderOfBlockEndingAt(m, T, end - 1);
      const i = end - p;
      const X = entry(C, m, i, j);
      if (!solveSmallSylvester(p, q, entry(T, m, i, i), m, 1, entry(U, n, j, j), n, X, m, f64.MIN_VALUE)) return false;
      for (let column = 0; column < q; column++) {
        for (let row = 0; row < p; row++) {
          axpy(i, -get(X, m, row, column), entry(T, m, 0, i + row), entry(C, m, 0, j + column));
        }
      }
      end = i;
    }
  }
  return true;
}
