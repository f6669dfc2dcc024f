/** Lets a value that changes at every frame through only once in a period, and never loses the last one. */
export class Steady<Value> {
  private held: { value: Value; until: number } | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly period: number,
    private readonly redraw: () => void,
  ) {}

  /** The value to show. While `changing`, that can be an earlier one, and `redraw` follows a period of silence. */
  shown(latest: Value, changing: boolean): Value {
    const now = Date.now();
    clearTimeout(this.timer);
    if (!changing) this.held = undefined;
    else if (!this.held || now >= this.held.until) this.held = { value: latest, until: now + this.period };
    else if (this.held.value !== latest) this.timer = setTimeout(this.redraw, this.period);
    return this.held ? this.held.value : latest;
  }
}
