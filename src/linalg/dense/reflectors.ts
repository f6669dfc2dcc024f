import { Block, product } from '../wasm/block';
import { tuning } from '../wasm/tuning';

/** The orthogonal Q = H₀·H₁·…, where Hₖ has its vector in column k of `vectors`, from the diagonal down. */
export interface Reflectors {
  readonly vectors: Block;
  /** One row, with the factor tau of each reflector. */
  readonly factors: Block;
}

/** Reflectors `first` and the `count` − 1 after it, which act on the rows from `first` down. */
export function someReflectors({ vectors, factors }: Reflectors, first: number, count: number): Reflectors {
  return {
    vectors: vectors.part(first, first, vectors.rows - first, count),
    factors: factors.part(0, first, 1, count),
  };
}

/** Applies all the reflectors at once as I − V·T·Vᵀ. */
function applyPanel({ vectors, factors }: Reflectors, C: Block, transposed: boolean): void {
  const { workspace, rows } = C;
  const count = factors.cols;
  workspace.scoped(() => {
    const V = Block.allocate(workspace, rows, count);
    const T = Block.zeros(workspace, count, count);
    const overlaps = workspace.allocate(8 * count);
    for (let k = 0; k < count; k++) {
      workspace.kernels.expandReflector(rows, k, vectors.addressOf(k, k), V.address, rows);
      workspace.kernels.extendTriangle(rows, k, V.address, rows, factors.get(0, k), T.address, count, overlaps);
    }
    C.setProduct('NN', V, product(transposed ? 'TN' : 'NN', T, product('TN', V, C)), -1, 1);
  });
}

function applyGroup(Q: Reflectors, C: Block, transposed: boolean): void {
  if (C.rows >= tuning.blockedOrder && 2 * C.cols >= tuning.reflectorPanel) return applyPanel(Q, C, transposed);
  const { vectors, factors } = Q;
  // prettier-ignore
  C.workspace.kernels.applyReflectorSequence(
    transposed, C.rows, C.cols, factors.cols, vectors.address, vectors.ld, factors.address, C.address, C.ld,
  );
}

function forEachGroup(Q: Reflectors, ascending: boolean, visit: (group: Reflectors, first: number) => void): void {
  const width = tuning.reflectorPanel;
  const groups = Math.ceil(Q.factors.cols / width);
  for (let step = 0; step < groups; step++) {
    const first = width * (ascending ? step : groups - 1 - step);
    visit(someReflectors(Q, first, Math.min(width, Q.factors.cols - first)), first);
  }
}

/** C ← Q·C, or Qᵀ·C. */
export function applyReflectors(Q: Reflectors, C: Block, { transposed = false } = {}): void {
  forEachGroup(Q, transposed, (group, first) => applyGroup(group, C.part(first, 0), transposed));
}

/** Turns leading columns of the identity into those of Q, skipping the columns that a group leaves alone. */
export function accumulateReflectors(Q: Reflectors, identity: Block): void {
  forEachGroup(Q, false, (group, first) => applyGroup(group, identity.part(first, first), false));
}
