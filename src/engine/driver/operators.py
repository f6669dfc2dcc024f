"""Operators whose invariant subspaces are E times those of the pencil, so that one basis serves them all."""
from __future__ import annotations

import numpy as np
from petsc4py import PETSc

from blocks import Array, everywhere, times, vector
from messages import SolveFailed
from pencil import Pencil

# Of the preconditioned residual. A search relies on components of 1e-6/√n, which a looser solve would drown.
INNER_TOLERANCE = 1e-13
INNER_ITERATIONS = 200
# Values of INFOG(1) in the manual of MUMPS.
MUMPS_ERRORS = {-6: 'the matrix is singular', -10: 'the matrix is singular', -13: 'its factors do not fit in memory'}

PETSC_OPTIONS = {
    # Per cent of extra room for delayed pivots.
    'mat_mumps_icntl_14': 80,
    # Without it GMRES loses the last digits, and does not notice.
    'ksp_gmres_cgs_refinement_type': 'refine_ifneeded',
    # The coarsening that hypre's manual recommends in three dimensions.
    'pc_hypre_boomeramg_coarsen_type': 'HMIS',
    'pc_hypre_boomeramg_interp_type': 'ext+i',
    'pc_hypre_boomeramg_P_max': 4,
}


def configure(solver: PETSc.KSP, method: str, is_symmetric: bool) -> None:
    options = PETSc.Options()
    for name, value in PETSC_OPTIONS.items():
        if not options.hasName(name):
            options[name] = value
    preconditioner = solver.getPC()
    solver.setType('preonly' if method in ('mumps', 'diagonal') else 'gmres')
    solver.setTolerances(rtol=INNER_TOLERANCE, atol=0, max_it=INNER_ITERATIONS)
    if method == 'mumps':
        if not PETSc.Sys.hasExternalPackage('mumps'):
            raise SolveFailed('this PETSc was built without MUMPS')
        preconditioner.setType('cholesky' if is_symmetric else 'lu')
        preconditioner.setFactorSolverType('mumps')
    elif method == 'multigrid':
        preconditioner.setType('hypre' if PETSc.Sys.hasExternalPackage('hypre') else 'gamg')
    else:
        preconditioner.setType('jacobi')
    solver.setFromOptions()


def real_form(pencil: Pencil, shift: complex) -> PETSc.Mat:
    """A − σE on the real and imaginary parts of a vector. Each rank holds its rows of one, then of the other."""
    real = pencil.shifted(shift.real)
    if pencil.E is None:
        mass = PETSc.Mat().createAIJ(pencil.A.getSizes(), nnz=1)
        mass.assemble()
        mass.shift(1)
    else:
        mass = pencil.E.copy()
    mass.scale(shift.imag)
    negated = mass.copy()
    negated.scale(-1)
    nest = PETSc.Mat().createNest([[real, mass], [negated, real]])
    whole = nest.convert('aij', PETSc.Mat())
    for part in nest, real, mass, negated:
        part.destroy()
    return whole


class Operator:
    """E (A − σE)⁻¹ by MUMPS or multigrid, or A E⁻¹ for products alone."""

    def __init__(self, pencil: Pencil, transform: str, shift: complex) -> None:
        self.pencil, self.transform, self.shift = pencil, transform, shift
        self.is_complex = transform != 'products' and shift.imag != 0
        self.size = pencil.n * (2 if self.is_complex else 1)
        self.solver: PETSc.KSP | None = None
        if transform == 'products' and pencil.E is None:
            return
        self.solver = PETSc.KSP().create()
        if transform == 'products':
            configure(self.solver, 'diagonal' if pencil.has_diagonal_mass() else 'mass', False)
            self.solver.setOperators(pencil.E)
            return
        is_symmetric = pencil.is_symmetric and not self.is_complex
        configure(self.solver, transform, is_symmetric)
        matrix = real_form(pencil, shift) if self.is_complex else pencil.shifted(shift.real)
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, is_symmetric)
        self.solver.setOperators(matrix)
        matrix.destroy()

    def solve(self, b: Array) -> Array:
        """(A − σE)⁻¹b or E⁻¹b. For a complex shift, b holds the real part and then the imaginary part."""
        if self.solver is None:
            return b
        x = np.zeros(len(b))
        with vector(b, self.size) as given, vector(x, self.size) as solution:
            self.solver.solve(given, solution)
        if self.solver.getConvergedReason() < 0 or not everywhere(np.isfinite(x).all()):
            raise SolveFailed(self.cause_of_failure(self.solver))
        return x

    def cause_of_failure(self, solver: PETSc.KSP) -> str:
        if self.transform == 'mumps':
            code = solver.getPC().getFactorMatrix().getMumpsInfog(1)
            return f'MUMPS failed, since {MUMPS_ERRORS.get(code, f"it met the error {code}")}'
        subject = 'multigrid' if self.transform == 'multigrid' else 'a solve with E'
        return f'{subject} did not converge in {INNER_ITERATIONS} iterations'

    def apply(self, q: Array) -> Array:
        M = self.pencil.A if self.transform == 'products' else self.pencil.E
        y = self.solve(q)
        return times(M, y.reshape(2, -1).T).T.ravel() if self.is_complex else times(M, y)

    def mode_vector(self, q: Array) -> Array:
        """A real y with E y in the same invariant subspace as q. For a complex shift it is Parlett and Saad's."""
        return self.solve(np.concatenate([q, np.zeros(len(q))]))[len(q):] if self.is_complex else self.solve(q)

    def apply_real(self, q: Array) -> Array:
        return times(self.pencil.E, self.mode_vector(q)) if self.is_complex else self.apply(q)

    def destroy(self) -> None:
        if self.solver is not None:
            self.solver.destroy()
