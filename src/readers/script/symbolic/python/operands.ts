import type { Call } from '../../evaluator/call';
import { glance, known, type Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { densified } from '../../library/sparse';
import { numeric } from '../../python/arrays';
import { asColumn } from '../arithmetic';
import {
  constantsOf,
  leavesOf,
  type Library,
  type Symbolic,
  symbolicArray,
  symbolicIn,
  symbolicsAmong,
  symbolicScalar,
  transposedArray,
} from '../arrays';
import type { Term } from '../graph/terms';
import { StandIns } from '../stand-ins';

export const holdsFormulas = (values: readonly Value[]): boolean => symbolicsAmong(values).length > 0;

/** A formula as it is, and anything else as `np.array` would arrange it. */
export function operandOf(value: Value): Symbolic {
  const own = symbolicIn(value);
  if (own) return own;
  if (!holdsFormulas([value])) {
    const A = densified(numeric(known(value)));
    return symbolicArray('numpy', A, constantsOf(A));
  }
  const standIns = new StandIns('numpy');
  return standIns.array(densified(numeric(known(standIns.of(value)))));
}

export const asNumpy = (A: Symbolic): Symbolic => ({ ...A, library: 'numpy' });

/** SymPy and CasADi take a flat list or array for a column. Only SymPy has formulas that are no matrices. */
export function inLibrary(library: Library, A: Symbolic): Symbolic {
  if (library === 'numpy') return A;
  const rank = A.rank === 0 && library === 'sympy' ? 0 : 2;
  return { ...(A.rank === 1 ? asColumn(A) : A), library, rank, matrixClass: false };
}

/** In the order in which Python goes through them. */
export const flatEntries = (A: Symbolic): readonly Term[] => (A.library === 'casadi' ? A : transposedArray(A)).entries;

export const formula = (term: Term): Symbolic => symbolicScalar('sympy', term);

export const formulasOf = (call: Call, position = 0): Symbolic => inLibrary('sympy', operandOf(call.raw(position)));

export const entriesIn = (values: readonly Value[]): Term[] =>
  leavesOf(values).flatMap((value) => flatEntries(operandOf(value)));

export function scalarAt(call: Call, position: number, keyword?: string): Term {
  const { entries } = operandOf(call.raw(position, keyword));
  return entries.length === 1 ? entries[0] : unsupported(`${call.name} of an array`);
}

export const isOn = (call: Call, keyword: string): boolean =>
  call.has(-1, keyword) && call.machine.rules.truth(call.value(-1, keyword));

/** The items of a list or a tuple, or else undefined. */
export function listedIn(value: Value): Value[] | undefined {
  const content = glance(value);
  return content.kind === 'list' ? content.items : undefined;
}
