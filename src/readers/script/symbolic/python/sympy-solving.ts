import type { Call, Functions } from '../../evaluator/call';
import { allEntries, keyNamed, keyOf } from '../../evaluator/keys';
import { Table } from '../../evaluator/store';
import { listOf, type Structure, type Value } from '../../evaluator/values';
import { Unevaluable, unsupported } from '../../library/effort';
import { matrixShape } from '../../library/tensor';
import { type Symbolic, symbolicArray, symbolicColumn, symbolicIn, variablesIn } from '../arrays';
import { linearForm, residualOf, severalSolutions, solution, solutions } from '../equations';
import { mayDependOn } from '../graph/sampling';
import { substitute, withDerivativesTaken } from '../graph/substitution';
import { constant, nameOf, type Term, variablesOf } from '../graph/terms';
import { unorderedValues, valuesOf } from '../numbers';
import { isolatedRoot, noteRoot } from '../roots';
import { flatArray } from './nonlinear-systems';
import { entriesIn, formula, inLibrary, isOn, operandOf } from './operands';

/** The tables of solutions whose order SymPy's versions differ on: that of the unknowns, or that of their names. */
const unordered = new WeakSet<Table>();

/** The values are in no known order, unless they come with their keys. */
export function requireOrder(table: Table, member: string): void {
  if (unordered.has(table) && /^(values|keys)$/.test(member))
    throw new Unevaluable(
      "the order of solve's dictionary differs between versions of SymPy",
      'unresolved-value',
      'Take each solution by its key.',
    );
}

/** `simplify` and its kin take a dictionary of solutions too. */
export function withEachSolution(given: Structure, change: (A: Symbolic) => Symbolic): Structure {
  const table = new Table();
  for (const [name, value] of allEntries(given))
    table.entry(name, keyNamed(given, name)).content = change(inLibrary('sympy', operandOf(value)));
  // SymPy's own dictionary sorts its keys.
  unordered.add(table);
  return { kind: 'structure', form: 'dict', table };
}

function solutionDictionary(unknowns: readonly Term[], terms: readonly Term[]): Structure {
  const table = new Table();
  const byName = unknowns.toSorted((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
  for (const unknown of byName)
    table.entry(keyOf(formula(unknown)), formula(unknown)).content = formula(terms[unknowns.indexOf(unknown)]);
  if (byName.some((term, k) => term !== unknowns[k] || term.op !== unknowns[0].op)) unordered.add(table);
  return { kind: 'structure', form: 'dict', table };
}

/** Without their names, all the symbols are unknowns. */
function unknownsOf(equations: readonly Term[]): Term[] {
  const residuals = equations.map(residualOf);
  const all = variablesOf(residuals).filter((term) => mayDependOn(residuals, [term]));
  return all.length <= equations.length && all.every(({ op }) => op === 'symbol')
    ? all.sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1))
    : unsupported('a solution without the names of the unknowns');
}

const isWhole = (root: Term): boolean =>
  root.op === 'constant' && Math.abs(root.value - Math.round(root.value)) <= root.error;

/** SymPy sorts roots by how they are written. That is by size for whole numbers, and for a pair ±r. */
function listOfRoots(roots: readonly Term[]): Value {
  const values = roots.length > 1 ? unorderedValues(flatArray(roots)) : undefined;
  const [first, second, ...others] = values?.re ?? [];
  const isPair = others.length === 0 && Math.abs(first + second) <= 4 * Number.EPSILON * second;
  return !values || isPair || roots.every(isWhole) ? listOf('list', roots.map(formula)) : values;
}

function solve(call: Call): Value {
  const given = call.raw(0);
  call.ignore('simplify', 'rational', 'manual');
  // It would keep a solution that breaks an assumption.
  if (call.has(-1, 'check') && !isOn(call, 'check')) unsupported('solve without its check');
  const equations = withDerivativesTaken(entriesIn([given]));
  const unknowns = call.count > 1 ? variablesIn(call, call.rest(1)) : unknownsOf(equations);
  const [isSingle, asDictionaries] = [symbolicIn(given)?.rank === 0, isOn(call, 'dict')];
  // For a system that is not linear, the form of the result differs between versions.
  if (!asDictionaries && !isSingle) linearForm(equations, unknowns);
  const found = solutions(equations, unknowns);
  if (isSingle && !asDictionaries) return listOfRoots(found.flat());
  if (found.length > 1) severalSolutions(found.length);
  const dictionary = solutionDictionary(unknowns, found[0]);
  return asDictionaries ? listOf('list', [dictionary]) : dictionary;
}

function nsolve(call: Call): Symbolic {
  const residuals = entriesIn([call.raw(0)]).map(residualOf);
  const unknowns = call.count > 2 ? variablesIn(call, [call.raw(1)]) : unknownsOf(residuals);
  const start = valuesOf(entriesIn([call.raw(Math.min(call.count - 1, 2))])).map(({ value }) => value);
  if (start.length !== unknowns.length) unsupported('this form of nsolve');
  const root = isolatedRoot(start, (x) => substitute(residuals, new Map(unknowns.map((term, k) => [term, x[k]]))));
  noteRoot(call, root);
  const terms = root.map((x) => constant(x));
  return symbolicIn(call.raw(0))?.rank === 0 ? formula(terms[0]) : symbolicColumn('sympy', terms);
}

export const SOLVING: Functions = {
  nsolve,
  solve,
  solveset: (call) =>
    listOf('tuple', solution(entriesIn([call.raw(0)]), variablesIn(call, [call.raw(1)])).map(formula)),
  'linsolve nonlinsolve': (call) =>
    listOf('tuple', [
      listOf('tuple', solution(entriesIn([call.raw(0)]), variablesIn(call, call.rest(1))).map(formula)),
    ]),
  linear_eq_to_matrix: (call) => {
    const unknowns = variablesIn(call, call.rest(1));
    const { M, b } = linearForm(entriesIn([call.raw(0)]), unknowns);
    return listOf('tuple', [
      symbolicArray('sympy', matrixShape(b.length, unknowns.length), M),
      symbolicColumn('sympy', b),
    ]);
  },
};
