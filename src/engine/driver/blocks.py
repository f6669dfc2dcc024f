"""Tall, thin matrices, of which each rank holds its own rows as a NumPy array, and their products with PETSc's."""
from __future__ import annotations

import contextlib
from typing import Iterator

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc

WORLD = MPI.COMM_WORLD

Array = NDArray[np.float64]


def own_rows(rows: int) -> range:
    return range(rows * WORLD.rank // WORLD.size, rows * (WORLD.rank + 1) // WORLD.size)


def summed(part: Array) -> Array:
    total = np.array(part, order='C')
    WORLD.Allreduce(MPI.IN_PLACE, total.reshape(-1))
    return total


def inner(X: Array, Y: Array) -> Array:
    """XᵀY"""
    return summed(X.T @ Y)


def column_norms(X: Array) -> Array:
    return np.asarray(np.sqrt(summed(np.einsum('i...,i...->...', X, X))))


def largest(x: Array) -> float:
    return float(WORLD.allreduce(x.max(initial=-np.inf), MPI.MAX))


def everywhere(holds: object) -> bool:
    return bool(WORLD.allreduce(bool(holds), MPI.LAND))


def gaussian(rows: int, cols: int, seed: int) -> Array:
    return np.random.default_rng([seed % 2**63, WORLD.rank]).standard_normal((cols, rows)).T


@contextlib.contextmanager
def vector(x: Array, n: int | None = None) -> Iterator[PETSc.Vec]:
    """A PETSc vector on the memory of x. petsc4py frees a parallel object only when it is told to.

    Without the global length n, the ranks must meet to add it up.
    """
    view = PETSc.Vec().createWithArray(np.ascontiguousarray(x), (len(x), n))
    try:
        yield view
    finally:
        view.destroy()


def times(M: PETSc.Mat | None, X: Array, transposed: bool = False) -> Array:
    """M X or MᵀX, for one column or several. None is the identity."""
    if M is None:
        return X
    product = np.empty((M.getLocalSize()[transposed], *X.shape[1:]), order='F')
    for x, y in zip(X.T, product.T) if X.ndim == 2 else [(X, product)]:
        with vector(x, M.getSize()[not transposed]) as given, vector(y, M.getSize()[transposed]) as image:
            (M.multTranspose if transposed else M.mult)(given, image)
    return product


@contextlib.contextmanager
def absolute(M: PETSc.Mat | None) -> Iterator[PETSc.Mat | None]:
    if M is None:
        yield None
        return
    starts, columns, values = M.getValuesCSR()
    sizes = PETSc.Mat().createAIJ(M.getSizes(), csr=(starts, columns, np.abs(values, out=values)))
    del starts, columns, values
    try:
        yield sizes
    finally:
        sizes.destroy()


def row_sums(M: PETSc.Mat) -> Array:
    """The sum of the magnitudes in each row."""
    starts, _, values = M.getValuesCSR()
    sums, filled = np.zeros(len(starts) - 1), np.diff(starts) > 0
    sums[filled] = np.add.reduceat(np.abs(values, out=values), starts[:-1][filled])
    return sums


def diagonal(M: PETSc.Mat) -> Array:
    entries = np.empty(M.getLocalSize()[0])
    with vector(entries) as view:
        M.getDiagonal(view)
    return entries


def scale(M: PETSc.Mat, left: Array, right: Array) -> None:
    with vector(left) as rows, vector(right) as columns:
        M.diagonalScale(rows, columns)


def transposed(M: PETSc.Mat) -> PETSc.Mat:
    return M.transpose(PETSc.Mat())
