import { DegreeQueue } from './degree-queue';
import { countingUp, degreeOf, type Graph, subgraph } from './graph';

const NONE = -1;

/**
 * Elimination on a quotient graph with the approximate degrees of Amestoy, Davis and Duff.
 * An eliminated vertex lives on as the clique of its neighbours, and vertices that have come to have
 * the same neighbours are merged into one of greater weight.
 */
class QuotientGraph {
  /** A vertex's list holds its cliques, then its plain neighbours. It never outgrows its first place. */
  private readonly listStart: Int32Array;
  private readonly lists: Int32Array;
  private readonly listLength: Int32Array;
  private readonly cliqueCount: Int32Array;
  /** How many vertices one stands for; 0 once it is merged or eliminated. */
  private readonly weight: Int32Array;
  /** Those that it stands for, as a ring. */
  private readonly nextTwin: Int32Array;
  private readonly degree: Int32Array;
  private readonly queue: DegreeQueue;

  /** A clique has the number of its pivot. Its weight is 0 once a later clique has absorbed it. */
  private members: Int32Array;
  private membersUsed = 0;
  private readonly memberStart: Int32Array;
  private readonly memberCount: Int32Array;
  private readonly cliqueWeight: Int32Array;
  /** The weight of a clique's members outside the newest clique. */
  private readonly outside: Int32Array;
  /** The last pivot whose step met this vertex or clique. */
  private readonly metBy: Int32Array;

  private readonly hash: Int32Array;
  private readonly hashHead: Int32Array;
  private readonly hashNext: Int32Array;
  private readonly listedBy: Float64Array;
  private comparisons = 0;

  private readonly order: Int32Array;
  private eliminated = 0;

  /** Takes over the arrays of `graph`, which has no loops. */
  constructor(graph: Graph) {
    const { size } = graph;
    const perVertex = (): Int32Array => new Int32Array(size);
    this.listStart = graph.start;
    this.lists = graph.neighbours;
    this.listLength = perVertex().map((_, v) => degreeOf(graph, v));
    this.cliqueCount = perVertex();
    this.weight = perVertex().fill(1);
    this.nextTwin = countingUp(size);
    this.degree = this.listLength.slice();
    this.queue = new DegreeQueue(size);
    for (let v = 0; v < size; v++) this.queue.insert(v, this.degree[v]);
    this.members = new Int32Array(graph.start[size] + size);
    this.memberStart = perVertex();
    this.memberCount = perVertex();
    this.cliqueWeight = perVertex();
    this.outside = perVertex();
    this.metBy = perVertex().fill(NONE);
    this.hash = perVertex();
    this.hashHead = perVertex().fill(NONE);
    this.hashNext = perVertex();
    this.listedBy = new Float64Array(size);
    this.order = perVertex();
  }

  eliminateAll(): Int32Array {
    while (this.eliminated < this.order.length) {
      const pivot = this.queue.takeLowest();
      this.emit(pivot);
      const first = this.formClique(pivot);
      this.measureOverlaps(pivot, first);
      for (let k = first; k < this.membersUsed; k++) this.pruneList(this.members[k], pivot);
      for (let k = first; k < this.membersUsed; k++) this.mergeTwins(this.members[k]);
      this.closeClique(pivot, first);
    }
    return this.order;
  }

  private emit(vertex: number): void {
    let twin = vertex;
    do {
      this.order[this.eliminated++] = twin;
      twin = this.nextTwin[twin];
    } while (twin !== vertex);
    this.weight[vertex] = 0;
  }

  /** Appends all that the pivot reaches to `members`, and returns where that starts. */
  private formClique(pivot: number): number {
    if (this.membersUsed + this.order.length - this.eliminated > this.members.length) this.dropAbsorbedCliques();
    const first = this.membersUsed;
    const start = this.listStart[pivot];
    const plainStart = start + this.cliqueCount[pivot];
    for (let k = start; k < plainStart; k++) {
      const clique = this.lists[k];
      if (this.cliqueWeight[clique] === 0) continue;
      this.enlist(pivot, this.members, this.memberStart[clique], this.memberStart[clique] + this.memberCount[clique]);
      this.cliqueWeight[clique] = 0;
    }
    this.enlist(pivot, this.lists, plainStart, start + this.listLength[pivot]);
    return first;
  }

  private enlist(pivot: number, source: Int32Array, from: number, to: number): void {
    for (let k = from; k < to; k++) {
      const vertex = source[k];
      if (this.weight[vertex] === 0 || this.metBy[vertex] === pivot) continue;
      this.metBy[vertex] = pivot;
      this.members[this.membersUsed++] = vertex;
      this.queue.remove(vertex, this.degree[vertex]);
    }
  }

