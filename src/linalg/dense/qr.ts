import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { tuning } from '../wasm/tuning';
import type { Dense } from './matrix';
import { accumulateReflectors, applyReflectors, type Reflectors, someReflectors } from './reflectors';

export interface QrFactors {
  readonly Q: Dense;
  readonly R: Dense;
}

interface QrOptions {
  /** Makes Q square; otherwise it has min(rows, cols) columns. */
  readonly full?: boolean;
}

const workOf = ({ rows, cols }: Dense, full = false): number => rows * (full ? rows : cols) * Math.min(rows, cols);

function emptyReflectors(A: Block): Reflectors {
  return { vectors: A, factors: Block.zeros(A.workspace, 1, Math.min(A.rows, A.cols)) };
}

function factorInPlace(A: Block): Reflectors {
  const Q = emptyReflectors(A);
  const steps = Q.factors.cols;
  for (let first = 0; first < steps; first += tuning.reflectorPanel) {
    const count = Math.min(tuning.reflectorPanel, steps - first);
    const panel = someReflectors(Q, first, count);
    A.workspace.kernels.factorQrPanel(A.rows - first, count, panel.vectors.address, A.ld, panel.factors.address);
    applyReflectors(panel, A.part(first, first + count), { transposed: true });
  }
  return Q;
}

function upperTriangle(factored: Block, rows: number): Dense {
  const R = factored.part(0, 0, rows).toDense();
  for (let j = 0; j < Math.min(rows, R.cols); j++) R.data.fill(0, j * rows + j + 1, (j + 1) * rows);
  return R;
}

function unpack(reflectors: Reflectors, full: boolean): QrFactors {
  const { vectors, factors } = reflectors;
  const Q = Block.identity(vectors.workspace, vectors.rows, full ? vectors.rows : factors.cols);
  accumulateReflectors(reflectors, Q);
  return { Q: Q.toDense(), R: upperTriangle(vectors, Q.cols) };
}

export function qr(A: Dense, { full = false }: QrOptions = {}): QrFactors {
  return withWorkspace(workOf(A, full), (workspace) => unpack(factorInPlace(Block.from(workspace, A)), full));
}

/** The R of `qr(A)`, without the cost of Q. */
export function triangularFactor(A: Dense): Dense {
  return withWorkspace(workOf(A), (workspace) => {
    const { vectors, factors } = factorInPlace(Block.from(workspace, A));
    return upperTriangle(vectors, factors.cols);
  });
}

/** Each step takes the longest remaining column, so |R[k, k]| descends. Column j of Q·R is column order[j] of A. */
export function pivotedQr(A: Dense, { full = false }: QrOptions = {}): QrFactors & { order: number[] } {
  const { rows, cols } = A;
  return withWorkspace(workOf(A, full), (workspace) => {
    const { kernels } = workspace;
    const F = Block.from(workspace, A);
    const Q = emptyReflectors(F);
    const order = Array.from({ length: cols }, (_, j) => j);
    const norms = workspace.doubles(2 * cols);
    for (let j = 0; j < cols; j++) norms[2 * j] = norms[2 * j + 1] = kernels.norm2(rows, F.addressOf(0, j));
    for (let k = 0; k < Q.factors.cols; k++) {
      let longest = k;
      for (let j = k + 1; j < cols; j++) if (norms[2 * j] > norms[2 * longest]) longest = j;
      kernels.swapVectors(rows, F.addressOf(0, k), F.addressOf(0, longest), 1);
      norms.copyWithin(2 * longest, 2 * k, 2 * k + 2);
      [order[k], order[longest]] = [order[longest], order[k]];
      const tau = kernels.makeReflector(rows - k, F.addressOf(k, k));
      Q.factors.set(0, k, tau);
      const width = Math.ceil(tuning.taskEntries / (rows - k));
      const tasks = Math.ceil((cols - k - 1) / width);
      workspace.parallel('pivotedQrTask', tasks, width, rows, cols, k, F.address, F.ld, tau, norms.byteOffset);
    }
    return { ...unpack(Q, full), order };
  });
}
