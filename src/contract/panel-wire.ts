import type { HostMessage } from './panel';
import type { Mode } from './report';
import type { Complex } from './values';

/**
 * A message on its way to the page. VS Code's own serializer calls a function for every value, and even plain JSON
 * of thousands of modes would hold up the extension host, so those travel as doubles.
 */
export interface WireMessage {
  json: string;
  modes?: Float64Array;
  closedLoop?: Float64Array;
}

/** Fewer modes than this go as text, which VS Code passes on with less ado. */
const FEWEST_PACKED = 100;
const MODE_WIDTH = 11;
const VERDICTS = [null, 'controllable', 'weak', 'uncontrollable'] as const;

function pack<Item>(items: readonly Item[], width: number, row: (item: Item) => number[]): Float64Array {
  const data = new Float64Array(items.length * width);
  items.forEach((item, index) => data.set(row(item), index * width));
  return data;
}

const unpack = <Item>(data: Float64Array, width: number, item: (row: Float64Array) => Item): Item[] =>
  Array.from({ length: data.length / width }, (_, index) => item(data.subarray(index * width, (index + 1) * width)));

const rowOfMode = (mode: Mode): number[] => [
  mode.value.re,
  mode.value.im,
  mode.controllability ?? NaN,
  mode.observability ?? NaN,
  mode.singularValue ?? NaN,
  mode.damping ?? NaN,
  mode.frequency ?? NaN,
  mode.multiplicity,
  VERDICTS.indexOf(mode.verdict),
  Number(mode.stable),
  Number(mode.selected),
];

/** As JSON would have it. */
const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);
const complexOfRow = (row: Float64Array): Complex => ({ re: row[0], im: row[1] });

const modeOfRow = (row: Float64Array): Mode => ({
  value: complexOfRow(row),
  controllability: finiteOrNull(row[2]),
  observability: finiteOrNull(row[3]),
  singularValue: finiteOrNull(row[4]),
  damping: finiteOrNull(row[5]),
  frequency: finiteOrNull(row[6]),
  multiplicity: row[7],
  verdict: VERDICTS[row[8]],
  stable: row[9] === 1,
  selected: row[10] === 1,
});

export function toWire(message: HostMessage): WireMessage {
  if (message.type !== 'result' || message.result.report.modes.length < FEWEST_PACKED) {
    return { json: JSON.stringify(message) };
  }
  const { modes, closedLoop, ...report } = message.result.report;
  return {
    json: JSON.stringify({ ...message, result: { ...message.result, report } }),
    modes: pack(modes, MODE_WIDTH, rowOfMode),
    closedLoop: pack(closedLoop, 2, ({ re, im }) => [re, im]),
  };
}

export function fromWire({ json, modes, closedLoop }: WireMessage): HostMessage {
  const message = JSON.parse(json) as HostMessage;
  if (message.type === 'result' && modes && closedLoop) {
    message.result.report.modes = unpack(modes, MODE_WIDTH, modeOfRow);
    message.result.report.closedLoop = unpack(closedLoop, 2, complexOfRow);
  }
  return message;
}
