"""One run of SLEPc's Krylov-Schur method from a random start, in the complement of what is locked."""
from __future__ import annotations

import contextlib
from typing import Callable

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from blocks import Array, gaussian, vector
from messages import SolveFailed
from operators import Operator

# Of each Ritz value of shift-invert, and for products of the fastest rate. Either leaves residuals near rounding.
TOLERANCE = {'relative': 1e-12, 'absolute': 1e-14}
# A Ritz value so many residuals below the wanted ones is not on its way to them. Arnoldi runs check that afterwards.
RESIDUALS_BELOW_FLOOR = 20
# LAPACK cannot reorder Ritz values that are only rounding, as infinite modes give. All ranks meet that together.
PETSC_ERR_LIB = 76


class Shell:
    """The operator as PETSc calls it. An exception must not cross PETSc's C code, so a failure is kept for later."""

    def __init__(self, operator: Operator) -> None:
        self.operator = operator
        self.failure: SolveFailed | None = None

    def mult(self, _: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        try:
            y.setArray(x.array_r if self.failure else self.operator.apply_real(x.array_r.copy()))
        except SolveFailed as failure:
            self.failure = failure
            x.copy(y)


class Watch:
    """Reports each restart, and ends a run whose next mode is plainly not wanted, or whose solver has failed."""

    def __init__(
        self, shell: Shell, by_modulus: bool, floor: float | None, on_restart: Callable[[int, int], None]
    ) -> None:
        self.shell, self.by_modulus, self.floor, self.on_restart = shell, by_modulus, floor, on_restart
        self.is_past_floor = False

    def monitor(self, _: SLEPc.EPS, restart: int, converged: int, values: list[complex], errors: list[float]) -> None:
        self.on_restart(restart, converged)
        if self.floor is not None and converged < len(values):
            level = abs(values[converged]) if self.by_modulus else values[converged].real
            self.is_past_floor = level + RESIDUALS_BELOW_FLOOR * errors[converged] < self.floor

    def verdict(self, _: SLEPc.EPS, restart: int, limit: int, converged: int, wanted: int) -> int:
        reasons = SLEPc.EPS.ConvergedReason
        if converged >= wanted or self.is_past_floor or self.shell.failure:
            return int(reasons.CONVERGED_USER)
        return int(reasons.DIVERGED_ITS if restart >= limit else reasons.ITERATING)


def schur_vectors(
    operator: Operator,
    locked: Array,
    *,
    count: int,
    capacity: int,
    restarts: int,
    by_modulus: bool,
    floor: float | None,
    rate: float,
    seed: int,
    on_restart: Callable[[int, int], None],
) -> Array:
    """An orthonormal basis for the dominant modes that converged. They may be more or fewer than `count`."""
    A, shell = operator.pencil.A, Shell(operator)
    with contextlib.ExitStack() as stack:
        eps = SLEPc.EPS().create()
        stack.callback(eps.destroy)
        if operator.solver is not None:
            A = PETSc.Mat().createPython(A.getSizes(), shell)
            stack.callback(A.destroy)
            A.setUp()
        eps.setOperators(A)
        eps.setType(SLEPc.EPS.Type.KRYLOVSCHUR)
        eps.setProblemType(SLEPc.EPS.ProblemType.NHEP)
        eps.setDimensions(count, capacity)
        is_plain = operator.transform == 'products'
        which = SLEPc.EPS.Which
        eps.setWhichEigenpairs(which.LARGEST_REAL if is_plain and not by_modulus else which.LARGEST_MAGNITUDE)
        eps.setConvergenceTest(SLEPc.EPS.Conv.ABS if is_plain else SLEPc.EPS.Conv.REL)
        eps.setTolerances(TOLERANCE['absolute'] * rate if is_plain else TOLERANCE['relative'], restarts)
        watch = Watch(shell, by_modulus, floor if is_plain else None, on_restart)
        eps.setMonitor(watch.monitor)
        eps.setStoppingTest(watch.verdict)
        eps.setInitialSpace(stack.enter_context(vector(gaussian(len(locked), 1, seed)[:, 0])))
        if locked.shape[1] > 0:
            eps.setDeflationSpace([stack.enter_context(vector(q)) for q in locked.T])
        try:
            eps.solve()
        except PETSc.Error as error:
            if error.ierr != PETSC_ERR_LIB:
                raise
            return locked[:, :0]
        if shell.failure:
            raise shell.failure
        basis = np.empty((len(locked), eps.getConverged()), order='F')
        for j, converged in enumerate(eps.getInvariantSubspace() if basis.shape[1] else []):
            basis[:, j] = converged.array_r
            converged.destroy()
    return basis
