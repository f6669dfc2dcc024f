"""Each rank's own rows of a matrix in PETSc's binary format.

MatLoad would pass every row through rank 0, trust the indices, and take options from the `.info` file beside it.
Node has checked the header against the size of the file.
"""
from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray
from petsc4py import PETSc

from blocks import WORLD, Array, own_rows, times
from messages import Message, Refusal


def read_numbers(path: str, kind: str, offset: int, first: int, count: int) -> NDArray[Any]:
    stored = np.dtype(kind)
    try:
        numbers = np.fromfile(path, stored, count, offset=offset + first * stored.itemsize)
    except OSError as error:
        advice = 'Every node must see the files, and the folder that POLEWRIGHT_SCRATCH names.'
        raise Refusal('unreadable', f'Rank {WORLD.rank} cannot read {path}: {error.strerror}. {advice}') from error
    if len(numbers) < count:
        raise damaged(path, 'it is cut short')
    return numbers if stored.isnative else numbers.byteswap(inplace=True).view(stored.newbyteorder())


def damaged(path: str, cause: str) -> Refusal:
    return Refusal('unreadable', f'{os.path.basename(path)}: The file is damaged: {cause}.')


def sparse_rows(file: Message, rows: range) -> tuple[NDArray[Any], NDArray[Any], Array]:
    path, width, entries = file['path'], file['indexBytes'], file['entries']
    lengths = read_numbers(path, f'>i{width}', file['offset'], rows.start, len(rows))
    starts = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    counts = WORLD.allgather(int(starts[-1]))
    if lengths.min(initial=0) < 0 or sum(counts) != entries:
        raise damaged(path, f'the lengths of its rows do not add up to its {entries} entries')
    first, offset = sum(counts[:WORLD.rank]), file['offset'] + width * file['rows']
    columns = read_numbers(path, f'>i{width}', offset, first, starts[-1])
    if len(columns) and not 0 <= columns.min() <= columns.max() < file['cols']:
        raise damaged(path, f'a column index lies outside its {file["cols"]} columns')
    # PETSc writes each row in order. It would let a repeated entry replace the first without a word.
    if not np.isin(np.flatnonzero(columns[1:] <= columns[:-1]) + 1, starts).all():
        raise damaged(path, 'the columns of a row are not in rising order')
    return starts, columns, read_numbers(path, '>f8', offset + width * entries, first, starts[-1])


def dense_rows(file: Message, rows: range) -> tuple[NDArray[Any], NDArray[Any], Array]:
    cols = file['cols']
    values = read_numbers(file['path'], '>f8', file['offset'], rows.start * cols, len(rows) * cols)
    return np.arange(len(rows) + 1) * cols, np.tile(np.arange(cols), len(rows)), values


def load_sparse(file: Message) -> PETSc.Mat:
    rows, cols = own_rows(file['rows']), own_rows(file['cols'])
    starts, columns, values = (dense_rows if file['entries'] is None else sparse_rows)(file, rows)
    if max(file['rows'], file['cols'], starts[-1]) > np.iinfo(PETSc.IntType).max:
        message = f'{file["path"]} is too large for 32-bit indices. Use more ranks, or a PETSc with 64-bit indices.'
        raise Refusal('limit-exceeded', message)
    if not np.isfinite(values).all():
        k = np.flatnonzero(~np.isfinite(values))[0]
        place = f'row {rows.start + int(np.searchsorted(starts, k, "right"))}, column {columns[k] + 1}'
        name = os.path.basename(file['path'])
        raise Refusal('not-finite', f'{name} has {values[k]} in {place}. Every entry must be a finite number.')
    sizes = (len(rows), file['rows']), (len(cols), file['cols'])
    indices = (each.astype(PETSc.IntType, copy=False) for each in (starts, columns))
    return PETSc.Mat().createAIJ(sizes, csr=(*indices, values))


def load_block(file: Message, transposed: bool) -> Array:
    """A matrix with few columns, or the transpose of one with few rows."""
    M = load_sparse(file)
    count = file['rows' if transposed else 'cols']
    block = times(M, np.eye(count)[own_rows(count)], transposed)
    M.destroy()
    return block
