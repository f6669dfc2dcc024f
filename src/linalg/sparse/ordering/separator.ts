import { DegreeQueue } from './degree-queue';
import type { Graph } from './graph';

const OUTSIDE = 0;
const NEAR = 1;
const FAR = 2;
const SEPARATOR = 3;
/** Any separator is valid, so stopping at this limit can only cost fill. */
const MAX_PASSES = 8;
/** A pass ends after this many moves without a gain, for each vertex of the separator. */
const PATIENCE = 4;
/** Smaller separators cause too little of the work to be worth improving. */
const SMALLEST = 12;

/**
 * Makes a separator smaller by the moves of Fiduccia and Mattheyses. A separator vertex joins one side, and its
 * neighbours on the other side take its place. On an unstructured mesh this smooths a ragged level of distances.
 */
export class SeparatorRefiner {
  private readonly side: Uint8Array;
  private readonly sizes = new Int32Array(4);
  /** For a separator vertex, its neighbours on the side that is giving way. */
  private readonly pull: Int32Array;
  private readonly queue: DegreeQueue;
  private separator: number[] = [];
  private tries = 0;
  private successes = 0;

  constructor(private readonly graph: Graph) {
    this.side = new Uint8Array(graph.size);
    this.pull = new Int32Array(graph.size);
    this.queue = new DegreeQueue(graph.size);
  }

  /** On a regular grid the levels are smooth already, which a few tries show. */
  isWorthTrying(separatorSize: number): boolean {
    return separatorSize >= SMALLEST && this.tries < 4 + 4 * this.successes;
  }

  /** `region` lists the near side, the far side and the separator, before and after. Gives the sizes of the sides. */
  improve(region: Int32Array, near: number, far: number): [number, number] {
    const { side, sizes } = this;
    for (let k = 0; k < region.length; k++) side[region[k]] = k < near ? NEAR : k < near + far ? FAR : SEPARATOR;
    sizes.set([0, near, far, region.length - near - far]);
    this.separator = Array.from(region.subarray(near + far));
    let changed = false;
    for (let pass = 0, idle = 0, gainer = near < far ? NEAR : FAR; pass < MAX_PASSES && idle < 2; pass++) {
      idle = this.advance(gainer, NEAR + FAR - gainer) ? 0 : idle + 1;
      changed ||= idle === 0;
      gainer = NEAR + FAR - gainer;
    }
    this.tries++;
    if (sizes[SEPARATOR] < region.length - near - far) this.successes++;
    if (changed) {
      const next = [0, 0, sizes[NEAR], sizes[NEAR] + sizes[FAR]];
      const vertices = region.slice();
      for (let k = 0; k < vertices.length; k++) region[next[side[vertices[k]]]++] = vertices[k];
    }
    for (let k = 0; k < region.length; k++) side[region[k]] = OUTSIDE;
    return [sizes[NEAR], sizes[FAR]];
  }

  private cost(): number {
    return this.sizes[SEPARATOR] / (this.sizes[NEAR] * this.sizes[FAR]);
  }

  private assign(vertex: number, side: number): void {
    this.sizes[this.side[vertex]]--;
    this.sizes[side]++;
    this.side[vertex] = side;
  }

  private enqueue(vertex: number, loser: number): void {
    const { start, neighbours } = this.graph;
    let pull = 0;
    for (let k = start[vertex]; k < start[vertex + 1]; k++) if (this.side[neighbours[k]] === loser) pull++;
    this.pull[vertex] = pull;
    this.queue.insert(vertex, pull);
  }

  private pullIn(vertex: number, loser: number): void {
    const { start, neighbours } = this.graph;
    for (let k = start[vertex]; k < start[vertex + 1]; k++) {
      const other = neighbours[k];
      if (this.side[other] !== SEPARATOR) continue;
      this.queue.remove(other, this.pull[other]);
      this.queue.insert(other, --this.pull[other]);
    }
    this.assign(vertex, SEPARATOR);
    this.enqueue(vertex, loser);
    this.separator.push(vertex);
  }

  /** Moves vertices to `gainer`, cheapest first and uphill too, then goes back to the best state. Tells if it is new. */
  private advance(gainer: number, loser: number): boolean {
    const { side, sizes, separator } = this;
    const { start, neighbours } = this.graph;
    for (const vertex of separator) this.enqueue(vertex, loser);
    const patience = PATIENCE * separator.length;
    const smallestLoser = Math.min(sizes[loser], (sizes[loser] + sizes[gainer]) / 4);
    const moved: number[] = [];
    let best = { cost: this.cost(), moves: 0, listed: separator.length };
    while (sizes[SEPARATOR] > 0 && sizes[loser] > smallestLoser && moved.length < best.moves + patience) {
      const vertex = this.queue.takeLowest();
      this.assign(vertex, gainer);
      moved.push(vertex);
      for (let k = start[vertex]; k < start[vertex + 1]; k++) {
        if (side[neighbours[k]] === loser) this.pullIn(neighbours[k], loser);
      }
      if (this.cost() < best.cost) best = { cost: this.cost(), moves: moved.length, listed: separator.length };
    }
    for (const vertex of separator) if (side[vertex] === SEPARATOR) this.queue.remove(vertex, this.pull[vertex]);
    for (const vertex of moved.slice(best.moves)) this.assign(vertex, SEPARATOR);
    for (const vertex of separator.splice(best.listed)) this.assign(vertex, loser);
    this.separator = separator.filter((vertex) => side[vertex] === SEPARATOR);
    return best.moves > 0;
  }
}
