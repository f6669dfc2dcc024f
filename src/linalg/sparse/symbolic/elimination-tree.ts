import { countingUp, type Graph, invertPermutation } from '../ordering/graph';

export const NO_PARENT = -1;

/** The shape of the Cholesky factor of a graph. Columns are numbered in postorder: a subtree is a range. */
export interface EliminationTree {
  /** The vertex of each column. */
  readonly order: Int32Array;
  readonly parent: Int32Array;
  /** Entries below the diagonal. */
  readonly below: Int32Array;
  /** Of a symmetric factorization. */
  readonly flops: number;
}

function findParents({ size, start, neighbours }: Graph, order: Int32Array): Int32Array {
  const position = invertPermutation(order);
  const parent = new Int32Array(size).fill(NO_PARENT);
  const shortcut = countingUp(size);
  for (let row = 0; row < size; row++) {
    for (let k = start[order[row]], end = start[order[row] + 1]; k < end; k++) {
      for (let column = position[neighbours[k]]; column < row;) {
        const ancestor = shortcut[column];
        shortcut[column] = row;
        if (ancestor === column) {
          parent[column] = row;
          break;
        }
        column = ancestor;
      }
    }
  }
  return parent;
}

/** The place of each node in a postorder that keeps siblings in order. Parents must follow their children. */
function postorderPlaces(parent: Int32Array): Int32Array {
  const size = parent.length;
  // Holds the size of a node's subtree until the node is placed, then the end of the room left for its children.
  const room = new Int32Array(size).fill(1);
  for (let node = 0; node < size; node++) if (parent[node] !== NO_PARENT) room[parent[node]] += room[node];
  const place = new Int32Array(size);
  for (let node = size - 1, roomForRoots = size; node >= 0; node--) {
    const above = parent[node];
    place[node] = (above === NO_PARENT ? roomForRoots : room[above]) - 1;
    if (above === NO_PARENT) roomForRoots -= room[node];
    else room[above] -= room[node];
    room[node] = place[node];
  }
  return place;
}

/**
 * Row i of the factor is the union of the tree paths from the entries of row i of the matrix up to i.
 * Marking +1 where each path starts and −1 where it joins the one before makes the column counts sums
 * over subtrees (Gilbert, Ng and Peyton), at a cost that does not depend on the fill.
 */
function countBelow({ size, start, neighbours }: Graph, order: Int32Array, parent: Int32Array): Int32Array {
  const position = invertPermutation(order);
  const below = new Int32Array(size);
  const lastInRow = new Int32Array(size).fill(-1);
  // Leads from a finished column to its lowest unfinished ancestor.
  const link = countingUp(size);
  for (let column = 0; column < size; column++) {
    for (let k = start[order[column]], end = start[order[column] + 1]; k < end; k++) {
      const row = position[neighbours[k]];
      if (row <= column) continue;
      let junction = lastInRow[row];
      lastInRow[row] = column;
      if (junction < 0) junction = row;
      else while (link[junction] !== junction) junction = link[junction] = link[link[junction]];
      below[column]++;
      below[junction]--;
    }
    if (parent[column] === NO_PARENT) continue;
    link[column] = parent[column];
    below[parent[column]] += below[column];
  }
  return below;
}

/** The tree for eliminating the vertices in the given order, or rather in an equivalent one. */
export function eliminationTree(graph: Graph, givenOrder: Int32Array): EliminationTree {
  const givenParent = findParents(graph, givenOrder);
  const place = postorderPlaces(givenParent);
  const order = new Int32Array(graph.size);
  const parent = new Int32Array(graph.size);
  for (let k = 0; k < graph.size; k++) {
    order[place[k]] = givenOrder[k];
    parent[place[k]] = givenParent[k] === NO_PARENT ? NO_PARENT : place[givenParent[k]];
  }
  const below = countBelow(graph, order, parent);
  let flops = 0;
  for (let k = 0; k < graph.size; k++) flops += (below[k] + 1) ** 2;
  return { order, parent, below, flops };
}
