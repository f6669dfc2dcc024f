import { type Actual, builtins, Call } from '../../evaluator/call';
import { runCallbacks } from '../../evaluator/callbacks';
import { invoke } from '../../evaluator/calls';
import type { Machine } from '../../evaluator/machine';
import type { ObjectModel, Rules } from '../../evaluator/rules';
import { type Builtin, listOf, NOTHING, text, type Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { boolean } from '../../library/tensor';
import { libraryValue, openedValue } from '../../python/names';
import type { Span } from '../../syntax/text';
import { leavesOf, type Symbolic, symbolicIn, symbolicsAmong } from '../arrays';
import type { Extension } from '../loading';
import { settled } from '../numbers';
import { joinedByIndex, runWith, withFormulas } from '../rules';
import { isTraced, tracing } from '../tracing';
import { CASADI, casadiMember } from './casadi';
import { DIFFERENTIATION } from './differentiation';
import { EQUILIBRIA, itemsOfPoint } from './equilibria';
import { changeTensor, foreignMember, refuseDetached, tracedFunction, tracedMethod, updater } from './foreign';
import { index, items, overwrite, store } from './indexing';
import { kindOf } from './mechanics/objects';
import { MECHANICS, mechanicsMember, mechanicsOperator, negatedInMechanics } from './mechanics/rules';
import { isNonlinearSystem, NONLINEAR_SYSTEMS, systemMember } from './nonlinear-systems';
import { builtInFunction, extreme, NUMPY_MATHEMATICS, numpyFunction, numpyMember } from './numpy';
import { entriesIn, holdsFormulas } from './operands';
import { binary, unary } from './operators';
import { SYMPY, sympyMember } from './sympy';
import { requireOrder } from './sympy-solving';
import { DYNAMIC_SYMBOLS, dynamicSymbols, sympySymbol } from './sympy-symbols';

const FUNCTIONS = builtins({ ...DIFFERENTIATION, ...NONLINEAR_SYSTEMS, ...EQUILIBRIA });

/** The submodules through which SymPy's functions may be reached. */
const SYMPY_MODULES =
  /^sympy\.((core|matrices|solvers|utilities|functions|simplify|calculus|polys)\.((symbol|function|dense|solvers|solveset|lambdify|simplify|euler)\.)?|physics\.(mechanics|vector)\.(?=msubs$))?/;

/** What a dotted name in a library is, among the things that work with formulas. */
function resolved(path: string): Value | undefined {
  if (/^sympy\.abc\.[A-Za-z]+$/.test(path)) return sympySymbol(path.slice('sympy.abc.'.length));
  if (path.endsWith('._t') && DYNAMIC_SYMBOLS.test(path.slice(0, -3))) return sympySymbol('t');
  const [, inMechanics = ''] = /^sympy\.physics\.(?:mechanics|vector)\.(?:[a-z]+\.)?(\w+)$/.exec(path) ?? [];
  if (path.startsWith('sympy.')) return MECHANICS.get(inMechanics) ?? SYMPY.get(path.replace(SYMPY_MODULES, ''));
  if (path.startsWith('casadi.')) return CASADI.get(path.replace(/^casadi\.(casadi\.|tools\.)?/, ''));
  return FUNCTIONS.get(path.replace(/^control\.(matlab|iosys|nlsys)\./, 'control.')) ?? tracedFunction(path);
}

const orResolved = (value: Value): Value => (value.kind === 'external' && resolved(value.path)) || value;

/** What `from module import *` gives the name. */
function exported(module: string, name: string): Value | undefined {
  const path = `${module}.${name}`;
  if (DYNAMIC_SYMBOLS.test(path)) return { kind: 'external', path };
  if (module === 'sympy.abc' && name.length > 1 && !GREEK.test(name)) return undefined;
  const isSubmodule = module.startsWith('sympy.') && !/^sympy\.(abc|physics\.\w+)$/.test(module);
  return isSubmodule || /^(jax\.numpy|torch)/.test(module) || name === 'doit' ? undefined : resolved(path);
}

const GREEK =
  /^(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lamda|mu|nu|xi|omicron|pi|rho|sigma|tau|upsilon|phi|chi|psi|omega)$/;

/** A symbol is written as its name. */
function asWritten(actual: Actual): Actual {
  const A = symbolicIn(actual.value);
  const [term] = A?.library === 'sympy' && A.rank === 0 ? A.entries : [];
  return term?.op === 'symbol' ? { ...actual, value: text(term.name) } : actual;
}

function onFormulas(builtin: Builtin, call: Call): Value | undefined {
  const { name: path, self } = builtin;
  if (
    /^numpy\.(zeros|empty)$/.test(path) &&
    call.args.some(({ value }) => value.kind === 'external' && value.path === 'builtins.object')
  )
    return runWith(builtin.run, call, call.args.slice(0, 1));
  if (path === 'torch.no_grad' && tracing.depth > 0) refuseDetached('no_grad');
  const [, module, name] = /^(numpy|scipy\.linalg|math|builtins|torch)\.(?:linalg\.)?(#?\w+)$/.exec(path) ?? [];
  const values = self ? [self, ...call.values] : call.values;
  if (!module || !holdsFormulas(values)) return undefined;
  const isDetaching =
    module === 'torch'
      ? /^(tensor|\w*Tensor)$/.test(name)
      : (module === 'math' || /^(float|int)$/.test(name)) && values[0].kind === 'foreign';
  if (isDetaching && symbolicsAmong(values).some(isTraced)) refuseDetached(name);
  if (module === 'torch') return undefined;
  const first = symbolicIn(values[0]);
  if (
    module === 'builtins' &&
    /^(max|min)$/.test(name) &&
    call.count > 1 &&
    call.count === values.length &&
    values.every(({ kind }) => kind !== 'foreign')
  )
    return settled(extreme(entriesIn(call.rest()), name));
  if (module === 'builtins' && /^(str|#join)$/.test(name)) return runWith(builtin.run, call, call.args.map(asWritten));
  if (module === 'builtins' && name !== 'isinstance') return first && builtInFunction(name, call, first);
  const unbound = self && libraryValue(path);
  if (unbound?.kind === 'builtin')
    return invoke(unbound, call.with(values.map((value, k) => call.args[k - 1] ?? { value })));
  return numpyFunction(path, builtin.run, call);
}

function member(plain: Rules, machine: Machine, base: Value, A: Symbolic, name: string, at: Span): Value {
  if (base.kind === 'foreign') return foreignMember(machine, base, name, at) ?? plain.field(machine, base, name, at);
  if (A.library === 'casadi') return casadiMember(base, A, name);
  // An entry of an array of objects is whatever was put there.
  if (A.library === 'sympy' || (A.rank === 0 && !isTraced(A))) return sympyMember(base, A, name);
  return numpyMember(plain, machine, base, A, name, at);
}

function withOperators(objects: ObjectModel): ObjectModel {
  const operate: ObjectModel['operate'] = (machine, at, operator, operands) => {
    const [first, second] = operands;
    if (!/^(?![=!<>]=$).+=$/.test(operator)) return objects.operate(machine, at, operator, operands);
    if (first.kind === 'foreign' && first.type === 'torch' && holdsFormulas([first, second]))
      return changeTensor(machine, at, operator, first, operands.slice(1));
    // The matrices of SymPy and CasADi have no operators in place, so `A += X` makes a new one.
    const library = symbolicIn(first)?.library;
    const isNew = operator !== '[]=' && (library === 'sympy' || library === 'casadi');
    return isNew
      ? machine.attempt(at, () => machine.rules.binary(operator.slice(0, -1), first, second))
      : objects.operate(machine, at, operator, operands);
  };
  return { ...objects, operate };
}

export const extend: Extension = (plain, machineOf) => {
  const common = withFormulas(plain, machineOf, onFormulas);
  return {
    ...common,
    objects: plain.objects && withOperators(plain.objects),
    importModule: (machine, statement) => {
      plain.importModule?.(machine, statement);
      const { scope, store: state } = machine;
      const isOpened = statement.names?.some(({ name }) => name === '*') && scope.opened.includes(statement.module);
      for (const [name] of isOpened ? scope.entries() : [])
        if (exported(statement.module, name)) state.write(scope.cell(name), undefined);
      for (const { alias } of statement.names ?? []) {
        const value = scope.get(alias);
        if (value?.kind === 'external') state.write(scope.cell(alias), orResolved(value));
      }
    },
    lookUp: (machine, node) => {
      for (const module of machine.scope.chain.flatMap((scope) => scope.opened.toReversed())) {
        const value = exported(module, node.name);
        if (value) return value;
        if (openedValue(module, node.name)) break;
      }
      return plain.lookUp(machine, node);
    },
    field: (machine, base, name, at) => {
      const A = symbolicIn(base);
      if (A) return member(plain, machine, base, A, name, at);
      const kind = kindOf(base);
      if (base.kind === 'structure' && kind) return mechanicsMember(base, kind, name);
      if (base.kind === 'structure' && isNonlinearSystem(base)) return systemMember(base, name);
      // The sets that linsolve and its kin give are held as tuples.
      if (name === 'args' && base.kind === 'list' && !base.type && holdsFormulas([base])) return base;
      if (base.kind === 'structure') requireOrder(base.table, name);
      const method = base.kind === 'foreign' && tracing.depth > 0 ? tracedMethod(base, name) : undefined;
      return method ?? orResolved(plain.field(machine, base, name, at));
    },
    callUnknown: (call, callee) => {
      const path = callee.kind === 'external' ? callee.path : '';
      if (DYNAMIC_SYMBOLS.test(path)) return invoke({ kind: 'builtin', name: path, run: dynamicSymbols }, call);
      const name = /^(?:(?:autograd\.)?numpy|math)\.(\w+)$/.exec(path)?.[1] ?? '';
      if (NUMPY_MATHEMATICS.has(name) && holdsFormulas(call.values))
        return invoke({ kind: 'builtin', name: path.replace('autograd.', ''), run: () => unsupported(path) }, call);
      const result = plain.callUnknown(call, callee);
      // A joint or a system moves the frames and the points that it is given.
      if (/^sympy\.physics\..*\.[A-Z]\w*$/.test(path) && result.kind === 'unknown')
        call.machine.store.spoil(leavesOf(call.values).filter(kindOf), result);
      // A simulation calls the functions of the systems that it is handed.
      const functions = leavesOf(call.values)
        .filter((value) => value.kind === 'structure')
        .filter(isNonlinearSystem)
        .flatMap(({ table }) => ['updfcn', 'outfcn'].map((field) => ({ value: table.get(field) ?? NOTHING })));
      if (functions.length > 0 && result.kind === 'unknown')
        runCallbacks(new Call(call.machine, call.at, call.name, functions), result);
      return result;
    },
    binary: (operator, left, right) =>
      mechanicsOperator(operator, left, right) ?? binary(operator, left, right) ?? plain.binary(operator, left, right),
    unary: (operator, value) => {
      const A = symbolicIn(value);
      if (!A) return (operator === '-' ? negatedInMechanics(value) : undefined) ?? plain.unary(operator, value);
      return operator === 'not' ? boolean(!common.truth(A)) : unary(operator, value, A);
    },
    items: (value) => {
      const [A, listed] = [symbolicIn(value), itemsOfPoint(value)];
      return A ? items(plain, value, A) : plain.items(listed ? listOf('tuple', listed) : value);
    },
    index: (base, indices, special) => {
      const [A, listed] = [symbolicIn(base), itemsOfPoint(base)];
      if (A) return index(plain, base, A, indices);
      const asUsual = (): Value => plain.index(listed ? listOf('tuple', listed) : base, indices, special);
      if (base.kind !== 'builtin') return asUsual();
      if (base.name === 'jax.at' && base.self) return updater(machineOf(), base.self, indices, asUsual);
      return holdsFormulas(indices) ? joinedByIndex(plain, base, 'numpy', indices) : asUsual();
    },
    store: (base, indices, value, how) => store(plain, base, indices, value) ?? plain.store(base, indices, value, how),
    overwrite: (old, value) => overwrite(old, value) ?? plain.overwrite?.(old, value) ?? value,
  };
};
