import { html, nothing, type TemplateResult } from 'lit-html';
import { formatNumber } from '../../src/contract/format';
import type { Store } from '../state/store';
import { link } from './section';

const ROWS_AT_A_TIME = 100;

export interface Column<Row> {
  title: string;
  cell: (row: Row, index: number) => unknown;
  /** Words, which line up on the left. */
  words?: boolean;
}

/** A metric that was not computed is a dash. */
export function figure(value: number | null | undefined, digits = 3): string {
  if (value === null || value === undefined) return '–';
  return value >= Number.MAX_VALUE ? '∞' : formatNumber(value, digits);
}

/** Scrolls within the panel, and grows on request so that thousands of rows cost nothing. */
export function table<Row>(store: Store, name: string, rows: readonly Row[], columns: Column<Row>[]): TemplateResult {
  const length = store.tableLengths.get(name) ?? ROWS_AT_A_TIME;
  const more = (): void => {
    store.tableLengths.set(name, 2 * length);
    store.changed();
  };
  const align = ({ words }: Column<Row>): string => (words ? 'words' : 'number');
  const line = (row: Row, index: number): TemplateResult =>
    html`<tr>
      ${columns.map((column) => html`<td class=${align(column)}>${column.cell(row, index)}</td>`)}
    </tr>`;
  return html`<div class="scroller" role="group" aria-label=${name} tabindex="0">
    <table aria-label=${name}>
      <thead>
        <tr>
          ${columns.map((column) => html`<th scope="col" class=${align(column)}>${column.title}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.slice(0, length).map(line)}
      </tbody>
    </table>
    ${rows.length > length ? link(`Show more (${length} of ${rows.length} rows)`, more) : nothing}
  </div>`;
}
