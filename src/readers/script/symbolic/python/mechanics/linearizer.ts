import type { Call, Functions } from '../../../evaluator/call';
import { listOf, type Structure, type Value } from '../../../evaluator/values';
import { unsupported } from '../../../library/effort';
import { matrixShape } from '../../../library/tensor';
import { leftDivide } from '../../arithmetic';
import { type Symbolic, symbolicArray, symbolicColumn, tabulated, variablesIn } from '../../arrays';
import { slopesBy } from '../../calculus';
import { derivatives } from '../../graph/derivative';
import { mayDependOn, vanishes } from '../../graph/sampling';
import { keepingDerivatives, substitute } from '../../graph/substitution';
import { nameOf, negate, ONE, type Term, variablesOf, ZERO } from '../../graph/terms';
import { isOn, listedIn } from '../operands';
import { withDictionaries } from '../sympy-substituting';
import { timeOf } from '../sympy-symbols';
import { ratesOfState, termsIn } from './motion';
import { kindOf, objectOf, fieldOf, requireKind } from './objects';

/** The functions of time that are no part of the state, which SymPy puts in the order of their names. */
function inputsOf(method: Structure, state: readonly Term[]): Term[] {
  const residuals = termsIn(method, '#residuals');
  const names = new Set(state.map((term) => nameOf(term).replace(/'+$/, '')));
  const inputs = variablesOf(residuals)
    .filter((term) => term.op === 'function' && !names.has(nameOf(term).replace(/'+$/, '')))
    .sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
  const isForce = (term: Term): boolean => term.op === 'function' && term.order === 0 && mayDependOn(residuals, [term]);
  const inertia = [...termsIn(method, 'mass_matrix'), ...termsIn(method, '#rates')];
  return inputs.every(isForce) && !mayDependOn(inertia, inputs)
    ? inputs
    : unsupported('a linearizer with a prescribed motion');
}

/** SymPy counts twice whatever is left of the rates and of the inertial forces at rest. */
function requireRest(method: Structure, speeds: readonly Term[]): void {
  const terms = [...termsIn(method, '#rates'), ...termsIn(method, '#inertial')];
  if (!substitute(terms, new Map(speeds.map((term) => [term, ZERO])), keepingDerivatives).every(vanishes))
    unsupported('a linearizer with a prescribed motion');
}

/** `to_linearizer` of Lagrange's method is told the coordinates again. In another order they would be permuted. */
function linearizerOf(call: Call): Structure {
  const method = requireKind(call.raw(0), 'kane', 'lagrange');
  const [q, u] = [termsIn(method, 'q'), termsIn(method, 'u')];
  if (kindOf(method) === 'kane') requireRest(method, [...u, ...derivatives(u, [timeOf(call)])]);
  else {
    const given = variablesIn(call, [call.raw(1, 'q_ind'), call.raw(2, 'qd_ind')]);
    if (given.length !== 2 * q.length || [...q, ...u].some((term, k) => term !== given[k]))
      unsupported('a linearizer for other coordinates than those of the method');
  }
  const column = (terms: readonly Term[]): Value => symbolicColumn('sympy', terms);
  call.ignore('linear_solver');
  return objectOf('linearizer', {
    q: column(q),
    u: column(u),
    r: column(inputsOf(method, [...q, ...u])),
    '#rates': column(termsIn(method, '#rates')),
    '#residuals': column(termsIn(method, '#residuals')),
    '#explicit': column(ratesOfState(method)),
  });
}

/** M δx' = A δx + B δr, from q' = k(q, u) and g(q, u, u', r) = 0; or, with `A_and_B`, solved for δx'. */
function linearize(call: Call, linearizer: Structure, point: Value | undefined, isExplicit: boolean): Symbolic[] {
  const [q, u, r, rates, g] = ['q', 'u', 'r', '#rates', '#residuals'].map((name) => termsIn(linearizer, name));
  const [x, k] = [[...q, ...u], q.length];
  const inertia = derivatives(g, derivatives(u, [timeOf(call)]));
  const M = tabulated('sympy', matrixShape(x.length, x.length), (i, j) =>
    i >= k && j >= k ? inertia[i - k + (j - k) * u.length] : i === j ? ONE : ZERO,
  );
  const atPoint = (A: Symbolic): Symbolic => withDictionaries(call, A, point ? (listedIn(point) ?? [point]) : []);
  const parts = [x, r].map((by) => {
    if (by.length === 0) return symbolicArray('sympy', matrixShape(0, 0), []);
    const J = symbolicArray('sympy', matrixShape(x.length, by.length), derivatives([...rates, ...g.map(negate)], by));
    // With the slopes of the explicit equations, the states get their names and the point is checked.
    return atPoint(isExplicit ? { ...leftDivide(M, J), slopes: slopesBy(termsIn(linearizer, '#explicit'), by) } : J);
  });
  return isExplicit ? parts : [atPoint(M), ...parts];
}

export const LINEARIZING_METHODS: Functions = {
  to_linearizer: (call) => linearizerOf(call),
  linearize: (call) => {
    const linearizer = linearizerOf(call);
    call.ignore('simplify', 'new_method');
    const parts = linearize(call, linearizer, call.actual(-1, 'op_point')?.value, isOn(call, 'A_and_B'));
    return listOf('tuple', [...parts, fieldOf(linearizer, 'r')]);
  },
};

export const LINEARIZER_METHODS: Functions = {
  linearize: (call) => {
    call.has(3, 'simplify');
    const isExplicit = call.has(2, 'A_and_B') && call.machine.rules.truth(call.value(2, 'A_and_B'));
    return listOf(
      'tuple',
      linearize(call, requireKind(call.raw(0), 'linearizer'), call.actual(1, 'op_point')?.value, isExplicit),
    );
  },
};
