import type { Rules, Sequence } from '../../evaluator/rules';
import { type Known, known, listOf, type Value } from '../../evaluator/values';
import { progression } from '../../library/building';
import { mismatch, scriptError, Unevaluable, unsupported } from '../../library/effort';
import { integer, isVector, matrixShape, type Shape, sizeText } from '../../library/tensor';
import { index as numpyIndex } from '../../python/indexing';
import { broadcast } from '../arithmetic';
import { picked, SCALAR, type Symbolic, symbolicIn, symbolicsAmong } from '../arrays';
import { isNumeric, numbersOf, settled } from '../numbers';
import { indexed, stored } from '../rules';
import { inLibrary, operandOf } from './operands';

/** The positions that one index takes along an axis. A single one has the rank 0. */
function along(index: Known, size: number): { positions: number[]; rank: number } {
  const chosen = known(
    numpyIndex(progression(0, 1, size, 'int'), [index.kind === 'list' ? listOf('list', index.items) : index]),
  );
  return chosen.kind === 'tensor' && chosen.rank < 2
    ? { positions: [...chosen.re], rank: chosen.rank }
    : unsupported('this index');
}

/** SymPy and CasADi take each of the rows with each of the columns. With one index, SymPy counts along the rows. */
function selection(A: Symbolic, given: Known[]): { positions: number[]; shape: Shape } {
  const [only] = given;
  const indices = given.length === 1 && only.kind === 'list' && only.form === 'tuple' ? only.items.map(known) : given;
  if (indices.length > 2 || A.rank === 0) scriptError('there are too many indices');
  const isSympy = A.library === 'sympy';
  if (indices.length === 1) {
    const { positions, rank } = along(indices[0], A.entries.length);
    const { length } = positions;
    if (!isSympy)
      return { positions, shape: A.rows === 1 && A.cols > 1 ? matrixShape(1, length) : matrixShape(length, 1) };
    const shape = rank === 0 ? SCALAR : { rows: 1, cols: length, rank };
    return { positions: positions.map((k) => Math.floor(k / A.cols) + (k % A.cols) * A.rows), shape };
  }
  const [down, across] = [along(indices[0], A.rows), along(indices[1], A.cols)];
  const positions = across.positions.flatMap((j) => down.positions.map((i) => i + j * A.rows));
  const isEntry = isSympy && down.rank + across.rank === 0;
  return { positions, shape: isEntry ? SCALAR : matrixShape(down.positions.length, across.positions.length) };
}

export function index(plain: Rules, value: Value, A: Symbolic, indices: Known[]): Value {
  if (A.library === 'numpy') return indexed(plain, value, 'numpy', indices, false);
  const { positions, shape } = selection(A, indices);
  return shape.rank === 1
    ? listOf(
        'list',
        positions.map((k) => picked(A, SCALAR, [k])),
      )
    : picked(A, shape, positions);
}

function storeInMatrix(A: Symbolic, indices: Known[], value: Value): Symbolic {
  const given = inLibrary(A.library, operandOf(value));
  const own = selection(A, indices);
  // SymPy takes a single place for the corner of a block.
  const [i, j] = [own.positions[0] % A.rows, Math.floor(own.positions[0] / A.rows)];
  const { positions, shape } =
    A.library === 'sympy' && own.shape.rank === 0 && symbolicIn(value)?.rank === 2
      ? selection(A, [
          { kind: 'slice', start: i, stop: i + given.rows },
          { kind: 'slice', start: j, stop: j + given.cols },
        ])
      : own;
  const fits = given.rows === shape.rows && given.cols === shape.cols;
  const isSingle = given.entries.length === 1;
  const isAccepted =
    A.library === 'sympy'
      ? fits && shape.rank !== 1
      : fits || isSingle || (isVector(given) && isVector(shape) && given.entries.length === positions.length);
  if (!isAccepted) {
    if (shape.rank < 2) unsupported('this assignment to a SymPy matrix');
    mismatch(`${sizeText(given)} values do not fit ${sizeText(shape)} places`);
  }
  const [entries, slopes] = [[...A.entries], A.entries.map((_, k) => A.slopes?.[k])];
  positions.forEach((position, k) => {
    entries[position] = given.entries[isSingle ? 0 : k];
    slopes[position] = given.slopes?.[isSingle ? 0 : k];
  });
  return { ...A, entries, slopes };
}

function requireFractions(base: Known): void {
  if (base.kind === 'tensor' && (base.type === 'int' || base.type === 'bool' || base.mayBeInteger))
    throw new Unevaluable(
      'a fraction is stored in an array of integers, which cuts it off',
      'unresolved-value',
      'Give that array, or the point that it is made like, a decimal point or dtype=float.',
    );
}

/** Undefined where formulas play no part. */
export function store(plain: Rules, base: Known | undefined, indices: Known[], value: Value): Known | undefined {
  if (base?.kind === 'symbolic' && base.library !== 'numpy') return storeInMatrix(base, indices, value);
  if (base?.kind === 'symbolic') return stored(plain, base, 'numpy', indices, operandOf(value));
  const formulas = base?.kind === 'tensor' ? symbolicsAmong([value]) : [];
  if (!base || formulas.length === 0) return undefined;
  const given = operandOf(value);
  if (isNumeric(given)) return plain.store(base, indices, numbersOf(given), { inPlace: false, braces: false });
  if (formulas.some(({ library }) => library === 'casadi'))
    unsupported('a CasADi symbol stored in an array of numbers');
  requireFractions(base);
  return stored(plain, base, 'numpy', indices, given);
}

/** `A += X` keeps the shape of A. */
export function overwrite(old: Known, value: Known): Known | undefined {
  if (!(old.kind === 'symbolic' || (old.kind === 'tensor' && symbolicIn(value)))) return undefined;
  requireFractions(old);
  const [A, given] = [old, value].map(operandOf);
  const result = broadcast([A, given], (_, term) => term);
  if (result.rows !== A.rows || result.cols !== A.cols || result.rank !== A.rank)
    mismatch(`${sizeText(given)} values do not fit ${sizeText(A)} places`);
  return known(settled(result));
}

export function items(plain: Rules, value: Value, A: Symbolic): Sequence {
  if (A.rank === 0 || A.library === 'casadi') unsupported('the items of this formula');
  const length = A.library === 'numpy' && A.rank === 2 ? A.rows : A.entries.length;
  return { length, at: (k) => index(plain, value, A, [integer(k)]) };
}
