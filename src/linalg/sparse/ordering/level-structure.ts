import type { Sparse } from '../matrix';
import { degreeOf, findBorder, type Graph } from './graph';

/** What breadth-first sweeps tell of a matrix's graph, at the cost of a few products with it. */
export interface LevelStructure {
  /** The most steps between two states. */
  depth: number;
  /** The sum over the connected parts of the cube of the level that halves each. Factors cost a multiple of it. */
  separatorCubes: number;
}

/** Marks the trees that hang on a graph. They have wide levels, and yet cause no fill. */
function markTrees(graph: Graph, isLeftOut: Uint8Array, queue: Int32Array): void {
  const { size, start, neighbours } = graph;
  const degrees = new Int32Array(size);
  let tail = 0;
  // A state is as a rule its own neighbour.
  for (let v = 0; v < size; v++) if ((degrees[v] = degreeOf(graph, v)) <= 2 && !isLeftOut[v]) queue[tail++] = v;
  for (let head = 0; head < tail; head++) {
    const v = queue[head];
    isLeftOut[v] = 1;
    for (let k = start[v]; k < start[v + 1]; k++) {
      if (--degrees[neighbours[k]] === 2 && !isLeftOut[neighbours[k]]) queue[tail++] = neighbours[k];
    }
  }
}

/** Visits what is not yet `seen` from a root. Returns where each level ends in the queue. */
function sweep({ start, neighbours }: Graph, root: number, seen: Uint8Array, queue: Int32Array): number[] {
  const ends: number[] = [];
  queue[0] = root;
  seen[root] = 1;
  for (let head = 0, tail = 1; head < tail;) {
    ends.push(tail);
    for (const end = tail; head < end; head++) {
      for (let k = start[queue[head]], last = start[queue[head] + 1]; k < last; k++) {
        if (seen[neighbours[k]]) continue;
        seen[neighbours[k]] = 1;
        queue[tail++] = neighbours[k];
      }
    }
  }
  return ends;
}

/** A level is a separator, so this errs on the dear side: little on a mesh, and much on a network with shortcuts. */
export function levelStructure({ cols: size, colStart: start, rowIndex: neighbours }: Sparse): LevelStructure {
  const graph = { size, start, neighbours };
  const queue = new Int32Array(size);
  const seen = findBorder(graph);
  markTrees(graph, seen, queue);
  let [depth, separatorCubes] = [1, 0];
  for (let v = 0; v < size; v++) {
    if (seen[v]) continue;
    // The last state of one sweep is at the rim, from where the levels are narrowest.
    const reached = sweep(graph, v, seen, queue).at(-1) ?? 1;
    for (let k = 0; k < reached; k++) seen[queue[k]] = 0;
    const ends = sweep(graph, queue[reached - 1], seen, queue);
    const middle = ends.findIndex((end) => 2 * end >= ends[ends.length - 1]);
    depth = Math.max(depth, ends.length);
    separatorCubes += (ends[middle] - (ends[middle - 1] ?? 0)) ** 3;
  }
  return { depth, separatorCubes };
}
