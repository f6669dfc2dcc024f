import type { Position, SourceRange } from '../../../contract/findings';

/** One file, or one cell of a notebook. */
export class Unit {
  readonly text: string;
  private lineStarts?: number[];

  constructor(
    text: string,
    readonly path: string,
    readonly place: { cell?: number; neighbour?: boolean } = {},
  ) {
    // Text pasted from a paper or a web page. Each replacement keeps lines and columns as they are.
    this.text = text
      .replace(/\r\n?/g, '\n')
      .replace(/[\u2212\u2013]/g, '-')
      .replace(/[\u00a0\u2009\u202f\u3000\ufeff]/g, ' ');
  }

  positionAt(offset: number): Position {
    const starts = (this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1)]);
    let [line, last] = [0, starts.length - 1];
    while (line < last) {
      const middle = (line + last + 1) >> 1;
      if (starts[middle] <= offset) line = middle;
      else last = middle - 1;
    }
    return { line, column: offset - starts[line] };
  }

  lineEnd(offset: number): number {
    const end = this.text.indexOf('\n', offset);
    return end < 0 ? this.text.length : end;
  }
}

export interface Span {
  unit: Unit;
  from: number;
  to: number;
}

export const spanOf = ({ unit, from }: Span, { to }: Span): Span => ({ unit, from, to });

export const byPlace = (a: Span, b: Span): number =>
  (a.unit.place.cell ?? 0) - (b.unit.place.cell ?? 0) || a.from - b.from;

export function rangeOf({ unit, from, to }: Span): SourceRange {
  const range: SourceRange = { start: unit.positionAt(from), end: unit.positionAt(to) };
  if (unit.place.cell !== undefined) range.cell = unit.place.cell;
  if (unit.place.neighbour) range.file = unit.path;
  return range;
}

/** The text on one line, short enough for a message. */
export function excerpt({ unit, from, to }: Span): string {
  const text = unit.text.slice(from, Math.min(to, from + 200)).replace(/\s+/g, ' ');
  return text.length > 40 ? `${text.slice(0, 39)}…` : text;
}
