import { type Sparse, sparseIdentity, sparseTranspose } from '../matrix';
import { findBorder, type Graph, graphOfSum, invertPermutation } from '../ordering/graph';
import { matchRows } from '../ordering/matching';
import { orderForLittleFill } from '../ordering/order';
import { symmetryOf } from '../symmetry';
import { type AssemblyTree, assemblyTree } from './assembly-tree';
import { countEntries } from './entries';

/** All that is decided about a pencil before a shift is known. It takes memory in proportion to the pencil's. */
export interface Plan {
  readonly size: number;
  readonly symmetric: boolean;
  /** A and E, with their rows renumbered by the matching if there is one. */
  readonly terms: readonly Sparse[];
  readonly graph: Graph;
  readonly tree: AssemblyTree;
  /** The pencil's row for each variable. Its column is `tree.order`. */
  readonly rowOrder: Int32Array;
  /** The variables of dense rows and columns. */
  readonly border: Int32Array;
  readonly entryStart: Int32Array;
}

function hasFullDiagonal(terms: readonly Sparse[]): boolean {
  const present = new Uint8Array(terms[0].cols);
  for (const { cols, colStart, rowIndex } of terms) {
    for (let j = 0; j < cols; j++)
      for (let k = colStart[j]; k < colStart[j + 1]; k++) present[j] |= +(rowIndex[k] === j);
  }
  return !present.includes(0);
}

/** The rows of the result are not sorted, which no later step needs. */
function reorderRows(terms: readonly Sparse[], rowOfColumn: Int32Array): Sparse[] {
  const newRow = invertPermutation(rowOfColumn);
  return terms.map((M) => ({ ...M, rowIndex: M.rowIndex.map((row) => newRow[row]) }));
}

function isDiagonal({ cols, colStart, rowIndex }: Sparse): boolean {
  for (let j = 0; j < cols; j++)
    for (let k = colStart[j]; k < colStart[j + 1]; k++) if (rowIndex[k] !== j) return false;
  return true;
}

function borderVariables(border: Uint8Array, { variableOf }: AssemblyTree): Int32Array {
  const variables: number[] = [];
  for (let v = border.indexOf(1); v >= 0; v = border.indexOf(1, v + 1)) variables.push(variableOf[v]);
  return Int32Array.from(variables);
}

export function planPencil(A: Sparse, E: Sparse | null, progress: (fraction: number) => void): Plan {
  const given = [A, E ?? sparseIdentity(A.cols)];
  const symmetries = [symmetryOf(A), E ? symmetryOf(E) : 'values'];
  const symmetric = symmetries.every((symmetry) => symmetry === 'values');
  // A symmetric pencil keeps its symmetry and meets a missing diagonal with 2×2 pivots.
  const rowOfColumn = E && !symmetric && !hasFullDiagonal(given) ? matchRows(A, E) : null;
  const terms = rowOfColumn ? reorderRows(given, rowOfColumn) : given;
  const graph = graphOfSum(
    terms.flatMap((M, term) => {
      if (term === 1 && (!E || isDiagonal(M))) return [];
      return rowOfColumn || symmetries[term] === 'none' ? [M, sparseTranspose(M)] : [M];
    }),
  );
  const border = findBorder(graph);
  progress(0.1);
  const ordered = orderForLittleFill(graph, border);
  progress(0.8);
  const tree = assemblyTree(ordered);
  return {
    size: A.cols,
    symmetric,
    terms,
    graph,
    tree,
    rowOrder: rowOfColumn ? tree.order.map((column) => rowOfColumn[column]) : tree.order,
    border: borderVariables(border, tree),
    entryStart: countEntries(terms, tree, symmetric),
  };
}
