"""Files into which each rank writes its own rows of a block: the gain, and what Node and the ranks exchange."""
from __future__ import annotations

import os
from typing import Any, Iterable, Iterator, Tuple

import numpy as np
from numpy.typing import NDArray

from blocks import WORLD, Array, own_rows
from messages import Refusal
from petsc_files import read_numbers

# An offset in bytes, and what goes there.
Piece = Tuple[int, NDArray[Any]]


def write_pieces(path: str, pieces: Iterable[Piece], is_durable: bool = False) -> None:
    """Node has made the file. It is never made here, so that no rank can bring back one that was cleared away."""
    try:
        with open(path, 'r+b') as file:
            for offset, numbers in pieces:
                file.seek(offset)
                file.write(np.ascontiguousarray(numbers).data)
            file.flush()
            if is_durable:
                os.fsync(file.fileno())
    except OSError as error:
        raise Refusal('engine-failed', f'Rank {WORLD.rank} cannot write {path}: {error.strerror}.') from error
    WORLD.Barrier()


def by_columns(X: Array, n: int, kind: str, offset: int) -> Iterator[Piece]:
    for j, x in enumerate(X.T):
        yield offset + np.dtype(kind).itemsize * (j * n + own_rows(n).start), x.astype(kind)


def by_rows(X: Array, n: int, kind: str, offset: int) -> Iterator[Piece]:
    yield offset + np.dtype(kind).itemsize * X.shape[1] * own_rows(n).start, X.astype(kind).ravel()


def read_columns(path: str, n: int, cols: int) -> Array:
    rows = own_rows(n)
    return np.array([read_numbers(path, '<f8', 0, j * n + rows.start, len(rows)) for j in range(cols)]).T


def petsc_gain(W: Array, n: int, is_observer: bool, offset: int) -> Iterator[Piece]:
    """What follows the header of K = Wᵀ, or of L = W, as a sparse matrix that stores every entry."""
    m = W.shape[1]
    rows, cols = (n, m) if is_observer else (m, n)
    yield offset + 4 * own_rows(rows).start, np.full(len(own_rows(rows)), cols, '>i4')
    states = np.arange(own_rows(n).start, own_rows(n).stop)
    columns = np.broadcast_to(np.arange(m) if is_observer else states[:, None], W.shape)
    layout = by_rows if is_observer else by_columns
    yield from layout(columns, n, '>i4', offset + 4 * rows)
    yield from layout(W, n, '>f8', offset + 4 * (rows + m * n))


def npy_gain(W: Array, n: int, is_observer: bool, offset: int) -> Iterator[Piece]:
    """What follows the header of the same matrix in Fortran order."""
    return (by_columns if is_observer else by_rows)(W, n, '<f8', offset)
