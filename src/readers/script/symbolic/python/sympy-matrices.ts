import { Call, type Functions } from '../../evaluator/call';
import { invoke } from '../../evaluator/calls';
import { itemsOf } from '../../evaluator/expressions';
import { type Builtin, type Known, known, listOf, type Value } from '../../evaluator/values';
import { blockDiagonal } from '../../library/building';
import { scriptError, spend, unsupported } from '../../library/effort';
import { integer, matrixShape } from '../../library/tensor';
import { changing } from '../../python/methods';
import { arranged, asColumn, entrywise, inverse, leftDivide } from '../arithmetic';
import {
  picked,
  SCALAR,
  type Symbolic,
  symbolicArray,
  symbolicScalar,
  tabulated,
  transposedArray,
  withEntries,
} from '../arrays';
import { apply, constant, multiply, ONE, type Term, ZERO } from '../graph/terms';
import { numbersOf, settled } from '../numbers';
import { joined, joinedBy } from '../stand-ins';
import { index } from './indexing';
import { asNumpy, formulasOf, inLibrary, isOn, listedIn, operandOf, scalarAt } from './operands';

const asMatrix = (A: Symbolic): Symbolic => ({ ...inLibrary('sympy', A), rank: 2 });
const matrixOf = (value: Value): Symbolic => asMatrix(operandOf(value));

const byRows = (A: Symbolic, rows: number, cols: number): Symbolic =>
  transposedArray(arranged(transposedArray(asMatrix(A)), matrixShape(cols, rows)));

function entryFrom(call: Call, callee: Value, ...values: Value[]): Term {
  const result = invoke(
    callee,
    new Call(
      call.machine,
      call.at,
      callee.kind === 'builtin' ? callee.name.replace(/.*\./, '') : call.name,
      values.map((value) => ({ value })),
    ),
  );
  const { entries, rank } = operandOf(result);
  return rank === 0 ? entries[0] : unsupported('a matrix as an entry of a matrix');
}

/** Each item of a list is a row, or a matrix below the others. Each item of a row is an entry or a block. */
function fromList(items: Value[]): Symbolic {
  const rowOf = (item: Value): Symbolic => {
    const blocks = listedIn(item);
    if (blocks)
      return joined(
        'sympy',
        blocks.map((block) =>
          operandOf(block).rank === 1 ? unsupported('a list as an entry of a matrix') : matrixOf(block),
        ),
        'across',
      );
    const A = operandOf(item);
    return asMatrix(A.rank === 1 ? { ...A, rank: 2 } : A);
  };
  return joined('sympy', items.map(rowOf), 'down');
}

function matrix(call: Call): Symbolic {
  call.ignore('rational');
  if (call.count === 0) return symbolicArray('sympy', matrixShape(0, 0), []);
  if (call.count === 1) {
    const items = listedIn(call.raw(0));
    return items
      ? fromList(items)
      : operandOf(call.raw(0)).rank > 0
        ? matrixOf(call.raw(0))
        : scriptError('Matrix takes a list');
  }
  const [rows, cols, source] = [call.whole(0), call.whole(1), call.value(2)];
  if (source.kind !== 'closure') return byRows(fromList(itemsOf(call.machine, source, call.at)), rows, cols);
  spend(rows * cols);
  return tabulated('sympy', matrixShape(rows, cols), (i, j) => entryFrom(call, source, integer(i), integer(j)));
}

const filledWith = (entry: (i: number, j: number) => Term) => (call: Call) =>
  tabulated('sympy', matrixShape(call.whole(0), call.whole(1, 'cols', call.whole(0))), entry);

const joining = (direction: 'across' | 'down') => (call: Call) => joined('sympy', call.rest().map(matrixOf), direction);

export const MATRIX_CONSTRUCTORS: Functions = {
  zeros: filledWith(() => ZERO),
  ones: filledWith(() => ONE),
  eye: filledWith((i, j) => (i === j ? ONE : ZERO)),
  hstack: joining('across'),
  vstack: joining('down'),
};

/** `Matrix.diag` takes the items of a single list for its arguments, and `diag` does only if asked. */
const diagonal = (unpacks: boolean) => (call: Call) => {
  const isUnpacked = call.has(-1, 'unpack') ? isOn(call, 'unpack') : unpacks;
  const blocks = (isUnpacked && call.count === 1 && listedIn(call.raw(0))) || call.rest();
  if (blocks.some((block) => listedIn(block) || operandOf(block).rank === 1)) unsupported('diag of a list');
  return joinedBy('sympy', blocks.map(matrixOf), blockDiagonal);
};

/** A turn about an axis, counted from 0. `sign` is that of the sine above the diagonal for the third axis. */
const rotation = (axis: number, sign: number) => (call: Call) => {
  const angle = scalarAt(call, 0);
  return tabulated('sympy', matrixShape(3, 3), (i, j) => {
    if (i === axis || j === axis) return i === j ? ONE : ZERO;
    return i === j ? apply('cos', angle) : multiply(constant((i + 1) % 3 === j ? sign : -sign), apply('sin', angle));
  });
};

