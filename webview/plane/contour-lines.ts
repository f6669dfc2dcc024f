import { contours } from 'd3-contour';
import { scaleLinear } from 'd3-scale';
import { svg, type SVGTemplateResult } from 'lit-html';
import type { ContourRequest, Contours } from '../../src/contract/exploration';
import { formatNumber } from '../../src/contract/format';
import type { Complex } from '../../src/contract/values';
import { polyline } from '../plot/frame';
import type { Labels } from './labels';
import type { Plane } from './plane';

interface Level {
  value: number;
  rings: Complex[][];
}

/** A grid that is even on the screen, reaches just past its edges, and is symmetric about the real axis. */
export function contourRequest(plane: Plane, field: ContourRequest['field'], states: number): ContourRequest {
  const { left, right, top, bottom } = plane.box;
  const spacing = Math.sqrt(((right - left) * (bottom - top)) / (states > 30 ? 1200 : 4000));
  const lines = (from: number, to: number, origin: number): number[] => {
    const first = Math.floor((from - origin) / spacing) - 1;
    return Array.from({ length: Math.ceil((to - from) / spacing) + 4 }, (_, k) => (first + k) * spacing);
  };
  const axis = plane.y(0);
  return {
    kind: 'contours',
    field,
    re: lines(left, right, left).map((x) => plane.x.invert(left + x)),
    im: lines(top, bottom, axis).map((y) => -Math.sign(y) * plane.y.invert(axis - Math.abs(y))),
  };
}

const traced = new WeakMap<Contours, Level[]>();

function traceLevels({ re, im, levels }: Contours): Level[] {
  // The few points next to an eigenvalue are far below the rest, and no line could be drawn around them.
  const sorted = levels.toSorted((a, b) => a - b);
  const [low, high] = [sorted[Math.floor(sorted.length / 300)], sorted[sorted.length - 1]];
  const exponents = scaleLinear([low, high], [0, 1]).ticks(5);
  const values = new Set(exponents.map((exponent) => Number((10 ** exponent).toPrecision(high - low > 1 ? 1 : 3))));
  // d3 puts sample k at k + 0.5.
  const along = (lines: number[]): ((position: number) => number) =>
    scaleLinear(
      lines.map((_, k) => k + 0.5),
      lines,
    );
  const [toRe, toIm] = [along(re), along(im)];
  const generator = contours().size([re.length, im.length]);
  const depths = levels.map((level) => -level);
  return [...values].map((value) => {
    const rings = generator.contour(depths, -Math.log10(value)).coordinates.flat();
    return { value, rings: rings.map((ring) => ring.map(([x, y]) => ({ re: toRe(x), im: toIm(y) }))) };
  });
}

export function contourLines(plane: Plane, field: Contours, labels: Labels): SVGTemplateResult[] {
  const levels = traced.get(field) ?? traceLevels(field);
  traced.set(field, levels);
  return levels.map(({ value, rings }) => {
    const lines = rings.map((ring) => ring.map((z) => plane.point(z)));
    const longest = lines.reduce((a, b) => (b.length > a.length ? b : a), []);
    longest.toSorted((a, b) => a.y - b.y).some((spot) => labels.place(formatNumber(value), spot, 'level'));
    return svg`<path class="contour" d=${lines.map((line) => `${polyline(line)}z`).join('')} />`;
  });
}
