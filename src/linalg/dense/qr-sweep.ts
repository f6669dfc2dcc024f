import type { Complex } from '../complex';
import type { Block } from '../wasm/block';
import { tuning } from '../wasm/tuning';

/** The unreduced rows first…last of a Hessenberg matrix. Without a basis Z, nothing outside them is kept up to date. */
export interface ActiveBlock {
  readonly H: Block;
  readonly Z: Block | null;
  readonly first: number;
  readonly last: number;
}

// These two describe the memory of src/kernels/dense/multishift.ts.
const RECORD_BYTES = 48;
const STRIP = 32;

/** Three numbers for each bulge: two real parts and the imaginary part. A real shift that is left over is dropped. */
function pairUp(shifts: readonly Complex[]): number[] {
  const bulges: number[] = [];
  let single: number | undefined;
  for (const { re, im } of shifts) {
    if (im > 0) bulges.push(re, re, im);
    else if (im === 0 && single === undefined) single = re;
    else if (im === 0 && single !== undefined) {
      bulges.push(single, re, 0);
      single = undefined;
    }
  }
  return bulges;
}

function chaseChain({ H, Z, first, last }: ActiveBlock, shifts: number, bulges: number, records: number): void {
  const { workspace, address, ld } = H;
  const length = 3 * (bulges - 1);
  for (let from = first; from - length < last; from += tuning.chainAdvance) {
    const to = from + tuning.chainAdvance;
    const top = Math.max(first, from - length);
    const bottom = Math.min(last, to + 1);
    const count = workspace.kernels.chaseBulges(
      address,
      ld,
      first,
      last,
      top,
      bottom,
      from,
      to,
      bulges,
      shifts,
      records,
    );
    const right = (Z ? H.cols - 1 : last) - bottom;
    const above = Z ? top : top - first;
    const rowsOfZ = Z?.rows ?? 0;
    const strips = Math.ceil(right / STRIP) + Math.ceil(above / STRIP) + Math.ceil(rowsOfZ / STRIP);
    const share = Math.ceil(tuning.taskEntries / (3 * STRIP * count));
    // prettier-ignore
    workspace.parallel(
      'replayTask', Math.ceil(strips / share), share, records, count, top, bottom - top + 1,
      address, ld, right, above, Z?.address ?? 0, rowsOfZ,
    );
  }
}

/** One implicit QR step with all the shifts, which are closed under conjugation. */
export function sweep(active: ActiveBlock, shifts: readonly Complex[]): void {
  const { workspace } = active.H;
  const numbers = pairUp(shifts);
  const bulges = numbers.length / 3;
  const perChain = Math.ceil(bulges / Math.ceil(bulges / tuning.chainBulges));
  workspace.scoped(() => {
    const table = workspace.doubles(numbers.length);
    table.set(numbers);
    const records = workspace.allocate(RECORD_BYTES * tuning.chainBulges * tuning.chainAdvance);
    for (let done = 0; done < bulges; done += perChain) {
      chaseChain(active, table.byteOffset + 24 * done, Math.min(perChain, bulges - done), records);
    }
  });
}
