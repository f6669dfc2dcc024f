import type { Call, Functions } from '../../evaluator/call';
import { Table } from '../../evaluator/store';
import { known, listOf, type Value } from '../../evaluator/values';
import { Unevaluable, unsupported } from '../../library/effort';
import { asColumn, converted, matrixShape, scalar } from '../../library/tensor';
import { contextOf } from '../../systems/context';
import { entrywise } from '../arithmetic';
import { symbolicArray, symbolicColumn, symbolicScalar, termsOf, variablesIn } from '../arrays';
import { rootBetween, rootNear } from '../brackets';
import { isRational } from '../calculus';
import { complexRoots, linearForm, residualOf, solution, solutions } from '../equations';
import { repeatedDerivative } from '../graph/derivative';
import { constant, equation, freshSymbol, isVariable, nameOf, type Term } from '../graph/terms';
import { unorderedValues } from '../numbers';
import { isolatedRoot, noteRoot } from '../roots';
import { callRepeatedly } from '../tracing';
import { entriesOf, optionOf, optionStart } from './arguments';
import { defaultVariable, formulasOf, listedSymbols, replaced } from './substituting';

/** The trailing arguments that are variables are the unknowns. */
function problemOf(call: Call, count: number): { equations: Term[]; unknowns: Term[] } {
  const parts = Array.from({ length: count }, (_, k) => entriesOf(call, [call.raw(k)]));
  const last = Math.max(
    0,
    parts.findLastIndex((terms) => !terms.every(isVariable)),
  );
  const [equations, named] = [parts.slice(0, last + 1).flat(), parts.slice(last + 1).flat()];
  if (named.length > 0) return { equations, unknowns: named };
  const all = listedSymbols(equations);
  const isSingle = equations.length === 1 && call.name === 'solve';
  if (!isSingle && call.name !== 'equationsToMatrix' && all.length > equations.length)
    unsupported(`${call.name} without the names of the unknowns`);
  return { equations, unknowns: isSingle ? [defaultVariable(symbolicColumn('matlab', equations))] : all };
}

/** One result for each unknown, or a struct of them all. */
function solutionOutputs(call: Call, unknowns: readonly Term[], found: Term[][], extras: string[] = []): Value {
  const others = extras.map((name) =>
    call.machine.unknown(call.at, `Polewright does not evaluate the ${name} of a solution`),
  );
  const valueOf = (terms: Term[]): Value =>
    terms.length === 1 ? symbolicScalar('matlab', terms[0]) : unorderedValues(symbolicColumn('matlab', terms));
  const values = [...unknowns.map((_, k) => valueOf(found.map((x) => x[k]))), ...others];
  const isSorted = unknowns.every((term, k) => k === 0 || nameOf(unknowns[k - 1]) < nameOf(term));
  if (call.outputs > 1 && !isSorted && contextOf(call.machine).dialect !== 'matlab')
    throw new Unevaluable(
      'Octave may give the solutions in the order of their names, and MATLAB in that of the call',
      'unresolved-value',
      'Take them from a struct.',
    );
  if (call.outputs > 1 || values.length === 1) return listOf('outputs', values);
  if (unknowns.some(({ op }) => op !== 'symbol')) unsupported('a struct of solutions for functions');
  return {
    kind: 'structure',
    form: 'struct',
    table: Table.of([...unknowns.map(nameOf), ...extras].map((name, k) => [name, values[k]])),
  };
}

function solve(call: Call): Value {
  const count = optionStart(call, /^(Real|IgnoreAnalyticConstraints|MaxDegree|ReturnConditions)$/i);
  const { equations, unknowns } = problemOf(call, count);
  const [isRealOnly, hasConditions] = ['real', 'returnconditions']
    .map((name) => optionOf(call, count, name))
    .map((value) => value !== undefined && call.machine.rules.truth(known(value)));
  const roots = isRealOnly || hasConditions ? undefined : complexRoots(equations, unknowns);
  if (roots) return asColumn(roots, 2);
  return solutionOutputs(
    call,
    unknowns,
    solutions(equations, unknowns, isRealOnly),
    hasConditions ? ['parameters', 'conditions'] : [],
  );
}

