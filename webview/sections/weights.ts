import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { formatNumber } from '../../src/contract/format';
import { signalName } from '../../src/contract/labels';
import { LIMITS } from '../../src/contract/limits';
import type { PanelResult, WeightsView } from '../../src/contract/panel';
import { parseReal } from '../../src/notation/pole-words';
import type { Store } from '../state/store';
import { diagonalOf, type Measure, measuresOf, setDiagonal, type TunedRole } from '../state/weights';
import { textField } from '../toolkit';
import { complaint, note, section } from './section';
import { methodPicker, resetLink } from './targets';
import { type Slider, weightSlider } from './weight-slider';

interface Row extends Slider {
  name: string;
}

export function weightsSection(store: Store, result: PanelResult, view: WeightsView): unknown {
  const { observer } = result.report;
  const measures = measuresOf(result.report);
  const measure = measures[Number(store.preferences.signalSizes)];
  const choice = (each: Measure, index: number): TemplateResult =>
    html`<button
      class="link"
      title=${each.hint}
      aria-pressed=${each === measure}
      @click=${() => store.prefer({ signalSizes: index === 1 })}
    >
      ${each.name}
    </button>`;
  const group = (role: TunedRole, title: string): unknown =>
    html`<li class="aside">${title}</li>
      ${
        view.inFile[role]
          ? rowsOf(store, result, view, role, measure).map((each) => row(store, each))
          : html`<li>
              ${note(`Set ${role} in the file. It is tuned here up to ${LIMITS.tunedWeights} rows, if its size fits.`)}
            </li>`
      }`;
  return section(store, {
    id: 'weights',
    title: observer ? 'Noise' : 'Weights',
    tools: resetLink(store),
    body: () => [
      html`<p class="note">${choice(measures[0], 0)} · ${choice(measures[1], 1)}</p>`,
      html`<ul class="weights">
        ${group('R', observer ? 'Outputs (R)' : 'Inputs (R)')}${group('Q', 'States (Q)')}
      </ul>`,
      view.coupled ? note('Entries off the diagonal keep their correlation.') : nothing,
      html`<div class="controls form">${methodPicker(store, result)}</div>`,
    ],
  });
}

function rowsOf(store: Store, { report }: PanelResult, view: WeightsView, role: TunedRole, measure: Measure): Row[] {
  const entries = diagonalOf(store, view, role);
  const inFile = view.inFile[role] ?? entries;
  const before = store.resting?.weights?.inForce[role];
  const resting = before?.length === entries.length ? before : entries;
  const kind = role === 'Q' ? 'states' : report.observer ? 'outputs' : 'inputs';
  // In continuous time an input that costs nothing would get an infinite gain.
  const mayVanish = role === 'Q' || store.time.discrete;
  const rows = entries.map((entry, i): Row => {
    const name = signalName(report.labels, kind, i);
    const set = (value: number, isLive: boolean): void => {
      const weight = measure.weight(value);
      if (!(value >= 0 && weight < Infinity && (weight > 0 || mayVanish))) {
        throw new Error(`Type a number ${mayVanish && measure.weight(0) === 0 ? 'that is 0 or more' : 'above 0'}.`);
      }
      setDiagonal(store, view, role, diagonalOf(store, view, role).with(i, weight), isLive);
    };
    const [value, origin, rested] = [entry, inFile[i], resting[i]].map((weight) => measure.of(weight));
    return { name, label: `${role} for ${name}`, value, origin, resting: rested, set };
  });
  const scaled = resting.findIndex((entry, i) => entry > 0 && inFile[i] > 0);
  if (role === 'Q' || entries.length < 2 || scaled < 0) return rows;

  // The factor is the geometric mean of the entries' ratios to the file's, so that it moves along the poles' path.
  const factorOf = (list: number[]): number => {
    const logs = list.map((entry, i) => Math.log(entry / inFile[i])).filter(Number.isFinite);
    return Math.exp(logs.reduce((sum, each) => sum + each, 0) / (logs.length || 1));
  };
  const set = (value: number, isLive: boolean): void => {
    if (!(value > 0 && value < Infinity)) throw new Error('Type a number above 0.');
    const ratio = measure.weight(value) / factorOf(resting);
    setDiagonal(
      store,
      view,
      role,
      resting.map((entry) => Number((ratio * entry).toPrecision(12))),
      isLive,
    );
  };
  const [value, rested] = [entries, resting].map((list) => Number(measure.of(factorOf(list)).toPrecision(10)));
  return [{ name: 'all ×', label: 'Factor on all of R', value, origin: 1, resting: rested, set }, ...rows];
}

function row(store: Store, each: Row): unknown {
  const { label } = each;
  const invalid = store.complaint?.field === label;
  // A drag draws only its own row again. The others' handlers must still be those of the result at rest.
  return guard([each.value, label, store.resting, store.preferences.signalSizes, invalid && store.complaint], () => {
    const { name, value, origin, set } = each;
    const text = value === Infinity ? '∞' : formatNumber(value, 3);
    const typed = (entry: string): void =>
      store.attempt(label, () => set(/^\s*(∞|inf)\s*$/i.test(entry) ? Infinity : parseReal(entry), false));
    return html`<li class="weight ${value === origin ? '' : 'tuned'}">
      <span class="name" title=${name}>${name}</span>${weightSlider(store, each, text)}
      ${textField(label, text, typed, { labelled: false, invalid })}${complaint(store, label)}
    </li>`;
  });
}
