// The optimizer inlines all of these. Addresses are bytes; indices and strides count doubles.

/** a·b + c, fused where the runtime has relaxed SIMD. */
export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, c);
  return f64x2.add(f64x2.mul(a, b), c);
}

/** c − a·b, fused where the runtime has relaxed SIMD. */
export function multiplySubtract(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_nmadd(a, b, c);
  return f64x2.sub(c, f64x2.mul(a, b));
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function bytes(doubles: i32): usize {
  return (doubles as usize) << 3;
}

/** The address of entry (i, j) of a column-major matrix with leading dimension `ld`. */
export function entry(A: usize, ld: i32, i: i32, j: i32): usize {
  return A + bytes(i + j * ld);
}

export function get(A: usize, ld: i32, i: i32, j: i32): f64 {
  return load<f64>(A + bytes(i + j * ld));
}

export function set(A: usize, ld: i32, i: i32, j: i32, value: f64): void {
  store<f64>(A + bytes(i + j * ld), value);
}
