import { html, nothing, type TemplateResult } from 'lit-html';
import type { PanelResult } from '../src/contract/panel';
import { inEditorWords } from '../src/notation/editor-words';
import { controllerTab } from './controller/tab';
import type { Gestures } from './plane/gestures';
import { comparisonSection } from './sections/comparison';
import { controllabilitySection } from './sections/controllability';
import { detailsSection } from './sections/details';
import { findingsSection } from './sections/findings';
import { gainSection } from './sections/gain';
import { header } from './sections/header';
import { responseSection } from './sections/response';
import { link } from './sections/section';
import { setupSection } from './sections/setup';
import { spectrumSection } from './sections/spectrum';
import { targetsSection } from './sections/targets';
import { weightsSection } from './sections/weights';
import { isEmpty } from './sections/wording';
import { choicesForMode } from './state/choices';
import type { Store } from './state/store';

/** Plots are drawn at their true size in pixels, so these agree with media/panel.css. */
const PADDING = 24;
const TUNING_COLUMN = 232;
const TWO_COLUMNS = 540;
/** The header, the response, and what the spectrum has besides its plane. */
const BESIDES_PLANE = 620;
const PLANE_HEIGHT = { least: 200, most: 380 };

interface Size {
  width: number;
  height: number;
}

const EXAMPLE = `A = [0 1; 2 -1];
B = [0; 1];
K = place(A, B, [-2 -3]);`;

export function page(store: Store, gestures: Gestures, size: Size): TemplateResult {
  const { result, activity } = store;
  const busy = activity.kind === 'busy' || (!store.stopped && !store.atRest);
  // A result that a slow or stopped request was meant to replace must not pass for the answer.
  const outdated = store.stopped || (activity.kind === 'busy' && !store.gesturing);
  return html`${header(store)}
    ${activity.kind === 'failed' ? html`<p class="notice" role="alert">${activity.message}</p>` : nothing}
    <main class=${result && outdated ? 'outdated' : ''} aria-busy=${busy}>
      ${result ? [content(store, result, gestures, size), setupSection(store, result)] : waiting(store)}
    </main>`;
}

function waiting({ activity }: Store): unknown {
  return activity.kind === 'busy'
    ? html`<p class="notice note">The spectrum will appear here. You can go on working meanwhile.</p>`
    : nothing;
}

function content(store: Store, result: PanelResult, gestures: Gestures, { width, height }: Size): unknown {
  const { report } = result;
  if (isEmpty(report)) return emptyState(result);
  const designing = report.kind === 'design' && report.system !== null;
  const tuning = (): unknown =>
    result.weights ? weightsSection(store, result, result.weights) : targetsSection(store, result);
  const full = Math.max(200, width - PADDING);
  if (result.controller && report.modes.length === 0)
    return controllerTab(store, result, result.controller, nothing, full);
  if (report.modes.length === 0 && report.searched.length === 0) {
    const ownChoice = designing && Object.values(result.choices.options).some((value) => value !== undefined);
    return html`${findingsSection(store, result)}${ownChoice ? tuning() : wayToTargets(store, result)}`;
  }
  const columns = designing && width >= TWO_COLUMNS && !store.preferences.closed.spectrum;
  const plotWidth = columns ? full - TUNING_COLUMN : full;
  const room = Math.min(PLANE_HEIGHT.most, 0.8 * plotWidth, height - BESIDES_PLANE);
  const plane = { width: plotWidth, height: Math.round(Math.max(PLANE_HEIGHT.least, room)) };
  const feedback = html`<div class=${columns ? 'columns' : ''}>
    ${spectrumSection(store, result, gestures, plane)}${designing ? tuning() : nothing}
  </div>`;
  if (result.controller) return controllerTab(store, result, result.controller, feedback, full);
  return html`${feedback}${responseSection(store, result, full)}${gainSection(store, result, full)}${findingsSection(store, result)}
  ${controllabilitySection(store, report, full)} ${comparisonSection(store, result)}${detailsSection(store, report)}`;
}

/** Where the file's own goal cannot be used, the Stabilize tab sets it aside and shows the modes. */
function wayToTargets(store: Store, result: PanelResult): unknown {
  const { report, choices } = result;
  const errors = report.findings.filter(({ severity }) => severity === 'error');
  const isOfGoal = errors.length > 0 && errors.every(({ role }) => /^(poles|[QRN])$/.test(role ?? ''));
  if (!isOfGoal || choices.mode !== 'design' || report.observer) return nothing;
  const start = link('start from the modes', () => store.visit(choicesForMode(choices, 'stabilize', result)));
  return html`<p class="notice note">To give targets here, ${start}, and click each one that is to move.</p>`;
}

function emptyState({ report, insertable }: PanelResult): TemplateResult {
  const example = html`<p>Define a plant, and this panel follows as you type. In MATLAB, for example:</p>
    <pre>${EXAMPLE}</pre>`;
  return html`<div class="notice">
    ${insertable ? example : nothing}${report.findings.map(({ message }) => html`<p class="note">${inEditorWords(message)}</p>`)}
  </div>`;
}
