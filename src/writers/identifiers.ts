const KEYWORDS = {
  matlab:
    'break case catch classdef continue do else elseif end endfor endfunction endif endswitch endwhile for function ' +
    'global if otherwise parfor persistent return spmd switch try until unwind_protect while',
  python:
    'False None True and as assert async await break class continue def del elif else except finally for from global ' +
    'if import in is lambda nonlocal not or pass raise return try while with yield',
  julia:
    'baremodule begin break catch const continue do else elseif end export false finally for function global if ' +
    'import in isa let local macro module quote reshape return struct true try using where while',
  c:
    'auto bool break case char class const continue default delete do double else enum extern false float for goto if ' +
    'inline int long main new register restrict return short signed sizeof static struct switch template this true ' +
    'typedef union unsigned void volatile while',
};

export type Dialect = keyof typeof KEYWORDS;

/** MATLAB's limit, and the most that a MAT file keeps. */
const LONGEST_NAME = 63;

/** A name that is one plain identifier in that language, so that no text from a file can become code. */
export function identifier(name: string, dialect: Dialect): string {
  const allowsUnicode = dialect === 'python' || dialect === 'julia';
  const foreign = allowsUnicode ? /[^\p{XID_Continue}]+|\p{Cf}+/gu : /\W+/g;
  const word = [...name.replace(foreign, '_').replace(/^_+|_+$/g, '')].slice(0, LONGEST_NAME - 2).join('');
  if (word === '') return 'K';
  if (!/^\p{XID_Start}/u.test(word)) return `K_${word}`;
  return KEYWORDS[dialect].split(' ').includes(word.normalize('NFKC')) ? `${word}_` : word;
}

/** The target of an assignment: an identifier, or a field such as `self.K` or `ctrl.K`. */
export function assignable(name: string, dialect: Dialect): string {
  return /^[^.]+(\.[^.]+)+$/.test(name)
    ? name
        .split('.')
        .map((part) => identifier(part, dialect))
        .join('.')
    : identifier(name, dialect);
}
