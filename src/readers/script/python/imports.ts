import { dirname, resolve } from 'node:path';
import { inFrame } from '../evaluator/calls';
import { Frame, type Machine } from '../evaluator/machine';
import { executeAll } from '../evaluator/statements';
import { Scope } from '../evaluator/store';
import type { Structure, Value } from '../evaluator/values';
import type { StatementOf } from '../syntax/tree';
import { imported, openedValue, TRUSTED } from './names';

type Import = StatementOf<'import'>;

const emptyModule = (): Structure & { table: Scope } => ({
  kind: 'structure',
  form: 'module',
  table: new Scope('module'),
});

/** A module or package beside the file, evaluated once. */
function localModule(machine: Machine, statement: Import, name: string): Value | undefined {
  const { neighbours, modules } = machine;
  const dots = /^\.*/.exec(name)?.[0].length ?? 0;
  const own = resolve(statement.unit.path);
  const from = resolve(dirname(own), '../'.repeat(Math.max(0, dots - 1)));
  const relative = name.slice(dots).replaceAll('.', '/');
  const path =
    (relative ? neighbours.find(`${relative}.py`, { from, watch: !TRUSTED.test(name) }) : undefined) ??
    neighbours.find(`${relative || '.'}/__init__.py`, { from, watch: false });
  if (!path || path === own) return undefined;
  const known = modules.get(path);
  if (known) return known;
  return machine.attempt(statement, () => {
    const [program, module] = [neighbours.program(path), emptyModule()];
    modules.set(path, module);
    const flow = inFrame(machine, new Frame(module.table, { caller: machine.frame, at: statement }), () =>
      executeAll(machine, program),
    );
    if (flow === 'halt') machine.store.obscure(module.table, machine.unknown(statement, `${name} stops with an error`));
    return module;
  });
}

function importEverything(machine: Machine, statement: Import, module: Value | undefined): void {
  const { scope, store, neighbours } = machine;
  if (module?.kind === 'structure' && module.table instanceof Scope) {
    const { table } = module;
    if (table.unknownRest) store.obscure(scope, table.unknownRest);
    scope.opened.push(...table.opened.filter((each) => !scope.opened.includes(each)));
    const listed = table.get('__all__');
    const limited = listed && machine.unknown(statement, `__all__ decides whether ${statement.module} exports it`);
    for (const [name, value] of table.entries()) {
      if (!name.startsWith('_'))
        store.write(
          scope.cell(name),
          limited && scope.get(name) && scope.get(name) !== value ? limited : value,
          table.cell(name).provenance,
        );
    }
  } else if (!module && TRUSTED.test(statement.module)) {
    scope.opened.push(statement.module);
    for (const [name] of scope.entries())
      if (openedValue(statement.module, name)) store.write(scope.cell(name), undefined);
  } else {
    const advice = neighbours.allowed
      ? 'Put that module beside this file.'
      : 'Modules beside this file are read only in a trusted workspace.';
    store.obscure(
      scope,
      module?.kind === 'unknown'
        ? module
        : machine.unknown(statement, `it may come from ${statement.module}, which is not read`, { advice }),
    );
  }
}

/** `import a.b.c` binds `a`, through which the rest is reached. */
function importWhole(machine: Machine, statement: Import, module: Value | undefined): void {
  const { scope, store } = machine;
  const [first, ...rest] = statement.module.split('.');
  if (statement.alias) return store.write(scope.cell(statement.alias), module ?? imported(statement.module));
  if (!module) return store.write(scope.cell(first), imported(first));
  let cell = scope.cell(first);
  for (const name of rest) {
    const holder = cell.content?.kind === 'structure' ? cell.content : emptyModule();
    store.write(cell, holder);
    cell = holder.table.cell(name);
  }
  store.write(cell, module);
}

export function importModule(machine: Machine, statement: Import): void {
  const { module: path, names } = statement;
  const module = localModule(machine, statement, path);
  if (!names) return importWhole(machine, statement, module);
  for (const { name, alias } of names) {
    if (name === '*') return importEverything(machine, statement, module);
    const table = module?.kind === 'structure' ? module.table : undefined;
    const full = path.endsWith('.') ? path + name : `${path}.${name}`;
    const inPackage = (): Value | undefined =>
      !module && TRUSTED.test(path) ? undefined : localModule(machine, statement, full);
    const value =
      table?.get(name) ??
      inPackage() ??
      table?.unknownRest ??
      (module?.kind === 'unknown' ? module : imported(module ? `.${full}` : full));
    machine.store.write(machine.scope.cell(alias), value, table?.cells.get(name)?.provenance);
  }
}
