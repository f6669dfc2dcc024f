import type { Language } from '../../contract/source';
import type { Complex } from '../../contract/values';

/** A list written out in brackets, perhaps wrapped in an array constructor or transposed, and not scaled or joined. */
const PLAIN_LIST = /^((?:(?:\w+\.)*(?:as)?array\(\s*)?\[)([^[\]]*)\]\s*\)?(\.?')?$/;
const PLAIN_TUPLE = /^(\()([^(),]*,[^()]*)\)$/;
const UNITS = { matlab: 'i', python: 'j', julia: 'im', json: 'i' };

/** In MATLAB and Julia, another kind of separator would change the list's shape or be an error. */
function separatorOf(entries: string): string {
  const bare = entries
    .replace(/\([^()]*\)/g, '')
    .replace(/\.\.\..*\n/g, ' ')
    .replace(/ [-+*/] /g, '+')
    .trim();
  if (bare.includes(',')) return ', ';
  if (/[;\n]/.test(bare)) return '; ';
  return /\s/.test(bare) ? ' ' : ', ';
}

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
  const [, opening, inside = '', transpose] = PLAIN_LIST.exec(text) ?? PLAIN_TUPLE.exec(text) ?? [];
  const entries = inside.trimEnd().replace(/[,;]$/, '');
  const endsInComment = /[%#]/.test(entries.slice(entries.lastIndexOf('\n') + 1));
  if (!entries || endsInComment || /\bfor\b/.test(entries)) return undefined;
  const separator = language === 'python' ? ', ' : separatorOf(entries);
  // The quote conjugates what is written.
  return {
    offset: opening.length + entries.length,
    text: separator + literal(transpose === "'" ? target.im : -target.im),
  };
}
