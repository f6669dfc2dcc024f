import type { Call } from '../evaluator/call';
import type { Rules } from '../evaluator/rules';
import { glance, known, type Value } from '../evaluator/values';
import { spendEntries, unsupported } from '../library/effort';
import { densified } from '../library/sparse';
import { countOf, matrixShape, ordered, realDense, type Shape, type Tensor } from '../library/tensor';
import { constant, isVariable, type Term } from './graph/terms';

/** Whose rules an array follows. `numpy` serves JAX and PyTorch too, inside their wrappers. */
export type Library = 'matlab' | 'sympy' | 'numpy' | 'casadi' | 'julia';

export type Substitution = (terms: readonly Term[]) => readonly Term[];

/** How an entry came to be a derivative. */
export interface Slope {
  of: Term;
  by: Term;
  /** Those two, with all that has been substituted since. */
  at: readonly [Term, Term];
  substitutions?: readonly Substitution[];
}

/** A number, vector or matrix whose entries are formulas, column-major. */
export interface Symbolic extends Shape {
  readonly kind: 'symbolic';
  readonly library: Library;
  readonly entries: readonly Term[];
  readonly matrixClass?: boolean;
  readonly covector?: boolean;
  /** It is traced in place of an array of integers, so `zeros_like` of it cuts fractions off. */
  readonly mayBeInteger?: boolean;
  /** The arguments of MATLAB's symbolic function, which round brackets call and do not index. */
  readonly parameters?: readonly Term[];
  /** For each entry that is a derivative. They tell a Jacobian, however it is put together. */
  readonly slopes?: readonly (Slope | undefined)[];
}

type Layout = Shape & Pick<Tensor, 'matrixClass' | 'covector'>;

export const SCALAR: Shape = { rows: 1, cols: 1, rank: 0 };

export function symbolicArray(library: Library, layout: Layout, entries: readonly Term[]): Symbolic {
  const { rows, cols, rank, matrixClass, covector } = layout;
  spendEntries(entries.length);
  return { kind: 'symbolic', library, rows, cols, rank, matrixClass, covector, entries };
}

export const symbolicScalar = (library: Library, term: Term): Symbolic => symbolicArray(library, SCALAR, [term]);

export const symbolicColumn = (library: Library, entries: readonly Term[]): Symbolic =>
  symbolicArray(library, matrixShape(entries.length, 1), entries);

/** Other entries in the same arrangement. */
export const withEntries = (A: Symbolic, entries: readonly Term[]): Symbolic => ({ ...A, entries, slopes: undefined });

export const mapped = (A: Symbolic, map: (term: Term) => Term): Symbolic => withEntries(A, A.entries.map(map));

/** Applies a substitution, also to the point at which a Jacobian is taken. */
export function substituted(A: Symbolic, replace: Substitution): Symbolic {
  const points = [...new Set(A.slopes?.flatMap((slope) => slope?.at ?? []))];
  const all = replace([...points, ...A.entries]);
  const moved = new Map(points.map((term, k) => [term, all[k]]));
  const at = (term: Term): Term => moved.get(term) ?? term;
  const histories = new Set(A.slopes?.map((slope) => slope?.substitutions));
  const extended = new Map(Array.from(histories, (earlier) => [earlier, [...(earlier ?? []), replace]]));
  const slopes = A.slopes?.map(
    (slope): Slope | undefined =>
      slope && { ...slope, at: [at(slope.at[0]), at(slope.at[1])], substitutions: extended.get(slope.substitutions) },
  );
  return { ...A, entries: all.slice(points.length), slopes };
}

export function tabulated(library: Library, layout: Layout, entry: (i: number, j: number) => Term): Symbolic {
  const { rows } = layout;
  spendEntries(32 * countOf(layout));
  const entries = Array.from({ length: countOf(layout) }, (_, k) => entry(k % rows, Math.floor(k / rows)));
  return symbolicArray(library, layout, entries);
}

/** The entries at these positions. */
export function picked(A: Symbolic, shape: Shape, positions: readonly number[]): Symbolic {
  const slopes = A.slopes && positions.map((k) => A.slopes?.[k]);
  return {
    ...symbolicArray(
      A.library,
      shape,
      positions.map((k) => A.entries[k]),
    ),
    slopes,
  };
}

/** A single row or column stands for all. */
export const entryAt = ({ rows, cols, entries }: Symbolic, i: number, j: number): Term =>
  entries[(rows === 1 ? 0 : i) + (cols === 1 ? 0 : j * rows)];

export function transposedArray(A: Symbolic): Symbolic {
  const flipped = tabulated(A.library, { ...A, rows: A.cols, cols: A.rows }, (i, j) => entryAt(A, j, i));
  const slopes = A.slopes?.map((_, k, all) => all[Math.floor(k / A.cols) + (k % A.cols) * A.rows]);
  return { ...flipped, slopes };
}

/** The formulas that a value holds, also behind a shared array or the wrapper of JAX or PyTorch. */
export function symbolicIn(value: Value | undefined): Symbolic | undefined {
  const array = value?.kind === 'foreign' ? value.array : value;
  const content = array?.kind === 'reference' ? array.cell.content : array;
  return array && content?.kind === 'symbolic' ? (glance(array) as Symbolic) : undefined;
}

/** No array is written as lists nested deeper than this, and a list may hold itself. */
export const DEEPEST_LIST = 3;

/** The values, with each list among them replaced by its items. */
export function leavesOf(values: readonly Value[], depth = DEEPEST_LIST): Value[] {
  return values.flatMap((value) => {
    const content = value.kind === 'reference' ? value.cell.content : value;
    if (content?.kind !== 'list' || depth === 0) return value;
    spendEntries(content.items.length);
    return leavesOf(content.items, depth - 1);
  });
}

export const symbolicsAmong = (values: readonly Value[]): Symbolic[] =>
  leavesOf(values).flatMap((value) => symbolicIn(value) ?? []);

export function constantsOf(A: Tensor): Term[] {
  spendEntries(8 * A.re.length);
  return Array.from(realDense(ordered(A)).data, (x) => constant(x));
}

/** An array of formulas as it is, and one of numbers as constants. */
export function lifted(rules: Rules, value: Value, library: Library): Symbolic {
  const own = symbolicIn(value);
  if (own) return own;
  const A = densified(rules.numeric(known(value)));
  return symbolicArray(library, A, constantsOf(A));
}

/** The entries of arrays and of lists of them, in the order in which the library goes through them. */
export function termsOf(rules: Rules, values: readonly Value[]): Term[] {
  return leavesOf(values).flatMap((value) => {
    const A = lifted(rules, value, 'numpy');
    return rules.language === 'python' && A.library !== 'casadi' ? transposedArray(A).entries : A.entries;
  });
}

export function variablesIn(call: Call, values: readonly Value[]): Term[] {
  const terms = termsOf(call.machine.rules, values);
  return terms.every(isVariable)
    ? terms
    : unsupported(`${call.name} with a formula or a number in place of a variable`);
}
