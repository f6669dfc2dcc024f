import { degreeOf, type Graph } from './graph';

const LANDMARKS = 4;
const UNREACHED = -1;
const REMOVED = -2;
/** Each side of a cut holds at least this share of the vertices, which bounds the depth of dissection. */
const SMALLEST_SIDE = 0.1;

/** The `size` vertices at distance `level` from a landmark. */
export interface Cut {
  landmark: number;
  level: number;
  size: number;
}

/**
 * Distances from a few far-apart vertices, which serve a mesh as coordinates. Neighbours differ by at most 1,
 * so a level separates the nearer vertices from the farther ones in every piece of the region that was surveyed.
 * One survey therefore serves many rounds of dissection, which then need not walk the graph.
 *
 * A region is a list of vertices whose other neighbours have all been removed.
 */
export class Landmarks {
  private readonly distances: Int32Array;
  private readonly levelSizes: Int32Array;
  private readonly queue: Int32Array;

  constructor(private readonly graph: Graph) {
    this.distances = new Int32Array(LANDMARKS * graph.size);
    this.levelSizes = new Int32Array(LANDMARKS * graph.size);
    this.queue = new Int32Array(graph.size);
  }

  remove(vertex: number): void {
    for (let landmark = 0; landmark < LANDMARKS; landmark++) this.distances[LANDMARKS * vertex + landmark] = REMOVED;
  }

  /** Where each connected component ends. If there are several, the region is sorted by component. */
  findComponents(region: Int32Array): number[] {
    this.forget(region, 0);
    const ends: number[] = [];
    for (let k = 0, reached = 0; reached < region.length; k++) {
      if (this.distances[LANDMARKS * region[k]] !== UNREACHED) continue;
      reached = this.spread(region[k], 0, reached);
      ends.push(reached);
    }
    if (ends.length > 1) region.set(this.queue.subarray(0, region.length));
    return ends;
  }

  /** Places each landmark as far as can be from those before. Follows `findComponents` on a connected region. */
  survey(region: Int32Array): void {
    for (let landmark = 0; landmark < LANDMARKS; landmark++) {
      const source = this.farthest(region, Math.max(1, landmark));
      if (this.mirror(region, source, Math.max(0, landmark - 1), landmark)) continue;
      this.forget(region, landmark);
      this.spread(source, landmark, 0);
    }
  }

  /** The level with the fewest vertices for the pairs that it separates, if any level is balanced enough. */
  bestCut(order: Int32Array, from: number, to: number): Cut | null {
    const { distances, levelSizes } = this;
    for (let k = from; k < to; k++) {
      const at = LANDMARKS * order[k];
      levelSizes[LANDMARKS * distances[at]]++;
      levelSizes[LANDMARKS * distances[at + 1] + 1]++;
      levelSizes[LANDMARKS * distances[at + 2] + 2]++;
      levelSizes[LANDMARKS * distances[at + 3] + 3]++;
    }
    const total = to - from;
    const smallestSide = SMALLEST_SIDE * total;
    const best: Cut = { landmark: 0, level: 0, size: 0 };
    let lowestCost = Infinity;
    for (let landmark = 0; landmark < LANDMARKS; landmark++) {
      const lowest = this.lowestLevel(order, from, to, landmark);
      for (let level = lowest, nearer = 0; nearer < total; level++) {
        const size = levelSizes[LANDMARKS * level + landmark];
        levelSizes[LANDMARKS * level + landmark] = 0;
        const farther = total - nearer - size;
        if (nearer >= smallestSide && farther >= smallestSide && size < lowestCost * nearer * farther) {
          lowestCost = size / (nearer * farther);
          best.landmark = landmark;
          best.level = level;
          best.size = size;
        }
        nearer += size;
      }
    }
    return lowestCost < Infinity ? best : null;
  }

