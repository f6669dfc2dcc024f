import type { Workspace } from '../wasm/workspace';

/** It holds about 57 primes, which serve a small matrix. */
const SIEVE_WINDOW = 1024;

const primes: number[] = [];
let sievedDownTo = 1 << 26;

function oddComposites(start: number): Uint8Array {
  const isComposite = new Uint8Array(SIEVE_WINDOW);
  for (let divisor = 3; divisor < 2 ** 13; divisor += 2) {
    for (let k = divisor - 1 - ((start - 1) % divisor); k < SIEVE_WINDOW; k += divisor) isComposite[k] = 1;
  }
  return isComposite;
}

/** The index-th prime below 2²⁶, counting down. Products of two residues then fit a double exactly. */
export function primeAt(index: number): number {
  while (primes.length <= index) {
    const start = (sievedDownTo -= SIEVE_WINDOW);
    const isComposite = oddComposites(start);
    for (let k = SIEVE_WINDOW - 1; k > 0; k -= 2) if (!isComposite[k]) primes.push(start + k);
  }
  return primes[index];
}

/** Arithmetic modulo a prime, on residues between about −p/2 and p/2. Matrices are column-major, in the workspace. */
export class PrimeField {
  constructor(
    private readonly workspace: Workspace,
    readonly p: number,
  ) {}

  reduce(x: number): number {
    return x - this.p * Math.round(x / this.p);
  }

  invert(x: number): number {
    return this.workspace.kernels.invertModulo(x, this.p);
  }

  /** y[to + i] += factor · x[from + i] for i below count */
  addMultiple(y: Float64Array, to: number, factor: number, x: Float64Array, from: number, count: number): void {
    this.workspace.kernels.axpyModulo(count, factor, x.byteOffset + 8 * from, y.byteOffset + 8 * to, this.p);
  }

  /** The coefficients of det(tI − M), constant term first. M is overwritten. */
  characteristic(M: Float64Array, n: number): Float64Array {
    const leading = this.workspace.doubles((n + 1) ** 2);
    this.workspace.kernels.characteristicModulo(n, M.byteOffset, leading.byteOffset, this.p);
    return leading.subarray(n * (n + 1));
  }

  /** The coefficients of det(M − tE), constant term first. */
  pencilCharacteristic(M: Float64Array, E: Float64Array, n: number): Float64Array {
    const result = new Float64Array(n + 1);
    const [G, shifted] = [this.workspace.doubles(n * n), this.workspace.doubles(n * n)];
    // A polynomial that is not zero is not zero at one of n + 1 points t₀. Then det(M − tE) = det(M₀) det(I − (t − t₀) E M₀⁻¹).
    for (let origin = 0; origin <= n; origin++) {
      G.set(E);
      shifted.set(M);
      this.addMultiple(shifted, 0, -origin, E, 0, n * n);
      const determinant = this.divide(G, shifted, n);
      if (determinant === 0) continue;
      for (const coefficient of this.characteristic(G, n)) {
        for (let k = n; k > 0; k--) result[k] = this.reduce(result[k - 1] - origin * result[k]);
        result[0] = this.reduce(determinant * coefficient - origin * result[0]);
      }
      break;
    }
    return result;
  }

  /** Overwrites G with G M⁻¹ by column operations, and returns det M. */
  private divide(G: Float64Array, M: Float64Array, n: number): number {
    let determinant = 1;
    for (let k = 0; k < n; k++) {
      let pivot = k;
      while (pivot < n && M[k + pivot * n] === 0) pivot++;
      if (pivot === n) return 0;
      if (pivot !== k) for (const X of [G, M]) this.addMultiple(X, k * n, 1, X, pivot * n, n);
      determinant = this.reduce(determinant * M[k + k * n]);
      const inverse = this.invert(M[k + k * n]);
      for (const X of [G, M]) this.addMultiple(X, k * n, inverse - 1, X, k * n, n);
      for (let j = 0; j < n; j++) {
        const factor = j === k ? 0 : -M[k + j * n];
        this.addMultiple(G, j * n, factor, G, k * n, n);
        this.addMultiple(M, j * n + k, factor, M, k * n + k, n - k);
      }
    }
    return determinant;
  }
}
