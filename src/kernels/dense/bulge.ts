// The steps that the double-shift and the multishift QR iterations share. A small reflector is a record in memory:
// v₁, v₂, tau, tau·v₁, tau·v₂ and, for those who replay it, its position.
import { bytes, entry, get, multiplyAdd, multiplySubtract, set } from '../simd';

export const RECORD_BYTES: usize = 48;
export const UNDERFLOW: f64 = 1e-292;

/** Makes the reflector that sends (x, y, z) to a multiple of e₁, and returns that multiple. */
export function recordReflector(record: usize, x: f64, y: f64, z: f64): f64 {
  if (y === 0 && z === 0) {
    memory.fill(record, 0, 40);
    return x;
  }
  let size: f64 = 1;
  let squares = x * x + y * y + z * z;
  if (!(squares > 1e-280 && squares < 1e300)) {
    size = abs(x) + abs(y) + abs(z);
    x /= size;
    y /= size;
    z /= size;
    squares = x * x + y * y + z * z;
  }
  const image = -copysign(sqrt(squares), x);
  const v1 = y / (x - image);
  const v2 = z / (x - image);
  const tau = (image - x) / image;
  store<f64>(record, v1);
  store<f64>(record, v2, 8);
  store<f64>(record, tau, 16);
  store<f64>(record, tau * v1, 24);
  store<f64>(record, tau * v2, 32);
  return image * size;
}

/** Applies a reflector of `order` 2 or 3 from the left, to `count` columns that start at A. */
export function reflectFewRows(record: usize, order: i32, count: i32, A: usize, lda: i32): void {
  const ld = bytes(lda);
  const v1 = load<f64>(record);
  if (order === 2) {
    for (; count > 0; count--, A += ld) {
      const sum = load<f64>(A) + v1 * load<f64>(A, 8);
      v128.store(A, multiplySubtract(f64x2.splat(sum), v128.load(record, 16), v128.load(A)));
    }
    return;
  }
  const v2 = load<f64>(record, 8);
  const upperWeights = v128.load(record, 16);
  const lastWeight = load<f64>(record, 32);
  for (; count > 0; count--, A += ld) {
    const last = load<f64>(A, 16);
    const sum = load<f64>(A) + v1 * load<f64>(A, 8) + v2 * last;
    v128.store(A, multiplySubtract(f64x2.splat(sum), upperWeights, v128.load(A)));
    store<f64>(A, last - sum * lastWeight, 16);
  }
}

/** Applies a reflector of `order` 2 or 3 from the right, to `count` rows that start at A. */
export function reflectFewColumns(record: usize, order: i32, count: i32, A: usize, lda: i32): void {
  const second = A + bytes(lda);
  // With order 2 the third column has weight zero, and is stored before the second, which stands in for it.
  const third = order === 3 ? second + bytes(lda) : second;
  const v1 = v128.load64_splat(record);
  const v2 = v128.load64_splat(record, 8);
  const t0 = v128.load64_splat(record, 16);
  const t1 = v128.load64_splat(record, 24);
  const t2 = v128.load64_splat(record, 32);
  const paired = bytes(count & ~1);
  for (let i: usize = 0; i < paired; i += 16) {
    const a = v128.load(A + i);
    const b = v128.load(second + i);
    const c = v128.load(third + i);
    const sum = multiplyAdd(v2, c, multiplyAdd(v1, b, a));
    v128.store(third + i, multiplySubtract(sum, t2, c));
    v128.store(second + i, multiplySubtract(sum, t1, b));
    v128.store(A + i, multiplySubtract(sum, t0, a));
  }
  if (count & 1) {
    const a = v128.load64_zero(A + paired);
    const b = v128.load64_zero(second + paired);
    const c = v128.load64_zero(third + paired);
    const sum = multiplyAdd(v2, c, multiplyAdd(v1, b, a));
    store<f64>(third + paired, f64x2.extract_lane(multiplySubtract(sum, t2, c), 0));
    store<f64>(second + paired, f64x2.extract_lane(multiplySubtract(sum, t1, b), 0));
    store<f64>(A + paired, f64x2.extract_lane(multiplySubtract(sum, t0, a), 0));
  }
}

/** The reflector that starts a bulge at row k: from the first column of (H − s₁)(H − s₂), s = first + i·im, second − i·im. */
export function introduceBulge(record: usize, H: usize, ld: i32, k: i32, first: f64, second: f64, im: f64): void {
  const corner = get(H, ld, k, k);
  const size = abs(corner - second) + abs(im) + abs(get(H, ld, k + 1, k));
  if (size === 0) return memory.fill(record, 0, 40);
  const below = get(H, ld, k + 1, k) / size;
  const x = (corner - first) * ((corner - second) / size) + im * (im / size) + below * get(H, ld, k, k + 1);
  const y = below * (corner - first + (get(H, ld, k + 1, k + 1) - second));
  recordReflector(record, x, y, below * get(H, ld, k + 2, k + 1));
}

/** The reflector that clears the bulge from column k − 1, which is updated here. */
export function advanceBulge(record: usize, order: i32, H: usize, ld: i32, k: i32): void {
  const x = entry(H, ld, k, k - 1);
  store<f64>(x, recordReflector(record, load<f64>(x), load<f64>(x, 8), order === 3 ? load<f64>(x, 16) : 0));
  store<f64>(x, 0, 8);
  if (order === 3) store<f64>(x, 0, 16);
}

/**
 * Whether H[k, k − 1] may be dropped: it is small beside its neighbours and, unless `normwise`, it also moves the
 * nearest eigenvalue by no more than rounding does (Ahues and Tisseur), which keeps small eigenvalues accurate.
 */
function isNegligible(H: usize, ld: i32, k: i32, last: i32, normwise: bool): bool {
  const below = abs(get(H, ld, k, k - 1));
  if (below <= UNDERFLOW) return true;
  const previous = get(H, ld, k - 1, k - 1);
  const current = get(H, ld, k, k);
  let neighbours = abs(previous) + abs(current);
  if (neighbours === 0 || normwise) {
    if (k >= 2) neighbours += abs(get(H, ld, k - 1, k - 2));
    if (k < last) neighbours += abs(get(H, ld, k + 1, k));
  }
  if (below > f64.EPSILON * neighbours) return false;
  if (normwise) return true;
  const above = abs(get(H, ld, k - 1, k));
  const gap = abs(previous - current);
  const size = max(max(below, above), max(gap, abs(current)));
  return below * (above / size) <= max(UNDERFLOW, f64.EPSILON * abs(current) * (gap / size));
}

/** The first row of the unreduced block that ends at row `last`. The subdiagonal entry before it becomes zero. */
export function findBlockStart(H: usize, ld: i32, last: i32, normwise: bool): i32 {
  let k = last;
  while (k > 0 && !isNegligible(H, ld, k, last, normwise)) k--;
  if (k > 0) set(H, ld, k, k - 1, 0);
  return k;
}
