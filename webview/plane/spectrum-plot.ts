import { html, nothing, svg, type SVGTemplateResult, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { ref } from 'lit-html/directives/ref.js';
import type { Contours } from '../../src/contract/exploration';
import { formatMode } from '../../src/contract/format';
import type { PanelReport } from '../../src/contract/panel';
import type { Mode } from '../../src/contract/report';
import type { Complex } from '../../src/contract/values';
import { axes, clipped, isInside, legend, type LegendEntry, LINE_SAMPLE, pixel } from '../plot/frame';
import { circle, drawMarks, halo, modeLegend } from '../plot/marks';
import { projectedModes } from '../sections/wording';
import { movedModes } from '../state/plan';
import { conjugate, type TimeBase, timeUnit } from '../state/poles';
import type { Reply } from '../state/questions';
import type { Store } from '../state/store';
import { dampingGrid, regions } from './background';
import { contourLines } from './contour-lines';
import type { Gestures } from './gestures';
import { Labels } from './labels';
import { locusLines } from './locus-lines';
import { modeLayer } from './mode-layer';
import type { Plane } from './plane';

const TARGET = circle(6.5);
const ACHIEVED = circle(3);
const PATCH = 'M-6-5h12v10h-12z';
const MOST_ARROWS = 100;

export function spectrumPlot(
  store: Store,
  report: PanelReport,
  gestures: Gestures,
  contours: Contours | undefined,
  locus: Reply<'locus'> | undefined,
): TemplateResult {
  const { plane } = gestures;
  const { box } = plane;
  const { plan, time, highlighted } = store;
  const closed = report.kind === 'design' ? report.achieved : report.closedLoop;
  const dots = closed.map((value) => ({ ...plane.point(value), value, className: 'achieved', shape: ACHIEVED }));

  const fresh = store.questions.reply('contours')?.revision === store.result?.revision;
  const backdrop = (): unknown => {
    const labels = new Labels(box);
    if (contours) for (const z of [...plan.moved, ...plan.targets]) labels.reserve(plane.point(z));
    return [
      regions(plane, time.discrete, report.searched),
      // Contours take the grid's place, since together they cannot be read.
      contours
        ? svg`<g class=${fresh ? '' : 'outdated'}>${contourLines(plane, contours, labels)}</g>`
        : dampingGrid(plane, time, labels),
      svg`<g aria-hidden="true">${labels.drawn}</g>`,
    ];
  };
  const moved = movedModes(plan, report.modes);
  // A drag changes none of this.
  const view = JSON.stringify([box, plane.window, plane.shape, time, report.searched]);
  const picture = [
    guard([view, contours, contours && fresh], backdrop),
    locus
      ? svg`<g class=${locus.revision === store.result?.revision ? '' : 'earlier'}>
          ${guard([view, locus.answer], () => (locus.answer ? locusLines(plane, locus.answer) : nothing))}
        </g>`
      : guard([view, report], () => arrows(plane, report)),
    modeLayer(plane, report.modes, moved),
    drawMarks(box, dots),
    highlighted ? [highlighted, conjugate(highlighted)].map((z) => halo(plane.point(z))) : nothing,
    plan.targets.map((z, index) => handle(gestures, z, index)),
  ];
  const key = legend(box, legendEntries(report, moved, contours, locus !== undefined));

  return html`<svg
    class="plot spectrum ${highlighted && report.kind === 'design' ? 'pointing' : ''}"
    role="application"
    aria-label="Poles in the complex plane"
    aria-describedby="spectrum-help"
    tabindex="0"
    width=${box.right + 8}
    height=${key.height}
    ${ref(gestures.attach)}
    @pointermove=${gestures.hover}
    @pointerleave=${() => store.highlight(undefined)}
    @click=${gestures.click}
    @keydown=${gestures.keyDown}
    @keyup=${gestures.keyUp}
    @focusout=${gestures.blur}
  >
    ${clipped(box, picture)} ${guard([view], () => planeAxes(plane, time))} ${key.drawing}
  </svg>`;
}

function planeAxes(plane: Plane, time: TimeBase): SVGTemplateResult {
  const unit = (name: string): string => (time.discrete ? '' : ` (${name}/${timeUnit(time)})`);
  return axes(
    plane.box,
    { scale: plane.x, ticks: plane.ticks(plane.x, 80), title: `Real part${unit('1')}` },
    { scale: plane.y, ticks: plane.ticks(plane.y, 50), title: `Imaginary part${unit('rad')}` },
  );
}

/** Of a pair, only the upper one takes the keyboard. */
function handle(gestures: Gestures, z: Complex, index: number): SVGTemplateResult {
  const { x, y } = gestures.plane.point(z);
  return svg`<path
    class="target"
    d="M${pixel(x)} ${pixel(y)}${TARGET}"
    role="button"
    aria-roledescription="movable target"
    aria-label="Target ${formatMode(z, 6)}"
    aria-hidden=${z.im < 0 ? 'true' : nothing}
    tabindex=${z.im < 0 ? -1 : 0}
    data-target=${index}
    data-re=${z.re}
    data-im=${z.im}
    @focus=${() => gestures.bringIntoView(z)}
  />`;
}

/** Bowed away from the real axis, so that those which run along it can be told apart. */
function arrows(plane: Plane, { moved, targets, achieved }: PanelReport): SVGTemplateResult {
  const ends = achieved.length === moved.length ? achieved : targets;
  const count = ends.length === moved.length && moved.length <= MOST_ARROWS ? moved.length : 0;
  const paths = moved.slice(0, count).map((mode, i) => {
    const [from, to] = [plane.point(mode), plane.point(ends[i])];
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    if (length < 22 || length > 1e5 || ![from, to].some((end) => isInside(plane.box, end))) return '';
    const below = mode.im + ends[i].im < 0;
    const bow = ((to.x > from.x === below ? 1 : -1) * Math.min(0.15 * length, 50)) / length;
    const bend = { x: (from.x + to.x) / 2 - bow * (to.y - from.y), y: (from.y + to.y) / 2 + bow * (to.x - from.x) };
    const back = (turn: number, by: number, end = to): string => {
      const angle = Math.atan2(bend.y - end.y, bend.x - end.x) + turn;
      return `${pixel(end.x + by * Math.cos(angle))} ${pixel(end.y + by * Math.sin(angle))}`;
    };
    const tip = back(0, 8);
    return `M${back(0, 7, from)}Q${pixel(bend.x)} ${pixel(bend.y)} ${tip}M${back(0.2, 14)}L${tip}L${back(-0.2, 14)}`;
  });
  return svg`<path class="arrow" d=${paths.join('')} />`;
}

function legendEntries(
  report: PanelReport,
  moved: Set<Mode>,
  contours: Contours | undefined,
  hasLocus: boolean,
): LegendEntry[] {
  const designing = report.kind === 'design';
  const entries = modeLegend(report.modes, moved, designing, report.observer);
  if (designing && !hasLocus) entries.push({ label: 'target', className: 'target', shape: circle(5) });
  if (designing || report.closedLoop.length > 0) {
    entries.push({
      label: designing && !hasLocus ? 'achieved' : 'closed loop',
      className: 'achieved',
      shape: ACHIEVED,
    });
  }
  if (hasLocus) {
    entries.push({ label: 'less R', className: 'locus', shape: LINE_SAMPLE });
    entries.push({ label: 'more R', className: 'locus dearer', shape: LINE_SAMPLE });
  }
  entries.push({ label: 'unstable side', className: 'unstable-side swatch', shape: PATCH });
  if (report.searched.length > 0)
    entries.push({ label: 'searched', className: 'searched', shape: `${PATCH}M-6 3l8-8M-2 5l8-8` });
  if (contours) entries.push({ label: contourFormula(report, contours), className: 'contour', shape: LINE_SAMPLE });
  return entries;
}

function contourFormula(report: PanelReport, { field, projected }: Contours): string {
  const { observer, closedLoop } = report;
  const feedback = closedLoop.length === 0 ? '' : observer ? ' − LC' : ' − BK';
  const pencil = observer ? '[A − zI; C]' : '[A − zI, B]';
  return `σmin${field === 'pseudospectrum' ? `(A${feedback} − zI)` : pencil}${projected ? `, ${projectedModes(report)}` : ''}`;
}