export const MATRIX_FUNCTIONS: Functions = {
  'Matrix ImmutableMatrix MutableDenseMatrix ImmutableDenseMatrix': matrix,
  diag: diagonal(false),
  'Matrix.diag': diagonal(true),
  ...Object.fromEntries(
    [0, 1, 2].flatMap((axis) => [
      [`rot_axis${axis + 1}`, rotation(axis, 1)],
      [`rot_ccw_axis${axis + 1}`, rotation(axis, -1)],
    ]),
  ),
  BlockMatrix: (call) => {
    const rows = listedIn(call.raw(0)) ?? unsupported('this form of BlockMatrix');
    return fromList(rows.some(listedIn) ? rows : [call.raw(0)]);
  },
  matrix2numpy: (call) => (call.has(1, 'dtype') ? numbersOf(formulasOf(call)) : settled(asNumpy(formulasOf(call)))),
};

const ALL: Known = { kind: 'slice' };

const part = (call: Call, ...indices: Known[]): Value =>
  index(call.machine.rules, call.raw(0), formulasOf(call), indices);

function inserted(call: Call, direction: 'across' | 'down'): Symbolic {
  const place = call.whole(1);
  const [before, after] = [{ kind: 'slice', stop: place } as const, { kind: 'slice', start: place } as const].map(
    (side) => matrixOf(direction === 'down' ? part(call, side, ALL) : part(call, ALL, side)),
  );
  return joined('sympy', [before, matrixOf(call.raw(2)), after], direction);
}

/** A method that keeps, in place, the rows or the columns that `choose` picks from their numbers. */
const reordering = (
  direction: 'across' | 'down',
  choose: (all: number[], given: number[]) => number[],
): Builtin['run'] =>
  changing((old, call) => {
    const A = matrixOf(old);
    const all = Array.from({ length: direction === 'down' ? A.rows : A.cols }, (_, k) => k);
    const given = call.rest(1).map((_, k) => all.at(call.whole(k + 1)) ?? scriptError('the index is out of range'));
    const kept = listOf('list', choose(all, given).map(integer));
    return matrixOf(index(call.machine.rules, A, A, direction === 'down' ? [kept, ALL] : [ALL, kept]));
  });

const without = (all: number[], given: number[]): number[] =>
  given.length === 1 ? all.toSpliced(given[0], 1) : scriptError('one row or column is deleted at a time');
const swapped = (all: number[], [i, j]: number[]): number[] => all.with(i, j).with(j, i);

export const MATRIX_METHODS: Functions = {
  row_del: reordering('down', without),
  col_del: reordering('across', without),
  row_swap: reordering('down', swapped),
  col_swap: reordering('across', swapped),
  vec: (call) => asColumn(formulasOf(call)),
  diagonal: (call) => {
    const A = formulasOf(call);
    const places = Array.from({ length: Math.min(A.rows, A.cols) }, (_, k) => k * (A.rows + 1));
    return picked(A, matrixShape(1, places.length), places);
  },
  transpose: (call) => transposedArray(formulasOf(call)),
  'copy as_mutable as_immutable as_explicit': (call) => formulasOf(call),
  'inv inverse_LU inverse_ADJ inverse_GE': (call) => (call.has(1, 'method'), inverse(formulasOf(call))),
  'LUsolve solve QRsolve cramer_solve': (call) => (
    call.has(2, 'method'),
    leftDivide(formulasOf(call), matrixOf(call.raw(1)))
  ),
  multiply: (call) => call.machine.rules.binary('*', call.raw(0), call.raw(1)),
  multiply_elementwise: (call) => entrywise('*', formulasOf(call), formulasOf(call, 1)),
  row: (call) => part(call, call.value(1), ALL),
  col: (call) => part(call, ALL, call.value(1)),
  extract: (call) => part(call, call.value(1), call.value(2)),
  row_join: joining('across'),
  col_join: joining('down'),
  row_insert: (call) => inserted(call, 'down'),
  col_insert: (call) => inserted(call, 'across'),
  reshape: (call) => byRows(formulasOf(call), call.whole(1), call.whole(2)),
  tolist: (call) => {
    const A = formulasOf(call);
    const row = (i: number): Value =>
      listOf(
        'list',
        Array.from({ length: A.cols }, (_, j) => picked(A, SCALAR, [i + j * A.rows])),
      );
    return listOf(
      'list',
      Array.from({ length: A.rows }, (_, i) => row(i)),
    );
  },
  applyfunc: (call) => {
    const A = formulasOf(call);
    const result = withEntries(
      A,
      A.entries.map((term) => entryFrom(call, known(call.raw(1)), symbolicScalar('sympy', term))),
    );
    return result.entries.every((term, k) => term === A.entries[k]) ? A : result;
  },
};
