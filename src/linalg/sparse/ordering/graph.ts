import type { Sparse } from '../matrix';

/** Undirected: each edge is listed at both ends, once. A vertex may be its own neighbour. */
export interface Graph {
  readonly size: number;
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
}

export const degreeOf = ({ start }: Graph, vertex: number): number => start[vertex + 1] - start[vertex];

export function countingUp(size: number): Int32Array {
  const numbers = new Int32Array(size);
  for (let i = 0; i < size; i++) numbers[i] = i;
  return numbers;
}

export function invertPermutation(order: Int32Array): Int32Array {
  const position = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/** The graph of a sum of square matrices, whose pattern must be symmetric. */
export function graphOfSum(terms: readonly Sparse[]): Graph {
  const size = terms[0].cols;
  if (terms.length === 1) return { size, start: terms[0].colStart, neighbours: terms[0].rowIndex };
  const start = new Int32Array(size + 1);
  const neighbours = new Int32Array(terms.reduce((sum, term) => sum + term.rowIndex.length, 0));
  const lastSeenIn = new Int32Array(size).fill(-1);
  let count = 0;
  for (let j = 0; j < size; j++) {
    for (let t = 0; t < terms.length; t++) {
      const { colStart, rowIndex } = terms[t];
      for (let k = colStart[j]; k < colStart[j + 1]; k++) {
        const i = rowIndex[k];
        if (lastSeenIn[i] === j) continue;
        lastSeenIn[i] = j;
        neighbours[count++] = i;
      }
    }
    start[j + 1] = count;
  }
  return { size, start, neighbours: neighbours.subarray(0, count) };
}

/**
 * The graph among `vertices`, renumbered from 0 and without loops.
 * `local` is scratch with an entry for each vertex of the whole graph: all zero before and after.
 */
export function subgraph(graph: Graph, vertices: Int32Array, local: Int32Array): Graph {
  const size = vertices.length;
  let capacity = 0;
  for (let v = 0; v < size; v++) {
    local[vertices[v]] = v + 1;
    capacity += degreeOf(graph, vertices[v]);
  }
  const start = new Int32Array(size + 1);
  const neighbours = new Int32Array(capacity);
  let count = 0;
  for (let v = 0; v < size; v++) {
    for (let k = graph.start[vertices[v]]; k < graph.start[vertices[v] + 1]; k++) {
      const other = local[graph.neighbours[k]] - 1;
      if (other >= 0 && other !== v) neighbours[count++] = other;
    }
    start[v + 1] = count;
  }
  for (let v = 0; v < size; v++) local[vertices[v]] = 0;
  return { size, start, neighbours };
}

/**
 * Marks the vertices of rows and columns that are far denser than the rest, such as those of a gain.
 * They would join distant parts of a mesh and make minimum degree quadratic, so they are eliminated last.
 */
export function findBorder(graph: Graph): Uint8Array {
  const { size } = graph;
  const unusual = Math.max(48, (12 * graph.start[size]) / size);
  let count = 0;
  for (let v = 0; v < size; v++) if (degreeOf(graph, v) > unusual) count++;
  // The border becomes one dense front, so hubs that come in numbers stay in the graph unless they are huge.
  const limit = count <= Math.sqrt(size) ? unusual : Math.max(unusual, 10 * Math.sqrt(size));
  const border = new Uint8Array(size);
  if (count > 0) for (let v = 0; v < size; v++) if (degreeOf(graph, v) > limit) border[v] = 1;
  return border;
}
