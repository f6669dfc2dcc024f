export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const conjugate = (z: Complex): Complex => ({ re: z.re, im: 0 - z.im });
export const modulus = (z: Complex): number => Math.hypot(z.re, z.im);
export const distance = (a: Complex, b: Complex): number => Math.hypot(a.re - b.re, a.im - b.im);
export const plus = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const minus = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const times = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
});

/** a / b, scaled by |b| first so that no square overflows. */
export function over(a: Complex, b: Complex): Complex {
  const size = modulus(b);
  const { re, im } = times(a, { re: b.re / size, im: -b.im / size });
  return { re: re / size, im: im / size };
}
