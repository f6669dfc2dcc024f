import { type Complex, complex, conjugate, distance, minus, modulus, over, plus, times } from '../complex';
import { EPSILON } from '../dense/matrix';
import { ConvergenceError } from '../errors';
import type { IntegerPolynomial } from './characteristic';
import { bitLength, inUnitsOf, magnitude, timesPowerOfTwo } from './dyadic';

const SWEEP_LIMIT = 1000;
/** An irrational turn, so that no two starting points are conjugate or collinear. */
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

const polar = (radius: number, angle: number): Complex => complex(radius * Math.cos(angle), radius * Math.sin(angle));

/** (re + i·im) as a complex double of moderate size times 2^exponent. */
function normalised(re: bigint, im: bigint): { value: Complex; exponent: number } {
  const exponent = bitLength(magnitude(re) | magnitude(im)) - 64;
  return { value: complex(Number(re >> BigInt(exponent)), Number(im >> BigInt(exponent))), exponent };
}

/** p(z) / p′(z), from values of p and p′ that have no rounding error. Null at an exact root. */
function newtonStep({ coefficients, unit }: IntegerPolynomial, z: Complex): Complex | null {
  const exponent = Math.floor(Math.log2(modulus(z) || Number.MIN_VALUE)) - 60;
  const up = BigInt(Math.max(0, exponent - unit));
  const down = Math.max(0, unit - exponent);
  const x = inUnitsOf(z.re, exponent);
  const y = inUnitsOf(z.im, exponent);
  const degree = coefficients.length - 1;
  let [pRe, pIm, dRe, dIm] = [coefficients[degree], 0n, 0n, 0n];
  for (let k = degree - 1; k >= 0; k--) {
    [dRe, dIm] = [((dRe * x - dIm * y) << up) + pRe, ((dRe * y + dIm * x) << up) + pIm];
    [pRe, pIm] = [
      ((pRe * x - pIm * y) << up) + (coefficients[k] << BigInt(down * (degree - k))),
      (pRe * y + pIm * x) << up,
    ];
  }
  if (pRe === 0n && pIm === 0n) return null;
  if (dRe === 0n && dIm === 0n) return z;
  const p = normalised(pRe, pIm);
  const d = normalised(dRe, dIm);
  const { re, im } = over(p.value, d.value);
  const scale = p.exponent - d.exponent + unit - down;
  return complex(timesPowerOfTwo(re, scale), timesPowerOfTwo(im, scale));
}

function multiplicityOf(z: Complex, polynomial: IntegerPolynomial): number {
  let { coefficients } = polynomial;
  let count = 0;
  for (; coefficients.length > 1 && !newtonStep({ ...polynomial, coefficients }, z); count++) {
    coefficients = coefficients.slice(1).map((coefficient, k) => coefficient * BigInt(k + 1));
  }
  return count;
}

/** The moduli of the roots to within a modest factor, rising: the slopes of the coefficients' upper convex hull. */
function rootRadii({ coefficients, unit }: IntegerPolynomial): number[] {
  const sizes = coefficients.map((coefficient) => (coefficient === 0n ? -Infinity : bitLength(coefficient)));
  const radii: number[] = [];
  while (radii.length < sizes.length - 1) {
    const from = radii.length;
    const slope = (k: number): number => (sizes[k] - sizes[from]) / (k - from);
    let to = from + 1;
    for (let k = to; k < sizes.length; k++) if (slope(k) >= slope(to)) to = k;
    while (radii.length < to) radii.push(2 ** (unit - slope(to)));
  }
  return radii;
}

/** The guesses, moved apart; one whose size the coefficients rule out is replaced by a point of the right size. */
function startingPoints(guesses: readonly Complex[], radii: readonly number[]): Complex[] {
  const bySize = [...guesses].sort((a, b) => modulus(a) - modulus(b)).slice(-radii.length);
  const slack = 8 * radii.length;
  return radii.map((radius, k) => {
    const guess: Complex | undefined = bySize[k];
    const angle = 1 + k * GOLDEN_ANGLE;
    if (!guess || modulus(guess) > slack * radius || modulus(guess) < radius / slack) return polar(radius, angle);
    const copies = bySize.filter((other) => distance(other, guess) <= 1e-9 * modulus(guess)).length;
    return plus(guess, polar(modulus(guess) * Math.max(1e-9, EPSILON ** (1 / copies)), angle));
  });
}

