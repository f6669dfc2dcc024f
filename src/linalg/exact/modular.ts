/** Adding and subtracting 1.5 · 2⁵² rounds a double to an integer. */
const ROUNDER = 6755399441055744;

const primes: number[] = [];

/** The index-th prime below 2²⁶, counting down. Products of two residues then fit a double exactly. */
export function primeAt(index: number): number {
  for (let candidate = (primes.at(-1) ?? 2 ** 26 + 1) - 2; primes.length <= index; candidate -= 2) {
    let divisor = 3;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor += 2;
    if (divisor * divisor > candidate) primes.push(candidate);
  }
  return primes[index];
}

/** Arithmetic modulo a prime, on residues between about −p/2 and p/2 held in doubles. Matrices are column-major. */
export class PrimeField {
  private readonly reciprocal: number;

  constructor(readonly p: number) {
    this.reciprocal = 1 / p;
  }

  reduce(x: number): number {
    return x - this.p * (x * this.reciprocal + ROUNDER - ROUNDER);
  }

  /** By Fermat's little theorem. */
  invert(x: number): number {
    let result = 1;
    for (let power = this.p - 2, base = x; power > 0; power >>= 1, base = this.reduce(base * base)) {
      if (power & 1) result = this.reduce(result * base);
    }
    return result;
  }

  /** y[to + i] += factor · x[from + i] for i below count */
  addMultiple(y: Float64Array, to: number, factor: number, x: Float64Array, from: number, count: number): void {
    if (factor === 0) return;
    const { p, reciprocal } = this;
    for (let i = 0; i < count; i++) {
      const sum = y[to + i] + factor * x[from + i];
      y[to + i] = sum - p * (sum * reciprocal + ROUNDER - ROUNDER);
    }
  }

  /** The coefficients of det(tI − M), constant term first. M is overwritten. */
  characteristic(M: Float64Array, n: number): Float64Array {
    this.toHessenberg(M, n);
    // Column k holds the polynomial of the leading k × k block, which expands along its last column.
    const size = n + 1;
    const leading = new Float64Array(size * size);
    leading[0] = 1;
    for (let k = 1; k <= n; k++) {
      leading.copyWithin(k * size + 1, (k - 1) * size, (k - 1) * size + k);
      for (let i = k - 1, subdiagonals = 1; i >= 0 && subdiagonals !== 0; i--) {
        this.addMultiple(leading, k * size, -this.reduce(subdiagonals * M[i + (k - 1) * n]), leading, i * size, i + 1);
        if (i > 0) subdiagonals = this.reduce(subdiagonals * M[i + (i - 1) * n]);
      }
    }
    return leading.subarray(n * size);
  }

  /** The coefficients of det(M − tE), constant term first. */
  pencilCharacteristic(M: Float64Array, E: Float64Array, n: number): Float64Array {
    const result = new Float64Array(n + 1);
    // A polynomial that is not zero is not zero at one of n + 1 points t₀. Then det(M − tE) = det(M₀) det(I − (t − t₀) E M₀⁻¹).
    for (let origin = 0; origin <= n; origin++) {
      const G = E.slice();
      const determinant = this.divide(
        G,
        M.map((entry, k) => this.reduce(entry - origin * E[k])),
        n,
      );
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

  private toHessenberg(M: Float64Array, n: number): void {
    const multipliers = new Float64Array(n);
    for (let k = 1; k < n - 1; k++) {
      const column = (k - 1) * n;
      let pivot = k;
      while (pivot < n && M[pivot + column] === 0) pivot++;
      if (pivot === n) continue;
      if (pivot !== k) {
        for (let j = 0; j < n; j++) M[k + j * n] = this.reduce(M[k + j * n] + M[pivot + j * n]);
        this.addMultiple(M, pivot * n, -1, M, k * n, n);
      }
      const inverse = this.invert(M[k + column]);
      for (let i = k + 1; i < n; i++) multipliers[i] = this.reduce(M[i + column] * inverse);
      for (let j = k - 1; j < n; j++) this.addMultiple(M, k + 1 + j * n, -M[k + j * n], multipliers, k + 1, n - k - 1);
      for (let i = k + 1; i < n; i++) this.addMultiple(M, k * n, multipliers[i], M, i * n, n);
    }
  }
}
