"""Powers of two for the equations and the states, so that no verdict depends on the user's units."""
from __future__ import annotations

import numpy as np
from petsc4py import PETSc

from blocks import Array, absolute, diagonal, largest, row_sums, scale, times

# A row and its column may differ by the first factor in a model's natural units, which are kept with their symmetries.
NATURAL = 16.0
BALANCED = 1.05
SWEEPS = 200


def powers_of_two(x: Array) -> Array:
    return np.asarray(np.exp2(np.round(np.log2(x))))


def equation_units(A: PETSc.Mat, E: PETSc.Mat) -> Array:
    """Each equation gets unit weight by its own derivative, and an algebraic one the rate of the fastest other."""
    own, masses, sums = np.abs(diagonal(E)), row_sums(E), row_sums(A)
    weights = np.where(own > 0, own, masses)
    is_algebraic = weights == 0
    rate = largest(sums[~is_algebraic] / weights[~is_algebraic])
    weights[is_algebraic] = sums[is_algebraic] / (rate if rate > 0 else 1)
    weights[weights == 0] = 1
    heaviest = largest(weights)
    if heaviest * largest(1 / weights) <= NATURAL:
        weights[:] = heaviest
    return 1 / powers_of_two(weights)


def state_units(A: PETSc.Mat, left: Array) -> Array:
    """Osborne's balancing of diag(left) A, with half steps, since all states change at once."""
    units = np.ones(len(left))
    with absolute(A) as sizes:
        for sweep in range(SWEEPS):
            rows, columns = left * times(sizes, units) / units, times(sizes, left / units, True) * units
            ratios = np.divide(rows, columns, out=np.ones(len(units)), where=(rows > 0) & (columns > 0))
            if largest(np.maximum(ratios, 1 / ratios)) <= (BALANCED if sweep else NATURAL):
                break
            units *= ratios**0.25
    return powers_of_two(units)


def balance(A: PETSc.Mat, E: PETSc.Mat | None) -> tuple[Array, Array]:
    """Replaces A and E by diag(left) A diag(right) and its like, without rounding, and returns left and right."""
    left = np.ones(A.getLocalSize()[0]) if E is None else equation_units(A, E)
    right = state_units(A, left)
    left /= right
    scale(A, left, right)
    if E is not None:
        scale(E, left, right)
    return left, right
