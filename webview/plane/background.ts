import { scaleLinear } from 'd3-scale';
import { nothing, svg, type SVGTemplateResult } from 'lit-html';
import { formatNumber } from '../../src/contract/format';
import type { Region } from '../../src/contract/report';
import type { Complex } from '../../src/contract/values';
import { pixel, polyline } from '../plot/frame';
import { conjugate, fromContinuous, modulus, type TimeBase, toContinuous } from '../state/poles';
import type { Labels } from './labels';
import type { Curve, Plane } from './plane';

/** The most useful first: a line is drawn only if its label finds room. */
const DAMPINGS = [0.7, 0.5, 0.3, 0.9, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.97, 0.99];
const HATCH = 12;
const ORIGIN = { re: 0, im: 0 };

function circlePath(plane: Plane, centre: Complex, radius: number, turn = 2 * Math.PI): string {
  const curve: Curve = (t) => ({
    re: centre.re + radius * Math.cos(turn * t),
    im: centre.im + radius * Math.sin(turn * t),
  });
  return `${polyline(plane.trace(curve))}z`;
}

/** Outlines that run clockwise on the screen, apart from holes, so that overlapping regions fill as one. */
function regionPath(plane: Plane, region: Region): string {
  const { left, right, top, bottom } = plane.box;
  const from = (x: number): string => `M${pixel(x)} ${top - 5}H${right + 5}V${bottom + 5}H${pixel(x)}z`;
  if (region.kind === 'half-plane') return from(Math.max(left - 5, plane.x(region.rightOf)));
  if (region.kind === 'outside') return from(left - 5) + circlePath(plane, ORIGIN, region.radius);
  const centres = region.centre.im === 0 ? [region.centre] : [region.centre, conjugate(region.centre)];
  return centres.map((centre) => circlePath(plane, centre, region.radius, -2 * Math.PI)).join('');
}

/** Hatched, since a second tint would muddy that of the unstable side. */
function hatched({ box: { left, right, top, bottom } }: Plane, outline: string): SVGTemplateResult {
  const height = bottom - top;
  let lines = '';
  for (let x = left - height; x < right; x += HATCH) lines += `M${x} ${bottom}l${height} ${-height}`;
  return svg`<clipPath id="searched-area"><path d=${outline} /></clipPath>
    <path class="hatch" clip-path="url(#searched-area)" d=${lines} /><path class="searched" d=${outline} />`;
}

/** The unstable side, its boundary, and the regions in which every mode is known. */
export function regions(plane: Plane, discrete: boolean, searched: readonly Region[]): SVGTemplateResult {
  const { left, right, top, bottom } = plane.box;
  const unstable: Region = discrete ? { kind: 'outside', radius: 1 } : { kind: 'half-plane', rightOf: 0 };
  const boundary = discrete ? circlePath(plane, ORIGIN, 1) : `M${pixel(plane.x(0))} ${top}V${bottom}`;
  return svg`
    <path class="unstable-side" d=${regionPath(plane, unstable)} />
    ${searched.length > 0 ? hatched(plane, searched.map((region) => regionPath(plane, region)).join('')) : nothing}
    <path class="axis" d="M${left} ${pixel(plane.y(0))}H${right}" />
    <path class="boundary" d=${boundary} />`;
}

/** Lines of equal damping ratio and of equal natural frequency. */
export function dampingGrid(plane: Plane, time: TimeBase, labels: Labels): SVGTemplateResult {
  const nyquist = Math.PI / (time.sampleTime ?? 1);
  const polar = (frequency: number, angle: number): Complex =>
    fromContinuous({ re: -frequency * Math.cos(angle), im: frequency * Math.sin(angle) }, time);
  const ray = (damping: number, share = 1): Curve => {
    const angle = Math.acos(damping);
    const length = time.discrete ? (share * nyquist) / Math.sin(angle) : plane.reach;
    return (t) => polar(t * length, angle);
  };
  const lines: string[] = [];
  const draw = (curve: Curve): void => {
    lines.push(polyline(plane.trace(curve)), polyline(plane.trace((t) => conjugate(curve(t)))));
  };

  // Spirals crowd together near the negative axis, so their labels come well before it.
  const spotOf = (damping: number): ReturnType<Labels['lastSpot']> => labels.lastSpot(plane.trace(ray(damping, 0.4)));
  if (!time.discrete) for (const damping of [0, 1]) labels.reserve(spotOf(damping));
  for (const damping of DAMPINGS) if (labels.place(`ζ ${damping}`, spotOf(damping))) draw(ray(damping));

  for (const frequency of frequencies(plane, time, nyquist)) {
    const arc: Curve = (t) => polar(frequency, (-t * Math.PI) / 2);
    const spot = labels.lastSpot(plane.trace((t) => arc(0.75 * t))) ?? labels.lastSpot(plane.trace(arc));
    if (labels.place(`ω ${formatNumber(frequency, 9)}`, spot)) draw(arc);
  }
  return svg`<path class="grid" d=${lines.join('')} />`;
}

function frequencies(plane: Plane, time: TimeBase, nyquist: number): number[] {
  if (plane.shape.knee) return plane.decades().reverse();
  const { re, im } = plane.window;
  const corners = re.flatMap((x) => im.map((y) => modulus(toContinuous({ re: x, im: y }, time))));
  const greatest = Math.min(Math.max(...corners), time.discrete ? nyquist : Infinity);
  return scaleLinear([0, greatest], [0, 1]).ticks(5).slice(1);
}
