// The sparse kernels are generic in the type T of an entry: f64, or v128 for a complex number (re, im).

/** After equilibration a smaller entry counts as zero, so that no product of two is subnormal and slow. */
export const NEGLIGIBLE: f64 = 1e-150;

export function at<T>(array: usize, index: i32): usize {
  return array + (index as usize) * sizeof<T>();
}

export function read<T>(array: usize, index: i32): T {
  return load<T>(array + (index as usize) * sizeof<T>());
}

export function write<T>(array: usize, index: i32, value: T): void {
  store<T>(array + (index as usize) * sizeof<T>(), value);
}

export function exchange<T>(first: usize, second: usize): void {
  const kept = load<T>(first);
  store<T>(first, load<T>(second));
  store<T>(second, kept);
}

export function fromParts<T>(re: f64, im: f64): T {
  if (isVector<T>()) return f64x2(re, im) as T;
  else return re as T;
}

export function realPart<T>(a: T): f64 {
  if (isVector<T>()) return f64x2.extract_lane(a as v128, 0);
  else return a as f64;
}

/** i·z */
export function turn(z: v128): v128 {
  return v128.xor(f64x2.shuffle(z, z, 1, 0), f64x2(-0.0, 0));
}

export function plus<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.add(a as v128, b as v128) as T;
  else return ((a as f64) + (b as f64)) as T;
}

export function minus<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.sub(a as v128, b as v128) as T;
  else return ((a as f64) - (b as f64)) as T;
}

function complexProduct(a: v128, b: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.shuffle(a, a, 0, 0), b), f64x2.mul(f64x2.shuffle(a, a, 1, 1), turn(b)));
}

/** A real factor may also multiply a v128, which then is any two numbers. */
export function times<T, V>(factor: T, b: V): V {
  if (isVector<T>()) return inline.always(complexProduct(factor as v128, b as v128)) as V;
  else if (isVector<V>()) return f64x2.mul(f64x2.splat(factor as f64), b as v128) as V;
  else return ((factor as f64) * (b as f64)) as V;
}

/** |re| + |im|, which is within a factor √2 of the modulus. */
export function magnitude<T>(a: T): f64 {
  if (isVector<T>()) return abs(f64x2.extract_lane(a as v128, 0)) + abs(f64x2.extract_lane(a as v128, 1));
  else return abs(a as f64);
}

export function reciprocal<T>(a: T): T {
  if (isVector<T>()) {
    const size = magnitude<T>(a);
    const re = f64x2.extract_lane(a as v128, 0) / size;
    const im = f64x2.extract_lane(a as v128, 1) / size;
    const scale = size * (re * re + im * im);
    return f64x2(re / scale, -im / scale) as T;
  } else return (1 / (a as f64)) as T;
}
