import type { Machine } from '../evaluator/machine';
import type { Scope } from '../evaluator/store';
import { excerpt, type Span } from '../syntax/text';
import { descendants, type Expression, lastWord, type Node, type Statement } from '../syntax/tree';
import { cellOfVariable, variableOf } from '../systems/kept-gains';
import { rootOf, targetsOf } from './targets';

/** A statement that runs more often than this is in a simulation, and reads the same variables each time. */
const MOST_RUNS = 8;

/** A size says nothing of the entries, so `eye(n)` is not made of n. */
const SIZED = /^(size|length|numel|len|eye|speye|identity|zeros|ones|range|I)$/;

/** One value of a variable: the target of the assignment that gave it, or the argument that was passed for it. */
export type Definition = Span;

/** What a value is made of, through any number of steps. */
export interface Sources {
  definitions: Set<Definition>;
  statements: Set<Statement>;
}

const isSimple = (node: Node): node is Statement => /^(assign|expression|jump)$/.test(node.kind);

function addTo<Key, Item>(map: Map<Key, Set<Item>>, key: Key, item: Item): void {
  map.set(key, (map.get(key) ?? new Set<Item>()).add(item));
}

/** What a statement reads: its value, and a target that it changes only in part. */
function readBy(statement: Statement): Expression[] {
  if (statement.kind !== 'assign') return 'value' in statement && statement.value ? [statement.value] : [];
  const changed = targetsOf(statement).filter((target) => statement.operator ?? variableOf(target) !== target);
  return [statement.value, ...changed];
}

/** Which assignment each variable that a statement reads has its value from, as one evaluation shows it. */
export class DataFlow {
  private readonly reads = new Map<Node, Set<Definition>>();
  private readonly readers = new Map<Definition, Set<Statement>>();
  private readonly writers = new Map<Definition, Set<Statement>>();
  private readonly written = new Map<Statement, Set<Definition>>();
  /** The statements of the functions that a statement calls. */
  private readonly inner = new Map<Statement, Set<Statement>>();
  private readonly names = new Map<Definition, string>();
  private readonly runs = new Map<Statement, number>();

  /** `caller` is the statement whose call has led to this one. */
  before({ scope }: Machine, statement: Statement, caller: Statement | undefined): void {
    const runs = (this.runs.get(statement) ?? 0) + 1;
    this.runs.set(statement, runs);
    if (runs > MOST_RUNS || !isSimple(statement)) return;
    if (caller) addTo(this.inner, caller, statement);
    this.resolve(scope, statement);
  }

  after({ scope }: Machine, statement: Statement): void {
    if (statement.kind !== 'assign' || (this.runs.get(statement) ?? 0) > MOST_RUNS) return;
    for (const target of targetsOf(statement)) {
      const definition = cellOfVariable(scope, variableOf(target))?.provenance?.definition;
      if (!definition) continue;
      addTo(this.writers, definition, statement);
      addTo(this.written, statement, definition);
    }
  }

  /** A function that nothing in the file calls, such as a control law, still reads the file's variables. */
  addUncalled(machine: Machine, program: readonly Statement[]): void {
    if (machine.byValue) return;
    for (const node of descendants(program)) {
      if (node.kind !== 'function' || machine.entered.has(node.definition)) continue;
      const { body, parameters } = node.definition;
      const statements = [...descendants(body)].filter(isSimple);
      const assigned = statements.flatMap((each) => (each.kind === 'assign' ? targetsOf(each) : []));
      const locals = new Set([...parameters.map(({ name }) => name), ...assigned.map(rootOf)]);
      for (const statement of statements) this.resolve(machine.top.scope, statement, locals);
    }
  }

  private resolve(scope: Scope, statement: Statement, locals = new Set<string | undefined>()): void {
    const enters = (node: Node): boolean => {
      if (node.kind === 'call') return !SIZED.test(lastWord(node.callee) ?? '');
      if (node.kind !== 'name' && node.kind !== 'field' && node.kind !== 'index') return true;
      const definition = locals.has(rootOf(node)) ? undefined : cellOfVariable(scope, node)?.provenance?.definition;
      if (!definition) return lastWord(node) !== 'shape';
      addTo(this.reads, node, definition);
      addTo(this.readers, definition, statement);
      if (!this.names.has(definition)) this.names.set(definition, excerpt(node));
      return false;
    };
    Array.from(descendants(readBy(statement), enters));
  }

  readIn(nodes: readonly Node[]): Definition[] {
    return [...descendants(nodes)].flatMap((node) => [...(this.reads.get(node) ?? [])]);
  }

  /** An argument goes by the name of its parameter. */
  nameOf(definition: Definition): string {
    return (!this.writers.has(definition) && this.names.get(definition)) || excerpt(definition);
  }

  readersOf(definition: Definition): Statement[] {
    return [...(this.readers.get(definition) ?? [])];
  }

  writersOf(definition: Definition): Statement[] {
    return [...(this.writers.get(definition) ?? [])];
  }

  writtenBy(statement: Statement): Definition[] {
    return [...(this.written.get(statement) ?? [])];
  }

  /** Of `Q, R = a, b`, each has its own part. */
  private partOf(statement: Statement, definition: Definition): Expression[] {
    if (statement.kind !== 'assign' || statement.value.kind !== 'list') return readBy(statement);
    const [target] = statement.targets;
    const position = target.kind === 'list' ? target.items.findIndex((item) => item === definition) : -1;
    const part: Expression | undefined = statement.value.items[position];
    return part ? [part] : readBy(statement);
  }

  /** `stops` are not followed further. With `entersCalls`, all that a called function does counts as a source. */
  sourcesOf(
    roots: readonly Definition[],
    { stops, entersCalls }: { stops?: Set<Definition>; entersCalls?: boolean } = {},
  ): Sources {
    const sources: Sources = { definitions: new Set(roots), statements: new Set() };
    const add = (nodes: Node[]): void => this.readIn(nodes).forEach((each) => sources.definitions.add(each));
    for (const definition of sources.definitions) {
      if (stops?.has(definition)) continue;
      const writers = this.writersOf(definition);
      if (writers.length === 0) add([definition as Expression]);
      for (const statement of writers) {
        sources.statements.add(statement);
        add(this.partOf(statement, definition));
        const called = new Set(entersCalls ? this.inner.get(statement) : []);
        for (const each of called) {
          sources.statements.add(each);
          add(readBy(each));
          this.inner.get(each)?.forEach((deeper) => called.add(deeper));
        }
      }
    }
    return sources;
  }
}
