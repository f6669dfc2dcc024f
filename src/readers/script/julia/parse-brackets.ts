import type { Clause, Expression, Statement } from '../syntax/tree';
import { asExpression, asStatement, callOf, type JuliaArgument, nameAt } from './rewriting';
import { canonical, JuliaTokens, NAME, word } from './tokens';

const [FOR, IF] = ['for', 'if'].map(word);
const IN = /=|∈|in(?![\p{L}\p{N}_])/uy;

/** What stands between round or square brackets. */
export abstract class JuliaBracketParser extends JuliaTokens {
  protected indexDepth = 0;

  /** With assignments. */
  protected abstract full(): Expression;
  protected abstract expression(): Expression;
  /** Tighter than a comparison, so that it stops at `in`. */
  protected abstract operand(): Expression;

  protected iteration(): Clause {
    this.skipSpace(true);
    const target = this.operand();
    if (!this.operator(IN)) this.fail();
    return { target, source: this.expression() };
  }

  private comprehension(body: Expression): Expression | undefined {
    if (!this.token(FOR, true)) return undefined;
    return this.within('round', () => {
      const clauses: Clause[] = [];
      let grid = false;
      for (
        let more: string | undefined = 'for';
        more;
        more = this.token(FOR) ?? this.token(/,(?=\s*[^\s,)]+\s*(=|∈|in\b))/y)
      ) {
        grid ||= more === ',';
        const clause = this.iteration();
        if (this.token(IF)) clause.filter = this.expression();
        clauses.push(clause);
      }
      if (!grid || clauses.every(({ filter }) => !filter))
        return { kind: 'comprehension', body, clauses, grid, ...this.since(body.from) };
      return {
        kind: 'opaque',
        reason: 'Polewright does not evaluate this comprehension',
        parts: [],
        ...this.since(body.from),
      };
    });
  }

  /** After the opening bracket. */
  protected arguments(closer = ')'): JuliaArgument[] {
    return this.within('round', () => {
      const args: JuliaArgument[] = [];
      for (let afterSemicolon = false; ;) {
        if (this.token(';')) afterSemicolon = true;
        if (this.token(closer)) return args;
        const value = this.expression();
        if (value.kind === 'name' && this.operator(/=(?![=>])/y))
          args.push({ keyword: value.name, value: this.expression(), afterSemicolon });
        else if (!afterSemicolon) args.push({ value: this.comprehension(value) ?? value });
        // `f(; x)` passes x by keyword; the empty span marks it as written without a value.
        else if (value.kind === 'name')
          args.push({ keyword: value.name, value: nameAt(value.name, { ...value, to: value.from }), afterSemicolon });
        else args.push({ value: value.kind === 'spread' ? { ...value, keywords: true } : value, afterSemicolon });
        if (!this.token(',') && !this.sees(/[;)\]}]/y)) this.close(closer);
      }
    });
  }

  /** A group, a tuple, a named tuple, a generator, or statements parted by semicolons. */
  protected parenthesized(from: number): Expression {
    const start = this.position;
    const isRecord = this.within('round', () => this.sees(/[;)]/y));
    if (!isRecord) {
      const inner = this.within('round', () => {
        const first = this.full();
        if (this.sees(/,/y)) return first.kind === 'block' ? undefined : this.tuple(first);
        const body: Statement[] = [];
        while (this.token(';') && !this.sees(/\)/y)) body.push(asStatement(this.full()));
        const whole =
          body.length > 0
            ? asExpression({ kind: 'group', body: [asStatement(first), ...body], ...this.since(from) })
            : (this.comprehension(first) ?? first);
        this.close(')');
        return whole;
      });
      if (inner) return { ...inner, ...this.since(from) };
      this.position = start;
    }
    const args = this.arguments();
    if (args.length === 0) return { kind: 'list', form: 'tuple', items: [], ...this.since(from) };
    if (args.some(({ keyword }) => !keyword))
      return {
        kind: 'opaque',
        reason: 'Polewright does not evaluate this tuple',
        parts: args.map(({ value }) => value),
        ...this.since(from),
      };
    const entries = args.map(({ keyword = '', value }) => ({
      key: { kind: 'text', value: keyword, ...this.since(from) } as const,
      value,
    }));
    return { kind: 'record', form: 'struct', entries, ...this.since(from) };
  }

  private tuple(first: Expression): Expression {
    const items = [first];
    while (this.token(',') && !this.sees(/\)/y)) items.push(this.expression());
    this.close(')');
    return { kind: 'list', form: 'tuple', items, ...this.since(first.from) };
  }

  /** After `[`: a vector, a comprehension, or blocks joined by spaces, `;` and `;;`. */
  protected bracketed(from: number): Expression {
    return this.within('matrix', () => {
      const columns: Expression[][][] = [[[]]];
      let joins = false;
      for (this.skipSpace(true); !this.take(']'); this.skipSpace()) {
        const rows = columns[columns.length - 1];
        const separator = this.take(/;;?(?!;)|\n/y);
        if (separator === ';;') columns.push([[]]);
        else if (separator) rows.push([]);
        joins ||= separator?.startsWith(';') ?? false;
        if (separator) continue;
        const item = this.plainNumber(true) ?? this.expression();
        const isFirst = !joins && rows.length === 1 && rows[0].length === 0;
        const generated = isFirst ? this.comprehension(item) : undefined;
        if (generated) return (this.close(']'), { ...generated, ...this.since(from) });
        if (isFirst && this.token(',', true)) return this.vector(item, from);
        if (!/[\s;\]#]/.test(this.next)) this.fail();
        rows[rows.length - 1].push(item);
      }
      const blocks = columns.map((rows) => rows.filter((row) => row.length > 0));
      const items = blocks.flat(2);
      if (!joins && items.length <= 1) return { kind: 'list', form: 'list', items, ...this.since(from) };
      const matrices = blocks
        .filter((rows) => rows.length > 0)
        .map((rows): Expression => ({ kind: 'matrix', rows, ...this.since(from) }));
      return columns.length === 1 && matrices.length === 1 ? matrices[0] : callOf('hcat', matrices, this.since(from));
    });
  }

  private vector(first: Expression, from: number): Expression {
    const items = [first];
    this.within('round', () => {
      while (!this.sees(/\]/y)) {
        this.skipSpace();
        items.push((this.peek(/[-+.\deE]+[,\]]/y) && this.plainNumber(true)) || this.expression());
        if (!this.token(',')) break;
      }
    });
    this.close(']');
    return { kind: 'list', form: 'list', items, ...this.since(from) };
  }

  /** `A[i, j]`, or a literal with its element type before it. */
  protected indexed(base: Expression): Expression {
    this.indexDepth++;
    try {
      const inner = this.bracketed(this.position - 1);
      if (inner.kind === 'list') return { kind: 'index', base, indices: inner.items, ...this.since(base.from) };
      return callOf('convert', [base, inner], this.since(base.from));
    } finally {
      this.indexDepth--;
    }
  }

  protected name(): string {
    return canonical(this.token(NAME) ?? this.fail());
  }
}
