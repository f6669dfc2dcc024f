import type { Role } from '../../../contract/plant';
import type { Dependents, GoalRole, ScriptVariable } from '../../../contract/script-sites';
import { byPlace, excerpt, rangeOf } from '../syntax/text';
import type { Expression, Statement } from '../syntax/tree';
import type { CallRecord } from '../systems/call-record';
import type { DataFlow, Definition, Sources } from './data-flow';
import type { GainTrace } from './gain-trace';
import { rivalOf } from './rival-gain';
import { contains, targetsOf } from './targets';

// What else in a script hangs on the targets, the weights or the other results of a design call.

const GOAL_ROLES: readonly GoalRole[] = ['poles', 'Q', 'R', 'N'];
const PLANT_ROLES: readonly Role[] = ['A', 'B', 'C', 'D', 'E'];

const definitionsOf = ({ operands }: CallRecord, roles: readonly Role[]): Definition[] =>
  roles.flatMap((role) => operands[role]?.origin.definition ?? []);

/** The variable of an argument, or those that its expression names. */
const variablesIn = (flow: DataFlow, definition: Definition): Definition[] =>
  flow.writersOf(definition).length > 0 ? [definition] : flow.readIn([definition as Expression]);

const gainVariables = ({ flow, holders, results }: GainTrace): Definition[] =>
  holders.flatMap(({ statement }) => flow.writtenBy(statement)).filter((each) => !results.has(each));

/** A copy under another name is no use, but what reads the copy is. */
function usesOf(flow: DataFlow, definition: Definition, isOwn: (statement: Statement) => boolean): Statement[] {
  const names = new Set([definition]);
  const uses = new Set<Statement>();
  for (const name of names) {
    for (const statement of flow.readersOf(name).filter((each) => !isOwn(each))) {
      const { kind } = statement.kind === 'assign' && !statement.operator ? statement.value : statement;
      const copies = kind === 'name' ? flow.writtenBy(statement) : [];
      copies.forEach((copy) => names.add(copy));
      if (copies.length === 0) uses.add(statement);
    }
  }
  return [...uses].filter(({ unit }) => !unit.place.neighbour).sort(byPlace);
}

/** The number that a variable is set to, once and in so many digits. */
function numberOf(flow: DataFlow, definition: Definition): (Expression & { kind: 'number' }) | undefined {
  const [statement, second] = flow.writersOf(definition);
  if (second || statement?.kind !== 'assign' || statement.operator) return undefined;
  const { value } = statement;
  const position = targetsOf(statement).findIndex((target) => target === definition);
  const node: Expression | undefined = value.kind === 'list' ? value.items[position] : value;
  return node?.kind === 'number' && !node.imaginary && !node.unit.place.neighbour ? node : undefined;
}

function described(flow: DataFlow, definition: Definition, uses: Statement[]): ScriptVariable {
  const number = numberOf(flow, definition);
  return {
    name: flow.nameOf(definition),
    setAt: flow.writersOf(definition).map(rangeOf),
    number: number && { value: number.value, range: rangeOf(number) },
    uses: uses.map((statement) => ({
      range: rangeOf(statement),
      sets: statement.kind === 'assign' ? excerpt(targetsOf(statement)[0]) : undefined,
    })),
  };
}

/** The first statement that joins the Riccati solution with B, or an observer's C, where R never comes into it. */
function formulaWithoutR(trace: GainTrace, record: CallRecord): Statement | undefined {
  const { flow, holders, solutions } = trace;
  const stops = new Set([...solutions, ...gainVariables(trace)]);
  const channels = definitionsOf(record, [record.observer ? 'C' : 'B']).flatMap((each) => variablesIn(flow, each));
  const weight = flow.sourcesOf(definitionsOf(record, ['R'])).definitions;
  const visited = new Set(holders.map(({ statement }): Statement => statement));
  const search = (definition: Definition, first?: Statement): Statement[] => {
    const readers = flow.readersOf(definition);
    if (readers.length === 0 && first) return [first];
    return readers.flatMap((statement) => {
      if (visited.has(statement)) return [];
      visited.add(statement);
      const { definitions } = flow.sourcesOf(flow.readIn([statement]), { stops });
      if ([...weight].some((each) => definitions.has(each))) return [];
      const joined = first ?? (channels.some((each) => definitions.has(each)) ? statement : undefined);
      const results = flow.writtenBy(statement).filter((each) => each !== definition);
      return results.length > 0 ? results.flatMap((each) => search(each, joined)) : (joined ?? []);
    });
  };
  return [...solutions]
    .flatMap((each) => search(each))
    .sort(byPlace)
    .at(0);
}

/** `all` are the calls of every system of the file. */
export function dependentsOf(trace: GainTrace, record: CallRecord, all: readonly CallRecord[]): Dependents {
  const { flow, results, otherUses } = trace;
  const sourcesOf = (roots: Definition[]): Sources => flow.sourcesOf(roots, { entersCalls: true });
  const plant = sourcesOf(definitionsOf(record, PLANT_ROLES));
  // A second design of the same kind is an alternative, but an observer may have been made to keep pace with this one.
  const designs = all.filter(({ kind }) => kind !== 'model');
  const rivals = designs.filter(({ observer = false }) => observer === (record.observer ?? false));
  const goals = sourcesOf([record, ...rivals].flatMap((each) => definitionsOf(each, GOAL_ROLES)));
  const gains = flow.sourcesOf(gainVariables(trace));
  const isOwn = (statement: Statement): boolean =>
    [plant, goals, gains].some(({ statements }) => statements.has(statement)) ||
    [record, ...rivals].some(({ route }) => route.some((call) => contains(statement, call)));
  const isStep = (definition: Definition): boolean =>
    all.some(({ sampleTime }) => sampleTime && numberOf(flow, definition)?.value === sampleTime);

  const goal: Dependents['goal'] = {};
  for (const role of GOAL_ROLES) {
    const roots = definitionsOf(record, [role]);
    const named = new Set(roots.flatMap((each) => [each, ...variablesIn(flow, each)]));
    goal[role] = [...sourcesOf(roots).definitions]
      .filter((each) => flow.writersOf(each).length + flow.readersOf(each).length > 0)
      .filter((each) => !plant.definitions.has(each) && !isStep(each))
      .filter(({ unit }) => !unit.place.neighbour)
      .sort(byPlace)
      .map((each) => ({ ...described(flow, each, usesOf(flow, each, isOwn)), isArgument: named.has(each) }));
  }
  // A Riccati solution that only goes into the gain has done its job.
  const others = [...results]
    .map((each) => [each, usesOf(flow, each, isOwn)] as const)
    .filter(([each, uses]) => uses.length > 0 || !gains.definitions.has(each));
  const formula = formulaWithoutR(trace, record);
  // A field of SciPy's result, say, has no variable of its own.
  const [unnamed] = [...otherUses].filter((each) => !isOwn(each) && !each.unit.place.neighbour);
  return {
    goal,
    results: others.map(([each, uses]) => described(flow, each, uses)),
    otherResultsAt: unnamed && rangeOf(unnamed),
    rival: rivalOf(trace),
    formulaWithoutR: formula && rangeOf(formula),
  };
}
