import type { Span } from '../syntax/text';
import type { StatementOf } from '../syntax/tree';
import { Call } from './call';
import { bindParameters, callClosure, invoke } from './calls';
import { evaluate } from './expressions';
import type { Machine } from './machine';
import { executeAll } from './statements';
import { Scope, Table } from './store';
import type { Closure, Structure, Value } from './values';

export function defineClass(machine: Machine, { bases, body, fields }: StatementOf<'class'>): Structure {
  const parents = bases.map((base) => evaluate(machine, base));
  const outer = machine.scope;
  const table = new Scope('function', outer);
  machine.inScope(table, () => executeAll(machine, body));
  // Methods do not see the names in the class's body.
  for (const [name, member] of table.entries()) {
    if (member.kind === 'closure' && member.scope === table) table.cell(name).content = { ...member, scope: outer };
  }
  const inherited = parents.flatMap((parent) => (parent.kind === 'structure' ? (parent.fields ?? []) : []));
  const own = fields?.filter(({ name }) => !inherited.some((field) => field.name === name));
  return {
    kind: 'structure',
    form: 'class',
    table,
    parents,
    fields: own ? [...inherited, ...own] : inherited.length > 0 ? inherited : undefined,
  };
}

/** A structure, its class and the bases of that, in the order in which a member is looked for. */
export function lineage(structure: Structure): Structure[] {
  const found = [structure];
  for (let k = 0; k < found.length; k++) {
    const parents = (found[k].parents ?? []).filter((parent): parent is Structure => parent.kind === 'structure');
    found.splice(k + 1, 0, ...parents.filter((parent) => !found.includes(parent)));
  }
  return found;
}

function boundMethod(machine: Machine, method: Closure, owner: Structure, at: Span): Value {
  const { name, decorators = [] } = method.definition;
  if (decorators.includes('staticmethod')) return method;
  if (decorators.includes('classmethod'))
    return { ...method, self: owner.form === 'class' ? owner : owner.parents?.[0] };
  if (owner.form === 'class') return method;
  const bound = { ...method, self: owner };
  return decorators.some((word) => word.endsWith('property'))
    ? callClosure(bound, new Call(machine, at, name, []))
    : bound;
}

/** A field or method, looked for in `holders`. */
export function member(
  machine: Machine,
  owner: Structure,
  name: string,
  at: Span,
  holders = lineage(owner),
): Value | undefined {
  for (const { table, form } of holders) {
    const value = table.get(name);
    if (value) return value.kind === 'closure' && form === 'class' ? boundMethod(machine, value, owner, at) : value;
    // A field that may have been added would hide a class's data, but is not taken to replace a method.
    const inherited = table.unknownRest && holders.map((each) => each.table.get(name)).find(Boolean);
    if (table.unknownRest && inherited?.kind !== 'closure') return table.unknownRest;
  }
  return undefined;
}

export function construct(type: Structure, call: Call, absent?: (name: string) => Value): Structure {
  const { machine, at, name } = call;
  const object: Structure = { kind: 'structure', form: 'object', table: new Table(), parents: [type] };
  const missing = absent ?? ((field: string): Value => machine.unknown(at, `the argument ${field} is missing`));
  const initializer = member(machine, object, '__init__', at);
  if (initializer?.kind === 'closure') callClosure(initializer, call, missing);
  else if (type.fields) {
    // Julia's defaults may use the fields before them; Python's stand in the class's body.
    const fields = new Scope('function', type.table instanceof Scope ? type.table.parent : undefined);
    const defaults = new Map(
      lineage(type)
        .reverse()
        .flatMap(({ table }) => table.entries()),
    );
    const values = call.args.map(({ value, keyword }) => ({ value, keyword }));
    machine.inScope(fields, () =>
      bindParameters(call.with(values), { definition: { parameters: type.fields ?? [] }, defaults }, fields, missing),
    );
    const made = (value: Value): Value =>
      value.kind === 'handle' ? invoke(value, new Call(machine, at, name, [])) : value;
    object.table = Table.of(fields.entries().map(([field, value]) => [field, made(value)]));
    const finisher = member(machine, object, '__post_init__', at);
    if (finisher?.kind === 'closure') callClosure(finisher, new Call(machine, at, name, []));
  } else if (call.args.length > 0) {
    const cause = machine.unknown(at, `Polewright does not evaluate the constructor of ${name}`);
    machine.store.spoil([object, ...call.values], cause);
  }
  if (!machine.instances.has(type)) machine.instances.set(type, object);
  return object;
}