function vpasolve(call: Call): Value {
  const last = call.count > 1 ? call.raw(call.count - 1) : undefined;
  const start = last?.kind === 'tensor' ? [...call.tensor(call.count - 1).re] : [];
  const { equations, unknowns } = problemOf(call, call.count - Math.sign(start.length));
  const residuals = symbolicColumn('matlab', equations.map(residualOf));
  const isRange = unknowns.length === 1 && start.length === 2;
  if (start.length > 0 && start.length !== unknowns.length && !isRange) unsupported('vpasolve with these ranges');
  // For polynomials it lists every root, whatever the start. It heeds no assumption.
  if (start.length === 0 || isRational(residuals.entries, unknowns)) {
    const free = unknowns.map((term) => freshSymbol(nameOf(term)));
    const relations = replaced(
      residuals,
      unknowns.map((term, k) => [term, free[k]]),
    ).entries;
    const [x, low, high] = [free[0], ...start.map((end) => constant(end))].map((term) =>
      symbolicScalar('matlab', term),
    );
    const limits = isRange ? [entrywise('>=', x, low), entrywise('<=', x, high)].flatMap(({ entries }) => entries) : [];
    return solutionOutputs(call, unknowns, solutions([...relations, ...limits], free, isRange));
  }
  const residualsAt = (x: Term[]): readonly Term[] =>
    replaced(
      residuals,
      unknowns.map((term, k) => [term, x[k]]),
    ).entries;
  const root = isRange ? [rootBetween(start[0], start[1], residualsAt)] : isolatedRoot(start, residualsAt);
  noteRoot(call, root);
  return solutionOutputs(call, unknowns, [root.map((x) => constant(x))]);
}

function asMatrices(equations: readonly Term[], unknowns: readonly Term[]): Value {
  const { M, b } = linearForm(equations, unknowns);
  return listOf('outputs', [
    symbolicArray('matlab', matrixShape(b.length, unknowns.length), M),
    symbolicColumn('matlab', b),
  ]);
}

function fsolve(call: Call): Value {
  const [callee, start] = [call.value(0), call.tensor(1)];
  if (callee.kind !== 'handle') unsupported('fsolve of a function that is given by name');
  // Its options set tolerances and what is shown.
  call.has(2);
  const root = isolatedRoot([...start.re], (unknowns) => {
    const result = callRepeatedly(call, callee, () => [{ value: symbolicArray('matlab', start, unknowns) }]);
    return termsOf(call.machine.rules, [result]);
  });
  noteRoot(call, root);
  const others = call.machine.unknown(call.at, 'Polewright evaluates only the first result of fsolve');
  return listOf('outputs', [
    { ...converted(start, 'double'), re: Float64Array.from(root) },
    others,
    others,
    others,
    others,
  ]);
}

function fzero(call: Call): Value {
  const [callee, { re }] = [call.value(0), call.tensor(1)];
  if (callee.kind !== 'handle' || re.length > 2) unsupported('this form of fzero');
  const residual = ([x]: Term[]): Term[] =>
    termsOf(call.machine.rules, [callRepeatedly(call, callee, () => [{ value: symbolicScalar('matlab', x) }])]);
  const root = re.length === 2 ? rootBetween(re[0], re[1], residual) : rootNear(re[0], residual);
  noteRoot(call, [root]);
  return scalar(root);
}

export const SOLVING: Functions = {
  fsolve,
  fzero,
  massMatrixForm: (call) => {
    const rates = variablesIn(call, [call.raw(1)]).map((y) =>
      y.op === 'function' && y.args.length === 1
        ? repeatedDerivative([y], y.args[0], 1)[0]
        : unsupported('this form of massMatrixForm'),
    );
    return asMatrices(entriesOf(call, [call.raw(0)]), rates);
  },
  solve,
  vpasolve,
  isolate: (call) => {
    const unknowns = variablesIn(call, [call.raw(1)]);
    return symbolicScalar('matlab', equation(unknowns[0], solution(formulasOf(call, 0).entries, unknowns)[0]));
  },
  equationsToMatrix: (call) => {
    const { equations, unknowns } = problemOf(call, call.count);
    return asMatrices(equations, unknowns);
  },
};
