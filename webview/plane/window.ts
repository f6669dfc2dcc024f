import type { PanelReport } from '../../src/contract/panel';
import type { Complex } from '../../src/contract/values';
import { distance } from '../state/poles';

/** A rectangle of the complex plane. */
export interface PlaneWindow {
  re: [number, number];
  im: [number, number];
}

/** Modes this many times faster than the slow ones would squeeze those into a few pixels. */
const STIFF = 40;

const everyPole = ({ modes, targets, achieved, closedLoop }: PanelReport): Complex[] => [
  ...modes.map(({ value }) => value),
  ...targets,
  ...(achieved.length > 0 ? achieved : closedLoop),
];

const restingPoint = ({ system }: PanelReport): Complex => ({ re: system?.discrete ? 1 : 0, im: 0 });

/** The speed of the slowest pole that is not at rest. */
export function slowestSpeed(report: PanelReport): number {
  const speeds = everyPole(report).map((z) => distance(z, restingPoint(report)));
  const negligible = 1e-9 * Math.max(0, ...speeds);
  const slowest = Math.min(...speeds.filter((speed) => speed > negligible));
  return Number.isFinite(slowest) ? slowest : 1;
}

/** The unstable modes, those of a partial design with their targets, and whatever else is about as slow. */
function slowPoles(report: PanelReport): Complex[] {
  const { modes, moved, targets, achieved, system } = report;
  const speed = (z: Complex): number => distance(z, restingPoint(report));
  const fastest = (poles: Complex[]): number => Math.max(0, ...poles.map(speed));
  const poles = everyPole(report);
  const goals = targets.length > 0 ? targets : achieved;
  const partial = moved.length > 0 && moved.length < (system?.n ?? 0);
  const unstable = modes.filter(({ stable }) => !stable).map(({ value }) => value);

  let reach = 1.5 * fastest(partial ? [...unstable, ...moved, ...goals] : unstable);
  if (!partial || reach === 0) {
    const slowestGoal = Math.min(...goals.map(speed).filter((value) => value > 0));
    reach = Math.max(reach, STIFF * (Number.isFinite(slowestGoal) ? slowestGoal : slowestSpeed(report)));
  }
  if (fastest(poles) <= 2 * reach) return poles;
  // A lightly damped mode moves by a hair of its frequency, which shows only without the heavily damped ones.
  const decay = (z: Complex): number => Math.abs(z.re - restingPoint(report).re);
  const depth = partial ? STIFF * Math.max(...[...unstable, ...moved, ...goals].map(decay)) || Infinity : Infinity;
  return poles.filter((z) => speed(z) <= reach && decay(z) <= depth);
}

/** Symmetric about the real axis, with the stability boundary in view and room to drag into. */
function windowAround(poles: readonly Complex[], report: PanelReport): PlaneWindow {
  const rest = restingPoint(report);
  const wholeCircle = report.system?.discrete && poles.some((z) => distance(z, rest) > 0.5);
  const shown = wholeCircle ? [...poles, { re: -1, im: 1 }] : poles;
  const left = Math.min(rest.re, ...shown.map(({ re }) => re));
  const right = Math.max(rest.re, ...shown.map(({ re }) => re));
  const top = Math.max(0, ...shown.map(({ im }) => Math.abs(im)));
  if (wholeCircle) return { re: [left - 0.1, right + 0.1], im: [-1.1 * top, 1.1 * top] };
  const width = Math.max(right - left, top / 50) || top || 1;
  const height = 1.25 * Math.max(top, width / 4);
  return { re: [left - 0.2 * width, right + 0.1 * width], im: [-height, height] };
}

/** Logarithmic axes need a `stretch` above 1 to leave any room at the edges. */
export function wholeWindow(report: PanelReport, stretch: number): PlaneWindow {
  const poles = everyPole(report).map(({ re, im }) => ({ re: stretch * re, im: stretch * im }));
  return windowAround(poles, report);
}

export const slowWindow = (report: PanelReport): PlaneWindow => windowAround(slowPoles(report), report);

export const contains = ({ re, im }: PlaneWindow, z: Complex): boolean =>
  z.re >= re[0] && z.re <= re[1] && z.im >= im[0] && z.im <= im[1];

/** Keeps the window while it still shows what matters at a fair size, so that the plot does not jump at every edit. */
export function refit(window: PlaneWindow | undefined, report: PanelReport): PlaneWindow {
  const wanted = slowWindow(report);
  if (!window) return wanted;
  const span = ([low, high]: [number, number]): number => high - low;
  const inset = (range: [number, number]): [number, number] => [
    range[0] + 0.02 * span(range),
    range[1] - 0.02 * span(range),
  ];
  const inner = { re: inset(window.re), im: inset(window.im) };
  const fair = span(wanted.re) > span(window.re) / 2.2 && span(wanted.im) > span(window.im) / 3;
  return fair && slowPoles(report).every((z) => contains(inner, z)) ? window : wanted;
}
