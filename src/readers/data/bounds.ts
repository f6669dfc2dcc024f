import { Refusal, type SourceRange } from '../../contract/findings';
import { LIMITS, withWayOut } from '../../contract/limits';
import type { DataValue } from '../variables';

/** What one variable, field or cell costs beside its numbers. It holds a file to about a million of them. */
const BYTES_PER_VALUE = 2048;

export const damaged = (cause: string): Refusal => new Refusal('unreadable', `The file is damaged: ${cause}.`);

/** A whole line, counted from 0. */
export const lineRange = (line: number): SourceRange => ({
  start: { line, column: 0 },
  end: { line: line + 1, column: 0 },
});

export const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

/** The memory that one file may still take. Readers ask before they allocate, so a false header costs nothing. */
export class Allowance {
  private unpacked = 0;
  private stored = 0;

  unpack(bytes: number): void {
    Allowance.check(this.unpacked + bytes);
    this.unpacked += bytes;
  }

  value(depth: number): void {
    if (depth > LIMITS.nesting) {
      throw new Refusal('limit-exceeded', `The file nests its values more than ${LIMITS.nesting} deep.`);
    }
    this.store(BYTES_PER_VALUE);
  }

  dense(rows: number, cols: number): void {
    if (!isCount(rows) || !isCount(cols)) throw damaged(`a matrix cannot be ${rows}×${cols}`);
    if (Math.max(rows * cols, rows, cols) > LIMITS.denseEntries) {
      throw new MatrixTooLarge(`A dense ${rows}×${cols} matrix is past the limit of ${LIMITS.denseEntries} entries.`);
    }
    this.store(8 * rows * cols);
  }

  sparse(rows: number, cols: number, entries: number): void {
    if (![rows, cols, entries].every(isCount)) throw damaged(`a ${rows}×${cols} matrix cannot have ${entries} entries`);
    if (Math.max(rows, cols) > LIMITS.sparseStates || entries > LIMITS.sparseEntries) {
      throw new MatrixTooLarge(
        withWayOut(
          `A sparse ${rows}×${cols} matrix with ${entries} entries is past the limits of ` +
            `${LIMITS.sparseStates} rows or columns and ${LIMITS.sparseEntries} entries.`,
        ),
      );
    }
    this.store(12 * entries + 4 * (rows + cols));
  }

  private store(bytes: number): void {
    Allowance.check(this.stored + bytes);
    this.stored += bytes;
  }

  private static check(bytes: number): void {
    if (bytes <= LIMITS.unpackedBytes) return;
    const limit = LIMITS.unpackedBytes / 2 ** 30;
    throw new Refusal('limit-exceeded', `The file unpacks to more than ${limit} GiB. Save only the plant's matrices.`);
  }
}

class MatrixTooLarge extends Refusal {
  constructor(message: string) {
    super('limit-exceeded', message);
  }
}

/** A saved workspace may hold a vast log beside a small plant: that is an error only if the log is asked for. */
export function unlessTooLarge(read: () => DataValue): DataValue {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof MatrixTooLarge)) throw error;
    return { kind: 'unsupported', reason: 'too large to read.', finding: error.finding };
  }
}
