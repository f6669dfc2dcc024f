import { html, nothing, type TemplateResult } from 'lit-html';
import type { ControllerView } from '../../src/contract/controller-view';
import { controllerHeadline } from '../../src/contract/controller-words';
import { PANEL_MODES, type PanelMode, type PanelResult } from '../../src/contract/panel';
import { isStabilizable } from '../../src/contract/report';
import { icon, type IconName } from '../icons';
import { choicesForMode, shownMode } from '../state/choices';
import type { Store } from '../state/store';
import { button, dropdown } from '../toolkit';
import { link } from './section';
import { findingCount, headline, isEmpty, plantSummary, verdictState } from './wording';

const MODES: Record<PanelMode, { label: string; hint: string }> = {
  analyze: { label: 'Analyze', hint: 'The modes, and how well the inputs reach them' },
  design: { label: 'Design', hint: 'Move chosen modes to chosen targets' },
  stabilize: { label: 'Stabilize', hint: 'Move only the modes that are not stable' },
  observer: { label: 'Observer', hint: 'Design the gain L of A − LC' },
  controller: { label: 'Controller', hint: 'Tracking, an observer and sampling, against specifications' },
};

interface Verdict {
  state: IconName;
  headline: string;
  detail: unknown;
  actions?: unknown;
}

/** Its height does not depend on what it says, so the plot never shifts under a drag. */
export function header(store: Store): TemplateResult {
  const verdict = verdictOf(store);
  const { activity } = store;
  return html`<header>
    <div class="modes">
      <nav aria-label="Task">${PANEL_MODES.map((mode) => modeTab(store, mode))}</nav>
      <div class="controls">${systemPicker(store)}${historyTools(store)}</div>
    </div>
    <div class="verdict" data-state=${verdict.state}>
      ${icon(verdict.state)}
      <div class="verdict-text">
        <h1 aria-live=${store.gesturing ? 'off' : 'polite'} title=${verdict.headline}>${verdict.headline}</h1>
        <p>${verdict.detail}</p>
      </div>
      <div class="actions">${verdict.actions}</div>
    </div>
    ${
      activity.kind === 'busy'
        ? html`<progress aria-label="Progress" value=${activity.progress.fraction ?? nothing}></progress>`
        : nothing
    }
  </header>`;
}

function modeTab(store: Store, mode: PanelMode): TemplateResult {
  const { choices, result } = store;
  const shown = choices && shownMode(choices, result) === mode;
  const press = (): void => {
    if (choices && !shown) store.visit(choicesForMode(choices, mode, result));
  };
  const { label, hint } = MODES[mode];
  if (mode === 'stabilize' && !shown && result && !result.report.observer && !isStabilizable(result.report)) {
    return html`<button class="tab" title="No gain stabilizes this plant: the inputs miss an unstable mode" disabled>
      ${label}
    </button>`;
  }
  return html`<button class="tab" title=${hint} aria-pressed=${shown ?? false} @click=${press}>${label}</button>`;
}

function historyTools(store: Store): TemplateResult {
  const tool = (direction: 'undo' | 'redo', label: string): TemplateResult => {
    const go = store.travel(direction);
    return html`<button class="tool" title=${label} aria-label=${label} ?disabled=${!go} @click=${go}>
      ${icon(direction)}
    </button>`;
  };
  return html`<span class="history">${tool('undo', 'Undo')}${tool('redo', 'Redo')}</span>`;
}

function systemPicker(store: Store): unknown {
  const { choices, result } = store;
  if (!choices || !result) return nothing;
  const undecided = result.report.findings.some(
    ({ code, severity }) => code === 'ambiguous-system' && severity === 'error',
  );
  const chosen = undecided ? null : result.chosen;
  if (result.systems.length < (result.chosen === null ? 1 : 2)) return nothing;
  const entries = result.systems.map(
    ({ name, line }, index) => [String(index + 1), line ? `${name} (line ${line})` : name] as const,
  );
  const none = chosen === null ? [['0', 'Choose…'] as const] : [];
  return dropdown('System', [...none, ...entries], String((chosen ?? -1) + 1), (system) => {
    if (system === '0') return;
    store.visit({ mode: choices.mode, options: { system: Number(system) } });
  });
}

