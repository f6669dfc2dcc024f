import type { Call, Functions } from '../evaluator/call';
import { determinant, exponential, inverse, pseudoInverse, rank, requireSquare } from './algebra';
import { diagonalOf, kron, lowerTriangle, upperTriangle } from './building';
import { Unevaluable } from './effort';
import { applyElementary, combine, type ElementaryName, type OperationName, testEntries } from './elementwise';
import { cross, factorial, reduce } from './reductions';
import { integer, narrowed, scalar, type Tensor, UNSTATED } from './tensor';

/** `names` maps each language's name to the library's. With `widen`, results may leave the real line. */
export function elementaryFunctions(names: Record<string, ElementaryName>, widen = false): Functions {
  const apply = (name: ElementaryName) => (call: Call) => {
    const result = applyElementary(name, call.entries(0), widen);
    return call.machine.byValue ? narrowed(result) : result;
  };
  return Object.fromEntries(Object.entries(names).map(([alias, name]) => [alias, apply(name)]));
}

export function pairwiseFunctions(names: Record<string, OperationName>): Functions {
  const apply = (name: OperationName) => (call: Call) => combine(name, call.entries(0), call.entries(1));
  return Object.fromEntries(Object.entries(names).map(([alias, name]) => [alias, apply(name)]));
}

export const sameNames = <Name extends string>(names: readonly Name[]): Record<string, Name> =>
  Object.fromEntries(names.map((name) => [name, name]));

/** The exponential of a matrix is a plant in discrete time, if it is a plant at all. */
export const transitionMatrix = (A: Tensor): Tensor => ({ ...exponential(A), sampleTime: UNSTATED });

/** Functions that mean the same in all three languages. */
export const COMMON = {
  inv: (call) => ({ ...inverse(call.numeric(0)), ...(call.numeric(0).rank === 0 && { rank: 0 }) }),
  pinv: (call) => pseudoInverse(call.tensor(0)),
  det: (call) => scalar(determinant(call.tensor(0))),
  rank: (call) => integer(rank(call.tensor(0), call.has(1, 'tol') ? call.number(1, 'tol') : undefined)),
  trace: (call) => reduce('sum', diagonalOf(requireSquare(call.numeric(0)))),
  kron: (call) => call.positional.slice(1).reduce((left, _, k) => kron(left, call.numeric(k + 1)), call.numeric(0)),
  triu: (call) => upperTriangle(call.tensor(0), call.whole(1, 'k', 0)),
  tril: (call) => lowerTriangle(call.tensor(0), call.whole(1, 'k', 0)),
  cross: (call) => cross(call.tensor(0), call.tensor(1)),
  factorial: (call) => factorial(call.number(0)),
  isnan: (call) => testEntries(call.entries(0), (re, im) => Number.isNaN(re) || Number.isNaN(im)),
  isinf: (call) => testEntries(call.entries(0), (re, im) => Math.abs(re) === Infinity || Math.abs(im) === Infinity),
  isfinite: (call) => testEntries(call.entries(0), (re, im) => Number.isFinite(re) && Number.isFinite(im)),
} satisfies Functions;

/** A function whose result is different at each run. */
export function random(call: Call): never {
  throw new Unevaluable(
    `${call.name} gives random numbers`,
    'unresolved-value',
    'Save one draw to a data file, and load that.',
  );
}

export function userInput(call: Call): never {
  throw new Unevaluable(`${call.name} takes it from the user`, 'unresolved-value', 'Set the value in the file.');
}
