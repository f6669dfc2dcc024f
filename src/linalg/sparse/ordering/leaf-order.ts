import type { Graph } from './graph';

/** The vertices of a leaf are the bits of one integer. */
export const LEAF_SIZE = 32;

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const highestBit = (word: number): number => 31 - Math.clz32(word);

/**
 * Minimum degree on bit sets, for the many small pieces that dissection leaves. Degrees include the
 * surrounding separator vertices; past 32 of those, some share a bit and the degrees are a little low.
 */
export class LeafOrder {
  private readonly vertices = new Int32Array(LEAF_SIZE);
  private readonly inner = new Int32Array(LEAF_SIZE);
  private readonly outer = new Int32Array(LEAF_SIZE);
  private readonly degree = new Int32Array(LEAF_SIZE);
  /** Vertices are numbered as they are met, so a number below the leaf's first one is stale. */
  private readonly numberOf: Int32Array;
  private numbersUsed = 1;

  constructor(private readonly graph: Graph) {
    this.numberOf = new Int32Array(graph.size);
  }

  /** Reorders order[from..to). */
  sort(order: Int32Array, from: number, to: number): void {
    const { inner, outer, degree } = this;
    this.readLeaf(order, from, to - from);
    let remaining = -1 >>> (LEAF_SIZE - (to - from));
    for (let next = from; next < to; next++) {
      // The degree in the high bits and the vertex in the low ones.
      let best = 0x3fffffff;
      for (let v = 0; v < to - from; v++) best = Math.min(best, degree[v]);
      const pivot = best % LEAF_SIZE;
      order[next] = this.vertices[pivot];
      degree[pivot] = 0x3fffffff;
      remaining &= ~(1 << pivot);
      const reached = inner[pivot] & remaining;
      for (let rest = reached; rest !== 0;) {
        const v = highestBit(rest);
        rest ^= 1 << v;
        inner[v] = (inner[v] | reached) & remaining;
        outer[v] |= outer[pivot];
        this.rank(v);
      }
    }
  }

  private rank(v: number): void {
    this.degree[v] = (countBits(this.inner[v]) + countBits(this.outer[v])) * LEAF_SIZE + v;
  }

  private readLeaf(order: Int32Array, from: number, size: number): void {
    const { numberOf } = this;
    const { start, neighbours } = this.graph;
    const first = this.numbersUsed;
    for (let v = 0; v < size; v++) {
      this.vertices[v] = order[from + v];
      numberOf[order[from + v]] = this.numbersUsed++;
    }
    for (let v = 0; v < size; v++) {
      let inner = 1 << v;
      let outer = 0;
      for (let k = start[order[from + v]], end = start[order[from + v] + 1]; k < end; k++) {
        const other = neighbours[k];
        if (numberOf[other] < first) numberOf[other] = this.numbersUsed++;
        const local = numberOf[other] - first;
        if (local < size) inner |= 1 << local;
        else outer |= 1 << (local % 32);
      }
      this.inner[v] = inner;
      this.outer[v] = outer;
      this.rank(v);
    }
  }
}
