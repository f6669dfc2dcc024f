import type { Complex } from '../complex';
import type { Sparse } from './matrix';

/** (A − shift·E) x = b, or the same with the plain transpose. */
export interface ShiftedSystem {
  readonly A: Sparse;
  readonly E: Sparse | null;
  readonly shift: Complex;
  readonly transposed: boolean;
}

/** A real vector, or the real and the imaginary part of a complex one. */
export type Planes = readonly Float64Array[];

export interface BackwardError {
  /** The least relative change of each entry of A, E and b that makes x exact (Oettli and Prager). */
  componentwise: number;
  normwise: number;
}

/** r −= factor·M x, and terms += |factor·M| |x|. */
function subtractProduct(M: Sparse, factor: number, x: Float64Array, r: Float64Array, terms: Float64Array): void {
  const { cols, colStart, rowIndex, values } = M;
  for (let j = 0; j < cols; j++) {
    const weight = factor * x[j];
    for (let k = colStart[j], end = colStart[j + 1]; k < end; k++) {
      const term = values[k] * weight;
      r[rowIndex[k]] -= term;
      terms[rowIndex[k]] += Math.abs(term);
    }
  }
}

/** The same with Mᵀ. */
function subtractTransposed(M: Sparse, factor: number, x: Float64Array, r: Float64Array, terms: Float64Array): void {
  const { cols, colStart, rowIndex, values } = M;
  for (let j = 0; j < cols; j++) {
    let sum = 0;
    let sizes = 0;
    for (let k = colStart[j], end = colStart[j + 1]; k < end; k++) {
      const term = values[k] * x[rowIndex[k]];
      sum += term;
      sizes += Math.abs(term);
    }
    r[j] -= factor * sum;
    terms[j] += Math.abs(factor) * sizes;
  }
}

/** The same with the identity. */
function subtractMultiple(factor: number, x: Float64Array, r: Float64Array, terms: Float64Array): void {
  for (let i = 0, size = x.length; i < size; i++) {
    r[i] -= factor * x[i];
    terms[i] += Math.abs(factor * x[i]);
  }
}

function startFrom(b: Float64Array, r: Float64Array, terms: Float64Array): void {
  for (let i = 0, size = b.length; i < size; i++) {
    r[i] = b[i];
    terms[i] += Math.abs(b[i]);
  }
}

function measure(r: Float64Array, terms: Float64Array): BackwardError {
  let componentwise = 0;
  let largestMiss = 0;
  let largestTerms = 0;
  for (let i = 0, size = r.length; i < size; i++) {
    const miss = Math.abs(r[i]);
    if (!(miss < Infinity)) return { componentwise: NaN, normwise: NaN };
    if (miss > componentwise * terms[i]) componentwise = miss / terms[i];
    if (miss > largestMiss) largestMiss = miss;
    if (terms[i] > largestTerms) largestTerms = terms[i];
  }
  return { componentwise, normwise: largestMiss && largestMiss / largestTerms };
}

/** Writes b − (A − shift·E) x to `residual`. The errors are NaN if it is not finite. `terms` is scratch. */
export function findResidual(
  { A, E, shift, transposed }: ShiftedSystem,
  b: Planes,
  x: Planes,
  residual: Planes,
  terms: Float64Array,
): BackwardError {
  const subtract = (M: Sparse | null, factor: number, plane: Float64Array, r: Float64Array): void => {
    if (factor === 0) return;
    if (M) (transposed ? subtractTransposed : subtractProduct)(M, factor, plane, r, terms);
    else subtractMultiple(factor, plane, r, terms);
  };
  terms.fill(0);
  residual.forEach((r, part) => {
    startFrom(b[part], r, terms);
    subtract(A, 1, x[part], r);
    subtract(E, -shift.re, x[part], r);
    subtract(E, part === 0 ? shift.im : -shift.im, x[1 - part], r);
  });
  const errors = residual.map((r) => measure(r, terms));
  return {
    componentwise: Math.max(...errors.map((error) => error.componentwise)),
    normwise: Math.max(...errors.map((error) => error.normwise)),
  };
}
