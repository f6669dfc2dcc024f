// F −= L Wᵀ on what is left of a front. Unlike the general product, it reads both operands from the strips that
// the factors are stored in, can stop at the diagonal, and serves complex entries with the same inner loop.
import { multiplyAdd } from '../simd';
import { STRIP_BYTES, stripRows } from './panel';
import { at, turn } from './scalar';
import { Part } from './state';

/** Strips of L that stay in the second-level cache while all of W passes. */
const BLOCK_STRIPS = 128;

function subtractFrom(C: usize, upper: v128, lower: v128): void {
  v128.store(C, f64x2.sub(v128.load(C), upper));
  v128.store(C, f64x2.sub(v128.load(C, 16), lower), 16);
}

/** Subtracts the products of `tiles` strips from `a` on with the strip `B` from tiles that lie one below the other. */
function subtractTiles<T>(tiles: i32, stripBytes: usize, a: usize, B: usize, C: usize, ld: usize): void {
  const end = B + stripBytes;
  for (; tiles > 0; tiles--, C += STRIP_BYTES) {
    let u0 = f64x2.splat(0);
    let u1 = u0, u2 = u0, u3 = u0, l0 = u0, l1 = u0, l2 = u0, l3 = u0; // prettier-ignore
    let b = B;
    do {
      const upper = v128.load(a);
      const lower = v128.load(a, 16);
      const b0 = v128.load64_splat(b);
      u0 = multiplyAdd(upper, b0, u0);
      l0 = multiplyAdd(lower, b0, l0);
      const b1 = v128.load64_splat(b, 8);
      u1 = multiplyAdd(upper, b1, u1);
      l1 = multiplyAdd(lower, b1, l1);
      const b2 = v128.load64_splat(b, 16);
      u2 = multiplyAdd(upper, b2, u2);
      l2 = multiplyAdd(lower, b2, l2);
      const b3 = v128.load64_splat(b, 24);
      u3 = multiplyAdd(upper, b3, u3);
      l3 = multiplyAdd(lower, b3, l3);
      a += STRIP_BYTES;
      b += STRIP_BYTES;
    } while (b !== end);
    if (isVector<T>()) {
      // The four sums belong to the real and imaginary parts of two columns.
      inline.always(subtractFrom(C, f64x2.add(u0, turn(u1)), f64x2.add(l0, turn(l1))));
      inline.always(subtractFrom(C + ld, f64x2.add(u2, turn(u3)), f64x2.add(l2, turn(l3))));
    } else {
      inline.always(subtractFrom(C, u0, l0));
      inline.always(subtractFrom(C + ld, u1, l1));
      inline.always(subtractFrom(C + 2 * ld, u2, l2));
      inline.always(subtractFrom(C + 3 * ld, u3, l3));
    }
  }
}

/** Updates the column strips task, task + tasks, … with the stored panel. The result does not depend on `tasks`. */
export function updateFront<T>(part: Part, symmetric: bool, task: i32, tasks: i32): void {
  const side = stripRows<T>();
  const strips = (part.size - part.eliminated + side - 1) / side;
  const stripBytes = STRIP_BYTES * (part.eliminated - part.panelStart);
  const corner = at<T>(part.F, part.eliminated * (part.ld + 1));
  for (let top = 0; top < strips; top += BLOCK_STRIPS) {
    const bottom = min(strips, top + BLOCK_STRIPS);
    const columns = symmetric ? bottom : strips;
    for (let j = task; j < columns; j += tasks) {
      const i = symmetric ? max(top, j) : top;
      const C = at<T>(corner, side * (i + j * part.ld));
      const a = part.stripsOfL + stripBytes * i;
      subtractTiles<T>(bottom - i, stripBytes, a, part.stripsOfW + stripBytes * j, C, at<T>(0, part.ld));
    }
  }
}
