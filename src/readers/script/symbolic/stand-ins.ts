import { Cell } from '../evaluator/store';
import { glance, overlapping, type Value } from '../evaluator/values';
import { joinAcross, joinDown } from '../library/building';
import { spendEntries, unsupported } from '../library/effort';
import { densified, type Numeric } from '../library/sparse';
import { blank, matrixShape, type Tensor } from '../library/tensor';
import { constantsOf, DEEPEST_LIST, type Library, type Slope, type Symbolic, symbolicArray } from './arrays';
import { type Term, ZERO } from './graph/terms';
import { settled } from './numbers';

/**
 * Indexing, joining and reshaping move entries without looking at them. So the language's own rules do that work, on
 * arrays of numbers that each stand for a formula, and 0 for zero.
 */
export class StandIns {
  private readonly terms: Term[] = [ZERO];
  private readonly slopes = new Map<number, Slope | undefined>();
  /** The shared array for which each cell stands. */
  private readonly originals = new Map<Cell, Cell>();

  constructor(private readonly library: Library) {}

  numbered(A: Symbolic | Tensor): Tensor {
    const result = { ...blank(A), matrixClass: A.matrixClass, covector: A.covector };
    const entries = A.kind === 'symbolic' ? A.entries : constantsOf(A);
    spendEntries(4 * entries.length);
    entries.forEach((term, k) => (result.re[k] = this.terms.push(term) - 1));
    if (A.kind === 'symbolic') A.slopes?.forEach((slope, k) => this.slopes.set(result.re[k], slope));
    return result;
  }

  of(value: Value, depth = DEEPEST_LIST): Value {
    if (value.kind === 'foreign') {
      const array = this.of(value.array);
      return { ...value, array: array.kind === 'reference' ? array : { kind: 'reference', cell: new Cell(array) } };
    }
    const whole = value.kind === 'reference' ? value.cell.content : undefined;
    if (value.kind === 'reference' && whole?.kind === 'symbolic' && /numpy|julia/.test(whole.library)) {
      const cell = new Cell(this.numbered(whole));
      this.originals.set(cell, value.cell);
      return { ...value, cell };
    }
    const content = glance(value);
    // In a list, NumPy takes CasADi's 1×1 matrices for numbers.
    if (
      content.kind === 'symbolic' &&
      content.library === 'casadi' &&
      content.entries.length === 1 &&
      depth < DEEPEST_LIST
    )
      return this.numbered({ ...content, rank: 0 });
    if (content.kind === 'symbolic' || content.kind === 'tensor') return this.numbered(content);
    if (content.kind === 'sparse') return this.numbered(densified(content));
    if (content.kind === 'scaling') return { ...content, factor: this.numbered(content.factor) };
    if (content.kind === 'text') unsupported('text among formulas');
    return content.kind === 'list' && depth > 0
      ? { ...content, items: content.items.map((item) => this.of(item, depth - 1)) }
      : value;
  }

  array(A: Tensor): Symbolic {
    const entries = Array.from(A.re, (k) => this.terms[k] ?? unsupported('this operation on formulas'));
    const slopes = this.slopes.size > 0 ? Array.from(A.re, (k) => this.slopes.get(k)) : undefined;
    return { ...symbolicArray(this.library, A, entries), slopes };
  }

  /** The result of the operation on the formulas themselves. A view stays a view. */
  restored(value: Value): Value {
    if (value.kind === 'foreign') return wrappedLike(value, this.restored(value.array));
    const original = value.kind === 'reference' && this.originals.get(value.cell);
    if (value.kind === 'reference' && original) return { ...value, cell: original };
    const content = glance(value);
    if (content.kind === 'list') return { ...content, items: content.items.map((item) => this.restored(item)) };
    if (content.kind === 'sparse' || content.kind === 'pages') unsupported('formulas in this kind of array');
    if (content.kind !== 'tensor') return content;
    const result = settled(this.array(content));
    if (value.kind !== 'reference' || !value.cell.overlaps) return result;
    return overlapping(
      result,
      [...this.originals.values()].map((cell) => ({ kind: 'reference', cell })),
    );
  }
}

/** In the wrapper of JAX or PyTorch that the other value has, if any. */
export function wrappedLike(other: Value | undefined, value: Value): Value {
  if (other?.kind !== 'foreign' || other.type === 'range' || value.kind === 'unknown') return value;
  return { ...other, array: value.kind === 'reference' ? value : { kind: 'reference', cell: new Cell(value) } };
}

/** An identity matrix in the arrangement of A, for a rule that is asked only for a size. */
export function placeholder(A: Symbolic): Tensor {
  const result = { ...blank(A), matrixClass: A.matrixClass, covector: A.covector, mayBeInteger: A.mayBeInteger };
  for (let k = 0; k < Math.min(A.rows, A.cols); k++) result.re[k * (A.rows + 1)] = 1;
  return result;
}

/** A matrix that is built of blocks. */
export function joinedBy(library: Library, parts: readonly Symbolic[], join: (blocks: Tensor[]) => Numeric): Symbolic {
  const standIns = new StandIns(library);
  return standIns.array({ ...densified(join(parts.map((part) => standIns.numbered(part)))), rank: 2 });
}

/** Parts without entries are passed over. */
export function joined(library: Library, parts: readonly Symbolic[], direction: 'across' | 'down'): Symbolic {
  const full = parts.filter(({ entries }) => entries.length > 0);
  return full.length > 0
    ? joinedBy(library, full, direction === 'across' ? joinAcross : joinDown)
    : (parts[0] ?? symbolicArray(library, matrixShape(0, 0), []));
}