  private dropAbsorbedCliques(): void {
    const live = this.order.subarray(0, this.eliminated).filter((clique) => this.cliqueWeight[clique] > 0);
    const needed = live.reduce((sum, clique) => sum + this.memberCount[clique], 0);
    const members = new Int32Array(2 * (needed + this.order.length));
    this.membersUsed = 0;
    for (const clique of live) {
      const from = this.memberStart[clique];
      this.memberStart[clique] = this.membersUsed;
      for (let k = 0; k < this.memberCount[clique]; k++) members[this.membersUsed++] = this.members[from + k];
    }
    this.members = members;
  }

  private measureOverlaps(pivot: number, first: number): void {
    const { lists, metBy, outside, cliqueWeight } = this;
    for (let m = first; m < this.membersUsed; m++) {
      const vertex = this.members[m];
      const start = this.listStart[vertex];
      for (let k = start, end = start + this.cliqueCount[vertex]; k < end; k++) {
        const clique = lists[k];
        outside[clique] = (metBy[clique] === pivot ? outside[clique] : cliqueWeight[clique]) - this.weight[vertex];
        metBy[clique] = pivot;
      }
    }
  }

  /** Replaces what the new clique covers by that clique, and bounds the vertex's degree outside it. */
  private pruneList(vertex: number, pivot: number): void {
    const { lists, weight, outside } = this;
    const start = this.listStart[vertex];
    const plainStart = start + this.cliqueCount[vertex];
    let kept = start;
    let degree = 0;
    let sum = 0;
    for (let k = start; k < plainStart; k++) {
      const clique = lists[k];
      if (outside[clique] <= 0) {
        this.cliqueWeight[clique] = 0;
        continue;
      }
      degree += outside[clique];
      sum += clique;
      lists[kept++] = clique;
    }
    const cliquesEnd = kept;
    for (let k = plainStart, end = start + this.listLength[vertex]; k < end; k++) {
      const other = lists[k];
      if (weight[other] === 0 || this.metBy[other] === pivot) continue;
      degree += weight[other];
      sum += other;
      lists[kept++] = other;
    }
    // With no neighbour outside the clique, eliminating it now adds no fill.
    if (kept === start) return this.emit(vertex);

    lists[kept] = lists[cliquesEnd];
    lists[cliquesEnd] = pivot;
    this.cliqueCount[vertex] = cliquesEnd - start + 1;
    this.listLength[vertex] = kept - start + 1;
    this.degree[vertex] = Math.min(this.degree[vertex], degree);
    const hash = sum % weight.length;
    this.hash[vertex] = hash;
    this.hashNext[vertex] = this.hashHead[hash];
    this.hashHead[hash] = vertex;
  }

  /** Merges the vertices with equal lists among those that share this one's hash. */
  private mergeTwins(vertex: number): void {
    const { weight, hashNext, nextTwin } = this;
    if (weight[vertex] === 0) return;
    const head = this.hashHead[this.hash[vertex]];
    this.hashHead[this.hash[vertex]] = NONE;
    for (let keeper = head; keeper !== NONE && hashNext[keeper] !== NONE; keeper = hashNext[keeper]) {
      if (weight[keeper] === 0) continue;
      const stamp = ++this.comparisons;
      const length = this.listLength[keeper];
      for (let k = 0; k < length; k++) this.listedBy[this.lists[this.listStart[keeper] + k]] = stamp;
      for (let other = hashNext[keeper]; other !== NONE; other = hashNext[other]) {
        if (weight[other] === 0 || this.listLength[other] !== length || !this.isListStamped(other, stamp)) continue;
        weight[keeper] += weight[other];
        weight[other] = 0;
        const following = nextTwin[keeper];
        nextTwin[keeper] = nextTwin[other];
        nextTwin[other] = following;
      }
    }
  }

  private isListStamped(vertex: number, stamp: number): boolean {
    const start = this.listStart[vertex];
    for (let k = start; k < start + this.listLength[vertex]; k++) {
      if (this.listedBy[this.lists[k]] !== stamp) return false;
    }
    return true;
  }

  private closeClique(pivot: number, first: number): void {
    const { members, weight, degree } = this;
    let end = first;
    let total = 0;
    for (let k = first; k < this.membersUsed; k++) {
      if (weight[members[k]] === 0) continue;
      total += weight[members[k]];
      members[end++] = members[k];
    }
    this.membersUsed = end;
    this.memberStart[pivot] = first;
    this.memberCount[pivot] = end - first;
    this.cliqueWeight[pivot] = total;
    const remaining = this.order.length - this.eliminated;
    for (let k = first; k < end; k++) {
      const vertex = members[k];
      degree[vertex] = Math.min(degree[vertex] + total, remaining) - weight[vertex];
      this.queue.insert(vertex, degree[vertex]);
    }
  }
}

/** Puts `vertices` in minimum-degree order, ignoring the rest of the graph. `scratch` is as for `subgraph`. */
export function sortByMinimumDegree(graph: Graph, vertices: Int32Array, scratch: Int32Array): void {
  const order = new QuotientGraph(subgraph(graph, vertices, scratch)).eliminateAll();
  vertices.set(order.map((v) => vertices[v]));
}
