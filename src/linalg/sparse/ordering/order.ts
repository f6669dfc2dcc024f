import { type EliminationTree, eliminationTree } from '../symbolic/elimination-tree';
import { sparseTuning } from '../tuning';
import { sortByDissection } from './dissection';
import { degreeOf, type Graph } from './graph';
import { sortByMinimumDegree } from './minimum-degree';

/** Dissection takes about 10 n^1.5 flops on a plane mesh. Within a few times that, little is left to gain. */
const PLANE_MESH_FLOPS = 30;
/** Dissection takes about as long as this many flops for each vertex. */
const DISSECTION_COST = 500;

type Sort = (graph: Graph, order: Int32Array, count: number) => void;

const byMinimumDegree: Sort = (graph, order, count) =>
  sortByMinimumDegree(graph, order.subarray(0, count), new Int32Array(graph.size));

function treeBy(sort: Sort, graph: Graph, border: Uint8Array): EliminationTree {
  const order = new Int32Array(graph.size);
  let count = 0;
  for (let v = 0, end = graph.size; v < graph.size; v++) order[border[v] ? --end : count++] = v;
  sort(graph, order, count);
  return eliminationTree(graph, order);
}

/** A network has many vertices with three neighbours or fewer, besides themselves. A mesh has them at its rim. */
function looksLikeMesh(graph: Graph, border: Uint8Array): boolean {
  const fewest = 5 + border.reduce((count, isDense) => count + isDense, 0);
  let thin = 0;
  for (let v = 0; v < graph.size; v++) if (degreeOf(graph, v) < fewest) thin++;
  return thin < 0.1 * graph.size;
}

const cheaper = (a: EliminationTree, b: EliminationTree): EliminationTree => (a.flops <= b.flops ? a : b);

/** Nested dissection, which suits meshes, or minimum degree, which suits networks. In doubt both are tried. */
export function orderForLittleFill(graph: Graph, border: Uint8Array): EliminationTree {
  const { dissectionFlops } = sparseTuning;
  const planeMeshFlops = PLANE_MESH_FLOPS * graph.size ** 1.5;
  if (planeMeshFlops > 5 * dissectionFlops && looksLikeMesh(graph, border)) {
    const dissected = treeBy(sortByDissection, graph, border);
    return dissected.flops <= planeMeshFlops ? dissected : cheaper(dissected, treeBy(byMinimumDegree, graph, border));
  }
  const greedy = treeBy(byMinimumDegree, graph, border);
  if (greedy.flops < Math.max(dissectionFlops, DISSECTION_COST * graph.size)) return greedy;
  return cheaper(greedy, treeBy(sortByDissection, graph, border));
}
