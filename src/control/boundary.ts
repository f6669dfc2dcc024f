import { type Complex, complex, modulus } from '../linalg/complex';

/** How far a mode lies beyond the stability boundary; negative where it decays. */
export const growth = (z: Complex, discrete: boolean): number => (discrete ? modulus(z) - 1 : z.re);

/** The continuous-time mode that a discrete one samples, per step. */
const continuousEquivalent = (z: Complex, discrete: boolean): Complex =>
  discrete ? complex(Math.log(modulus(z)), Math.atan2(z.im, z.re)) : z;

/** An integrator has damping 0, and a deadbeat mode 1. */
export function damping(z: Complex, discrete: boolean): number {
  const s = continuousEquivalent(z, discrete);
  if (s.re === -Infinity) return 1;
  return s.re === 0 ? 0 : -s.re / modulus(s);
}

/** The natural frequency. It is infinite for a deadbeat mode. */
export function frequency(z: Complex, discrete: boolean, sampleTime?: number): number {
  return modulus(continuousEquivalent(z, discrete)) / (discrete ? (sampleTime ?? 1) : 1);
}

/** The distance from an integrator: the scale against which two modes count as close, however fast the sampling. */
export const pace = (z: Complex, discrete: boolean): number => Math.hypot(discrete ? z.re - 1 : z.re, z.im);

/** Least stable first, with the members of a pair side by side. */
export function byInstability(discrete: boolean): (a: Complex, b: Complex) => number {
  return (a, b) =>
    growth(b, discrete) - growth(a, discrete) || Math.abs(a.im) - Math.abs(b.im) || b.re - a.re || b.im - a.im;
}
