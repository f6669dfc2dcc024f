import { type Expression, lastWord } from '../syntax/tree';
import { JuliaBracketParser } from './parse-brackets';
import { asExpression, assignment, asStatement, callOf, defined, type JuliaArgument, nameAt } from './rewriting';
import { NAME, word } from './tokens';

const NUMBER =
  /0x[\da-fA-F]+|(\d[\d_]*(\.(?![.*/^+\-\p{L}]|$)[\d_]*|\.(?=[eE][-+]?\d|$))?|\.\d[\d_]*)([eEf][-+]?\d+)?/uy;
const ASSIGNMENT = /\.?[-+*/\\^÷%|&]?=(?![=>])/y;
const COMPARISON = /\.?(===?|!==?|<[=:]|>[=:]|<(?![<|])|>(?!>)|[≤≥≠≈∈∉~])|(in|isa)(?![\p{L}\p{N}_])/uy;
/** From the loosest binding to the tightest, below comparisons. */
const LEVELS = [
  /\.?\|>/y,
  /:(?!:)|\.\.(?!\.)/y,
  /\.?(\+|-(?!>)|\|(?![|>])|[±⊕])(?!=)/y,
  /\.?([*÷%\\⋅×⊗∘]|\/(?!\/)|&(?!&))(?!=)/y,
  /\/\/|<<|>>/y,
];
const [PIPE_LEVEL, RANGE_LEVEL] = [0, 1];
const SPELLINGS = new Map(Object.entries({ '≤': '<=', '≥': '>=', '≠': '!=', '∈': 'in' }));
const RESERVED = word('end|else|elseif|catch|finally|do');
const [WHERE, DO] = ['where', 'do'].map(word);

export abstract class JuliaExpressionParser extends JuliaBracketParser {
  /** Between `?` and its `:`, a colon with a space before it is not a range. */
  private awaitsColon = false;

  /** A keyword's construct or a macro call, if one starts here. */
  protected abstract construct(): Expression | undefined;
  protected abstract doBlock(): Expression;

  private commaList(): Expression {
    const items = [this.expression()];
    if (this.context !== 'statement' || !this.operator(/,/y)) return items[0];
    do if (!this.sees(/=/y)) items.push(this.expression());
    while (this.operator(/,/y));
    return { kind: 'list', form: 'tuple', items, ...this.since(items[0].from) };
  }

  protected full(): Expression {
    const target = this.commaList();
    const sign = this.operator(ASSIGNMENT);
    if (!sign) return target;
    const value = this.nested(() => this.full());
    const at = this.since(target.from);
    if (sign !== '=') {
      const operator = sign === '.=' ? undefined : sign.slice(0, -1);
      return asExpression({ kind: 'assign', targets: [target], value, operator, inPlace: sign.startsWith('.'), ...at });
    }
    if (target.kind !== 'call') return asExpression(assignment(target, value, at));
    // A method added to another module's function keeps its qualified name, and so is never called.
    const name = target.callee.kind === 'name' ? target.callee.name : `.${lastWord(target.callee)}`;
    return asExpression({ kind: 'function', definition: defined(name, target.args, [asStatement(value)], at), ...at });
  }

  protected expression(): Expression {
    const left = this.logical('or');
    const { from } = left;
    if (this.operator(/\?/y)) {
      const outer = this.awaitsColon;
      this.awaitsColon = true;
      try {
        const then = this.nested(() => this.expression());
        this.awaitsColon = outer;
        this.close(':');
        this.skipSpace(true);
        return {
          kind: 'conditional',
          test: left,
          then,
          otherwise: this.nested(() => this.expression()),
          ...this.since(from),
        };
      } finally {
        this.awaitsColon = outer;
      }
    }
    if (this.operator(/=>/y))
      return { kind: 'list', form: 'tuple', items: [left, this.nested(() => this.expression())], ...this.since(from) };
    if (!this.operator(/->/y)) return this.token('...') ? { kind: 'spread', operand: left, ...this.since(from) } : left;
    const args: JuliaArgument[] = (left.kind === 'list' ? left.items : [left]).map((value) => ({ value }));
    const body = [asStatement(this.nested(() => this.expression()))];
    return { kind: 'function', definition: defined('', args, body, this.since(from)), ...this.since(from) };
  }

  private logical(operator: 'or' | 'and'): Expression {
    const left = operator === 'or' ? this.logical('and') : this.comparison();
    if (!this.operator(operator === 'or' ? /\|\|/y : /&&/y)) return left;
    return {
      kind: 'logical',
      operator,
      left,
      right: this.nested(() => this.logical(operator)),
      ...this.since(left.from),
    };
  }

  private comparison(): Expression {
    let last = this.operand();
    let chain: Expression | undefined;
    for (let sign; (sign = this.operator(COMPARISON));) {
      const right = this.binary(
        sign.replace(/[≤≥≠∈]/, (symbol) => SPELLINGS.get(symbol) ?? ''),
        last,
        (last = this.operand()),
      );
      chain = chain ? { kind: 'logical', operator: 'and', left: chain, right, ...this.since(chain.from) } : right;
    }
    return chain ?? last;
  }

  protected operand(level = 0): Expression {
    if (level === LEVELS.length) return this.signed();
    const next = (): string | undefined =>
      level === RANGE_LEVEL && this.awaitsColon && this.peek(/\s+:/y) ? undefined : this.operator(LEVELS[level]);
    let left = this.operand(level + 1);
    for (let operator; (operator = next());) {
      const right = this.operand(level + 1);
      if (level === PIPE_LEVEL)
        left = {
          kind: 'call',
          callee: right,
          args: [{ value: left }],
          broadcast: operator !== '|>',
          ...this.since(left.from),
        };
      else if (operator !== ':') left = this.binary(operator, left, right);
      else {
        const stop = next() ? this.operand(level + 1) : undefined;
        left = { kind: 'range', start: left, step: stop && right, stop: stop ?? right, ...this.since(left.from) };
      }
    }
    return left;
  }