function verdictOf(store: Store): Verdict {
  const { activity, result, name } = store;
  const retry = (label: string): unknown => button(label, () => store.send({ type: 'retry' }), { primary: true });
  if (activity.kind === 'busy') {
    const actions = button('Cancel', () => store.send({ type: 'cancel' }));
    return { state: 'busy', headline: `${activity.progress.message.replace(/[.…]+$/, '')}…`, detail: name, actions };
  }
  if (activity.kind === 'cancelled') {
    return { state: 'stopped', headline: 'Cancelled.', detail: 'Nothing was changed.', actions: retry('Run Again') };
  }
  if (activity.kind === 'failed') {
    const actions = [retry('Try Again'), button('Show Log', () => store.send({ type: 'show-log' }))];
    return { state: 'error', headline: 'The computation stopped.', detail: name, actions };
  }
  if (!result) return { state: 'busy', headline: 'Reading the file…', detail: name };

  const { report, gain, insertable, canUpdate } = result;
  if (isEmpty(report)) return { state: 'info', headline: 'There is no plant in this file yet.', detail: name };
  const showFindings = (): void => {
    store.prefer({ closed: { ...store.preferences.closed, findings: false } });
    document.querySelector<HTMLElement>('#findings .twisty')?.focus();
    document.querySelector('#findings')?.scrollIntoView({ block: 'center' });
  };
  const detail = report.system
    ? [
        report.findings.length > 0 ? [link(findingCount(report.findings), showFindings), ' · '] : nothing,
        plantSummary(report).join(' · '),
      ]
    : name;
  if (result.controller)
    return {
      ...controllerVerdict(store, result, result.controller),
      detail: [report.findings.length > 0 ? [link(findingCount(report.findings), showFindings), ' · '] : nothing, name],
    };
  const hasLeftWeights = store.leftOptimum !== undefined && !result.weights;
  const unselected = result.choices.options.poles?.length === 0;
  const deliver = (label: string, how: 'update' | 'insert' | 'copy' | 'export', primary: boolean): unknown =>
    button(label, () => store.send({ type: 'deliver', how }), {
      primary,
      disabled: !(gain ?? (how === 'export' && report.storedGain)) || unselected,
    });
  const actions = [
    canUpdate ? deliver('Update Script', 'update', true) : nothing,
    insertable ? deliver('Insert Gain', 'insert', !canUpdate) : nothing,
    deliver('Copy…', 'copy', false),
    deliver('Export…', 'export', !insertable),
  ];
  return {
    state: verdictState(report, hasLeftWeights),
    headline: headline(report, hasLeftWeights),
    detail,
    actions: report.kind === 'design' && report.system ? actions : nothing,
  };
}

function controllerVerdict(
  store: Store,
  { report, insertable, canUpdate }: PanelResult,
  view: ControllerView,
): Omit<Verdict, 'detail'> {
  const { status, findings } = report;
  const deliver = (
    label: string,
    how: 'update' | 'insert' | 'copy' | 'export',
    primary: boolean,
    disabled: boolean,
  ): unknown => button(label, () => store.send({ type: 'deliver', how }), { primary, disabled });
  const [into, how] = canUpdate ? (['Update Script', 'update'] as const) : (['Insert Controller', 'insert'] as const);
  return {
    state: status === 'failed' ? 'error' : status,
    headline: controllerHeadline({ ...view, findings, tuning: null }),
    actions: [
      insertable ? deliver(into, how, true, view.margins.length === 0) : nothing,
      deliver('Copy…', 'copy', false, status === 'failed'),
      deliver('Export…', 'export', !insertable, status === 'failed'),
    ],
  };
}
