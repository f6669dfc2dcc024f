import { withWorkspace } from '../wasm/default-workspace';
import type { Workspace } from '../wasm/workspace';
import { bitLength, type Dyadic, largestBitLength, magnitude, withExponent } from './dyadic';
import { primeAt, PrimeField } from './modular';

/** The polynomial Σ coefficients[k] · tᵏ in t = s / 2^unit. Its last coefficient is not zero. */
export interface IntegerPolynomial {
  coefficients: bigint[];
  unit: number;
}

const LIMB_BITS = 24;

/**
 * The cost grows with the span of the entries, so one entry of 1e-300 would make a large matrix ten times dearer.
 * Bits that lie more than 120 decimal orders below the largest entry are dropped there.
 */
function withBoundedSpan(M: Dyadic): Dyadic {
  const excess = largestBitLength(M) - Math.max(400, Math.ceil(20_000 / M.rows));
  return excess > 0 ? withExponent(M, M.exponent + excess) : M;
}

/** Cuts the entries into limbs once, so that each prime costs no big-integer division. */
function residuesOf(workspace: Workspace, M: Dyadic): (field: PrimeField) => Float64Array {
  const count = Math.ceil(largestBitLength(M) / LIMB_BITS);
  const limbs = workspace.doubles(M.data.length * count);
  M.data.forEach((entry, k) => {
    let rest = magnitude(entry);
    for (let limb = 0; rest > 0n; limb++, rest >>= BigInt(LIMB_BITS)) {
      limbs[k + limb * M.data.length] = Number(BigInt.asUintN(LIMB_BITS, rest)) * (entry < 0n ? -1 : 1);
    }
  });
  return (field) => {
    const residues = workspace.doubles(M.data.length);
    for (let limb = 0, weight = 1; limb < count; limb++, weight = field.reduce(weight * 2 ** LIMB_BITS)) {
      field.addMultiple(residues, 0, weight, limbs, limb * residues.length, residues.length);
    }
    return residues;
  };
}

/** No coefficient exceeds the product over the columns of their absolute sums, in M and E together. */
function coefficientBits(M: Dyadic, E: Dyadic | undefined): number {
  let bits = 0;
  for (let j = 0; j < M.cols; j++) {
    let sum = 1n;
    for (let k = j * M.rows; k < (j + 1) * M.rows; k++) sum += magnitude(M.data[k]) + magnitude(E?.data[k] ?? 0n);
    bits += bitLength(sum);
  }
  return bits;
}

/** Computed modulo enough primes to fix every coefficient, and joined by the Chinese remainder theorem. */
function coefficientsOf(workspace: Workspace, M: Dyadic, E: Dyadic | undefined): bigint[] {
  const n = M.rows;
  const residuesOfM = residuesOf(workspace, M);
  const residuesOfE = E && residuesOf(workspace, E);
  const coefficients = new Array<bigint>(n + 1).fill(0n);
  const enough = 1n << BigInt(coefficientBits(M, E) + 2);
  const mark = workspace.mark();
  for (let index = 0, modulus = 1n; modulus < enough; index++) {
    workspace.reset(mark);
    const field = new PrimeField(workspace, primeAt(index));
    const p = BigInt(field.p);
    const residues = residuesOfE
      ? field.pencilCharacteristic(residuesOfM(field), residuesOfE(field), n)
      : field.characteristic(residuesOfM(field), n);
    const inverse = field.invert(field.reduce(Number(modulus % p)));
    for (let k = 0; k <= n; k++) {
      const gap = field.reduce(residues[k] - Number(coefficients[k] % p));
      coefficients[k] += modulus * BigInt(field.reduce(gap * inverse));
    }
    modulus *= p;
  }
  return coefficients;
}

/** det(sE − M) up to a constant factor, without rounding. A singular pencil has no coefficients. */
export function characteristicPolynomial(matrix: Dyadic, mass?: Dyadic): IntegerPolynomial {
  const M = withBoundedSpan(matrix);
  const E = mass && withBoundedSpan(mass);
  const coefficients = withWorkspace(0, (workspace) => coefficientsOf(workspace, M, E));
  while (coefficients.at(-1) === 0n) coefficients.pop();
  return { coefficients, unit: M.exponent - (E?.exponent ?? 0) };
}
