import { svg, type SVGTemplateResult } from 'lit-html';
import { type Box, isInside, pixel, type Point } from '../plot/frame';

/** Small labels inside a plot, none of which touches another. */
export class Labels {
  readonly drawn: SVGTemplateResult[] = [];
  private readonly taken: Point[] = [];
  private readonly inner: Box;

  constructor({ left, right, top, bottom }: Box) {
    this.inner = { left: left + 22, right: right - 22, top: top + 9, bottom: bottom - 9 };
  }

  /** The last point of a line at which a label is wholly in view. */
  lastSpot(line: readonly Point[]): Point | undefined {
    for (let i = line.length - 1; i > 0; i--) {
      const [from, to] = [line[i], line[i - 1]];
      const steps = Math.min(400, Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / 3) || 1);
      for (let k = 0; k < steps; k++) {
        const spot = { x: from.x + ((to.x - from.x) * k) / steps, y: from.y + ((to.y - from.y) * k) / steps };
        if (isInside(this.inner, spot)) return spot;
      }
    }
    return undefined;
  }

  reserve(spot: Point | undefined): void {
    if (spot) this.taken.push(spot);
  }

  /** False if there is no room. */
  place(text: string, spot: Point | undefined, className = ''): boolean {
    if (!spot || !isInside(this.inner, spot)) return false;
    if (this.taken.some(({ x, y }) => Math.abs(x - spot.x) < 42 && Math.abs(y - spot.y) < 22)) return false;
    this.taken.push(spot);
    this.drawn.push(
      svg`<text class="middle inner ${className}" x=${pixel(spot.x)} y=${pixel(spot.y + 3)}>${text}</text>`,
    );
    return true;
  }
}
