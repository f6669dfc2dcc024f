import { type Sparse, columnIndices, fromTriplets, sparseTranspose } from '../sparse/matrix';

/** The states in the order in which a depth-first walk of A's graph leaves them. */
function leavingOrder({ cols: n, colStart, rowIndex }: Sparse): Int32Array {
  const order = new Int32Array(n);
  const path = new Int32Array(n);
  const next = colStart.slice(0, n);
  const isSeen = new Uint8Array(n);
  for (let root = 0, left = 0; root < n; root++) {
    if (isSeen[root]) continue;
    isSeen[root] = 1;
    path[0] = root;
    for (let depth = 0; depth >= 0;) {
      const j = path[depth];
      while (next[j] < colStart[j + 1] && isSeen[rowIndex[next[j]]]) next[j]++;
      if (next[j] < colStart[j + 1]) isSeen[(path[++depth] = rowIndex[next[j]])] = 1;
      else order[left++] = path[depth--];
    }
  }
  return order;
}

/** Kosaraju's method: walking against the arrows, latest leaver first, never gets out of a component. */
function componentLabels(A: Sparse): Int32Array {
  const { colStart, rowIndex } = sparseTranspose(A);
  const labels = new Int32Array(A.cols).fill(-1);
  for (const root of leavingOrder(A).reverse()) {
    if (labels[root] >= 0) continue;
    labels[root] = root;
    for (let open = [root], j; (j = open.pop()) !== undefined;) {
      for (let k = colStart[j]; k < colStart[j + 1]; k++) {
        if (labels[rowIndex[k]] >= 0) continue;
        labels[rowIndex[k]] = root;
        open.push(rowIndex[k]);
      }
    }
  }
  return labels;
}

/** A without the couplings that are part of no loop, which leaves its eigenvalues as they are. Null if it has none. */
export function irreduciblePart(A: Sparse): Sparse | null {
  const labels = componentLabels(A);
  const cols = columnIndices(A);
  const isInLoop = (k: number): boolean => labels[A.rowIndex[k]] === labels[cols[k]];
  if (cols.every((_, k) => isInLoop(k))) return null;
  const values = A.values.map((value, k) => (isInLoop(k) ? value : 0));
  return fromTriplets(A.rows, A.cols, A.rowIndex, cols, values);
}
