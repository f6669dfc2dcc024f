import { type EliminationTree, eliminationTree } from '../symbolic/elimination-tree';
import { sparseTuning } from '../tuning';
import { sortByDissection } from './dissection';
import type { Graph } from './graph';
import { sortByMinimumDegree } from './minimum-degree';

/** Up to this many edges, trying both orderings takes no time that matters. */
const SMALL_GRAPH = 2e5;
/** Dissection takes about 10 n^1.5 flops on a plane mesh. Within a few times that, little is left to gain. */
const PLANE_MESH_FLOPS = 30;

function borderLast(border: Uint8Array): { order: Int32Array; count: number } {
  const order = new Int32Array(border.length);
  let count = 0;
  for (let v = 0, end = border.length; v < border.length; v++) order[border[v] ? --end : count++] = v;
  return { order, count };
}

/** The better of nested dissection, which suits meshes, and minimum degree, which suits networks. */
export function orderForLittleFill(graph: Graph, border: Uint8Array): EliminationTree {
  let dissected: EliminationTree | undefined;
  if (graph.size >= sparseTuning.dissectionSize) {
    const { order, count } = borderLast(border);
    sortByDissection(graph, order, count);
    dissected = eliminationTree(graph, order);
    if (graph.start[graph.size] > SMALL_GRAPH && dissected.flops <= PLANE_MESH_FLOPS * graph.size ** 1.5) {
      return dissected;
    }
  }
  const { order, count } = borderLast(border);
  sortByMinimumDegree(graph, order.subarray(0, count), new Int32Array(graph.size));
  const greedy = eliminationTree(graph, order);
  return dissected && dissected.flops <= greedy.flops ? dissected : greedy;
}
