import type { Graph } from '../ordering/graph';
import { type EliminationTree, NO_PARENT } from './elimination-tree';
import { amalgamate, type Fronts } from './fronts';
import { type Parts, splitIntoParts } from './parts';

export const NO_FRONT = -1;

/** The fronts in their final order, part by part. Variables are numbered front by front. */
export interface AssemblyTree {
  readonly fronts: number;
  /** The first front of each part, and the end of the last. */
  readonly partStart: Int32Array;
  /** The vertex of each variable, and the reverse. */
  readonly order: Int32Array;
  readonly variableOf: Int32Array;
  readonly frontOfVariable: Int32Array;
  readonly pivotStart: Int32Array;
  /** The size of a front's structure: the later variables that its pivots update. */
  readonly below: Int32Array;
  readonly parent: Int32Array;
  readonly firstChild: Int32Array;
  readonly nextSibling: Int32Array;
}

/** Turns counts, held from index 1 on, into the starts of their ranges. */
export function accumulate(counts: Int32Array): void {
  for (let k = 1; k < counts.length; k++) counts[k] += counts[k - 1];
}

function numberByPart({ count, partOfFront }: Parts): { partStart: Int32Array; numberOf: Int32Array } {
  const partStart = new Int32Array(count + 1);
  for (let front = 0; front < partOfFront.length; front++) partStart[partOfFront[front] + 1]++;
  accumulate(partStart);
  const next = partStart.slice();
  const numberOf = new Int32Array(partOfFront.length);
  for (let front = 0; front < partOfFront.length; front++) numberOf[front] = next[partOfFront[front]]++;
  return { partStart, numberOf };
}

function numberVariables(
  vertices: Int32Array,
  { frontOfColumn }: Fronts,
  numberOf: Int32Array,
  pivotStart: Int32Array,
): Pick<AssemblyTree, 'order' | 'variableOf' | 'frontOfVariable'> {
  const order = new Int32Array(vertices.length);
  const variableOf = new Int32Array(vertices.length);
  const frontOfVariable = new Int32Array(vertices.length);
  const next = pivotStart.slice();
  for (let column = 0; column < vertices.length; column++) {
    const front = numberOf[frontOfColumn[column]];
    const variable = next[front]++;
    order[variable] = vertices[column];
    variableOf[vertices[column]] = variable;
    frontOfVariable[variable] = front;
  }
  return { order, variableOf, frontOfVariable };
}

export function assemblyTree(tree: EliminationTree): AssemblyTree {
  const fronts = amalgamate(tree);
  const { count } = fronts;
  const { partStart, numberOf } = numberByPart(splitIntoParts(fronts));
  const pivotStart = new Int32Array(count + 1);
  const below = new Int32Array(count);
  const parent = new Int32Array(count).fill(NO_FRONT);
  const firstChild = parent.slice();
  const nextSibling = parent.slice();
  for (let old = 0; old < count; old++) {
    const front = numberOf[old];
    pivotStart[front + 1] = fronts.pivots[old];
    below[front] = fronts.below[old];
    if (fronts.parent[old] === NO_PARENT) continue;
    parent[front] = numberOf[fronts.parent[old]];
    nextSibling[front] = firstChild[parent[front]];
    firstChild[parent[front]] = front;
  }
  accumulate(pivotStart);
  const variables = numberVariables(tree.order, fronts, numberOf, pivotStart);
  return { fronts: count, partStart, ...variables, pivotStart, below, parent, firstChild, nextSibling };
}

/**
 * Lists each structure in rising order, from its place in `starts`. A variable is in the structure of every front
 * on the way from one of its earlier neighbours up to its own.
 */
export function listStructures(graph: Graph, tree: AssemblyTree, starts: Int32Array, structure: Int32Array): void {
  const { size, start, neighbours } = graph;
  const { order, variableOf, frontOfVariable, parent } = tree;
  const next = starts.slice();
  const lastAdded = new Int32Array(tree.fronts).fill(-1);
  for (let variable = 0; variable < size; variable++) {
    lastAdded[frontOfVariable[variable]] = variable;
    for (let k = start[order[variable]], end = start[order[variable] + 1]; k < end; k++) {
      const other = variableOf[neighbours[k]];
      if (other >= variable) continue;
      for (let front = frontOfVariable[other]; lastAdded[front] !== variable; front = parent[front]) {
        lastAdded[front] = variable;
        structure[next[front]++] = variable;
      }
    }
  }
}
