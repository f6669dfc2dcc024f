const NONE = -1;

/** Vertices in one doubly linked list for each degree. Among equals, the last one in is the first one out. */
export class DegreeQueue {
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private lowest = 0;

  constructor(size: number) {
    this.head = new Int32Array(size + 1).fill(NONE);
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size);
  }

  insert(vertex: number, degree: number): void {
    const first = this.head[degree];
    this.next[vertex] = first;
    this.previous[vertex] = NONE;
    if (first !== NONE) this.previous[first] = vertex;
    this.head[degree] = vertex;
    if (degree < this.lowest) this.lowest = degree;
  }

  remove(vertex: number, degree: number): void {
    const before = this.previous[vertex];
    const after = this.next[vertex];
    if (before === NONE) this.head[degree] = after;
    else this.next[before] = after;
    if (after !== NONE) this.previous[after] = before;
  }

  /** The queue must not be empty. */
  takeLowest(): number {
    while (this.head[this.lowest] === NONE) this.lowest++;
    const vertex = this.head[this.lowest];
    this.remove(vertex, this.lowest);
    return vertex;
  }
}
