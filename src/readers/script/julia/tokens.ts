import { Scanner } from '../syntax/scanner';

/** Letters and the symbols, primes and accents that Julia takes in a name; a `!` belongs to it unless `=` follows. */
export const NAME = /[\p{L}\p{So}\p{Nl}_∂∇∞∑∫](?:[\p{L}\p{N}\p{M}\p{So}\p{Sk}_′″‴∂∇∞⁺⁻₊₋](?<![\^`])|!(?!=))*/uy;
export const word = (words: string): RegExp => new RegExp(`(${words})(?![\\p{L}\\p{N}_!])`, 'uy');

/** The two spellings of mu, and of epsilon, are one letter to Julia. */
export const canonical = (name: string): string =>
  name.normalize('NFC').replaceAll('\u00b5', '\u03bc').replaceAll('\u025b', '\u03b5');

/** In a `matrix` white space parts the elements; inside `round` brackets even a line end means nothing. */
type Context = 'statement' | 'matrix' | 'round';

export abstract class JuliaTokens extends Scanner {
  protected context: Context = 'statement';

  private skipBlockComment(): boolean {
    if (!this.take('#=')) return false;
    for (let depth = 1; depth > 0 && this.next !== '';) {
      this.take(/[^#=]*/y);
      if (this.take('#=')) depth++;
      else if (this.take('=#')) depth--;
      else if (this.next !== '') this.position++;
    }
    return true;
  }

  protected skipSpace(lines = this.context === 'round'): void {
    while (this.take(lines ? /\s+/y : /[ \t\f]+/y) ?? (this.skipBlockComment() || this.take(/#[^\n]*/y)));
  }

  protected sees(pattern: RegExp): boolean {
    const from = this.position;
    const found = this.token(pattern);
    this.position = from;
    return found !== undefined;
  }

  /** A binary operator, after which the expression goes on, even on the next line. */
  protected operator(pattern: RegExp): string | undefined {
    const from = this.position;
    const found = this.token(pattern);
    if (!found) return undefined;
    const startsElement =
      this.context === 'matrix' &&
      /^\.?[-+:]$/.test(found) &&
      this.position > from + found.length &&
      !/\s/.test(this.next);
    if (startsElement) this.position = from;
    else this.skipSpace(true);
    return startsElement ? undefined : found;
  }

  protected within<Result>(context: Context, parse: () => Result): Result {
    const outer = this.context;
    this.context = context;
    try {
      return this.nested(parse);
    } finally {
      this.context = outer;
    }
  }

  protected close(closer: string): void {
    this.skipSpace(true);
    this.expect(closer);
  }

  /** The text of a string, or undefined if it has interpolations. */
  protected quoted(isRaw: boolean): string | undefined {
    const quote = this.take(/"""|"|`/y) ?? this.fail();
    const start = this.position;
    let interpolates = false;
    for (let depth = 0; depth > 0 || !this.text.startsWith(quote, this.position); this.position++) {
      if (this.next === '') this.fail('a quote is not closed');
      if (this.next === '\\') this.position++;
      else if (this.next === '$' && !isRaw) {
        interpolates = true;
        if (this.text[this.position + 1] === '(') [depth, this.position] = [depth + 1, this.position + 1];
      } else if (depth > 0) depth += Number(this.next === '(') - Number(this.next === ')');
    }
    const content = this.text.slice(start, this.position);
    this.position += quote.length;
    return interpolates ? undefined : content.replace(/\\([\\"$])/g, '$1');
  }
}
