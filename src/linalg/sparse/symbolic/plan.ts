import { type Sparse, sparseIdentity } from '../matrix';
import type { Graph } from '../ordering/graph';
import { orderForLittleFill } from '../ordering/order';
import { type AssemblyTree, assemblyTree } from './assembly-tree';
import { countEntries } from './entries';
import { choosePattern } from './pattern';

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

function borderVariables(border: Uint8Array, { variableOf }: AssemblyTree): Int32Array {
  const variables: number[] = [];
  for (let v = border.indexOf(1); v >= 0; v = border.indexOf(1, v + 1)) variables.push(variableOf[v]);
  return Int32Array.from(variables);
}

export function planPencil(A: Sparse, E: Sparse | null, progress: (fraction: number) => void): Plan {
  const { symmetric, terms, rowOfColumn, graph, border } = choosePattern(A, E ?? sparseIdentity(A.cols));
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