  /** Sorts order[from..to) into the near side, the far side and the separator. Gives the sizes of the sides. */
  split(order: Int32Array, from: number, to: number, { landmark, level }: Cut): [number, number] {
    const { distances, queue } = this;
    let nearEnd = from;
    let farCount = 0;
    let separatorStart = to - from;
    for (let k = from; k < to; k++) {
      const vertex = order[k];
      const distance = distances[LANDMARKS * vertex + landmark];
      if (distance > level) queue[farCount++] = vertex;
      else if (distance === level && this.touchesLevel(vertex, landmark, level + 1)) queue[--separatorStart] = vertex;
      else order[nearEnd++] = vertex;
    }
    for (let k = 0; k < farCount; k++) order[nearEnd + k] = queue[k];
    for (let k = nearEnd + farCount, source = to - from - 1; k < to; k++, source--) order[k] = queue[source];
    return [nearEnd - from, farCount];
  }

  private touchesLevel(vertex: number, landmark: number, level: number): boolean {
    const { start, neighbours } = this.graph;
    for (let k = start[vertex]; k < start[vertex + 1]; k++) {
      if (this.distances[LANDMARKS * neighbours[k] + landmark] === level) return true;
    }
    return false;
  }

  /** In a connected region the counted levels have no gap, so looking at every vertex is seldom needed. */
  private lowestLevel(order: Int32Array, from: number, to: number, landmark: number): number {
    const { distances, levelSizes } = this;
    const known = distances[LANDMARKS * order[from] + landmark];
    let lowest = known + 1;
    let counted = 0;
    while (lowest > 0 && levelSizes[LANDMARKS * (lowest - 1) + landmark] > 0) lowest--;
    for (let at = LANDMARKS * lowest + landmark; at < levelSizes.length && levelSizes[at] > 0; at += LANDMARKS) {
      counted += levelSizes[at];
    }
    if (counted === to - from) return lowest;
    for (let k = from; k < to; k++) lowest = Math.min(lowest, distances[LANDMARKS * order[k] + landmark]);
    return lowest;
  }

  /**
   * If every path that moves away from the landmark `known` ends at `source`, as between the corners of a box,
   * the distances from `source` are those read backwards. Sets them without a search, and tells whether it could.
   */
  private mirror(region: Int32Array, source: number, known: number, landmark: number): boolean {
    const { distances } = this;
    for (let k = 0; k < region.length; k++) {
      const vertex = region[k];
      if (vertex !== source && !this.touchesLevel(vertex, known, distances[LANDMARKS * vertex + known] + 1))
        return false;
    }
    const span = distances[LANDMARKS * source + known];
    for (let k = 0; k < region.length; k++) {
      distances[LANDMARKS * region[k] + landmark] = span - distances[LANDMARKS * region[k] + known];
    }
    return true;
  }

  private forget(region: Int32Array, landmark: number): void {
    for (let k = 0; k < region.length; k++) this.distances[LANDMARKS * region[k] + landmark] = UNREACHED;
  }

  /** Breadth-first search that lists what it reaches in the queue from `first` on, and returns the end of that. */
  private spread(source: number, landmark: number, first: number): number {
    const { distances, queue } = this;
    const { start, neighbours } = this.graph;
    let end = first;
    queue[end++] = source;
    distances[LANDMARKS * source + landmark] = 0;
    for (let next = first; next < end; next++) {
      const vertex = queue[next];
      const distance = distances[LANDMARKS * vertex + landmark] + 1;
      for (let k = start[vertex], last = start[vertex + 1]; k < last; k++) {
        const other = neighbours[k];
        if (distances[LANDMARKS * other + landmark] !== UNREACHED) continue;
        distances[LANDMARKS * other + landmark] = distance;
        queue[end++] = other;
      }
    }
    return end;
  }

  /** The vertex farthest from the first `count` landmarks. Ties go to the lowest degree, which finds corners. */
  private farthest(region: Int32Array, count: number): number {
    const { distances, graph } = this;
    let best = region[0];
    let greatest = -1;
    for (let k = 0; k < region.length; k++) {
      const vertex = region[k];
      let nearest = distances[LANDMARKS * vertex];
      for (let other = 1; other < count; other++) nearest = Math.min(nearest, distances[LANDMARKS * vertex + other]);
      if (nearest > greatest || (nearest === greatest && degreeOf(graph, vertex) < degreeOf(graph, best))) {
        best = vertex;
        greatest = nearest;
      }
    }
    return best;
  }
}
