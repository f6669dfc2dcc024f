import { Block } from '../wasm/block';
import { withWorkspace } from '../wasm/default-workspace';
import { nearestPowerOfTwo, requireSquare } from './checks';
import { connectedComponents, principalSubmatrix } from './components';
import { type Dense, zeros } from './matrix';

export interface Balanced {
  /** D⁻¹·A·D */
  readonly A: Dense;
  /** The diagonal of D, in powers of two, so that the similarity is exact. */
  readonly scale: Float64Array;
  /** False if the iteration reached its limit, as it can on a long chain of states. The similarity holds anyway. */
  readonly converged: boolean;
}

const MAX_SWEEPS = 5000;
const MAX_ENTRIES_VISITED = 2e8;

/** The scale that balances an irreducible matrix. It is rounded only at the end, or chains of states would stall. */
function balanceComponent(A: Dense): { scale: Float64Array; converged: boolean } {
  const n = A.rows;
  // Work of order n³ always follows, in the same memory.
  return withWorkspace(n ** 3, (workspace) => {
    const { kernels } = workspace;
    const { address } = Block.from(workspace, A);
    const extents = workspace.allocate(8 * n);
    const rowSums = workspace.doubles(n).byteOffset;
    const scale = workspace.doubles(n).fill(1);
    const reciprocals = workspace.doubles(n).fill(1).byteOffset;
    const entries = kernels.prepareBalance(n, address, extents, rowSums);
    const limit = Math.min(MAX_SWEEPS, Math.max(20, MAX_ENTRIES_VISITED / (entries + 30 * n)));
    // Along a chain the imbalances of the states add up, so each must be that much smaller.
    const tolerance = 1 + Math.min(1e-3, 0.1 / n);
    let converged = false;
    for (let sweep = 0; sweep < limit && !converged; sweep++) {
      converged = kernels.balanceSweep(n, address, extents, rowSums, scale.byteOffset, reciprocals) < tolerance;
    }
    const mean = Math.exp(scale.reduce((sum, value) => sum + Math.log(value), 0) / n);
    return { scale: scale.map((value) => nearestPowerOfTwo(value / mean)), converged };
  });
}

/** D⁻¹·A·D, or null if an entry would overflow. */
function rescale(A: Dense, scale: Float64Array): Dense | null {
  const n = A.rows;
  if (scale.every((value) => value === 1)) return A;
  const result = zeros(n, n);
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < n; i++) {
      const value = A.data[i + j * n] * (scale[j] / scale[i]);
      if (!Number.isFinite(value)) return null;
      result.data[i + j * n] = value;
    }
  }
  return result;
}

/**
 * Gives each state's row and column the same off-diagonal 1-norm within its strongly connected component. A does not
 * fix the units between components, so the scale of each has a geometric mean near 1.
 */
export function balance(A: Dense): Balanced {
  requireSquare(A, 'Balancing');
  const scale = new Float64Array(A.rows).fill(1);
  let converged = true;
  for (const states of connectedComponents(A)) {
    if (states.length === 1) continue;
    const component = balanceComponent(principalSubmatrix(A, states));
    states.forEach((state, position) => (scale[state] = component.scale[position]));
    converged &&= component.converged;
  }
  const balanced = rescale(A, scale);
  return balanced ? { A: balanced, scale, converged } : { A, scale: scale.fill(1), converged: false };
}
