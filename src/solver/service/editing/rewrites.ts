import type { Replacement, SourceRange } from '../../../contract/findings';
import type { ValueSite } from '../../../contract/script-sites';
import type { Source } from '../../../contract/source';
import type { Complex } from '../../../contract/values';
import { complex, distance, modulus } from '../../../linalg/complex';
import type { Dense } from '../../../linalg/dense/matrix';
import {
  assignmentText,
  elementText,
  numberText,
  type ScriptStyle,
  targetsText,
  weightTexts,
} from '../../../writers/script-values';
import { codeInto, linesInto, linesOf } from './text-edits';
import { type Change, ratioOf } from './wanted-goal';

/** A product of two short numbers is short, but for its last digit or two. */
const tidied = (value: number): number => Number(value.toPrecision(15));

/** A weight goes with a deviation squared, with a factor, or with the inverse square of a largest value. */
const POWERS = [2, 1, -2, -1];

/** A target that the script computed, as by `roots`, has rounding errors in its last few digits. */
const withoutNoise = ({ re, im }: Complex): Complex => complex(Number(re.toPrecision(13)), Number(im.toPrecision(13)));

const bySpeed = (a: Complex, b: Complex): number => modulus(a) - modulus(b) || a.im - b.im;

/** The new targets in the places of the old: one that is untouched stays as it is written, and the rest go by speed. */
function aligned(from: readonly Complex[], to: readonly Complex[]): Complex[] {
  const left = to.toSorted(bySpeed);
  const moved = [...from.keys()].filter((i) => {
    const same = left.findIndex((w) => distance(from[i], w) === 0);
    if (same >= 0) left.splice(same, 1);
    return same < 0;
  });
  moved.sort((i, j) => bySpeed(from[i], from[j]));
  return from.map((z, i) => left[moved.indexOf(i)] ?? z);
}

const entriesOf = ({ data }: Dense): Complex[] => Array.from(data, (entry) => complex(entry));
const asMatrix = (entries: Complex[]): Dense => ({
  rows: 2,
  cols: entries.length,
  data: Float64Array.from(entries.flatMap(({ re, im }) => [re, im])),
});

const isWhole = (text: string): boolean => /^[-+]?\s*\d+$/.test(text);

function textAt(source: Source, { start, end, cell }: SourceRange): string {
  return linesOf(source, cell)[start.line].slice(start.column, end.line === start.line ? end.column : undefined);
}

/** An array that lost its last decimal point would hold integers, and later code would truncate or fail. */
function keepingType(source: Source, ranges: SourceRange[], edits: Replacement[], style: ScriptStyle): Replacement[] {
  const now = (range: SourceRange): string => edits.find((edit) => edit.range === range)?.text ?? textAt(source, range);
  const wasWhole = ranges.every((range) => isWhole(textAt(source, range)));
  if (style.language === 'matlab' || wasWhole || !ranges.map(now).every(isWhole)) return edits;
  return edits.map(({ range, text }) => ({ range, text: `${text}.0` }));
}

/** `rows` are those of a weight. A list of targets gets no further statements. */
function entryEdits(
  source: Source,
  { entries, more }: ValueSite & { kind: 'entries' },
  [from, to]: Complex[][],
  rows: number | undefined,
  style: ScriptStyle,
): Replacement[][] {
  const edits: Replacement[] = [];
  const added: string[] = [];
  for (const [index, value] of to.entries()) {
    if (distance(value, from[index]) === 0) continue;
    const text = numberText(value, style);
    const range = entries.find((entry) => entry.index === index)?.range;
    if (range) edits.push({ range, text });
    else if (!more || !rows) return [];
    else added.push(assignmentText(elementText(more.name, index % rows, Math.floor(index / rows), style), text, style));
  }
  const typed = keepingType(
    source,
    entries.map(({ range }) => range),
    edits,
    style,
  );
  return [more && added.length > 0 ? [...typed, linesInto(more.slot, added.join('\n'))] : typed];
}

/** The edits that might give an argument its new value at one site, the best first. */
export function rewrites(source: Source, site: ValueSite, change: Change, style: ScriptStyle): Replacement[][] {
  const isTargets = change.role === 'poles';
  const keepsSize = !isTargets || change.from.length === change.to.length;
  const values = isTargets
    ? [change.from, keepsSize ? aligned(change.from, change.to) : change.to]
    : [change.from, change.to].map(entriesOf);
  if (site.kind === 'entries')
    return keepsSize ? entryEdits(source, site, values, isTargets ? undefined : change.to.rows, style) : [];
  const { range } = site;
  if (site.kind === 'parameter') {
    const ratio = isTargets ? undefined : ratioOf(change.from, change.to);
    const values = ratio && ratio > 0 ? POWERS.map((power) => tidied(site.value * ratio ** (1 / power))) : [];
    return values.map((value) => keepingType(source, [range], [{ range, text: String(value) }], style));
  }
  if (site.kind === 'factor') {
    const [from, to] = values.map((entries) => asMatrix(isTargets ? entries.toSorted(bySpeed) : entries));
    const ratio = keepsSize ? ratioOf(from, to) : undefined;
    return ratio ? [keepingType(source, [range], [{ range, text: String(tidied(site.factor * ratio)) }], style)] : [];
  }
  // Without NumPy only a list can be written. A call takes that, but other code may expect an array in a variable.
  const isArray = !['list', 'tuple'].includes(site.container);
  if (style.language === 'python' && style.numpy === undefined && isArray && !site.isArgument) return [];
  const texts = isTargets
    ? [targetsText(values[1].map(withoutNoise), site.container, site.isColumn, style)]
    : weightTexts(change.to, site.container, style);
  return texts.map((text) => [codeInto(source, range, text)]);
}
