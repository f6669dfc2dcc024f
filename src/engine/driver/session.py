"""One public method for each request of src/contract/engine.ts, which documents them."""
from __future__ import annotations

from typing import List

import numpy as np

from arnoldi import Arnoldi
from balancing import balance
from block_files import by_columns, npy_gain, petsc_gain, read_columns, write_pieces
from blocks import WORLD, Array, gaussian, largest
from krylov_schur import schur_vectors
from locked import LockedSubspace
from messages import Message, SolveFailed, send
from operators import Operator
from pencil import describe, with_transpose
from petsc_files import load_block, load_sparse
from projection import Projection

Rows = List[List[float]]

# Steps of inverse iteration that rid a random vector of infinite modes of index 2, before the one of locking.
PURIFYING_STEPS = 2


def report_restart(restart: int, converged: int) -> None:
    if WORLD.rank == 0:
        send({'progress': {'restart': restart, 'converged': converged}})


class Session:
    operator: Operator | None = None
    arnoldi: Arnoldi | None = None

    def hello(self) -> int:
        return int(WORLD.size)

    def expect(self, draft: str) -> None:
        """For the supervisor, which has noted the file, and removes it if it is still there when the ranks end."""

    def load(self, A: Message, E: Message | None, B: Message | None, needsBalancing: bool, isDual: bool) -> Message:
        matrix, mass = load_sparse(A), None if E is None else load_sparse(E)
        left = right = np.ones(matrix.getLocalSize()[0])
        if needsBalancing:
            left, right = balance(matrix, mass)
        self.pencil, transpose = with_transpose(matrix, mass)
        if isDual:
            self.pencil, transpose, left, right = transpose, self.pencil, right, left
        self.units = right
        self.B: Array = np.empty((len(left), 0)) if B is None else left[:, None] * load_block(B, isDual)
        self.facts = describe(self.pencil, transpose)
        self.sides = {'left': LockedSubspace(transpose, self.facts['norm'])}
        is_same = self.pencil is transpose
        self.sides['right'] = self.sides['left'] if is_same else LockedSubspace(self.pencil, self.facts['norm'])
        return {**self.facts, 'spread': largest(right) * largest(1 / right)}

    def _operator(self, side: str, transform: str, shift: Message) -> Operator:
        """Factors are held for one shift and one side at a time."""
        pencil, point, held = self.sides[side].pencil, complex(shift['re'], shift['im']), self.operator
        if self.arnoldi:
            self.arnoldi.destroy()
            self.arnoldi = None
        if held and held.pencil is pencil and (held.transform, held.shift) == (transform, point):
            return held
        if held:
            held.destroy()
            self.operator = None
        self.operator = Operator(pencil, transform, point)
        return self.operator

    def converge(
        self, side: str, operator: Message, count: int, capacity: int, restarts: int, end: Message, seed: int
    ) -> Rows:
        locked, chosen = self.sides[side], self._operator(side, **operator)
        k = len(locked.T)
        if self.pencil.n - k > capacity + 1:
            vectors = schur_vectors(
                chosen,
                locked.Q,
                count=count,
                capacity=capacity,
                restarts=restarts,
                by_modulus=end['byModulus'],
                floor=end['floor'],
                rate=self.facts['rate'] or 1.0,
                seed=seed,
                on_restart=report_restart,
            )
        else:
            # All that is left would fit in the Krylov basis, so all of it is locked.
            vectors = gaussian(len(locked.Q), self.pencil.n - k, seed)
            for _ in range(PURIFYING_STEPS):
                vectors = locked.extended(chosen, vectors)[1][:, k:]
        locked.lock(chosen, vectors)
        return list(locked.T.tolist())

    def startArnoldi(self, operator: Message, capacity: int, seed: int) -> None:
        self.arnoldi = Arnoldi(self._operator('left', **operator), self.sides['left'].Q, capacity, seed)

    def expandArnoldi(self, steps: int) -> Message:
        if not self.arnoldi:
            raise SolveFailed('no Arnoldi run has been started')
        return self.arnoldi.expand(steps)

    def solve(self, operator: Message, path: str, cols: int) -> None:
        chosen, n = self._operator('right', **operator), self.pencil.n
        block = read_columns(path, n, cols)
        for re, im in zip(block.T[:cols // 2], block.T[cols // 2:]):
            if chosen.is_complex:
                re[:], im[:] = chosen.solve(np.concatenate([re, im])).reshape(2, -1)
            else:
                re[:], im[:] = chosen.solve(re), chosen.solve(im)
        write_pieces(path, by_columns(block, n, '<f8', 0))

    def _bases(self, left: Rows, right: Rows) -> tuple[Array, Array]:
        return self.sides['left'].Y @ np.array(left), self.sides['right'].Y @ np.array(right)

    def writeBases(self, left: Rows, right: Rows, path: str) -> None:
        write_pieces(path, by_columns(np.hstack(self._bases(left, right)), self.pencil.n, '<f8', 0))

    def project(self, left: Rows, right: Rows, S: Rows) -> Message:
        if self.arnoldi:
            self.arnoldi.destroy()
            self.arnoldi = None
        self.projection = Projection(self.pencil, self.B, self.units, *self._bases(left, right))
        return self.projection.measure(np.array(S))

    def weigh(self, weight: Message) -> Rows:
        matrix = load_sparse(weight)
        projected = self.projection.weigh(matrix)
        matrix.destroy()
        return list(projected.tolist())

    def closeLoop(self, coefficients: Rows, left: Rows, right: Rows) -> Message:
        return self.projection.close_loop(np.array(coefficients), np.array(left), np.array(right))

    def writeGain(self, coefficients: Rows, format: str, isObserver: bool, path: str, offset: int) -> None:
        W = np.zeros_like(self.B)
        if coefficients:
            W = self.projection.in_user_units(self.projection.gain(np.array(coefficients)))
        pieces = (petsc_gain if format == 'petsc' else npy_gain)(W, self.pencil.n, isObserver, offset)
        write_pieces(path, pieces, is_durable=True)
