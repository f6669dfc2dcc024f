import type { Graph } from './graph';
import { type Cut, Landmarks } from './landmarks';
import { LEAF_SIZE, LeafOrder } from './leaf-order';
import { sortByMinimumDegree } from './minimum-degree';
import { SeparatorRefiner } from './separator';

/** On a mesh, separators halve in two rounds. One that keeps this share shows that the landmarks serve badly. */
const STALLED_SHARE = 0.75;

/** Nested dissection: both sides of a separator come before it, and each side is ordered in the same way. */
class Dissection {
  private readonly landmarks: Landmarks;
  private readonly leaves: LeafOrder;
  private readonly refiner: SeparatorRefiner;
  private readonly scratch: Int32Array;

  constructor(
    private readonly graph: Graph,
    private readonly order: Int32Array,
    count: number,
  ) {
    this.landmarks = new Landmarks(graph);
    this.leaves = new LeafOrder(graph);
    this.refiner = new SeparatorRefiner(graph);
    this.scratch = new Int32Array(graph.size);
    for (let k = count; k < order.length; k++) this.landmarks.remove(order[k]);
  }

  surveyAndDissect(from: number, to: number): void {
    if (to - from <= LEAF_SIZE) return this.leaves.sort(this.order, from, to);
    const region = this.order.subarray(from, to);
    const ends = this.landmarks.findComponents(region);
    if (ends.length > 1) return ends.forEach((end, k) => this.surveyAndDissect(from + (ends[k - 1] ?? 0), from + end));
    this.landmarks.survey(region);
    const cut = this.landmarks.bestCut(this.order, from, to);
    if (cut) this.divide(from, to, cut, Infinity);
    else sortByMinimumDegree(this.graph, region, this.scratch);
  }

  private dissect(from: number, to: number, parentCut: number, grandparentCut: number): void {
    if (to - from <= LEAF_SIZE) return this.leaves.sort(this.order, from, to);
    const cut = this.landmarks.bestCut(this.order, from, to);
    const stalled = !cut || (cut.size > STALLED_SHARE * grandparentCut && cut.size ** 2 > to - from);
    if (stalled) this.surveyAndDissect(from, to);
    else this.divide(from, to, cut, parentCut);
  }

  private divide(from: number, to: number, cut: Cut, parentCut: number): void {
    let [near, far] = this.landmarks.split(this.order, from, to, cut);
    if (this.refiner.isWorthTrying(cut.size))
      [near, far] = this.refiner.improve(this.order.subarray(from, to), near, far);
    const nearEnd = from + near;
    const farEnd = nearEnd + far;
    for (let k = farEnd; k < to; k++) this.landmarks.remove(this.order[k]);
    this.dissect(from, nearEnd, cut.size, parentCut);
    this.dissect(nearEnd, farEnd, cut.size, parentCut);
  }
}

/** Reorders the first `count` vertices of `order`, which lists every vertex. */
export function sortByDissection(graph: Graph, order: Int32Array, count: number): void {
  new Dissection(graph, order, count).surveyAndDissect(0, count);
}
