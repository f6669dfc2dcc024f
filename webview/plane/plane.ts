import { scaleLinear, scaleSymlog } from 'd3-scale';
import type { Complex } from '../../src/contract/values';
import { type Box, isInside, type Point, type Scale } from '../plot/frame';
import type { PlaneWindow } from './window';

export type Curve = (t: number) => Complex;

/** Halvings of one piece of a curve: enough for the deepest zoom. */
const MOST_HALVINGS = 44;
const FIRST_PIECES = 12;

/** A window of the complex plane, laid on a box of pixels. */
export class Plane {
  readonly x: Scale;
  readonly y: Scale;

  /** With a `knee`, both axes are logarithmic from that size on. With `square`, the window grows until circles are round. */
  constructor(
    readonly box: Box,
    window: PlaneWindow,
    readonly shape: { knee?: number; square?: boolean } = {},
  ) {
    const { re, im } = shape.square ? squared(box, window) : window;
    const scale = (): Scale => (shape.knee ? scaleSymlog().constant(shape.knee) : scaleLinear());
    this.x = scale().domain(re).range([box.left, box.right]);
    this.y = scale().domain(im).range([box.bottom, box.top]);
  }

  get window(): PlaneWindow {
    return { re: this.x.domain() as [number, number], im: this.y.domain() as [number, number] };
  }

  /** The greatest modulus in view. */
  get reach(): number {
    const { re, im } = this.window;
    return Math.hypot(Math.max(...re.map(Math.abs)), Math.max(...im.map(Math.abs)));
  }

  point({ re, im }: Complex): Point {
    return { x: this.x(re), y: this.y(im) };
  }

  value({ x, y }: Point): Complex {
    return { re: this.x.invert(x), im: this.y.invert(y) };
  }

  /** The window after the picture is scaled by k and then shifted. Unchanged where doubles could not resolve it. */
  transformed(k: number, shift: Point): PlaneWindow {
    const corner = (x: number, y: number): Complex => this.value({ x: (x - shift.x) / k, y: (y - shift.y) / k });
    const [low, high] = [corner(this.box.left, this.box.bottom), corner(this.box.right, this.box.top)];
    const resolvable = (a: number, b: number): boolean => b - a > Math.max(1e-200, 1e-9 * Math.abs(a)) && b - a < 1e200;
    if (!resolvable(low.re, high.re) || !resolvable(low.im, high.im)) return this.window;
    return { re: [low.re, high.re], im: [low.im, high.im] };
  }

  zoomed(k: number): PlaneWindow {
    const { left, right, top, bottom } = this.box;
    return this.transformed(k, { x: ((1 - k) * (left + right)) / 2, y: ((1 - k) * (top + bottom)) / 2 });
  }

  ticks(scale: Scale, spacing: number): number[] {
    const [start, end] = scale.range();
    const plain = scale.ticks(Math.max(2, Math.abs(end - start) / spacing));
    if (!this.shape.knee) return plain;
    const [low, high] = scale.domain();
    const powers = this.decades().flatMap((power) => [power, -power]);
    const spread = (candidates: number[]): number[] => {
      const kept: number[] = [];
      const fits = (tick: number): boolean =>
        kept.every((other) => Math.abs(scale(other) - scale(tick)) > 0.55 * spacing);
      for (const tick of candidates) if (tick >= low && tick <= high && fits(tick)) kept.push(tick);
      return kept;
    };
    const ticks = spread([0, ...powers]);
    return ticks.length > 1 ? ticks : spread(plain);
  }

  /** Powers of ten from the knee to the edge of the view. */
  decades(): number[] {
    const first = Math.ceil(Math.log10(this.shape.knee ?? 1));
    const count = Math.max(0, Math.floor(Math.log10(this.reach)) - first + 1);
    return Array.from({ length: count }, (_, k) => Number(`1e${first + k}`));
  }

  /** A curve for t from 0 to 1, sampled finely where it is in view, at any zoom and on either kind of axis. */
  trace(curve: Curve): Point[] {
    const points = [this.point(curve(0))];
    const refine = (t0: number, t1: number, end: Point, halvings: number): void => {
      const start = points[points.length - 1];
      const middle = this.point(curve((t0 + t1) / 2));
      const length = Math.hypot(end.x - start.x, end.y - start.y);
      const bend = Math.hypot(middle.x - (start.x + end.x) / 2, middle.y - (start.y + end.y) / 2);
      if (halvings < MOST_HALVINGS && (bend > 0.4 || length > 1000) && isInside(this.box, middle, length + bend)) {
        refine(t0, (t0 + t1) / 2, middle, halvings + 1);
        refine((t0 + t1) / 2, t1, end, halvings + 1);
      } else points.push(end);
    };
    for (let k = 1; k <= FIRST_PIECES; k++) {
      refine((k - 1) / FIRST_PIECES, k / FIRST_PIECES, this.point(curve(k / FIRST_PIECES)), 0);
    }
    return points;
  }
}

function squared({ left, right, top, bottom }: Box, { re, im }: PlaneWindow): PlaneWindow {
  const perPixel = Math.max((re[1] - re[0]) / (right - left), (im[1] - im[0]) / (bottom - top));
  const widened = ([low, high]: [number, number], pixels: number): [number, number] => [
    (low + high - perPixel * pixels) / 2,
    (low + high + perPixel * pixels) / 2,
  ];
  return { re: widened(re, right - left), im: widened(im, bottom - top) };
}
