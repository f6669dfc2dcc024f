import { SYSTEM_CALL } from '../../../contract/control-words';
import { integer } from '../library/tensor';
import type { Span } from '../syntax/text';
import { descendants, type FunctionDefinition, lastWord } from '../syntax/tree';
import { Call } from './call';
import { mayBeCalled } from './callbacks';
import { callClosure } from './calls';
import type { Machine } from './machine';
import { lineage } from './objects';
import { anyNumberOfTimes, flowOf } from './uncertainty';
import type { Closure, Structure, Unknown } from './values';

interface Entry {
  closure: Closure;
  owner?: { name: string; type: Structure };
  /** The names that it calls or mentions. */
  words: Set<string>;
  setsA: boolean;
}

function entryOf(closure: Closure, owner?: Entry['owner']): Entry {
  const nodes = [...descendants(closure.definition.body)];
  const words = new Set(
    nodes.flatMap((node) => (node.kind === 'name' || node.kind === 'field' ? (lastWord(node) ?? []) : [])),
  );
  const setsA = nodes.some(
    (node) => node.kind === 'assign' && node.targets.some((target) => /^A(_\w+|[cd])?$/.test(lastWord(target) ?? '')),
  );
  return { closure, owner, words, setsA };
}

function functionsOf({ top }: Machine): Entry[] {
  const named = top.scope.chain.flatMap((scope) => scope.entries());
  const inModules = named.flatMap(([, value]) =>
    value.kind === 'structure' && value.form === 'module' ? value.table.entries() : [],
  );
  const entries = [...named, ...inModules].flatMap(([name, value]): Entry[] => {
    if (value.kind === 'closure') return [value, ...(value.overloads ?? [])].map((closure) => entryOf(closure));
    if (value.kind !== 'structure' || value.form !== 'class') return [];
    return value.table
      .entries()
      .flatMap(([, method]) => (method.kind === 'closure' ? entryOf(method, { name, type: value }) : []));
  });
  return entries
    .filter(({ closure }) => !closure.definition.unit.place.neighbour)
    .sort((a, b) => a.closure.definition.from - b.closure.definition.from);
}

const heads = new WeakMap<FunctionDefinition, Span>();

/** The same in every pass, since a design call is recognised by the calls that lead to it. */
function headOf(definition: FunctionDefinition): Span {
  const { unit, from } = definition;
  const head = heads.get(definition) ?? { unit, from, to: unit.lineEnd(from) };
  heads.set(definition, head);
  return head;
}

export function unsuppliedArgument(machine: Machine, definition: FunctionDefinition, name: string): Unknown {
  const reason = `${name} is an argument of ${definition.name}, and nothing in this file gives it a value`;
  return machine.unknown(headOf(definition), reason, {
    unsupplied: true,
    advice: 'Open the file that calls it, or give the argument a default.',
  });
}

/** Makes unknown whatever these functions may set, since any of them may have been called from outside the file. */
function mayHaveRun(call: Call, functions: Closure[]): void {
  const { machine } = call;
  const [seen, entered] = [machine.records.length, new Set(machine.entered)];
  const waiting = functions.filter(({ definition }) => !entered.has(definition));
  anyNumberOfTimes(machine, machine.unknown(call.at, 'another function may change it first'), () => {
    for (const closure of waiting) {
      const { definition } = closure;
      const reason = `${definition.name} sets it, and this file does not say when that is called`;
      mayBeCalled(call, closure, machine.unknown(headOf(definition), reason));
    }
    return 'next';
  });
  machine.records.length = seen;
  for (const definition of machine.entered) if (!entered.has(definition)) machine.entered.delete(definition);
}

/** A method's object is made first. Its other methods, inherited or from a subclass, may then have run. */
function enterMethod({ closure, owner }: Required<Pick<Entry, 'closure' | 'owner'>>, all: Entry[], call: Call): void {
  const { machine } = call;
  const { type, name } = owner;
  const initializer = type.table.get('__init__');
  const made = initializer?.kind === 'closure' ? initializer.definition : { ...closure.definition, name };
  const self =
    machine.instances.get(type) ??
    machine.rules.objects?.call(type, call, (parameter) => unsuppliedArgument(machine, made, parameter));
  if (machine.entered.has(closure.definition)) return;
  const bound = (method: Closure): Closure =>
    method.binding === 'static' ? method : { ...method, self: method.binding === 'class' ? type : self };
  const inherited = lineage(type)
    .flatMap(({ table }) => table.entries())
    .flatMap(([key, method]) => (method.kind === 'closure' && !key.startsWith('__') ? [method, method.setter] : []))
    .filter((method) => method?.kind === 'closure');
  const ofSubclasses = all.filter((each) => each.owner && lineage(each.owner.type).indexOf(type) > 0);
  const others = [...inherited, ...ofSubclasses.map((each) => each.closure)].filter((method) => method !== closure);
  mayHaveRun(call, others.map(bound));
  callClosure(bound(closure), call, (parameter) => unsuppliedArgument(machine, closure.definition, parameter));
}

/** A MATLAB function that stops when it is given no arguments is followed as if it had them all. */
function enterWithArguments(closure: Closure, call: Call): void {
  const { store, finished } = call.machine;
  const before = store.snapshot();
  finished.delete(closure.definition);
  flowOf(() => (callClosure(closure, call, undefined, integer(closure.definition.parameters.length)), 'next'));
  store.restore(before);
}

/**
 * Runs the functions that lead to a design call but that nothing in the file calls, each from the state in which
 * the file ends, with their default arguments.
 */
export function enterUncalled(machine: Machine): void {
  const all = functionsOf(machine);
  const leading = new Set(all.filter(({ words }) => [...words].some((word) => SYSTEM_CALL.test(word))));
  if (leading.size + machine.records.length === 0)
    all.filter(({ setsA }) => setsA).forEach((entry) => leading.add(entry));
  const calls = (caller: Entry, { closure, owner }: Entry): boolean =>
    caller.closure !== closure &&
    caller.words.has(closure.definition.name === '__init__' ? (owner?.name ?? '') : closure.definition.name);
  const direct = [...leading];
  for (const callee of leading) for (const caller of all) if (calls(caller, callee)) leading.add(caller);
  const outermost = all.filter((entry) => !all.some((caller) => calls(caller, entry)));
  const roots = outermost.filter((entry) => leading.has(entry));
  const bystanders = outermost.filter((entry) => !entry.owner && !leading.has(entry)).map(({ closure }) => closure);

  for (const { closure, owner, words } of [...roots, ...direct]) {
    const { definition } = closure;
    if (machine.entered.has(definition)) continue;
    const call = new Call(machine, headOf(definition), definition.name, [], 0);

    const [seen, before] = [machine.records.length, machine.store.snapshot()];
    flowOf(() => {
      if (!machine.byValue) mayHaveRun(call, bystanders);
      if (owner && closure.binding !== 'static') enterMethod({ closure, owner }, all, call);
      else
        callClosure(closure, call, (name) =>
          machine.byValue ? undefined : unsuppliedArgument(machine, definition, name),
        );
      return 'next';
    });
    machine.store.restore(before);
    const hasPlant = machine.records.length > seen || machine.finished.get(definition)?.cells.has('A');
    if (machine.byValue && words.has('nargin') && !hasPlant) enterWithArguments(closure, call);
  }
}