  private signed(): Expression {
    this.skipSpace();
    const from = this.position;
    const operator = this.take(/\.?[-+!](?!\s*[,)])/y)?.replace('.', '');
    if (operator) return { kind: 'unary', operator, operand: this.nested(() => this.signed()), ...this.since(from) };
    const left = this.power();
    // 2x, (a + b)c and A'B are products that bind tighter than * and /.
    const isCoefficient = /[\d.)\]']/.test(this.text[this.position - 1]) && !this.peek(RESERVED);
    const follows = isCoefficient && (this.peek(NAME) ?? this.peek(/[(√]/y));
    return follows
      ? this.binary(
          '*',
          left,
          this.nested(() => this.signed()),
        )
      : left;
  }

  private power(): Expression {
    const from = this.position;
    if (this.take('√')) return callOf('sqrt', [this.nested(() => (this.skipSpace(), this.power()))], this.since(from));
    const base = this.suffixed();
    const operator = this.operator(/\.?\^(?!=)/y);
    return operator
      ? this.binary(
          operator,
          base,
          this.nested(() => this.signed()),
        )
      : base;
  }

  private suffixed(): Expression {
    let base = this.primary();
    const { from } = base;
    for (const isLiteral = /[\d.]/.test(this.text[from]); ;) {
      const startsProduct = (isLiteral && base.kind === 'number') || this.text[this.position - 1] === "'";
      const opener =
        this.take(startsProduct ? /'|\[/y : /\.?\(|[[{']|\.(?=[\p{L}_:@])/uy) ?? this.token('::') ?? this.token(WHERE);
      if (!opener) return base;
      if (opener.endsWith('(')) {
        const args = this.arguments();
        if (this.context === 'statement' && this.token(DO)) args.unshift({ value: this.doBlock() });
        base = { kind: 'call', callee: base, args, broadcast: opener === '.(', ...this.since(from) };
      } else if (opener === '[') base = this.indexed(base);
      else if (opener === "'") base = { kind: 'unary', operator: "'", operand: base, ...this.since(from) };
      else if (opener === '.' && this.next === '@') return this.primary();
      else if (opener === '.') {
        const start = this.position;
        const value = this.take(/:\(?[^\s\w()]+\)?/y) ?? this.name();
        base = { kind: 'field', base, name: { kind: 'text', value, ...this.since(start) }, ...this.since(from) };
      } else if (opener === '{') this.arguments('}');
      else this.skipType(opener === 'where');
    }
  }

  /** Types change no number here: a value that does not fit one is an error in Julia. */
  private skipType(isBound: boolean): void {
    if (this.token('{')) this.arguments('}');
    else this.nested(() => this.suffixed());
    if (isBound && this.token('<:')) this.nested(() => this.suffixed());
  }

  private number(digits: string, from: number): Expression {
    const plain = digits.replaceAll('_', '');
    const integer = /^(0x.*|\d+)$/.test(plain);
    const value = !integer && plain.includes('f') ? Math.fround(Number(plain.replace('f', 'e'))) : Number(plain);
    return { kind: 'number', value, integer, ...this.since(from) };
  }

  private primary(): Expression {
    this.skipSpace();
    const from = this.position;
    const opaque = (what: string): Expression => ({
      kind: 'opaque',
      reason: `Polewright does not evaluate ${what}`,
      parts: [],
      ...this.since(from),
    });
    const digits = this.take(NUMBER);
    if (digits) return this.number(digits, from);
    if (this.indexDepth > 0 && this.take(word('end'))) return { kind: 'end', ...this.since(from) };
    if (this.indexDepth > 0 && this.take(word('begin')))
      return { kind: 'number', value: 1, integer: true, ...this.since(from) };
    const built = this.construct();
    if (built) return built;
    if (this.peek(RESERVED)) this.fail(`"${this.peek(RESERVED)}" is not expected`);
    if (this.peek(NAME)) {
      const name = this.name();
      return this.next === '"'
        ? (this.quoted(true), this.take(/[a-z]+/y), opaque(`${name}"…"`))
        : nameAt(name, this.since(from));
    }
    if (/["`]/.test(this.next)) {
      const value = this.quoted(false);
      return value === undefined ? opaque('interpolated text') : { kind: 'text', value, ...this.since(from) };
    }
    const character = this.take(/'(\\[^'\n]*|[^'\\\n])'/uy)?.slice(1, -1);
    if (character) return { kind: 'text', value: character, ...this.since(from) };
    if (this.take(/:(?=\s*[,)\]])/y)) return { kind: 'slice', ...this.since(from) };
    if (this.take(/::|<:|\$/y)) return (this.nested(() => this.suffixed()), nameAt('_', this.since(from)));
    if (this.take(':'))
      return this.peek(NAME)
        ? { kind: 'text', value: this.name(), ...this.since(from) }
        : (this.nested(() => this.primary()), opaque('quoted code'));
    const sign = this.take(/[-+*/<>=!]=?(?=\s*[,)])/y);
    if (sign) return nameAt(sign, this.since(from));
    const opener = this.take(/[([]/y) ?? this.fail();
    const outer = this.awaitsColon;
    this.awaitsColon = false;
    try {
      return opener === '(' ? this.parenthesized(from) : this.bracketed(from);
    } finally {
      this.awaitsColon = outer;
    }
  }
}
