"""The pencil (A, E), and what its entries tell about its modes."""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from petsc4py import PETSc

from blocks import WORLD, Array, absolute, diagonal, everywhere, largest, own_rows, row_sums, scale, times, transposed
from messages import Message

# The neighbourhoods of so many states, at these two distances, show the dimension of a mesh.
SEEDS = 4
RADII = (6, 12)


@dataclass
class Pencil:
    A: PETSc.Mat
    E: PETSc.Mat | None
    is_symmetric: bool = False

    @property
    def n(self) -> int:
        return int(self.A.getSize()[0])

    def has_diagonal_mass(self) -> bool:
        if self.E is None:
            return True
        masses = np.abs(diagonal(self.E))
        return everywhere((masses > 0).all() & (row_sums(self.E) == masses).all())

    def shifted(self, shift: float) -> PETSc.Mat:
        """A − σE"""
        M = self.A.copy()
        if self.E is None:
            M.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
            M.shift(-shift)
        else:
            M.axpy(-shift, self.E, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
        return M


def with_transpose(A: PETSc.Mat, E: PETSc.Mat | None) -> tuple[Pencil, Pencil]:
    """The pencil and its transpose, which are one object where it is symmetric."""
    def mirrored(M: PETSc.Mat) -> PETSc.Mat:
        other = transposed(M)
        if not M.equal(other):
            return other
        other.destroy()
        return M

    At, Et = mirrored(A), None if E is None else mirrored(E)
    pencil = Pencil(A, E, At is A and Et is E)
    return pencil, pencil if pencil.is_symmetric else Pencil(At, Et)


def disc_bounds(M: PETSc.Mat) -> tuple[float, float, float]:
    """How far Gershgorin's discs reach to the left, to the right and upwards."""
    centres = diagonal(M)
    radii = row_sums(M) - np.abs(centres)
    return -largest(radii - centres), largest(centres + radii), largest(radii)


def box_of(M: PETSc.Mat, Mt: PETSc.Mat) -> Message:
    """Every mode lies in the discs of M and of Mᵀ, and by Bendixson's theorem within those of (M ± Mᵀ)/2."""
    left, right, top = disc_bounds(M)
    if Mt is M:
        return {'left': left, 'right': right, 'bottom': 0, 'top': 0}
    by_columns = disc_bounds(Mt)
    part = M.copy()
    part.axpy(1, Mt, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
    symmetric = disc_bounds(part)
    part.axpy(-2, Mt, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
    skew = disc_bounds(part)
    part.destroy()
    return {
        'left': max(left, by_columns[0], symmetric[0] / 2),
        'right': min(right, by_columns[1], symmetric[1] / 2),
        'bottom': 0,
        'top': min(top, by_columns[2], skew[2] / 2),
    }


def bound(pencil: Pencil, transpose: Pencil) -> Message | None:
    if pencil.E is None:
        return box_of(pencil.A, transpose.A)
    if not pencil.has_diagonal_mass():
        return None
    # |E|^(-1/2) on both sides keeps a symmetry.
    masses, M = diagonal(pencil.E), pencil.A.copy()
    scale(M, np.sign(masses) / np.sqrt(np.abs(masses)), 1 / np.sqrt(np.abs(masses)))
    Mt = transposed(M)
    box = box_of(M, Mt)
    M.destroy()
    Mt.destroy()
    return box


def mesh_dimension(A: PETSc.Mat) -> float:
    """The power of the distance with which a neighbourhood grows. It decides how much a factorization fills in."""
    n = A.getSize()[0]
    rows, counts = own_rows(n), []
    reached = np.zeros(len(rows))
    reached[[i - rows.start for i in np.random.default_rng(1).integers(n, size=SEEDS).tolist() if i in rows]] = 1
    with absolute(A) as sizes:
        for distance in range(1, RADII[1] + 1):
            reached = np.sign(reached + times(sizes, reached))
            if distance in RADII:
                counts.append(WORLD.allreduce(reached.sum()))
    # A network in which a dozen steps reach most states has no small separators.
    return math.log2(counts[1] / counts[0]) if counts[1] < n / 2 else float(RADII[1])


def describe(pencil: Pencil, transpose: Pencil) -> Message:
    A, E = pencil.A, pencil.E
    sums, own = row_sums(A), diagonal(A)
    masses: Array = np.ones(len(sums)) if E is None else row_sums(E)
    is_dynamic = (masses if E is None else diagonal(E)) != 0
    return {
        'norm': largest(sums),
        'rate': max(0.0, largest(sums[masses > 0] / masses[masses > 0])),
        'box': bound(pencil, transpose),
        'isSymmetric': pencil.is_symmetric,
        'hasAlgebraicStates': not everywhere(is_dynamic.all()),
        'hasConstraints': not everywhere((is_dynamic | (own != 0)).all()),
        # As for diffusion, which is what multigrid is made for.
        'hasStrongDiagonal': everywhere((4 * np.abs(own) >= sums).all()),
        'dimension': mesh_dimension(A),
    }
