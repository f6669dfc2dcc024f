import type { Language } from '../../contract/source';
import type { Complex } from '../../contract/values';

/** A list written out in brackets, perhaps wrapped in an array constructor or transposed, and not scaled or joined. */
const PLAIN_LIST = /^((?:(?:\w+\.)*(?:as)?array\(\s*)?[[(])([^[\]]*?)[\s,;]*[\])]\s*\)?(\.?')?$/;
const UNITS = { matlab: 'i', python: 'j', julia: 'im', json: 'i' };

/** The text to insert, and where, so that the list of targets `text` gains the conjugate of `target`. */
export function conjugateInsertion(
  text: string,
  target: Complex,
  language: Language,
): { offset: number; text: string } | undefined {
  const literal = (im: number): string => `${target.re}${im < 0 ? '-' : '+'}${Math.abs(im)}${UNITS[language]}`;
  if (language === 'json') {
    if (!text.endsWith(']')) return undefined;
    const offset = text.slice(0, -1).trimEnd().replace(/,$/, '').length;
    return { offset, text: `, "${literal(-target.im)}"` };
  }
  const [, opening, entries, transpose] = PLAIN_LIST.exec(text) ?? [];
  const isLoop = /\bfor\b/.test(entries);
  const isTuple = language !== 'matlab' && entries?.includes(',');
  if (!entries || isLoop || (opening.endsWith('(') && !isTuple) || /[%#]/.test(entries.split('\n').at(-1) ?? '')) {
    return undefined;
  }
  const bare = entries.replace(/\([^()]*\)/g, '').replace(/\.\.\..*\n/g, ' ');
  const isColumn = language !== 'python' && (bare.includes(';') || (!bare.includes(',') && /\S\s*\n/.test(bare)));
  const separator = isColumn ? '; ' : bare.includes(',') || language === 'python' || !/\s/.test(bare) ? ', ' : ' ';
  // The quote conjugates what is written.
  return {
    offset: opening.length + entries.length,
    text: separator + literal(transpose === "'" ? target.im : -target.im),
  };
}
