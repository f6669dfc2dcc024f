import { type Complex, complex, minus, over, plus } from '../complex';
import { type Dense, add, zeros } from '../dense/matrix';
import { type Pencil, type Sparse, sparseProduct, sparseTransposeProduct } from '../sparse/matrix';
import type { Factors } from '../sparse/pencil';

/** The operator's eigenvalue for a mode λ: θ = offset + weight / (λ − pole), or θ = λ where there is no pole. */
export interface Transform {
  pole: Complex | null;
  offset: number;
  weight: number;
}

export const UNTRANSFORMED: Transform = { pole: null, offset: 0, weight: 1 };

/** A complex vector is two adjacent columns, its real and imaginary parts. */
export interface Operator {
  size: number;
  /** The coordinates in which its vectors live, if not all. */
  support: Int32Array | null;
  isComplex: boolean;
  transform: Transform;
  apply(x: Dense): Dense;
}

/**
 * An operator whose eigenvectors are q = Eᵀy, for the left eigenvectors y of a pencil. A zero column of E is a zero
 * entry of every q, so the infinite modes of algebraic states never enter.
 */
export interface PencilOperator extends Operator {
  /** For vectors that span an invariant subspace in q, vectors that span it in y. */
  leftVectors(X: Dense): Dense;
  /** For real residuals Aᵀy − …, the error of y along the stiff modes that accounts for them. */
  stiffError?(R: Dense): Dense;
  /** For E X, where X spans a right invariant subspace, vectors that span it too. */
  rightVectors?(momenta: Dense): Dense;
  /** Its transpose, whose eigenvectors are the right ones. */
  transposed: Operator;
}

export function modeOf({ pole, offset, weight }: Transform, value: Complex): Complex {
  return pole ? plus(pole, over(complex(weight), minus(value, complex(offset)))) : value;
}

/** The states that E differentiates, or null if that is all of them. */
export function dynamicStates(E: Sparse | null): Int32Array | null {
  if (!E) return null;
  const states = new Int32Array(E.cols).map((_, j) => j).filter((j) => E.colStart[j + 1] > E.colStart[j]);
  return states.length === E.cols ? null : states;
}

/** (A − σE)⁻ᵀ X */
export const solveLeft = (factors: Factors, X: Dense, refine: boolean): Dense =>
  factors.solvePaired(X, { transposed: true, refine });

/** Eᵀ(A − σE)⁻ᵀ, which brings out the modes nearest the shift σ of the factors. */
export function shiftInvert({ A, E }: Pencil, factors: Factors): PencilOperator {
  const isDefinite = factors.inertia?.positive === 0;
  const transform = { pole: factors.shift, offset: 0, weight: 1 };
  const common = { size: A.rows, isComplex: factors.shift.im !== 0, transform };
  return {
    ...common,
    support: dynamicStates(E),
    transposed: { ...common, support: null, apply: (x) => factors.solvePaired(E ? sparseProduct(E, x) : x) },
    apply(x) {
      const y = solveLeft(factors, x, false);
      return E ? sparseTransposeProduct(E, y) : y;
    },
    // The solve also damps the error along stiff modes, which A would magnify in the residual. Definite
    // factors have no pivot growth to refine away.
    leftVectors: (X) => solveLeft(factors, X, !isDefinite),
    rightVectors: (momenta) => factors.solvePaired(momenta, { rough: true }),
    stiffError: (R) =>
      factors.shift.im === 0
        ? solveLeft(factors, R, false)
        : factors.solveComplex({ re: R, im: zeros(R.rows, R.cols) }, { transposed: true }).re,
  };
}

/** θ = (λ − zero) / (λ − σ) for a real σ: the modes on σ's side of the line halfway between have |θ| > 1. */
export function cayley(pencil: Pencil, factors: Factors, zero: number): PencilOperator {
  const inverse = shiftInvert(pencil, factors);
  const weight = factors.shift.re - zero;
  const shifted = <Kind extends Operator>(operator: Kind): Kind => ({
    ...operator,
    transform: { pole: factors.shift, offset: 1, weight },
    apply: (x: Dense) => add(x, operator.apply(x), weight),
  });
  return { ...shifted(inverse), transposed: shifted(inverse.transposed) };
}

/** Aᵀ itself. It needs no factors, and many more steps. */
export function products(A: Sparse): PencilOperator {
  const common = { size: A.rows, support: null, isComplex: false, transform: UNTRANSFORMED };
  return {
    ...common,
    transposed: { ...common, apply: (x) => sparseProduct(A, x) },
    apply: (x) => sparseTransposeProduct(A, x),
    leftVectors: (X) => X,
  };
}
