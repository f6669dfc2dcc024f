import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A symbol and its sizes, such as `M<n,n>`. A size is a number, or a letter that stands for any. */
export interface Head {
  symbol: string;
  sizes: string[];
}

/** A line that starts with `>`. docs/contributing/reader-checks.md describes each kind. */
export interface Directive {
  kind: 'let' | 'inside' | 'after' | 'hide' | 'fact';
  subjects: string[];
  text: string;
}

export interface Production extends Head {
  text: string;
  weight: number;
  directives: Directive[];
}

export type Grammar = Map<string, Production[]>;

export function parseHead(text: string): Head {
  const [symbol, ...sizes] = text.split(/[<,>]/).filter(Boolean);
  return { symbol, sizes };
}

function addRules(grammar: Grammar, path: string): void {
  let head: Head | undefined;
  let production: Production | undefined;
  for (const [index, line] of readFileSync(path, 'utf8').split(/\r?\n/).entries()) {
    if (line === '' || line.startsWith('#')) continue;
    const alternative = /^([\d.]*)\| ?(.*)$/.exec(line);
    const directive = /^> (let|inside|after|hide|fact) ([^:]+)(?:: (.*))?$/.exec(line);
    if (/^[A-Z]\w*(<.+>)?:$/.test(line)) {
      head = parseHead(line.slice(0, -1));
      production = undefined;
    } else if (alternative && head) {
      production = { ...head, text: alternative[2], weight: Number(alternative[1] || 1), directives: [] };
      grammar.set(head.symbol, [...(grammar.get(head.symbol) ?? []), production]);
    } else if (directive && production) {
      const [, kind, subjects, text = ''] = directive;
      production.directives.push({ kind: kind as Directive['kind'], subjects: subjects.split(' '), text });
    } else if (line.startsWith('  ') && production) {
      production.text += `\n${line.slice(2)}`;
    } else {
      throw new Error(`${path}, line ${index + 1}, is no head, alternative, directive or continuation.`);
    }
  }
}

/** A misspelt symbol would only make its productions fail, and so go untested without a sign. */
function requireDefined(grammar: Grammar): void {
  const productions = [...grammar.values()].flat();
  const directives = productions.flatMap((production) => production.directives);
  const added = directives.filter(({ kind }) => kind === 'inside' || kind === 'after').flatMap((each) => each.subjects);
  const defined = new Set([...grammar.keys(), ...added.map((head) => parseHead(head).symbol)]);
  for (const { text } of [...productions, ...directives]) {
    for (const [, symbol] of text.matchAll(/\$(?:[a-z]\w*=)?([A-Z]\w*)/g)) {
      if (!defined.has(symbol)) throw new Error(`The symbol ${symbol} has no production. It is used in: ${text}`);
    }
  }
}

/** The rules of the shared files that are named, and of every `.grammar` file in the language's folder. */
export function loadGrammar(shared: string[], language: string): Grammar {
  const grammar: Grammar = new Map();
  const own = readdirSync(join(__dirname, language)).filter((name) => name.endsWith('.grammar'));
  for (const name of shared) addRules(grammar, join(__dirname, `${name}.grammar`));
  for (const name of own.sort()) addRules(grammar, join(__dirname, language, name));
  requireDefined(grammar);
  return grammar;
}
