import type { Container, EntrySite, ValueSite } from '../../../contract/script-sites';
import { transposedOperand } from '../evaluator/provenance';
import type { ScriptLanguage } from '../evaluator/rules';
import type { Tensor } from '../library/tensor';
import { byPlace, rangeOf, type Span } from '../syntax/text';
import { descendants, type Expression, lastWord, type Statement, type StatementOf } from '../syntax/tree';
import type { Operand } from '../systems/call-record';
import type { Layout } from '../systems/layout';
import { containerOf } from './gain-forms';
import { slotsBelow } from './slots';
import { elementOf, isFixedTarget, targetsOf, textOf } from './targets';

/** They keep the entries of their first argument. */
const WRAPPERS = /^((as)?(array|matrix)|mat|atleast_[12]d|Matrix|Symmetric|collect|sparse|full)$/;
const DIAGONALS = /^(diag|diagm|Diagonal|diagflat)$/;

const IDENTITY = /^(I|Id|[eE]ye|[iI]dent(ity)?)_?[\dnmx]*$/;

/** The most names that are followed from an argument to the place where its numbers are. */
const MOST_ALIASES = 8;

type Assignment = StatementOf<'assign'>;

const isInFile = ({ unit }: Span): boolean => !unit.place.neighbour;

function unwrapped(node: Expression): Expression {
  const isWrapper = node.kind === 'call' && node.args.length > 0 && WRAPPERS.test(lastWord(node.callee) ?? '');
  const inner = transposedOperand(node) ?? (isWrapper ? node.args[0].value : undefined);
  return inner ? unwrapped(inner) : node;
}

/** The kind of Python sequence that an expression plainly makes. */
function sequenceForm(node: Expression): Container | undefined {
  if (node.kind === 'list') return node.form;
  if (node.kind === 'comprehension') return 'list';
  if (node.kind === 'binary') {
    const [left, right] = [node.left, node.right].map(sequenceForm);
    const isCount = [node.left, node.right].some(({ kind }) => kind === 'number');
    return node.operator === '+' ? left && right : node.operator === '*' && isCount ? (left ?? right) : undefined;
  }
  const name = node.kind === 'call' ? lastWord(node.callee) : undefined;
  return name === 'tuple' ? 'tuple' : /^(list|sorted|tolist)$/.test(name ?? '') ? 'list' : undefined;
}

/** The rows of a literal. Anything else is one entry. */
function rowsOf(node: Expression): Expression[][] {
  if (node.kind === 'matrix') return node.rows;
  if (node.kind !== 'list') return [[node]];
  const rows = node.items.flatMap((item) => (item.kind === 'list' ? [item.items] : []));
  return rows.length === node.items.length ? rows : [node.items];
}

/** The expression of each entry of `value` that `written` spells out, by its index. */
function entriesOf(written: Expression, { rows, cols }: Tensor): Map<number, Expression> {
  const node = unwrapped(written);
  if (node.kind === 'call' && DIAGONALS.test(lastWord(node.callee) ?? '') && node.args.length === 1) {
    const entries = rowsOf(unwrapped(node.args[0].value)).flat();
    return new Map(entries.length === rows && rows === cols ? entries.map((entry, k) => [k * (rows + 1), entry]) : []);
  }
  // `np.eye(1)` is an array, and a number in its place would not be.
  if (node.kind === 'call' || (node.kind === 'binary' && [...descendants([node])].some(({ kind }) => kind === 'call')))
    return new Map();
  const grid = rowsOf(node);
  if (grid.flat().length !== rows * cols) return new Map();
  const isVector = rows === 1 || cols === 1;
  if (isVector) return new Map(grid.flat().entries());
  return new Map(grid.length === rows ? grid.flatMap((row, i) => row.map((entry, j) => [i + j * rows, entry])) : []);
}

/** Finds where the targets and the weights of one file's design calls are written. */
export class GoalSites {
  private readonly assignments: Assignment[];
  private readonly mentions = new Map<string, number>();

  constructor(
    program: readonly Statement[],
    private readonly layout: Layout,
    private readonly language: ScriptLanguage,
  ) {
    this.assignments = layout.assignments();
    for (const node of descendants(program))
      if (node.kind === 'name') this.mentions.set(node.name, (this.mentions.get(node.name) ?? 0) + 1);
  }

