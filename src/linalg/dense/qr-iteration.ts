// The multishift QR iteration with aggressive early deflation (Braman, Byers and Mathias).
import { type Complex, complex } from '../complex';
import { ConvergenceError } from '../errors';
import { Block, product } from '../wasm/block';
import { tuning } from '../wasm/tuning';
import { type ActiveBlock, sweep } from './qr-sweep';

const EXCEPTIONAL_PERIOD = 6;
const NORMWISE_AFTER = 20;
/** When early deflation takes this share of its window, another window is cheaper than a sweep. */
const SKIP_SWEEP_SHARE = 0.15;
const DEFLATION_PATIENCE = 6;

function notConverged(): ConvergenceError {
  return new ConvergenceError(`The QR iteration found no eigenvalue within its limit of ${tuning.sweepLimit} sweeps.`);
}

/** The eigenvalues of the n×n quasi-triangular matrix with these entries; of a pair, the upper one comes first. */
export function diagonalEigenvalues(n: number, entry: (i: number, j: number) => number): Complex[] {
  const values: Complex[] = [];
  for (let k = 0; k < n; k++) {
    if (k + 1 === n || entry(k + 1, k) === 0) {
      values.push(complex(entry(k, k)));
      continue;
    }
    const above = Math.abs(entry(k, k + 1));
    const below = Math.abs(entry(k + 1, k));
    const squared = above * below;
    const im = squared > 1e-290 && squared < 1e290 ? Math.sqrt(squared) : Math.sqrt(above) * Math.sqrt(below);
    values.push(complex(entry(k, k), im), complex(entry(k, k), -im));
    k++;
  }
  return values;
}

/** Writes the window T = Uᵀ·W·U back at `top`, and applies U to the rest of H and to Z. */
function replaceWindow({ H, Z, first }: ActiveBlock, top: number, T: Block, U: Block): void {
  const size = T.rows;
  const start = Z ? 0 : first;
  H.part(top, top, size, size).assign(T);
  const above = H.part(start, top, top - start, size);
  above.assign(product('NN', above, U));
  if (!Z) return;
  const right = H.part(top, top + size, size);
  right.assign(product('TN', U, right));
  const basis = Z.part(0, top, Z.rows, size);
  basis.assign(product('NN', basis, U));
}

/** Finishes a block that is too small for many shifts. */
function solveSmallBlock(active: ActiveBlock): void {
  const { H, Z, first, last } = active;
  const size = last - first + 1;
  const T = H.part(first, first, size, size).clone();
  const U = Z && Block.identity(H.workspace, size);
  if (!H.workspace.kernels.doubleShiftQr(size, T.address, U?.address ?? 0, tuning.sweepLimit)) throw notConverged();
  if (U) replaceWindow(active, first, T, U);
  else H.part(first, first, size, size).assign(T);
}

/** Deflates what has converged in the last `size` rows. The window's other eigenvalues are the next shifts. */
function deflateEarly(active: ActiveBlock, size: number): { deflated: number; shifts: Complex[] } {
  const { H, last } = active;
  const { workspace } = H;
  const top = last + 1 - size;
  const T = H.part(top, top, size, size).clone();
  const U = Block.identity(workspace, size);
  iterateToSchurForm(T, U);
  const coupling = H.get(top, top - 1);
  const kept = workspace.kernels.sortOutConverged(size, T.address, U.address, coupling, DEFLATION_PATIENCE);
  const shifts = diagonalEigenvalues(kept, (i, j) => T.get(i, j));
  if (kept < size) {
    const work = workspace.allocate(16 * size);
    H.set(top, top - 1, workspace.kernels.foldSpike(size, kept, T.address, U.address, coupling, work));
    replaceWindow(active, top, T, U);
  }
  return { deflated: size - kept, shifts };
}

/** Shifts of the right size that owe nothing to the symmetry that has stalled the iteration. */
function exceptionalShifts({ H, first, last }: ActiveBlock, count: number, attempt: number): Complex[] {
  const shifts: Complex[] = [];
  for (let k = last; k >= first + 2 && shifts.length < count; k -= 2) {
    const radius = Math.abs(H.get(k, k - 1)) + Math.abs(H.get(k - 1, k - 2));
    const re = H.get(k, k) + radius * Math.cos(k + attempt);
    shifts.push(complex(re, 0.6 * radius), complex(re, -0.6 * radius));
  }
  return shifts;
}

/** Measured optima: a window costs its size cubed on one thread, a sweep the block's order squared for each shift. */
function windowSize(order: number): number {
  return Math.min(order >> 1, Math.max(4, Math.round(3 * Math.sqrt(order))));
}

/**
 * Turns the Hessenberg matrix H into its real Schur form and multiplies Z by the transformation. Without Z only the
 * diagonal blocks come out right, at a third of the cost. Both must be whole matrices, not parts of larger ones.
 */
export function iterateToSchurForm(H: Block, Z: Block | null): void {
  const { workspace, rows: n } = H;
  if (n < tuning.multishiftOrder) {
    if (!workspace.kernels.doubleShiftQr(n, H.address, Z?.address ?? 0, tuning.sweepLimit)) throw notConverged();
    return;
  }
  for (let last = n - 1, stalled = 0; last > 0;) {
    const first = workspace.kernels.findBlockStart(H.address, n, last, stalled > NORMWISE_AFTER);
    const order = last - first + 1;
    if (order < tuning.multishiftOrder) {
      if (order > 1) workspace.scoped(() => solveSmallBlock({ H, Z, first, last }));
      last = first - 1;
      stalled = 0;
      continue;
    }
    if (stalled >= tuning.sweepLimit) throw notConverged();
    const size = windowSize(order);
    const { deflated, shifts } = workspace.scoped(() => deflateEarly({ H, Z, first, last }, size));
    last -= deflated;
    stalled = deflated > 0 ? 0 : stalled + 1;
    if (deflated > SKIP_SWEEP_SHARE * size) continue;
    const active = { H, Z, first, last };
    const exceptional = stalled > 0 && stalled % EXCEPTIONAL_PERIOD === 0;
    sweep(active, exceptional ? exceptionalShifts(active, size, stalled) : shifts);
  }
}