/** The Ehrlich-Aberth iteration. The first `fixed` points are exact roots and stay. */
function iterate(polynomial: IntegerPolynomial, roots: Complex[], fixed: number, tolerance: number): void {
  let moving = roots.map((_, k) => k).slice(fixed);
  for (let sweep = 0; moving.length > 0; sweep++) {
    if (sweep === SWEEP_LIMIT) {
      throw new ConvergenceError(`The roots of the characteristic polynomial did not settle in ${SWEEP_LIMIT} sweeps.`);
    }
    moving = moving.filter((k) => {
      const z = roots[k];
      const step = newtonStep(polynomial, z);
      if (!step || modulus(step) <= EPSILON * modulus(z)) return false;
      let repulsion = complex(0);
      let clearance = modulus(z);
      roots.forEach((other, j) => {
        const gap = distance(z, other);
        if (j !== k) clearance = Math.min(clearance, gap);
        if (gap > 0) repulsion = plus(repulsion, over(step, minus(z, other)));
      });
      const damped = minus(complex(1), repulsion);
      roots[k] = minus(z, modulus(damped) > 0 ? over(step, damped) : step);
      // The error left after a step is about step² / clearance.
      return modulus(step) > Math.sqrt(tolerance) * clearance;
    });
  }
}

/** The roots of a real polynomial are real or come in pairs; this removes the last bits that say otherwise. */
function symmetrised(roots: readonly Complex[]): Complex[] {
  const rest = [...roots].sort((a, b) => Math.abs(a.im) - Math.abs(b.im));
  const result: Complex[] = [];
  for (let z = rest.pop(); z; z = rest.pop()) {
    const gaps = rest.map((other) => distance(conjugate(other), z));
    const gap = Math.min(...gaps);
    if (gap < Math.abs(z.im) && Math.abs(z.im) > 8 * EPSILON * Math.abs(z.re)) {
      const { re, im } = times(complex(0.5), plus(z, conjugate(rest.splice(gaps.indexOf(gap), 1)[0])));
      const upper = complex(Math.abs(re) > EPSILON * Math.abs(im) ? re : 0, Math.abs(im));
      result.push(upper, conjugate(upper));
    } else {
      result.push(complex(z.re));
    }
  }
  return result;
}

/** All roots, each to a relative `tolerance` however ill-conditioned it is. Good guesses only make it faster. */
export function polynomialRoots(
  { coefficients, unit }: IntegerPolynomial,
  guesses: readonly Complex[],
  tolerance = EPSILON,
): Complex[] {
  const atOrigin = Math.max(
    0,
    coefficients.findIndex((coefficient) => coefficient !== 0n),
  );
  const polynomial = { coefficients: coefficients.slice(atOrigin), unit };
  const radii = rootRadii(polynomial);
  const starts = startingPoints(guesses, radii);

  // The iteration nears a multiple root slowly, so a repeated guess is first tried as an exact one.
  const exact: Complex[] = [];
  guesses.forEach((guess, k) => {
    const isCopy = (other: Complex): boolean => distance(other, guess) === 0;
    if (modulus(guess) === 0 || guesses.findIndex(isCopy) !== k || guesses.findLastIndex(isCopy) === k) return;
    for (let count = multiplicityOf(guess, polynomial); count > 0; count--) {
      const gaps = starts.map((start) => distance(start, guess));
      starts.splice(gaps.indexOf(Math.min(...gaps)), 1);
      exact.push(guess);
    }
  });

  const roots = [...exact, ...starts];
  iterate(polynomial, roots, exact.length, tolerance);
  return [...symmetrised(roots), ...new Array<Complex>(atOrigin).fill(complex(0))];
}
