import { join, resolve } from 'node:path';
import { inFrame } from '../evaluator/calls';
import { CallFrame, type Machine } from '../evaluator/machine';
import { executeAll } from '../evaluator/statements';
import { Scope } from '../evaluator/store';
import type { Structure, Value } from '../evaluator/values';
import { Unevaluable } from '../library/effort';
import type { StatementOf } from '../syntax/tree';
import { enclosingPackage, findModule, type ModulePlace, projectModule, relativePackage } from './modules';
import { imported, isLibrary, openedValue, TRUSTED } from './names';

type Import = StatementOf<'import'>;

/** Evaluated once, however often it is imported. */
function moduleAt(machine: Machine, statement: Import, { file, folders }: ModulePlace): Value {
  const { neighbours, modules } = machine;
  const known = modules.get(file ?? folders[0]);
  if (known) return known;
  if (file && neighbours.folders.isSame(file, neighbours.path))
    return machine.unknown(statement, 'the script imports itself');
  return machine.attempt(statement, () => {
    const program = file ? neighbours.program(file) : [];
    const table = new Scope('module');
    const module: Structure = { kind: 'structure', form: 'module', table };
    modules.set(file ?? folders[0], module);
    const frame = new CallFrame(table, { caller: machine.frame, at: statement });
    if (inFrame(machine, frame, () => executeAll(machine, program)) === 'halt')
      machine.store.obscure(table, machine.unknown(statement, `${statement.module} stops with an error`));
    return module;
  });
}

/** A folder with no `__init__.py`, or the script's own name, does not hide an installed library. */
function topPlace(machine: Machine, statement: Import, name: string): ModulePlace | undefined {
  const { neighbours } = machine;
  const place = findModule(machine, name, neighbours.folders.searchPath);
  if (place?.file) return neighbours.folders.isSame(place.file, neighbours.path) ? undefined : place;
  return TRUSTED.test(name)
    ? undefined
    : (enclosingPackage(machine, name) ?? place ?? projectModule(machine, name, statement));
}

/** The modules along a dotted name, from its top package, if it is among the user's files. */
function localModules(machine: Machine, statement: Import, name: string): Value[] | undefined {
  const dots = /^\.*/.exec(name)?.[0].length ?? 0;
  const parts = name.slice(dots).split('.').filter(Boolean);
  if (!machine.neighbours.allowed) return undefined;
  const top =
    dots > 0 ? relativePackage(machine, resolve(statement.unit.path), dots) : topPlace(machine, statement, parts[0]);
  const inner = dots > 0 ? parts : parts.slice(1);
  const places = top ? [top] : [];
  for (const part of inner) {
    const path = places.at(-1)?.folders.map((folder) => ({ folder }));
    const place = path && findModule(machine, part, path);
    if (!place) return undefined;
    places.push(place);
  }
  if (!top) return undefined;
  const modules: Value[] = [];
  for (const [k, place] of places.entries()) {
    const [parent, isNew] = [modules.at(-1), !machine.modules.has(place.file ?? place.folders[0])];
    modules.push(moduleAt(machine, statement, place));
    if (parent?.kind === 'structure' && (isNew || !parent.table.get(inner[k - 1])))
      machine.store.write(parent.table.cell(inner[k - 1]), modules[k]);
  }
  return modules;
}

function modulesOrCause(machine: Machine, statement: Import, name: string): Value[] | undefined {
  try {
    return localModules(machine, statement, name);
  } catch (fault) {
    return [machine.causeOf(fault, statement)];
  }
}

/** Why a module is neither the user's nor a library that is evaluated. */
function absenceOf(machine: Machine, statement: Import, name: string): Unevaluable | undefined {
  const { neighbours } = machine;
  if (isLibrary(name)) return undefined;
  if (!neighbours.allowed) return neighbours.notRead(`the module ${name}`);
  const path = name.replace(/^\.+/, '').replaceAll('.', '/');
  const isRelative = name.startsWith('.');
  const folders = isRelative
    ? relativePackage(machine, resolve(statement.unit.path), name.length - path.length).folders
    : neighbours.folders.searchPath.map(({ folder }) => folder);
  for (const folder of folders) neighbours.watch(join(folder, `${path}.py`));
  const members = statement.module === name ? (statement.names ?? []) : [];
  const names = [`${path}.py`, `${path}/__init__.py`, ...members.map((member) => `${path}/${member.name}.py`)];
  const reason = neighbours.notFound(machine, `the module ${name}`, { names: isRelative ? [] : names, at: statement });
  const advice =
    'If it is yours, put it beside this file or add its folder to sys.path. Installed packages are not read.';
  return new Unevaluable(reason, 'unresolved-value', neighbours.adviceFor(join(folders[0], `${path}.py`), advice));
}

function importEverything(machine: Machine, statement: Import, module: Value | undefined): void {
  const { scope, store } = machine;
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
    const { reason, advice } = absenceOf(machine, statement, statement.module) ?? {};
    const cause = `it may come from ${statement.module}, and ${reason ?? 'that is not read'}`;
    store.obscure(scope, module?.kind === 'unknown' ? module : machine.unknown(statement, cause, { advice }));
  }
}

/** `import a.b.c` binds `a`, through which the rest is reached. */
function importWhole(machine: Machine, statement: Import, modules: Value[] | undefined): void {
  const { alias, module: path } = statement;
  const [first] = path.split('.');
  const value = modules?.at(alias ? -1 : 0) ?? imported(alias ? path : first, absenceOf(machine, statement, path));
  machine.store.write(machine.scope.cell(alias ?? first), value);
}

export function importModule(machine: Machine, statement: Import): void {
  const { module: path, names } = statement;
  const modules = modulesOrCause(machine, statement, path);
  if (!names) return importWhole(machine, statement, modules);
  const module = modules?.at(-1);
  for (const { name, alias } of names) {
    if (name === '*') return importEverything(machine, statement, module);
    const table = module?.kind === 'structure' ? module.table : undefined;
    const full = path.endsWith('.') ? path + name : `${path}.${name}`;
    const lacking = (): Value =>
      module
        ? machine.unknown(
            statement,
            `the module ${path} sets no ${name}, and ${absenceOf(machine, statement, full)?.reason ?? 'has no such file'}`,
          )
        : (machine.globals.get(full) ?? imported(full, absenceOf(machine, statement, path)));
    const value =
      table?.get(name) ??
      (module && modulesOrCause(machine, statement, full)?.at(-1)) ??
      table?.unknownRest ??
      (module?.kind === 'unknown' ? module : lacking());
    machine.store.write(machine.scope.cell(alias), value, table?.cells.get(name)?.provenance);
  }
}
