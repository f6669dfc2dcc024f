import { columnIndices, fromTriplets, type Sparse } from '../matrix';

const FREE = -1;
/** A diagonal entry counts as this many times its size, so that rows move only for a real gain. */
const DIAGONAL_PREFERENCE = 8;
/** The typical entry of σE beside that of A: the modes that are wanted are mostly the slow ones. */
const SMALL_SHIFT = 1e-6;

/** A binary heap of rows by distance. A row whose distance falls is pushed again. */
class RowHeap {
  private readonly keys: number[] = [];
  private readonly rows: number[] = [];
  size = 0;

  get lowest(): number {
    return this.size > 0 ? this.keys[0] : Infinity;
  }

  push(row: number, key: number): void {
    const { keys, rows } = this;
    let place = this.size++;
    for (let above; place > 0 && keys[(above = (place - 1) >> 1)] > key; place = above) {
      keys[place] = keys[above];
      rows[place] = rows[above];
    }
    keys[place] = key;
    rows[place] = row;
  }

  pop(): number {
    const { keys, rows } = this;
    const first = rows[0];
    const last = --this.size;
    let place = 0;
    for (let child = 1; child < last; place = child, child = 2 * child + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      keys[place] = keys[child];
      rows[place] = rows[child];
    }
    keys[place] = keys[last];
    rows[place] = rows[last];
    return first;
  }
}

/** The assignment of rows to columns with the least total cost, by shortest augmenting paths. */
class Assignment {
  readonly rowOfColumn: Int32Array;
  readonly columnOfRow: Int32Array;
  /** Less these prices, no cost is negative and that of each assigned entry is zero. */
  private readonly rowPrice: Float64Array;
  private readonly columnPrice: Float64Array;
  private readonly distance: Float64Array;
  private readonly cameFrom: Int32Array;
  private readonly isSettled: Uint8Array;
  private readonly heap = new RowHeap();

  constructor(private readonly costs: Sparse) {
    const { cols, colStart, rowIndex, values } = costs;
    this.rowOfColumn = new Int32Array(cols).fill(FREE);
    this.columnOfRow = this.rowOfColumn.slice();
    this.rowPrice = new Float64Array(cols).fill(Infinity);
    this.columnPrice = this.rowPrice.slice();
    this.distance = this.rowPrice.slice();
    this.cameFrom = new Int32Array(cols);
    this.isSettled = new Uint8Array(cols);
    rowIndex.forEach((row, k) => (this.rowPrice[row] = Math.min(this.rowPrice[row], values[k])));
    for (let j = 0; j < cols; j++) {
      for (let k = colStart[j]; k < colStart[j + 1]; k++) {
        this.columnPrice[j] = Math.min(this.columnPrice[j], values[k] - this.rowPrice[rowIndex[k]]);
      }
    }
  }

  /** Assigns the column a row, moving others as needed. Fails if the matrix is structurally singular. */
  augment(start: number): boolean {
    const { distance, isSettled, heap, columnOfRow, rowPrice, columnPrice } = this;
    const { colStart, rowIndex, values } = this.costs;
    const reached: number[] = [];
    let end = FREE;
    let shortest = Infinity;
    heap.size = 0;
    for (let column = start, travelled = 0; column !== FREE;) {
      for (let k = colStart[column]; k < colStart[column + 1]; k++) {
        const row = rowIndex[k];
        const length = travelled + Math.max(0, values[k] - rowPrice[row] - columnPrice[column]);
        if (length >= Math.min(distance[row], shortest)) continue;
        if (distance[row] === Infinity) reached.push(row);
        distance[row] = length;
        this.cameFrom[row] = column;
        if (columnOfRow[row] !== FREE) heap.push(row, length);
        else [end, shortest] = [row, length];
      }
      for (column = FREE; column === FREE && heap.lowest < shortest;) {
        const row = heap.pop();
        if (isSettled[row]) continue;
        isSettled[row] = 1;
        column = columnOfRow[row];
        travelled = distance[row];
      }
    }
    if (end === FREE) return false;

    columnPrice[start] += shortest;
    for (const row of reached) {
      if (isSettled[row]) {
        rowPrice[row] -= shortest - distance[row];
        columnPrice[columnOfRow[row]] += shortest - distance[row];
      }
      distance[row] = Infinity;
      isSettled[row] = 0;
    }
    for (let row = end; row !== FREE;) {
      const column = this.cameFrom[row];
      const displaced = this.rowOfColumn[column];
      this.rowOfColumn[column] = row;
      columnOfRow[row] = column;
      row = displaced;
    }
    return true;
  }
}

const sumOfLogs = (values: Float64Array): number => values.reduce((sum, x) => sum + (x ? Math.log(Math.abs(x)) : 0), 0);

/** −log(|A| + |σE|), for a small σ. */
function entryCosts(A: Sparse, E: Sparse): Sparse {
  const typicalLog = ({ values }: Sparse): number => sumOfLogs(values) / Math.max(1, values.length);
  const shift = SMALL_SHIFT * Math.exp(typicalLog(A) - typicalLog(E));
  const count = A.values.length + E.values.length;
  const rows = new Int32Array(count);
  const cols = new Int32Array(count);
  const sizes = new Float64Array(count);
  let first = 0;
  for (const M of [A, E]) {
    rows.set(M.rowIndex, first);
    cols.set(columnIndices(M), first);
    M.values.forEach((value, k) => (sizes[first + k] = Math.abs(value) * (M === E ? shift : 1)));
    first += M.values.length;
  }
  const sum = fromTriplets(A.rows, A.cols, rows, cols, sizes);
  const columnOf = columnIndices(sum);
  const cost = (size: number, k: number): number =>
    -Math.log(Math.min(Number.MAX_VALUE, sum.rowIndex[k] === columnOf[k] ? DIAGONAL_PREFERENCE * size : size));
  return { ...sum, values: sum.values.map(cost) };
}

/**
 * The row to put on the diagonal in each column so that the product of the diagonal of a typical A − σE is largest
 * (Duff and Koster). Null if every choice has a zero: the pencil is then singular, as its factorization will find.
 */
export function matchRows(A: Sparse, E: Sparse): Int32Array | null {
  const assignment = new Assignment(entryCosts(A, E));
  for (let column = 0; column < A.cols; column++) if (!assignment.augment(column)) return null;
  return assignment.rowOfColumn;
}