  /** The ways to change an argument of the call at `call`, the one that keeps most of the text first. */
  of({ origin: { definition, value: written, use } }: Operand, value: Tensor, call: Span): ValueSite[] {
    const sites: ValueSite[] = [];
    if (definition && written && isInFile(definition) && (definition === use || !this.isShared(definition))) {
      const { whole, elements } = this.history(definition, written, call);
      const source = whole && this.resolved(whole);
      const entries = this.entrySites(source, elements, value);
      const last = elements.at(-1);
      const [slot] = last ? slotsBelow(last, this.layout) : [];
      if (entries.length > 0)
        sites.push({ kind: 'entries', entries, more: slot && { name: textOf(definition), slot } });
      if (source && elements.length === 0)
        sites.push(...this.factorSites(source), this.wholeSite(source, value, source === use));
    }
    if (use && isInFile(use) && use !== written) {
      const container = this.language === 'python' && value.rank === 1 ? 'list' : containerOf(value);
      sites.push({ kind: 'whole', range: rangeOf(use), container, isColumn: value.rows > 1, isArgument: true });
    }
    return sites;
  }

  /** An identity is no weight but by chance, and `Q = P0 = …` sets two variables at once. */
  private isShared(definition: Span): boolean {
    const statement = this.layout.statementAround(definition);
    return IDENTITY.test(textOf(definition)) || (statement?.kind === 'assign' && statement.targets.length > 1);
  }

  /** The expression that last set the variable as a whole, and the statements that set its elements before the call. */
  private history(definition: Span, written: Expression, call: Span): { whole?: Expression; elements: Assignment[] } {
    const name = textOf(definition);
    const setsElement = ({ targets: [target] }: Assignment): boolean => {
      const base = elementOf(target)?.base;
      return base !== undefined && textOf(base) === name;
    };
    const own = this.assignments.filter(
      (each) => setsElement(each) || targetsOf(each).some((target) => textOf(target) === name),
    );
    const last = own.findIndex((each) => each === this.layout.statementAround(definition));
    if (last < 0 || definition === written) return { whole: written, elements: [] };
    const first = own.slice(0, last + 1).findLastIndex((each) => !setsElement(each));
    const later = own.slice(first + 1);
    const end = later.findIndex((each) => !setsElement(each) || byPlace(each, call) > 0);
    return { whole: first === last ? written : own[first]?.value, elements: end < 0 ? later : later.slice(0, end) };
  }

  /** For a name that the file sets once and uses only here, the expression that it stands for. */
  private resolved(written: Expression): Expression {
    let node = written;
    for (let count = 0; count < MOST_ALIASES && node.kind === 'name' && this.mentions.get(node.name) === 2; count++) {
      const { name } = node;
      const isOwn = (target: Expression): boolean => target.kind === 'name' && target.name === name;
      const statement = this.assignments.find((each) => !each.operator && targetsOf(each).some(isOwn));
      if (!statement) break;
      const { targets, value } = statement;
      if (targets[0].kind !== 'list') node = value;
      else if (value.kind === 'list') node = value.items[targets[0].items.findIndex(isOwn)] ?? node;
    }
    return node;
  }

  private entrySites(source: Expression | undefined, elements: Assignment[], value: Tensor): EntrySite[] {
    const entries = source ? entriesOf(source, value) : new Map<number, Expression>();
    const first = this.language === 'python' ? 0 : 1;
    for (const statement of elements) {
      const [target] = statement.targets;
      const indices = elementOf(target)?.indices.map((index) => (index.kind === 'number' ? index.value - first : NaN));
      const [i = NaN, j = 0] = indices ?? [];
      if (isFixedTarget(target) && !statement.operator && i + j >= 0) entries.set(i + j * value.rows, statement.value);
    }
    return [...entries].map(([index, entry]) => ({ index, range: rangeOf(this.resolved(entry)) }));
  }

  private factorSites(node: Expression): ValueSite[] {
    if (node.kind !== 'binary' || !/^\.?\*$/.test(node.operator)) return [];
    const own = [node.left, node.right].map((side) => this.resolved(side)).find(({ kind }) => kind === 'number');
    if (own?.kind === 'number' && !own.imaginary) return [{ kind: 'factor', range: rangeOf(own), factor: own.value }];
    return this.factorSites(node.left);
  }

  /** A Python list stays a list, since `2 * p` repeats a list and scales an array. */
  private wholeSite(node: Expression, value: Tensor, isArgument: boolean): ValueSite {
    const container = (this.language === 'python' && sequenceForm(node)) || containerOf(value);
    return { kind: 'whole', range: rangeOf(node), container, isColumn: value.rows > 1, isArgument };
  }
}
